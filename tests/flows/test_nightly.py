import csv
import json
import threading
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest

from nightwind.market.calendar import date_range
from nightwind.market.data import MarketData
from nightwind.market.timeseries import TimeSeries
from nightwind.market.zone import Zone
from nightwind.runtime.session import PartlyFailed

from projects import PERIOD, contents, edit_config, new_project, one, rows, store
from shortcuts import plainly
from support import synthetic_frame, synthetic_market

TOMORROW = date(2024, 4, 11)


@pytest.fixture
def nightly(prefect):
    from nightwind.flows.nightly import nightly

    return lambda project, day=None: nightly(project.root, day, fetch=False)


@pytest.fixture
def unreported(prefect, monkeypatch):
    """Nights write no report."""
    from nightwind.flows import nightly

    monkeypatch.setattr(nightly, "render", lambda *arguments: "")


@pytest.fixture
def webhook(monkeypatch):
    posts = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(500 if "broken" in self.path else 204)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/secret"
        monkeypatch.setenv("NIGHTWIND_WEBHOOK_URL", address)
        yield posts, address
        server.shutdown()


def drop_in_inbox(project, data, name):
    columns = {
        name: pd.Series(s.values, pd.to_datetime(s.ts, unit="s", utc=True))
        for name, s in data.series.items()
    }
    pd.DataFrame(columns).rename_axis("ts").to_csv(project.inbox / name)


@plainly
def test_nights_over_a_pause_and_a_clock_change_equal_one_backfill(
    tmp_path, loaded, nightly, unreported
):
    from nightwind.flows.backfill import backfill

    project, data = new_project(tmp_path / "nights"), synthetic_market()
    days = date_range(date(2024, 3, 26), date(2024, 4, 2))
    missed = {date(2024, 3, 28), date(2024, 3, 29)}
    for day in sorted(set(days) - missed):
        drop_in_inbox(project, data.as_of(data.zone.gate(day) - 6 * 3600), "latest.csv")
        nightly(project, day)
        assert one(project, "SELECT mode(status) FROM days WHERE day = $day", day=day) == "planned"
    drop_in_inbox(project, data, "latest.csv")
    nightly(project, days[-1])
    backfill(loaded.root, days[0], days[-1])
    assert contents(project) == contents(loaded)
    assert one(project, "SELECT count(DISTINCT day) FROM issued_plans") == 6


def test_the_plan_is_in_profiles_a_file_and_the_report(filled, nightly):
    nightly(filled, TOMORROW)
    caught_up = "SELECT count(*) FROM days WHERE day > $day AND status = 'settled'"
    assert one(filled, caught_up, day=PERIOD[1]) == 3 * 6
    with (filled.reports / "plans" / "DK1-2024-04-11.csv").open() as file:
        steps = [
            s for s in csv.DictReader(file) if (s["policy"], s["variable"]) == ("curtail", "bid_mw")
        ]
    stored = (
        "FROM profiles WHERE day = $day AND policy = 'curtail' AND variable = 'bid_mw' ORDER BY ts"
    )
    assert [float(s["value"]) for s in steps] == [r[-1] for r in rows(filled, stored, day=TOMORROW)]
    assert (steps[0]["ts"], steps[0]["local_time"]) == ("2024-04-10T22:00:00Z", "2024-04-11 00:00")
    assert "plan for Thursday 2024-04-11" in (filled.reports / "index.html").read_text()


@plainly
def test_a_plan_issued_before_its_gate_outlives_a_revision(tmp_path, nightly, unreported):
    project, zone = new_project(tmp_path / "live"), Zone.named("DK1")
    day = datetime.now(UTC).date() + timedelta(3)
    data = MarketData.from_frame(zone, synthetic_frame(day - timedelta(20), day))
    data = data.as_of(zone.gate(day))
    store(project, data.series)
    nightly(project, day)
    nightly(project, day)
    advised = rows(project, "FROM advised_plans ORDER BY ALL")
    assert advised
    assert len(advised) == one(project, "SELECT count(*) FROM issued_plans")

    old = data["wind_forecast"]
    store(project, {"wind_forecast": TimeSeries(old.ts, old.minutes, old.values / 2)[-24:]})
    before = rows(project, "FROM profiles ORDER BY ALL")
    nightly(project, day)
    assert rows(project, "FROM profiles ORDER BY ALL") != before
    first = "SELECT * EXCLUDE (before_gate) FROM issued_plans WHERE run_id = $id ORDER BY ALL"
    assert rows(project, first, id=advised[0][-1]) == advised


def test_failures_are_recorded_posted_and_retried_while_the_rest_goes_on(
    loaded, nightly, webhook, monkeypatch
):
    from nightwind.analyses import registry
    from nightwind.runtime import config

    def broken(name):
        analysis = registry.analysis_named(name)
        return replace(analysis, plan=lambda *_: 1 / 0) if name == "procurement" else analysis

    (loaded.inbox / "DK1").mkdir()
    (loaded.inbox / "DK1" / "bad.csv").write_text("no,data\n")
    edit_config(loaded, "[zones.DK1]", "[zones.EMPTY]\ntimezone='UTC'\ncurrency='EUR'\n[zones.DK1]")
    with monkeypatch.context() as patch, pytest.raises(PartlyFailed) as caught:
        patch.setattr(config, "analysis_named", broken)
        nightly(loaded, TOMORROW)
    failures = caught.value.summary.failures
    assert [part in "\n".join(failures) for part in ("bad.csv", "EMPTY", "ZeroDivision")] == [
        True
    ] * 3
    assert (
        webhook[0][0]["failures"]
        == failures
        == one(loaded, "SELECT failures FROM runs WHERE command = 'run'")
    )
    statuses = "SELECT analysis, status FROM days ORDER BY 1"
    assert dict(rows(loaded, statuses)) == {
        "forecast": "planned",
        "procurement": "failed",
        "wind_bidding": "planned",
    }
    assert "had failures" in (loaded.reports / "index.html").read_text()

    with pytest.raises(PartlyFailed) as caught:
        nightly(loaded, TOMORROW)
    assert caught.value.summary.days == {"planned": 1}


@plainly
def test_stale_data_is_posted_and_a_broken_webhook_keeps_its_secret(
    loaded, nightly, webhook, monkeypatch
):
    posts, address = webhook
    monkeypatch.setenv("NIGHTWIND_WEBHOOK_URL", f"{address}/broken")
    with pytest.raises(PartlyFailed, match=r"^The webhook answered 500\.$"):
        nightly(loaded, date(2024, 4, 16))
    assert posts[0]["status"] == "warning"
    assert "DK1 wind is stale: it ends at 2024-04-11 00:00 CEST." in posts[0]["warnings"]


@plainly
def test_a_night_that_can_plan_nothing_fails(loaded, nightly, unreported):
    with pytest.raises(PartlyFailed, match="nothing could be planned for 2024-03-01: no "):
        nightly(loaded, date(2024, 3, 1))
