"""Run a command in a forked process, and SIGKILL it inside a chosen call of chosen functions.

The flows run without Prefect's engine and without worker processes, so that a kill is cheap.
"""

import os
import select
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Any
from unittest.mock import Mock, patch

from prefect import Task
from prefect.utilities.annotations import quote

from nightwind.flows import nightly
from nightwind.runtime import session


class InProcess:
    count = 1

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return function(*arguments)

    def close(self) -> None:
        pass


@contextmanager
def without_prefect() -> Iterator[None]:
    def call(task: Task, *arguments: Any) -> Any:
        return task.fn(*(each.unquote() if isinstance(each, quote) else each for each in arguments))

    def submit(task: Task, *arguments: Any) -> Future:
        (future := Future()).set_result(call(task, *arguments))
        return future

    with (
        patch.multiple(Task, __call__=call, submit=submit),
        patch.object(session, "start_workers", lambda *_: InProcess()),
        patch.multiple(nightly, render=Mock(), create_markdown_artifact=Mock()),
    ):
        yield


def run(
    command: Callable[[], object], watched: Sequence[str], kill: tuple[int, float] | None = None
) -> list[float] | None:
    """How long each call of the `watched` functions took, or None if it was killed inside one.

    `kill` is the number of the call, and the seconds after its start.
    """
    read, write = os.pipe()
    if (child := os.fork()) == 0:
        _as_child(command, watched, write)
    os.close(write)
    seconds = []
    with os.fdopen(read, "rb", buffering=0) as signs:
        while signs.read(1):
            if kill and kill[0] == len(seconds) and not select.select([signs], [], [], kill[1])[0]:
                os.kill(child, signal.SIGKILL)
            if not (took := signs.read(12)):
                break
            seconds.append(float(took))
        else:
            took = b"no call was under way"
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status not in (0, -signal.SIGKILL):
        raise AssertionError(f"the command exited with {status}")
    # A kill that came just too late is not counted, and the command is run again.
    return run(command, watched) if status and took else None if status else seconds


def _as_child(command: Callable[[], object], watched: Sequence[str], signs: int) -> None:
    def watching(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            os.write(signs, b">")
            began = time.perf_counter()
            result = function(*arguments, **options)
            os.write(signs, b"%12.6f" % (time.perf_counter() - began))
            return result

        return call

    try:
        for name in watched:
            owner, _, attribute = f"nightwind.{name}".rpartition(".")
            setattr(resolve_name(owner), attribute, watching(resolve_name(f"nightwind.{name}")))
        sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: PTH123, SIM115
        command()
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)
