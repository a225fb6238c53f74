"""A user's meter, weather and vendor's forecast, from Python, through to the report."""

import asyncio
import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest

import nightwind as nw
from nightwind.runtime.session import open_session
from nightwind.warehouse.observations import load_market

from projects import edit_config, new_project
from shortcuts import plainly
from support import synthetic_frame

SETTINGS = """
[series.farm]
like = "wind"
capacity_mw = 40
inputs = ["speed"]

[series.speed]
unit = "m/s"
delay = "6 h"

[series.vendor]
forecast_of = "farm"

[series.vendor_p05]
forecast_of = "farm"
model = "vendor"
quantile = 0.05

[series.vendor_p90]
forecast_of = "farm"
model = "vendor"
quantile = 0.9
"""
MARKET = synthetic_frame()
OWN = pd.DataFrame({"farm": MARKET.wind / 100, "vendor": MARKET.wind_forecast / 100 - 1})
OWN = OWN.assign(vendor_p05=OWN.vendor - 3.1, vendor_p90=OWN.vendor + 5)


def runs():
    """Two runs a day, each reaching 48 hours. The value says how many hours old it is."""
    leads = pd.to_timedelta(np.arange(48), "h")
    return pd.concat(
        pd.DataFrame({"ts": at + leads, "issued_at": at, "speed": np.arange(48.0)})
        for at in pd.date_range("2024-03-20", "2024-04-03", freq="12h", tz="UTC")
    )


@pytest.fixture(scope="module")
def own(prefect, tmp_path_factory):
    folder = new_project(tmp_path_factory.mktemp("own") / "project")
    edit_config(folder, new=SETTINGS)
    project = nw.Project(folder.root)

    async def as_in_a_notebook():
        project.ingest([MARKET, OWN, runs()])
        return project.backfill("2024-03-26", "2024-03-31", only="forecast")

    assert asyncio.run(as_in_a_notebook()).days == {"settled": 6}
    return project


def test_a_supplied_forecast_is_stored_unchanged_scored_and_mixed(own):
    stored = own.query("FROM forecasts WHERE model = $model ORDER BY ts", model="vendor")
    given = OWN.loc[stored.ts]
    assert given.vendor.min() < 0
    assert stored.value.tolist() == given.vendor.tolist()
    assert stored.q05.tolist() == given.vendor_p05.tolist()
    assert (stored.q95 > given.vendor_p90.clip(upper=39.9).to_numpy()).all()
    scores = own.query("FROM forecast_scores WHERE series = 'farm'").set_index("model").mae
    assert scores["vendor"] == pytest.approx((given.vendor - given.farm).abs().mean())
    weight = "SELECT min(value) AS w FROM model_parameters WHERE parameter = 'weight_vendor'"
    assert own.query(weight).w[0] > 0.5


def test_coverage_by_hour_and_level_is_that_of_the_stored_bands(own):
    rows = own.query("FROM forecast_errors WHERE series = 'load' AND model = 'ensemble'")
    rows["inside"] = rows.actual.between(rows.q05, rows.q95)
    hours = rows.groupby(rows.ts.dt.tz_convert("Europe/Copenhagen").dt.hour).inside.mean()
    view = "FROM forecast_coverage_by_{} WHERE series = '{}' AND model = 'ensemble'"
    assert own.query(view.format("hour", "load")).coverage.tolist() == pytest.approx(list(hours))
    top, highest = own.query(view.format("level", "load")).iloc[-1], rows.nlargest(14, "value")
    assert (top.lowest, top.above) == (highest.value.min(), (highest.actual > highest.q95).mean())
    assert set(own.query(view.format("hour", "solar")).hour) <= set(range(6, 19))
    assert own.query("FROM hindsight_forecasts WHERE model = 'vendor'").empty


def test_the_view_and_the_models_see_the_same_issue(own):
    """A gate at 11:00 UTC knows the midnight run, which is 23 hours old as the day begins."""
    shown = own.query("FROM series WHERE series = 'speed' ORDER BY ts").set_index("ts").value
    assert shown["2024-03-26 23:00Z":"2024-03-27 22:00Z"].tolist() == list(range(23, 47))
    assert len(own.query("FROM vintages")) == len(runs())
    with open_session(own._folder, "test", {}) as session:
        data = load_market(session.writer, session.config.zones["DK1"])
    assert data["speed"].values.tolist() == shown.tolist()


@plainly
def test_only_an_issue_that_a_gate_saw_makes_a_forecast_stale(own):
    def recomputed(issued):
        hours = pd.date_range("2024-03-31 10:00Z", periods=2, freq="h")
        own.ingest(pd.DataFrame({"speed": 9.0, "issued": pd.Timestamp(issued)}, hours))
        return own.backfill("2024-03-26", "2024-03-31", only="forecast").forecasts

    assert recomputed("2024-03-30 05:01Z") == 0
    assert recomputed("2024-03-30 05:00Z") > 0
    assert "(0 new, 0 revised)" in own.ingest(runs(), force=True).messages[0]


def test_own_series_reach_the_catalog_the_status_and_the_report(own):
    assert own.query("SELECT unit FROM series_catalog WHERE series = 'vendor'").unit[0] == "MW"
    assert {"farm", "speed"} <= set(own.status()["data"].series)
    page = own.report().parent / "DK1" / "forecast.html"
    assert "farm: forecast and outcome" in page.read_text("utf-8")


@plainly
def test_a_loaded_series_keeps_its_unit(own):
    edit_config(own._folder, 'unit = "m/s"', 'unit = "km/h"')
    with pytest.raises(nw.InputError, match="loaded in m/s"):
        own.backfill()
    edit_config(own._folder, 'unit = "km/h"', 'unit = "m/s"')


def test_evaluate_takes_a_frame_dates_as_text_and_an_analysis():
    from nightwind.analyses.tariff import ANALYSIS

    quick = {"zone": "DK1", "forecast": {"models": ["operator"]}}
    by_name = nw.evaluate("tariff", MARKET, "2024-03-27", "2024-03-27", **quick)
    by_object = nw.evaluate(
        ANALYSIS, MARKET, date(2024, 3, 27), pd.Timestamp("2024-03-27"), **quick
    )
    assert by_name["days"].status.tolist() == ["settled"]
    pd.testing.assert_frame_equal(by_name["results"], by_object["results"])
    with pytest.raises(nw.InputError, match="Did you mean 'wind'"):
        nw.evaluate("tariff", MARKET.rename(columns={"wind": "wnd"}), **quick)


def test_every_public_name_resolves_and_none_is_imported_early():
    assert all(getattr(nw, name) for name in nw.__all__)
    script = "import sys, nightwind; print({'numpy', 'pydantic', 'prefect'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_bad_settings_are_refused_before_prefect_is_imported(project):
    edit_config(project, new="[procurment]\n")
    command = [sys.executable, "-PX", "importtime", "-m", "nightwind.cli", "-C", project.root]
    done = subprocess.run([*command, "backfill"], capture_output=True, text=True)
    assert done.returncode == 2
    (message,) = (line for line in done.stderr.splitlines() if not line.startswith("import time"))
    assert "Did you mean 'procurement'" in message
    assert "pydantic" in done.stderr
    assert " prefect" not in done.stderr
