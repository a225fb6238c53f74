import os
import signal
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import httpx
import psutil
import pytest

from nightwind.market.data import MarketData
from nightwind.market.zone import Zone

from projects import edit_config, new_project, rows, store, wait_for
from support import synthetic_frame


@pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals")
def test_serve_fires_a_scheduled_night_and_stops_leaving_no_process(tmp_path):
    project, zone = (
        new_project(tmp_path / "served", ["forecast", "wind_bidding"]),
        Zone.named("DK1"),
    )
    today = datetime.now(UTC).date()
    frame = synthetic_frame(today - timedelta(12), today + timedelta(3))
    store(project, MarketData.from_frame(zone, frame).series)
    edit_config(project, "[run]", '[fetch]\nservice = "none"\n[run]\ncron = "* * * * * */5"')
    environment = {name: value for name, value in os.environ.items() if "PREFECT" not in name}
    environment["PREFECT_RUNNER_POLL_FREQUENCY"] = "1"
    # Otherwise a hundred runs are scheduled, and each starts as the one before it ends.
    environment["PREFECT_SERVER_SERVICES_SCHEDULER_MAX_RUNS"] = "1"
    command = [
        sys.executable,
        "-P",
        "-m",
        "nightwind.cli",
        "-C",
        project.root,
        "serve",
        "--port",
        "0",
    ]
    address = project.private / "prefect" / "address"
    with (
        (tmp_path / "log").open("w") as log,
        subprocess.Popen(command, env=environment, stdout=log, stderr=log) as server,
    ):
        try:
            api = wait_for(lambda: address.exists() and address.read_text())

            def listed(kind):
                assert server.poll() is None, (tmp_path / "log").read_text()
                return httpx.post(f"{api}/{kind}/filter", json={}, timeout=60).json()

            report = project.reports / "index.html"
            wait_for(lambda: report.exists() or server.poll() is not None, pause=0.2)
            run = wait_for(
                lambda: next((r for r in listed("flow_runs") if r["end_time"]), None), pause=0.5
            )
            assert (run["state_type"], run["auto_scheduled"]) == ("COMPLETED", True)
            assert run["name"] == "night of served"
            assert "The night went well" in listed("artifacts")[0]["data"]
            assert sorted(len(each["schedules"]) for each in listed("deployments")) == [0, 1]
            assert "<html" in httpx.get(api.removesuffix("api"), follow_redirects=True).text
            children = psutil.Process(server.pid).children(recursive=True)
            server.send_signal(signal.SIGTERM)
            assert server.wait(120) == 0, (tmp_path / "log").read_text()
        finally:
            server.kill()
    _, alive = psutil.wait_procs(children, timeout=30)
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []
    assert not address.exists()
    scheduled = int(datetime.fromisoformat(run["expected_start_time"]).timestamp())
    assert (zone.next_open_day(scheduled),) in rows(
        project, "SELECT DISTINCT day FROM advised_plans"
    )
