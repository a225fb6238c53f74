from dataclasses import replace
from datetime import timedelta

import duckdb
import numpy as np
import pandas as pd
import pytest

from nightwind import sql
from nightwind.analyses.api import evaluate
from nightwind.analyses.nowcast import NowcastSettings
from nightwind.market.calendar import Grid
from nightwind.market.data import MarketData
from nightwind.market.errors import InputError
from nightwind.market.timeseries import TimeSeries
from nightwind.market.zone import Zone
from nightwind.models.wavelets import mra
from nightwind.reports.scope import Scope
from nightwind.warehouse.reader import open_published

from support import ORDINARY_DAY as DAY
from support import altered, synthetic_market

ZONE = Zone.named("DK1")
START, END = ZONE.day(DAY).start, ZONE.day(DAY).end


def run(data, days_around=0, **settings):
    first, last = DAY - timedelta(days_around), DAY + timedelta(days_around)
    return evaluate("nowcast", data, first, last, {"models": ["persistence"]} | settings)


def ramp(minutes=10):
    """A zone with only a wind speed, which is the number of minutes since two days before."""
    grid = Grid.between(START - 2 * 86400, END + 86400, minutes)
    return MarketData(ZONE, {"wind_speed": TimeSeries.regular(grid, (grid.ts - grid.start) / 60)})


def warehouse(nowcasts):
    connection = duckdb.connect()
    connection.register("nowcasts", nowcasts.assign(zone="DK1"))
    connection.execute(sql.text("views/35_nowcast_scores"))
    return connection


@pytest.mark.parametrize(("delay", "lag"), [(0, 0), (60, 60), (15, 20)])
def test_persistence_lags_by_the_horizon_and_the_delay(delay, lag):
    rows = run(ramp(), delay_minutes=delay)["nowcasts"]
    assert rows.groupby("horizon_minutes").size().to_dict() == dict.fromkeys([10, 30, 60, 180], 144)
    assert (rows.actual - rows.value == rows.horizon_minutes + lag).all()
    ahead = (rows.ts - rows.issued_at).dt.total_seconds() / 60 + rows.minutes
    assert (ahead == rows.horizon_minutes).all()


def test_a_gap_is_neither_an_origin_nor_scored():
    speed = ramp()["wind_speed"]
    data = MarketData(ZONE, {"wind_speed": speed[speed.ts != START + 3600]})
    tables = run(data, horizons_minutes=[30])
    assert (len(tables["nowcasts"]), tables["nowcasts"].actual.count()) == (143, 142)
    assert tables["days"].reason[0] == "wind_speed: 1 of 144 steps are missing"


def test_horizons_that_the_step_cannot_give_are_reported():
    assert "multiples of 60" in run(ramp(60), horizons_minutes=[30, 60])["days"].reason[0]
    assert run(ramp(60), horizons_minutes=[30])["days"].status[0] == "planned"


def test_an_hourly_value_is_not_split_to_start_a_finer_day():
    hourly, fine = ramp(60)["wind_speed"], ramp(15)["wind_speed"]
    parts = hourly[hourly.ts < START], fine[fine.ts >= START]
    columns = [np.concatenate([vars(part)[key] for part in parts]) for key in vars(fine)]
    rows = run(MarketData(ZONE, {"wind_speed": TimeSeries(*columns)}))["nowcasts"]
    assert rows.issued_at.min().timestamp() == START + 900


def test_regression_reads_the_operators_forecast_only_once_it_is_published():
    def nowcasts(data):
        rows = run(data, models=["regression"], horizons_minutes=[720])["nowcasts"]
        return rows[rows.model == "regression"]

    data = synthetic_market(strict_forecasts=True)
    ours = nowcasts(data)
    other = nowcasts(altered(data, lambda _, series: series.ts >= START, ["wind_forecast"]))
    published = ours.issued_at >= pd.Timestamp(START - 6 * 3600, unit="s", tz="UTC")
    assert 0 < published.sum() < len(ours)
    assert ((ours.value != other.value) == published).all()
    blind = nowcasts(replace(data, series={"wind": data["wind"]}))
    assert (ours.value - ours.actual).abs().mean() < (blind.value - blind.actual).abs().mean()


def test_scores_match_a_hand_calculation():
    rows = pd.DataFrame(
        {
            "model": ["persistence"] * 4 + ["arima"] * 3,
            "ts": [0, 1, 2, 3, 0, 1, 2],
            "value": [6.0, 6, 2, 100, 5, 7, 1],
            "actual": [4.0, 10, 0, 1, 4, 10, 0],
        }
    ).assign(day=DAY, series="wind", horizon_minutes=30, minutes=10)
    query = "SELECT mape, mad, sd, bias, skill FROM nowcast_scores WHERE model = 'arima'"
    expected = (27.5, 5 / 3, (16 / 3) ** 0.5, -1 / 3, 3 / 8)
    assert warehouse(rows).execute(query).fetchone() == pytest.approx(expected)


def test_the_charts_run_and_the_decomposition_is_the_haar_analysis(loaded):
    data = synthetic_market()
    connection = warehouse(run(data, days_around=1)["nowcasts"])
    scope = Scope(ZONE, DAY, DAY, DAY)
    charts = {
        path.stem: connection.execute(scope.fill(path.read_text(), day=DAY)).df()
        for path in sql.files("charts/nowcast")
    }
    assert len(charts["30_day"]) == 2 * 24
    query = scope.fill(sql.text("charts/forecast/70_wavelets"), day=DAY)
    with open_published(loaded) as reader:
        drawn = reader.arrow(query).to_pandas().pivot(index="trace", columns="x", values="y")
    expected = mra(data["wind"].on(Grid(START - 86400, 60, 72)), 3)[:, 24:48]
    np.testing.assert_allclose(drawn.loc[["D1", "D2", "D3", "S3"]], expected, atol=1e-8)


@pytest.mark.parametrize(
    "bad", [{"models": ["lear"]}, {"wavelet": "morl"}, {"horizons_minutes": [7]}, {"series": ["x"]}]
)
def test_impossible_settings_are_refused_by_name(bad):
    with pytest.raises(InputError, match=f"nowcast.{next(iter(bad))}"):
        NowcastSettings.parse(bad, "nowcast")
