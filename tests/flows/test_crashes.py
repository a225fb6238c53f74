"""Commands in processes of their own, killed, interrupted or denied the disk."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from functools import partial
from unittest.mock import patch

import psutil
import pytest

from nightwind.warehouse import publishing

from projects import PERIOD, contents, one, rows, wait_for
from shortcuts import without_prefect

pytestmark = pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals and limits")

RANGE = ("--from", PERIOD[0], "--to", PERIOD[1], "--only", "forecast,wind_bidding")
"""`finish` adds procurement, whose solver would take each new worker seconds to import."""
DAYS = (PERIOD[1] - PERIOD[0]).days + 1


@contextmanager
def running(project, *arguments, **options):
    command = [sys.executable, "-P", "-m", "nightwind.cli", "-C", project.root, *arguments]
    with subprocess.Popen(
        list(map(str, command)),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        **options,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def until(process, text):
    """Wait for a line of progress, and return the processes that the command has started."""
    assert any(text in line for line in iter(process.stderr.readline, ""))
    return psutil.Process(process.pid).children(recursive=True)


def gone(processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    return wait_for(lambda: not any(map(alive, processes)), 60)


def finish(project, undisturbed):
    from nightwind.flows.backfill import backfill

    with without_prefect():
        summary = backfill(project.root, *PERIOD)
    assert contents(project) == contents(undisturbed)
    return summary


@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_backfill_leaves_no_process_and_only_the_rest_is_redone(loaded, filled, stop):
    stop = getattr(signal, stop)
    with running(loaded, "backfill", *RANGE, "--workers", 1) as process:
        children = until(process, "analyses:")
        if stop == signal.SIGINT:
            os.killpg(process.pid, stop)
            assert "Traceback" not in process.stderr.read()
        else:
            process.kill()
        assert process.wait() == (130 if stop == signal.SIGINT else -stop)
    assert children
    assert gone(children)
    assert one(loaded, "SELECT count(*) FROM series") > 0
    summary = finish(loaded, filled)
    assert summary.forecasts == 0
    assert summary.current > 0
    assert ("interrupted",) in rows(loaded, "SELECT status FROM runs")


def test_sigterm_to_the_whole_group_ends_a_command_with_its_own_server(loaded, monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    with running(loaded, "backfill", *RANGE, "--workers", 1) as process:
        children = until(process, "stage 1:")
        os.killpg(process.pid, signal.SIGTERM)
        assert process.wait(60) != 0
        assert "Traceback" not in process.stderr.read()
    assert gone(children)
    assert ("interrupted",) in rows(loaded, "SELECT status FROM runs")


@pytest.mark.parametrize("step", ["_copy", "_record"])
def test_a_kill_while_publishing_leaves_the_old_warehouse_and_loses_no_work(loaded, filled, step):
    from nightwind.flows.backfill import backfill

    before = loaded.warehouse.read_bytes()
    # Publishing is a command's last act and needs only the files, so only it gets a process.
    with without_prefect(), patch.object(publishing, "publish"):
        backfill(loaded.root, *PERIOD, only=["forecast", "wind_bidding"])
    die_after_step = f"""
import os, pathlib, sys, nightwind.warehouse.publishing as publishing
real = publishing.{step}
publishing.{step} = lambda *arguments: (real(*arguments), os.kill(os.getpid(), 9))
publishing.publish(publishing.Project(pathlib.Path(sys.argv[1])))"""
    done = subprocess.run([sys.executable, "-Pc", die_after_step, loaded.root])
    assert done.returncode == -signal.SIGKILL
    assert loaded.warehouse.read_bytes() == before
    assert finish(loaded, filled).current == 2 * DAYS
    statuses = "SELECT status FROM runs WHERE command = 'backfill'"
    assert rows(loaded, statuses) == [("completed",)] * 2
    assert not list(loaded.root.glob("*changed*"))


def test_a_killed_worker_is_replaced_while_a_reader_sees_only_whole_days(loaded, filled):
    counts = "SELECT (SELECT count(*) FROM days), (SELECT count(*) FROM profiles)"
    with running(loaded, "backfill", *RANGE, "--workers", 1) as process:
        (worker,) = (p for p in until(process, "stage 1:") if "LokyProcess" in str(p.cmdline()))
        worker.kill()
        seen = set()
        wait_for(lambda: seen.update(rows(loaded, counts)) or process.poll() is not None, pause=0.3)
        assert process.returncode == 0, process.stderr.read()
    assert seen <= {(0, 0), *rows(loaded, counts)}
    assert finish(loaded, filled).current == 2 * DAYS


def test_a_full_disk_gets_one_message_and_a_rerun_recovers(loaded, filled):
    import resource

    before = loaded.warehouse.read_bytes()
    limit = (400_000, 400_000)
    limited = partial(resource.setrlimit, resource.RLIMIT_FSIZE, limit)
    with running(loaded, "backfill", *RANGE, "--workers", 1, preexec_fn=limited) as process:
        said = process.stderr.read()
        assert process.wait() == 1
    assert "Error: Could not write the warehouse" in said
    assert "Traceback" not in said
    assert loaded.warehouse.read_bytes() == before
    finish(loaded, filled)


def test_a_dask_cluster_gives_the_same_rows_though_a_worker_is_killed(loaded, filled, tmp_path):
    from distributed import LocalCluster

    options = {"threads_per_worker": 1, "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
    with (
        LocalCluster(
            n_workers=2, host="127.0.0.1", local_directory=str(tmp_path), **options
        ) as cluster,
        running(loaded, "backfill", *RANGE, "--cluster", cluster.scheduler_address) as process,
    ):
        children = until(process, "stage 1:")
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        assert not [child for child in children if "Loky" in " ".join(child.cmdline())]
        assert process.wait() == 0, process.stderr.read()
    assert finish(loaded, filled).current == 2 * DAYS
