"""Tasks that ask a service for a window of a dataset and store the answer."""

from dataclasses import replace

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..runtime.session import Session
from ..sources.reading import Reading
from ..sources.services.datasets import Dataset, Service, Window
from ..sources.services.transport import without_flags
from ..warehouse.observations import Stored, store_reading, yielding
from ..warehouse.requests import describe_request


class Asking:
    """A service and one of its datasets. It is no dataclass, so Prefect never sees the token."""

    def __init__(self, service: Service, dataset: Dataset) -> None:
        self.service, self.dataset = service, dataset

    def __str__(self) -> str:
        return self.dataset.name


@task(cache_policy=NO_CACHE, task_run_name="fetch {zone} {asking} {window}")
def fetch_window(
    session: Session, zone: str, asking: Asking, window: str
) -> tuple[Stored, dict[str, int], str]:
    """Store the window as soon as it arrives, so that a later failure loses nothing.

    Returns what was stored, where each series ended, and the licence.
    """
    service, dataset = asking.service, asking.dataset
    asked, where = Window.parse(window), session.config.zones[zone]
    answer = service.read(dataset, asked) or Reading("", "", {})
    reading = replace(
        # Answers can include the end instant or whole days, which belong to the next window.
        answer.within(asked.start, asked.end),
        source=service.name,
        layout=dataset.name,
        licence=answer.licence or service.licence,
        sha256=None,
        request=describe_request(service, asked),
        remarks=tuple(map(without_flags, answer.remarks)),
    )
    ends = {name: series.end for name, series in reading.series.items() if len(series)}
    if dataset.stands_in_for is not None:
        reading = yielding(session.writer, where, reading)
    return (
        store_reading(session.writer, where, reading, session.run_id),
        ends,
        reading.licence or "",
    )
