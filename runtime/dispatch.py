"""Submit tasks a few at a time, so that memory stays flat however many there are."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from queue import SimpleQueue
from typing import TypeVar, cast

from prefect.futures import PrefectFuture
from prefect.utilities.annotations import quote

A = TypeVar("A")
T = TypeVar("T")


def whole(argument: T) -> T:
    """An argument that Prefect hands to a task as it is, without searching or copying it."""
    return cast(T, quote(argument))


def in_order(
    submit: Callable[[A], PrefectFuture[T]], items: Iterable[A], ahead: int
) -> Iterator[tuple[A, T]]:
    """Each item with its result, in the order given, with at most `ahead` under way."""
    running: deque[tuple[A, PrefectFuture[T]]] = deque()
    for item in items:
        running.append((item, submit(item)))
        if len(running) >= ahead:
            done, future = running.popleft()
            yield done, future.result()
    for done, future in running:
        yield done, future.result()


def as_finished(
    submit: Callable[[A], PrefectFuture[T]], items: Iterable[A], ahead: int
) -> Iterator[tuple[A, T]]:
    """Each item with its result, as they finish, with at most `ahead` under way."""
    finished: SimpleQueue[tuple[A, PrefectFuture[T]]] = SimpleQueue()
    waiting, running = deque(items), 0
    while waiting or running:
        if waiting and running < ahead:
            item = waiting.popleft()
            future = submit(item)
            future.add_done_callback(lambda _, pair=(item, future): finished.put(pair))
            running += 1
        else:
            item, future = finished.get()
            running -= 1
            yield item, future.result()
