"""The task that withdraws a load."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..runtime.remembered import Entry, forget
from ..runtime.selection import plannable
from ..runtime.session import Session
from ..sources.reading import ReadOptions
from ..warehouse.loads import Load, loads_where
from ..warehouse.observations import load_market
from ..warehouse.results import delete_outside
from ..warehouse.withdrawing import withdraw


@task(cache_policy=NO_CACHE, task_run_name="withdraw load {load_id}")
def withdraw_load(session: Session, load_id: int) -> list[str]:
    """Each step may be done again, so running it once more finishes one that was killed."""
    (load,) = loads_where(session.writer, "load_id = ?", load_id)
    what = f"Load {load_id} ({load.source}, for {load.zone})"
    if load.withdrawn:
        messages = [f"{what} was withdrawn before."]
    else:
        messages = [f"{what} is withdrawn, and what it replaced is back."]
        messages += _forget_options(session, load)
        if untraced := withdraw(session.writer, load_id):
            messages.append(
                f"Loads {', '.join(map(str, untraced))} were made by an older Nightwind, and may "
                "have held some of the same values. To keep those, ingest them again with --force."
            )
    for zone in session.config.zones.values():
        if load.zone in (zone.name, zone.inherit):
            span = plannable(load_market(session.writer, zone))
            if count := delete_outside(session.writer, zone.name, span):
                messages.append(f"{zone.name}: removed the results of {count:,} days without data.")
    return messages


def _forget_options(session: Session, load: Load) -> list[str]:
    """They may be what was wrong with it. Those of the last other such load take their place."""
    if not load.options:
        return []
    others = "options IS NOT NULL AND withdrawn_at IS NULL AND load_id <> ?"
    entry, *earlier = (
        Entry.of(each.zone, each.source, each.headings, ReadOptions(**each.options))
        for each in (load, *loads_where(session.writer, others, load.load_id))
    )
    instead = next(filter(entry.supersedes, reversed(earlier)), None)
    if (instead and instead.options == entry.options) or not forget(
        session.project, entry, instead
    ):
        return []
    back = f", which has {instead.options.flags()} again" if instead else ""
    return [f"Its options are removed from layouts.toml{back}."]
