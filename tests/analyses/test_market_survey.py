from datetime import date

import numpy as np
import pytest

from nightwind.market.data import MarketData
from nightwind.market.timeseries import TimeSeries
from nightwind.market.zone import Zone

from projects import new_project, rows, store
from support import run_day

ZONE, NEW_YEAR = Zone.named("DK1"), date(2024, 1, 1)
START = ZONE.day(NEW_YEAR).start


def steps(minutes, values, start=START):
    return TimeSeries.of(start + 60 * (np.cumsum(minutes) - minutes), minutes, values)


# Both series change step: price is finer than wind in the last hour, and coarser in the first.
SERIES = {
    "price_da": steps([60] * 23 + [15] * 4, [100] + [50] * 22 + [-40, 20, 20, 40]),
    "wind": steps([30, 30] + [60] * 23, [0, 200] + [100] * 22 + [400]),
    "load": steps([60] * 24, [200] * 24),
}
MEAN, CAPTURE, SHARE = 1210 / 24, (100 * 100 + 22 * 100 * 50 + 400 * 10) / 2700, 2700 / 4800


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    project = new_project(tmp_path_factory.mktemp("survey") / "project")
    with project.config.open("a") as config:
        config.write('\n[zones.DK2]\n[zones.IN]\ntimezone = "Asia/Kolkata"\ncurrency = "INR"\n')
        config.write('settlement = "single_price"\n')
    store(project, SERIES)
    store(project, {"wind": steps([60] * 24, [300] * 23 + [0])}, "DK2")
    # UTC hours straddle the hours of India, and the first of these its new year.
    store(project, {"price_da": steps([60, 60], [10, 30], START - 5 * 3600)}, "IN")
    return project


def survey(series):
    return run_day("market_survey", MarketData(ZONE, series), NEW_YEAR)


def test_the_days_figures_by_hand():
    found = {name: value for (_, name), value in survey(SERIES).outcome.metric_values.items()}
    expected = {"mean_price": MEAN, "wind_capture_price": CAPTURE, "wind_share": SHARE}
    expected |= {"negative_price_hours": 0.25, "price_ramp": 50, "wind_ramp_mw": 300}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_a_series_with_a_gap_is_left_out_and_one_still_to_come_is_awaited():
    gap = survey(SERIES | {"load": SERIES["load"][np.arange(24) != 5]})
    assert gap.status == "settled"
    assert "load lacks" in gap.reason
    assert ("observed", "wind_share") not in gap.outcome.metric_values
    assert survey(SERIES | {"load": SERIES["load"][:12]}).status == "planned"
    assert survey({"wind": SERIES["wind"]}).outcome.metric_values["observed", "wind_mwh"] == 2700


@pytest.mark.parametrize("view", ["market_months", "market_years"])
def test_periods_are_local_and_weighted_by_time(surveyed, view):
    columns = "mean_price, negative_price_hours, wind_share, wind_capture_price, wind_capture_rate"
    (found,) = rows(surveyed, f"SELECT {columns} FROM {view} WHERE zone = 'DK1'")
    assert found == pytest.approx((MEAN, 0.25, SHARE, CAPTURE, CAPTURE / MEAN))
    india = rows(surveyed, f"SELECT price_hours, mean_price FROM {view} WHERE zone = 'IN'")
    assert india == [(0.5, 10), (1.5, pytest.approx(35 / 1.5))]


def test_an_hour_with_a_gap_has_no_mean(surveyed):
    found = rows(surveyed, "SELECT day, price_da FROM market_hours WHERE zone = 'IN'")
    assert found == [(NEW_YEAR, 20)]


def test_the_duration_curve_weighs_each_interval_by_its_length(surveyed):
    found = rows(
        surveyed, "SELECT value FROM duration_curves WHERE zone = 'DK1' AND series = 'price_da'"
    )
    quarters = np.repeat(SERIES["price_da"].values, SERIES["price_da"].minutes // 15)
    expected = -np.quantile(-quarters, np.arange(101) / 100, method="inverted_cdf")
    assert np.ravel(found).tolist() == expected.tolist()


def test_ramps_drivers_and_correlations(surveyed):
    def dk1(columns, view, where):
        return rows(surveyed, f"SELECT {columns} FROM {view} WHERE zone = 'DK1' AND {where}")

    price, wind = [100] + [50] * 22 + [10], [100] * 23 + [400]
    assert dk1("hours, largest_rise, largest_fall", "ramps", "series = 'price_da'") == [
        (23, 0, 50),
        (20, 0, 50),
    ]
    assert dk1("correlation, slope_per_gw", "price_drivers", "true") == [
        (None, None),
        pytest.approx((np.corrcoef(wind, price)[0, 1], 1000 * np.polyfit(wind, price, 1)[0])),
    ]
    assert dk1("decile, hours, mean_price", "price_by_level", "driver = 'wind'") == [
        (1, 23, pytest.approx(1200 / 23)),
        (10, 1, 10),
    ]
    assert dk1("other_zone, correlation", "zone_correlations", "series = 'wind'") == [
        ("DK2", pytest.approx(-1))
    ]
