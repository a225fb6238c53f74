"""A user's own analyses and forecasters, and the state that an analysis carries."""

import sys
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import nightwind as nw
from nightwind.analyses.extensions import REGISTERED
from nightwind.runtime import plugins
from nightwind.runtime.config import Config
from nightwind.runtime.session import open_session

from projects import copy_project, edit_config, one, rows, store
from shortcuts import plainly, without_processes
from support import FIRST, nightwind, synthetic_market

TANK = """
from datetime import date

import nightwind as nw


class TankSettings(nw.AnalysisSettings):
    start: date | None = None
    size: float = 1e9
    '''The most that it holds.'''


def plan(gate, settings, out):
    out.metrics("only", foreseen=gate.state.get("level", 0))
    out.carry(level=-gate.day.date.day)


def settle(delivery, settings, plan, out):
    kept = 0 if delivery.day.date.weekday() == 0 else delivery.state.get("level", 0)
    level = min(kept + delivery.actual("wind", delivery.day.grid(60)).sum(), settings.size)
    out.metrics("only", level=level)
    out.carry(level=level)
    out.assume("The tank is emptied on Mondays.")


nw.register(
    nw.Analysis(
        "tank", "Tank", "How full is it?", 1, TankSettings, plan, settle,
        series=("wind",),
        policies=(nw.Policy("only", "The only one"),),
        metrics=(nw.Metric("level", "MWh", "Level"), nw.Metric("foreseen", "MWh", "At the gate")),
        history_days=0,
        carries_state=True,
    )
)
"""
FLAT = """
import numpy as np

import nightwind as nw


@nw.register
class Flat(nw.Forecaster):
    name = "flat"
    targets = ("solar",)

    def predict(self, origin, fitted):
        return nw.Prediction(np.full(origin.grid.size, 123.0))
"""
LEVELS = "SELECT day, level, foreseen FROM tank ORDER BY day"


@pytest.fixture
def project(prefect, loaded):
    (loaded.root / "tank.py").write_text(TANK)
    (loaded.root / "flat.py").write_text(FLAT)
    edit_config(loaded, '["operator"]', '["operator", "flat"]')
    edit_config(loaded, new='[project]\nplugins = ["tank.py", "flat.py"]\n')
    return loaded


def backfill(project, first, last, only="tank", **more):
    return nw.Project(project.root).backfill(first, last, only=only, **more)


def rewrite(project, name, old, new):
    path = project.root / name
    path.write_text(path.read_text().replace(old, new))


@plainly
def test_state_starts_on_a_fixed_day_whatever_the_order_and_the_workers(project, tmp_path):
    other = copy_project(project, tmp_path / "other")
    assert backfill(project, "2024-04-07", "2024-04-07").days == {"settled": 38}
    with without_processes():
        backfill(other, "2024-03-10", "2024-03-12", workers=1)
        assert backfill(other, "2024-04-01", "2024-04-07", workers=1).current == 12
    assert rows(project, LEVELS) == rows(other, LEVELS)
    data = synthetic_market()
    week = data["wind"].overlapping(*(data.zone.day(date(2024, 4, d)).start for d in (1, 8)))
    assert rows(project, LEVELS)[-1][1:] == (pytest.approx(week.values.sum()), -6)
    assert rows(project, LEVELS)[0][::2] == (FIRST, 0)
    assert rows(project, "FROM assumptions") == [
        ("DK1", "base", "tank", "The tank is emptied on Mondays.")
    ]


@plainly
def test_a_revision_is_recomputed_onward_until_the_state_agrees(project):
    backfill(project, "2024-03-01", "2024-04-07")
    before, data = {day: level for day, level, _ in rows(project, LEVELS)}, synthetic_market()
    friday = data.zone.day(date(2024, 3, 15))
    hour = data["wind"].overlapping(friday.start, friday.start + 1)
    store(project, {"wind": replace(hour, values=hour.values + 100)})
    # Friday to Sunday change, and Monday starts from another state. Later days need not be asked.
    assert backfill(project, "2024-03-15", "2024-03-15").days == {"settled": 4}
    changes = {day.day: level - before[day] for day, level, _ in rows(project, LEVELS)[13:18]}
    assert changes == pytest.approx({14: 0, 15: 100, 16: 100, 17: 100, 18: 0})


@plainly
def test_a_later_start_drops_the_days_before_it(project):
    backfill(project, None, "2024-03-09")
    edit_config(project, new="[tank]\nstart = 2024-03-07\n")
    backfill(project, None, "2024-03-09")
    assert [day.day for day, *_ in rows(project, LEVELS)] == [7, 8, 9]


def test_a_chain_that_is_cut_short_resumes_to_the_same_rows(project, tmp_path, monkeypatch):
    from nightwind.warehouse.results import ResultStore

    whole, replace_days, calls = copy_project(project, tmp_path / "b"), ResultStore.replace, []
    backfill(whole, None, "2024-04-10")

    def fails_the_second_time(*arguments):
        calls.append(1)
        if len(calls) == 2:
            raise OSError("cut")
        replace_days(*arguments)

    monkeypatch.setattr("nightwind.runtime.stale.BLOCK_DAYS", 14)
    monkeypatch.setattr(ResultStore, "replace", fails_the_second_time)
    with pytest.raises(OSError, match="cut"):
        backfill(project, None, "2024-04-10")
    assert 0 < len(rows(project, LEVELS)) < 41
    backfill(project, None, "2024-04-10")
    assert rows(project, LEVELS) == rows(whole, LEVELS)


def test_a_task_that_is_retried_stores_its_rows_once(project, monkeypatch):
    from nightwind.flows import backfill as flow
    from nightwind.warehouse.results import ResultStore

    replace_days, calls = ResultStore.replace, []

    def fails_after_storing(*arguments):
        replace_days(*arguments)
        if calls.append(1) or len(calls) == 1:
            raise OSError("lost")

    monkeypatch.setattr(ResultStore, "replace", fails_after_storing)
    monkeypatch.setattr(flow, "analysis_block", flow.analysis_block.with_options(retries=1))
    assert backfill(project, "2024-03-27", "2024-03-27", "market_survey").days == {"settled": 1}
    assert len(calls) == 2
    assert one(project, "SELECT count(*) FROM results WHERE metric = 'mean_price'") == 1


@plainly
def test_editing_a_plug_in_makes_just_its_days_stale(project):
    def computed():
        backfill(project, "2024-03-27", "2024-03-28", "tank,forecast,wind_bidding")
        last = "(SELECT run_id FROM runs ORDER BY started_at DESC LIMIT 1)"
        return {
            name for (name,) in rows(project, f"SELECT analysis FROM days WHERE run_id = {last}")
        }

    assert computed() == {"tank", "forecast", "wind_bidding"}
    assert computed() == set()
    rewrite(project, "tank.py", "1e9", "1e9  # A remark.")
    assert computed() == {"tank"}
    rewrite(project, "flat.py", "123", "124")
    assert computed() == {"forecast"}
    assert rows(project, "SELECT DISTINCT value FROM forecasts WHERE model = 'flat'") == [(124,)]
    assert "Tank" in (nw.Project(project.root).report().parent / "DK1/tank.html").read_text("utf-8")


def test_plug_ins_reach_dask_workers_and_their_errors_name_the_line(project):
    from distributed import LocalCluster

    rewrite(
        project,
        "tank.py",
        '    out.metrics("only", level',
        '    1 / (delivery.day.date.day - 3)\n    out.metrics("only", level',
    )
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with (
        LocalCluster(host="127.0.0.1", **options) as cluster,
        pytest.raises(nw.PartlyFailed) as end,
    ):
        backfill(project, None, "2024-03-04", cluster=cluster.scheduler_address)
    assert end.value.summary.days == {"settled": 3, "failed": 1}
    assert "tank.py, line 21: ZeroDivisionError" in str(end.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("import nightwind", "import nightwnd", r"tank.py, line 4: ModuleNotFoundError"),
        ("def plan(", "def plan((", r"tank.py, line 13"),
        ('"tank", "Tank"', '"results", "Tank"', "results is taken"),
        ('("wind",)', '("wnd",)', "Did you mean 'wind'"),
        ("nw.register(", "nw.register(print)\nprint(", "line 26: register takes"),
    ],
)
def test_a_broken_plug_in_is_refused_in_one_message(loaded, old, new, message):
    (loaded.root / "tank.py").write_text(TANK.replace(old, new))
    edit_config(loaded, new='[project]\nplugins = ["tank.py"]\n')
    with pytest.raises(nw.InputError, match=message):
        Config.load(loaded)


def test_query_and_status_never_import_a_plug_in(project):
    (project.root / "tank.py").write_text("raise SystemExit(7)")
    nightwind("-C", project.root, "status")
    nightwind("-C", project.root, "query", "from zones")
    with pytest.raises(nw.InputError, match="line 1"), open_session(project, "test", {}):
        pass


def test_an_installed_package_registers_through_its_entry_point(tmp_path, monkeypatch):
    (tmp_path / "flat_models.py").write_text(FLAT)
    (info := tmp_path / "flat_models-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: flat-models\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[nightwind.plugins]\nflat = flat_models\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(REGISTERED, "forecasters", {})
    plugins._load_entry_points.cache_clear()
    assert "flat" in Config.parse("").settings("forecast").models
    del sys.modules["flat_models"]
    quick = {"models": ["flat"], "series": ["solar"]}
    made = nw.evaluate("forecast", synthetic_market(), "2024-03-27", "2024-03-27", quick)[
        "forecasts"
    ]
    assert np.unique(made[made.model == "flat"].value).tolist() == [123]
