"""A mistake is noticed, does not move the money, and can be taken back."""

import shutil
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import nightwind as nw
from nightwind.market.errors import InputError
from nightwind.market.timeseries import TimeSeries
from nightwind.runtime.session import PartlyFailed

from projects import PERIOD, contents, edit_config, one, rows, store
from shortcuts import plainly

pytestmark = pytest.mark.usefixtures("prefect")

OUTPUT = {"columns": {"Output": "wind"}}
IN_KW = OUTPUT | {"units": {"wind": "kW"}}


@pytest.fixture
def project(new_zone):
    """With its warehouse built, which is most of a first command's time."""
    return new_zone("DK1")


def meter(path, start, factor=1.0, hours=48, heading="Output"):
    times = pd.date_range(start, periods=hours, freq="h", tz="UTC", name="time")
    pd.DataFrame({heading: factor * (5 + np.arange(hours) % 7)}, times).to_csv(path)
    return path


def highest(project):
    return one(project, "SELECT max(value) FROM series")


def inbox(project):
    """The first step of a night."""
    from nightwind.flows.ingest import ingest_files
    from nightwind.runtime.inbox import inbox_files
    from nightwind.runtime.intake import Order
    from nightwind.runtime.session import open_session
    from nightwind.sources.reading import ReadOptions

    with open_session(project, "run", {}) as session:
        for path in inbox_files(project, ["DK1"])[0]["DK1"]:
            ingest_files(session, "DK1", [path], Order(ReadOptions(), unattended=True))
    return session.summary


def test_a_file_in_kilowatts_is_refused_and_the_advice_mends_it(project, tmp_path):
    api = nw.Project(project.root)
    api.ingest(meter(tmp_path / "jan.csv", "2024-01-01", heading="wind"))
    wrong = meter(tmp_path / "feb.csv", "2024-02-01", 1000, heading="wind")
    with pytest.raises(InputError, match="probably in kW: give --unit wind=kW"):
        api.ingest(wrong)
    api.ingest(wrong, units={"wind": "kW"})
    assert highest(project) == 11
    api.ingest(meter(tmp_path / "mar.csv", "2024-03-01", 1e6, heading="wind"), confirm_scale=True)
    assert highest(project) == 11_000


@plainly
def test_the_inbox_reads_a_layout_as_it_was_taught_and_no_file_twice(project):
    api = nw.Project(project.root)
    first = meter(project.inbox / "meter-2024-01.csv", "2024-01-01", 1000)
    assert "Give flags once, to `nightwind ingest" in inbox(project).failures[0]
    api.ingest(first, **IN_KW)
    project.layouts.write_text(project.layouts.read_text() + "# Ask Ada.\n")
    meter(project.inbox / "february.csv", "2024-02-01", 1000)
    assert inbox(project).failures == []
    assert rows(project, "SELECT count(*), max(value) FROM series") == [(96, 11)]
    project.layouts.write_text(project.layouts.read_text().replace('"kW"', '"W"'))
    assert inbox(project).failures == []
    assert one(project, "SELECT count(*) FROM loads") == 2
    api.ingest(meter(project.root / "b.csv", "2024-02-01"), columns={"Output": "solar"})
    assert "# Ask Ada." in project.layouts.read_text()
    meter(project.inbox / "whose.csv", "2024-03-01")
    assert "reads its headings in different ways" in inbox(project).failures[0]


@plainly
def test_an_old_file_with_an_idle_flag_does_not_undo_its_revision(project, tmp_path):
    api = nw.Project(project.root)
    old = meter(tmp_path / "old.csv", "2024-01-01", heading="wind")
    api.ingest(old)
    api.ingest(meter(tmp_path / "new.csv", "2024-01-01", 2, heading="wind"))
    said = api.ingest(old, timezone="Asia/Tokyo").messages
    assert said[:2] == ["old.csv: already loaded", "  --timezone Asia/Tokyo made no difference"]
    assert (highest(project), project.layouts.exists()) == (22, False)


@plainly
def test_an_unloaded_file_stays_out_and_its_options_are_forgotten(project):
    api = nw.Project(project.root)
    api.ingest(meter(project.inbox / "jan.csv", "2024-01-01", 1000), **IN_KW)
    wrong = meter(project.inbox / "feb.csv", "2024-02-01", 1000)
    api.ingest(wrong, stamps="end")
    assert "which has --map Output=wind --unit wind=kW again" in api.unload(2).messages[1]
    assert "feb.csv: withdrawn as load 2" in " ".join(inbox(project).messages)
    assert one(project, "SELECT count(*) FROM series") == 48
    assert api.status()["loads"].withdrawn_at.notna().tolist() == [True, False]
    api.ingest(wrong)
    assert one(project, "SELECT strftime(max(ts), '%d %H') FROM series") == "02 23"
    with pytest.raises(InputError, match="no load 9"):
        api.unload(9)


@plainly
def test_a_revision_shows_as_stale_until_it_is_unloaded(filled):
    api, before = nw.Project(filled.root), contents(filled)
    day = PERIOD[1] - timedelta(3)
    hours = pd.date_range(f"{day} 10:00", periods=3, freq="h", tz="UTC")
    notes = api.ingest(pd.DataFrame({"wind_forecast": 900.0}, hours)).notes
    assert f"Run nightwind backfill --zone DK1 --from {day} --to {PERIOD[1]}." in notes[0]
    assert "wind_forecast changed after the gate, last by load 2" in notes[1]
    assert api.status()["attention"].kind.tolist()[:2] == ["stale", "revised"]
    marked = one(filled, "SELECT count(*) FROM stale_days")
    assert api.backfill(*PERIOD).days.total() == marked
    assert rows(filled, "FROM stale_days") == []
    assert contents(filled) != before
    assert "stale" in api.unload(2).notes[0]
    api.backfill(*PERIOD)
    assert contents(filled) == before
    assert rows(filled, "FROM attention WHERE kind IN ('stale', 'revised')") == []
    edit_config(filled, "error_days = 14", "error_days = 15")
    assert "nightwind.toml has changed" in api.status()["caveats"].caveat[0]
    assert "stale" in (api.report(format="md").read_text())


def test_days_far_from_the_data_are_not_stored_and_unload_takes_its_days_along(loaded):
    api = nw.Project(loaded.root)
    last = one(loaded, "SELECT max(timezone('Europe/Copenhagen', ts))::DATE FROM series")
    said = api.backfill(last, "2042-02-17", only="wind_bidding").messages
    assert "the others are left out" in said[0]
    assert one(loaded, "SELECT max(day) FROM days") == last + timedelta(2)
    api.unload(1)
    assert (
        rows(loaded, "SELECT count(*) FROM days UNION ALL SELECT count(*) FROM results")
        == [(0,)] * 2
    )


@plainly
def test_a_backfill_that_can_do_nothing_fails_and_says_why(loaded):
    first = one(loaded, "SELECT min(timezone('Europe/Copenhagen', ts))::DATE FROM series")
    for _ in ("computed", "up to date"):
        with pytest.raises(PartlyFailed, match=r"Nothing could be done in DK1: .*fetch"):
            nw.Project(loaded.root).backfill(first, first, only="wind_bidding")


@plainly
def test_a_forecast_that_equals_its_actual_is_flagged(project):
    actual = TimeSeries.of(1_704_067_200 + 3600 * np.arange(12), 60, np.arange(12) + 5)
    store(project, {"wind": actual, "solar_forecast": actual})
    hours = pd.date_range("2024-01-01", periods=12, freq="h", tz="UTC")
    nw.Project(project.root).ingest(pd.DataFrame({"wind_forecast": actual.values}, hours))
    found = rows(project, "SELECT day, series, kind FROM flagged_days")
    assert found == [(date(2024, 1, 1), "wind_forecast", "hindsight")]


def test_restore_returns_to_a_backup_and_keeps_what_was_there(project, tmp_path):
    api = nw.Project(project.root)
    api.ingest(meter(tmp_path / "jan.csv", "2024-01-01", heading="wind"))
    backup = shutil.copy(project.warehouse, tmp_path / "backup.duckdb")
    api.ingest(meter(tmp_path / "feb.csv", "2024-02-01", 2, heading="wind"))
    with pytest.raises(InputError, match="not a whole warehouse"):
        api.restore(tmp_path / "jan.csv")
    api.restore(backup)
    assert highest(project) == 11
    api.restore(next(project.root.glob("warehouse.before-restore-*")))
    assert highest(project) == 22


@plainly
def test_a_saved_map_does_not_take_an_operators_other_report_of_the_same_headings(project):
    def report(name):
        mtu = "15/07/2024 14:00:00 - 15/07/2024 15:00:00"
        (project.root / name).write_text(f"MTU (UTC),Area,Day-ahead (MW)\n{mtu},DK1,{len(name)}")
        return project.root / name

    api = nw.Project(project.root)
    api.ingest(report("sun.csv"), columns={"Day-ahead (MW)": "solar_forecast"})
    api.ingest(report("onshore.csv"))
    found = rows(project, "SELECT series, value FROM series ORDER BY 1")
    assert found == [("solar_forecast", 7), ("wind_onshore_forecast", 11)]


@plainly
def test_a_night_for_a_mistyped_day_stores_nothing(loaded):
    with pytest.raises(PartlyFailed, match="Check --day"):
        nw.Project(loaded.root).run("2042-02-17", fetch=False)
    assert rows(loaded, "FROM days") == []
