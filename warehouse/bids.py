"""The bids that `run` issues. They are kept as written, and the last of a day count."""

import json
from collections.abc import Sequence
from datetime import UTC, date, datetime

import numpy as np
import pyarrow as pa

from .. import sql
from ..analyses.core.arrow import join_rows
from ..analyses.portfolio.bids import Bids
from ..analyses.portfolio.offers import Offer
from .writer import Writer

_LAST = """
SELECT day, any_value(schedule) AS schedule, any_value(covers) AS covers,
       list(epoch_ms(ts) // 1000 ORDER BY bid.rowid) AS ts, list(minutes) AS minutes,
       list(market ORDER BY bid.rowid) AS market, list(mw ORDER BY bid.rowid) AS mw,
       list(price ORDER BY bid.rowid) AS price
FROM issued_bids AS bid JOIN internal.issued_schedules USING (zone, day, portfolio, issued_at)
WHERE zone = ? AND portfolio = ?
GROUP BY day, issued_at
QUALIFY issued_at = max(issued_at) OVER (PARTITION BY day)
"""


def issued_offers(writer: Writer, zone: str, portfolio: str) -> dict[date, Offer]:
    offers = {}
    for row in writer.arrow(_LAST, zone, portfolio).to_pylist():
        lists = json.loads(row["schedule"])
        schedule = lists and {key: np.array(mw, dtype=float) for key, mw in lists.items()}
        offers[row["day"]] = Offer(Bids.read(row), schedule, row["covers"])
    return offers


def issue_offer(
    writer: Writer,
    zone: str,
    portfolio: str,
    policy: str,
    day: date,
    offer: Offer,
    gate: int,
    run_id: str,
) -> None:
    now = datetime.now(UTC)
    key = {"zone": zone, "portfolio": portfolio, "day": day, "issued_at": now}
    lists = offer.schedule and {name: mw.tolist() for name, mw in offer.schedule.items()}
    more = {"policy": policy, "before_gate": now.timestamp() < gate, "run_id": run_id}
    with writer.transaction():
        writer.insert("issued_bids", join_rows([offer.bids.rows()]), **key, **more)
        schedule = {"schedule": json.dumps(lists), "covers": offer.covers}
        writer.insert("internal.issued_schedules", [schedule], **key)


def earnings(
    writer: Writer, zone: str, jobs: Sequence[tuple[str, str]], first: date, last: date
) -> pa.Table:
    """For each pair of a variant and a portfolio, its profits over these days."""
    keys = [f"{variant}/{portfolio}" for variant, portfolio in jobs]
    return writer.arrow(sql.text("queries/earnings"), zone, first, last, keys)
