"""The tasks that issue a portfolio's bids, and say what portfolios earned."""

import time
from collections.abc import Sequence
from datetime import date, timedelta

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..analyses.core.state import Carried
from ..analyses.portfolio.live import live_offer
from ..market.data import MarketData
from ..market.errors import NightwindError
from ..market.fingerprint import cut
from ..reports.bid_file import write_bids
from ..runtime.selection import Job
from ..runtime.session import Session
from ..warehouse.bids import earnings, issue_offer, issued_offers


@task(cache_policy=NO_CACHE, task_run_name="bids of {name} for {day}")
def issue_bids(
    session: Session, data: MarketData, job: Job, name: str, day: date
) -> tuple[str, list[str]]:
    """Store the bids and then write their file. After the gate, those already issued stand.

    Returns where the file is, and any warnings.
    """
    zone, case, warnings = data.zone, job.case, []
    gate, offer = zone.gate(day), issued_offers(session.writer, zone.name, name).get(day)
    late = time.time() >= gate
    note = ", which stand now that the gate has closed," if offer and late else ""
    if not note:
        carried = Carried.read(job.store(session, zone.name).states().get(day - timedelta(1)))
        known = cut(data, case.spans(zone, [day])).as_of(gate)
        made = session.workers.call(live_offer, case, known, day, carried)
        if isinstance(made, str):
            raise NightwindError(f"no bids for {day}: {made}")
        if repr(made[0]) != repr(offer):
            policy = session.config.portfolios[name].issue
            issue_offer(session.writer, zone.name, name, policy, day, made[0], gate, session.run_id)
        offer, warnings = made
        note = ", replayed after the gate," if late else ""
    assert offer is not None
    path = write_bids(session.project, name, day, offer.bids, zone.timezone)
    return f"The bids of {name} for {day}{note} are in {path}", [f"{name}: {w}." for w in warnings]


@task(cache_policy=NO_CACHE, task_run_name="profits in {zone}")
def tell_earnings(
    session: Session, zone: str, jobs: Sequence[tuple[str, str]], first: date, last: date
) -> list[str]:
    lines = []
    for row in earnings(session.writer, zone, jobs, first, last).to_pylist():
        name = row["portfolio"] + ("" if row["variant"] == "base" else f" ({row['variant']})")
        profit, perfect = row["optimised"], row["perfect"]
        share = f"{profit / perfect:.1%} of perfect" if perfect > 0 else f"perfect {perfect:,.0f}"
        lines.append(
            f"{name}: profit {profit:,.0f} {row['currency']} over {row['days']:,} settled days, "
            f"{share}, {profit - row['simple']:+,.0f} against simple."
        )
    return lines
