import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from nightwind.runtime import workers

from projects import wait_for


@pytest.fixture
def spare(monkeypatch):
    monkeypatch.setattr(workers, "SPARE", workers.SparePools())
    return workers.SPARE


def one_session():
    with closing(workers.LocalWorkers(1)) as pool:
        return pool.call(os.getpid)


def test_a_command_s_sessions_share_their_workers_which_end_with_it(spare):
    with spare:
        shared = one_session()
        assert one_session() == shared
    assert not psutil.pid_exists(shared)
    assert not psutil.pid_exists(one_session())


def test_a_worker_that_is_busy_when_its_session_ends_is_not_handed_on(spare, tmp_path):
    def dawdle(path):
        path.write_text(str(os.getpid()))
        time.sleep(300)

    with spare, ThreadPoolExecutor() as threads:
        with closing(workers.LocalWorkers(1)) as pool:
            threads.submit(pool.call, dawdle, path := tmp_path / "pid")
            busy = int(wait_for(lambda: path.exists() and path.read_text()))
        assert not psutil.pid_exists(busy)
