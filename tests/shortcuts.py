"""Run flows more cheaply, where neither Prefect nor the worker processes are what is tested."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from unittest.mock import patch

import pytest

from nightwind.runtime import workers


class InThisProcess(ThreadPoolExecutor):
    def __init__(self, *_, **__):
        super().__init__(1)

    def shutdown(self, **_):
        super().shutdown()


def without_processes():
    """One thread in place of the worker processes, each of which would import the analyses."""
    # With spares of their own, or other tests would be left these threads for workers.
    return patch.multiple(workers, ProcessPoolExecutor=InThisProcess, SPARE=workers.SparePools())


@contextmanager
def without_prefect():
    """Flows and tasks as plain functions, which spares a third of a small command's time."""
    from prefect import Flow, Task
    from prefect.utilities.annotations import quote

    from nightwind.flows import nightly

    def call(work, *arguments, **options):
        plain = (each.unquote() if isinstance(each, quote) else each for each in arguments)
        return work.fn(*plain, **options)

    def submit(task, *arguments):
        (future := Future()).set_result(call(task, *arguments))
        return future

    with (
        patch.object(Flow, "__call__", call),
        patch.multiple(Task, __call__=call, submit=submit),
        patch.object(nightly, "create_markdown_artifact"),
    ):
        yield


plainly = pytest.mark.usefixtures("plain_flows")
"""Marks a test whose flows run `without_prefect`. Each flow keeps a test that runs with it."""
