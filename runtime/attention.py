"""What needs a look when a command ends: stale days, revised inputs, skips and fallbacks."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from hashlib import sha256

from .. import sql
from ..market.data import MarketData
from ..market.errors import NightwindError
from ..market.zone import Zone
from ..warehouse.migrations import set_meta
from ..warehouse.observations import load_market
from ..warehouse.results import delete_skipped
from ..warehouse.variants import stored_variants
from .remote import code_digest
from .selection import Job, make_job, plannable
from .session import Session
from .stale import outdated
from .variants import Variant

_STORED = "SELECT variant, analysis, list(day ORDER BY day) FROM days WHERE zone = ? GROUP BY ALL"
_LOADS = "SELECT count(*), count(withdrawn_at) FROM loads"


def take_stock(session: Session) -> list[str]:
    """Note which stored days are stale, for readers that cannot tell, and say what needs a look."""
    writer, config, summary = session.writer, session.config, session.summary
    inputs = (writer.execute(_LOADS), config.document, config.plugins, code_digest())
    digest = sha256(repr(inputs).encode()).hexdigest()
    changed = not writer.execute("FROM internal.meta WHERE key = 'inputs' AND value = ?", digest)
    computed = summary.days or summary.forecasts or summary.current
    if changed or (computed and writer.execute("FROM internal.stale_marks LIMIT 1")):
        marks = [row for zone in config.zones.values() for row in _stale_marks(session, zone)]
        with writer.transaction() as connection:
            connection.execute("DELETE FROM internal.stale_marks")
            writer.insert("internal.stale_marks", marks)
            set_meta(connection, "inputs", digest)
            set_meta(connection, "settings", session.project.settings_digest())
    if not writer.execute("FROM days LIMIT 1"):
        return []
    return [note for (note,) in writer.execute(sql.text("queries/notes"))]


def _stale_marks(session: Session, zone: Zone) -> list[dict[str, object]]:
    stored = [
        (variant, name, days)
        for variant, name, days in session.writer.execute(_STORED, zone.name)
        if not set(days) <= set(session.fresh.get((zone.name, variant, name), ()))
    ]
    if not stored:
        return []
    data, variants = load_market(session.writer, zone), stored_variants(session.writer)
    jobs = []
    for variant, name, days in stored:
        # An analysis that has left the settings, or whose file is gone, cannot be judged.
        with suppress(NightwindError):
            own = Variant(variant, variants.get(variant, {}))
            jobs.append(make_job(session, data, name, days, own))
    jobs = [job for job in jobs if job.days]
    return [
        {"zone": zone.name, "variant": job.variant, "analysis": job.case.analysis.name}
        | {"day": day, "due": job.case.settings.is_due(day)}
        for job, days in zip(jobs, outdated(session, data, jobs), strict=True)
        for day in days
    ]


def after_backfill(
    session: Session,
    data: MarketData,
    jobs: Sequence[Job],
    days: Sequence[date],
    first: date | None,
    last: date | None,
) -> str:
    """Say what was left out. Returns why nothing could be done in the zone, if that is so."""
    zone, writer = data.zone.name, session.writer
    if (first or days[0]) < days[0] or (last or days[-1]) > days[-1]:
        session.summary.messages.append(
            f"{zone} has data for {days[0]} to {days[-1]} of those days; the others are left out."
        )
    if (span := plannable(data)) and (count := delete_skipped(writer, zone, *span)):
        session.summary.messages.append(f"{zone}: removed {count:,} skipped days without data.")
    names = [f"{job.variant}/{job.case.analysis.name}" for job in jobs]
    found = writer.execute(sql.text("queries/obstacle"), zone, days[0], days[-1], names)
    return "".join(f"Nothing could be done in {zone}: {why}. {remedy}." for why, remedy in found)
