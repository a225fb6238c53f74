"""Decide which windows of a dataset to ask for, and whether what came back is stale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from ...market.calendar import DAY, HOUR, local_date, local_text
from ...market.publication import MonthAfter
from ...market.zone import Zone
from .datasets import Dataset, Window
from .settings import FetchSettings

_STAND_IN_DAYS = 60
"""How far back provisional values are fetched when the final ones are not there."""


@dataclass(frozen=True)
class Request:
    """A request that was answered and stored."""

    dataset: str
    window: Window
    series: tuple[str, ...]
    last_ts: int | None
    """The start of the last interval with a value."""
    resumable: bool
    """Made by a recent fetch that did not complete."""


@dataclass(frozen=True)
class Order:
    """What was asked of a zone's service at `now`. Days are inclusive."""

    zone: Zone
    settings: FetchSettings
    first: date | None
    last: date | None
    now: int

    def span(self, dataset: Dataset, past: Sequence[Request]) -> Window:
        """The time to bring up to date: the days named, or else the trailing window."""
        today = local_date(self.now, self.zone.timezone)
        last = self.last or self.zone.next_open_day(self.now)
        if self.first is not None:
            start = self.zone.day(self.first).start
        elif last < today:
            start = self.zone.day(last - timedelta(self.settings.trailing_days)).start
        else:
            start = self._nightly_start(dataset, past)
        if dataset.stands_in_for is not None:
            final = [r.last_ts for r in past if r.dataset == dataset.stands_in_for and r.last_ts]
            oldest = self._days_ago(_STAND_IN_DAYS)
            if self.first is None and final:
                start = oldest
            start = max(start, oldest, *(ts + HOUR for ts in final))
        return Window(start, self.zone.day(last).end) & dataset.offered(self.now)

    def windows(self, dataset: Dataset, span: Window, past: Sequence[Request]) -> list[Window]:
        """`span` in large pieces, less the older days that an unfinished fetch has stored."""
        settled = Window(0, self._days_ago(self._trailing_days(dataset)))
        done = [
            r.window & settled
            for r in past
            if r.dataset == dataset.name and r.resumable and r.series
        ]
        return [piece for part in span.without(done) for piece in part.split(dataset.window_days)]

    def staleness(
        self, dataset: Dataset, span: Window, ends: Mapping[str, int], past: Sequence[Request]
    ) -> str | None:
        """What is overdue, given where each series ended in the answers for `span`."""
        due = self.now - int(dataset.late_hours * HOUR)
        if "price_da" in dataset.watched:
            due = self.zone.rule("price_da").cutoff(due, self.zone.timezone)
        elif any(isinstance(self.zone.rule(n), MonthAfter) for n in dataset.watched):
            due = MonthAfter().cutoff(due, self.zone.timezone)
        expected = {name for name in dataset.watched if name in ends}
        if span.end >= due:
            expected |= given_before(dataset, past)
        elif expected:
            due = span.end - DAY  # Some past hours are simply absent: a gap, not a dead feed.
        if span.start >= due or not dataset.watched:
            return None
        if not expected & set(ends):
            return f"it has no values from {local_text(span.start, self.zone.timezone)} on"
        late = [
            f"{name} ends at {local_text(ends[name], self.zone.timezone)}"
            if name in ends
            else f"{name} has stopped"
            for name in sorted(expected)
            if ends.get(name, span.start) < due
        ]
        if late:
            return f"{' and '.join(late)}, but is due up to {local_text(due, self.zone.timezone)}"
        return None

    def _nightly_start(self, dataset: Dataset, past: Sequence[Request]) -> int:
        own = [request for request in past if request.dataset == dataset.name]
        start = self._days_ago(self._trailing_days(dataset))
        if any(request.window.end >= dataset.end for request in own):
            return start
        # The long window for revisions does not reach before the history that the user chose.
        earliest = min((request.window.start for request in own), default=start)
        start = min(max(start, earliest), self._days_ago(self.settings.trailing_days))
        # After a pause or an outage, carry on from the last value so that no hole is left.
        reached = [r.last_ts for r in own if r.last_ts] or [r.last_ts for r in past if r.last_ts]
        if reached:
            start = min(start, self.zone.day(local_date(max(reached), self.zone.timezone)).start)
        # A first fetch that failed for this dataset alone is made up for.
        if past and not own and dataset.stands_in_for is None and not dataset.optional:
            start = min(start, *(request.window.start for request in past))
        return start

    def _trailing_days(self, dataset: Dataset) -> int:
        longer = self.settings.settlement_trailing_days if dataset.settlement else 0
        return max(self.settings.trailing_days, longer)

    def _days_ago(self, days: int) -> int:
        return self.zone.day(local_date(self.now, self.zone.timezone) - timedelta(days)).start


def given_before(dataset: Dataset, past: Sequence[Request]) -> set[str]:
    """The watched series that the dataset has ever given."""
    given = {name for r in past if r.dataset == dataset.name for name in r.series}
    return given & set(dataset.watched)
