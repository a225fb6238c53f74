"""The flow that takes loads back."""

from pathlib import Path

from prefect import flow

from ..market.errors import InputError
from ..market.project import Project
from ..runtime.session import Summary, open_session
from ..tasks.ingest import check_quality
from ..tasks.undo import withdraw_load
from ..warehouse.loads import loads_where


@flow(name="nightwind-unload", flow_run_name="unload")
def unload(project: Path, load_ids: list[int]) -> Summary:
    """Withdraw loads, and bring back what they replaced."""
    with open_session(Project.existing(project), "unload", {"load_ids": load_ids}) as session:
        zones = {load.load_id: load.zone for load in loads_where(session.writer, "true")}
        for load_id in set(load_ids) - zones.keys():
            raise InputError(f"There is no load {load_id}. `nightwind status` lists the latest.")
        for load_id in sorted(set(load_ids), reverse=True):
            session.summary.messages += withdraw_load(session, load_id)
        for zone in sorted({zones[each] for each in load_ids} & session.config.zones.keys()):
            session.summary.messages += check_quality(session, zone)
    return session.summary
