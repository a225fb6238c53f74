from collections import Counter
from datetime import date

import numpy as np
import pandas as pd
import pytest

from nightwind.market.calendar import DAY, HOUR, Grid
from nightwind.market.data import MarketData
from nightwind.market.timeseries import TimeSeries
from nightwind.market.zone import Zone
from nightwind.sources.quality import check_series, check_stale

DK1 = Zone.named("DK1")
START = DK1.day(date(2024, 10, 1)).start


def wavy(minutes=60, days=40):
    """Between 70 and 130, across the autumn clock change, with no two neighbours alike."""
    grid = Grid(START, minutes, days * 1440 // minutes)
    noise = np.random.default_rng(0).uniform(-5, 5, grid.size)
    return grid, 100 + 25 * np.sin(grid.ts / DAY * 2 * np.pi) + noise


def found(name, grid, values, zone=DK1, **more):
    """Each finding as its kind, its first and last hour from the start, and its intervals."""
    issues = check_series(name, TimeSeries.regular(grid, values), zone, **more)
    return [
        (i.kind, (i.first_ts - START) / HOUR, (i.last_ts - START) / HOUR, i.intervals)
        for i in issues
    ]


@pytest.mark.parametrize("name", ["price_da", "price_rt", "wind", "load", "price_afrr_up"])
@pytest.mark.parametrize("minutes", [5, 60])
def test_clean_data_raises_nothing(name, minutes):
    assert found(name, *wavy(minutes)) == []


@pytest.mark.parametrize(
    ("name", "hours", "value", "kind"),
    [
        ("load", 3, np.nan, "gap"),
        ("load", 1, 0, "zeros"),
        ("price_da", 1, 0, "zeros"),
        ("wind", 2, 0, "zeros"),
        ("wind", 6, 90, "repeats"),
        ("price_da", 12, 90, "repeats"),
        ("price_da", 2, 900, "spike"),
        ("price_da", 1, -400, "spike"),
        ("price_da", 1, 99999, "out_of_range"),
        ("wind", 1, -999, "out_of_range"),
        ("load", 1, np.inf, "out_of_range"),
    ],
)
@pytest.mark.parametrize("minutes", [15, 60])
def test_each_fault_is_found_once_whatever_the_step(name, hours, value, kind, minutes):
    grid, values = wavy(minutes)
    per_hour = 60 // minutes
    values[100 * per_hour : (100 + hours) * per_hour] = value
    assert found(name, grid, values) == [(kind, 100, 100 + hours - grid.dt, hours * per_hour)]


def test_a_run_is_measured_in_hours_and_ends_at_a_gap():
    grid, values = wavy(15)
    values[400:423] = 90
    values[800:830] = 90
    values[815] = np.nan
    assert [issue[0] for issue in found("wind", grid, values)] == ["gap"]


def test_a_lone_dip_is_a_spike_but_a_lasting_change_of_level_is_not():
    grid, values = wavy()
    values[500:] -= 60
    assert found("load", grid, values) == []
    values[100] = 5
    assert found("load", grid, values) == [("spike", 100, 100, 1)]


def test_a_meter_that_always_jumps_has_no_spikes():
    grid = wavy(5)[0]
    assert found("load", grid, np.random.default_rng(0).normal(100, 10, grid.size)) == []


def test_a_price_that_sinks_to_zero_is_real_but_an_unpublished_last_day_is_not():
    grid, values = wavy()
    values[99:105] = [3, 0, 0, 0, 0, 2]
    assert found("price_da", grid, values) == []
    values[-4:] = 0
    assert found("price_da", grid, values) == [("zeros", 956, 959, 4)]


def test_solar_may_be_zero_by_night_but_not_for_days():
    grid, values = wavy()
    values = np.maximum(values - 110, 0)
    assert found("solar", grid, values) == []
    values[100:160] = 0
    assert [issue[0] for issue in found("solar", grid, values)] == ["zeros"]


def test_an_imbalance_price_may_follow_the_day_ahead_price():
    grid, values = wavy()
    values[100:120] = 90
    price_da = TimeSeries.regular(grid, values)
    quarters = wavy(15)[0], np.repeat(values, 4)
    assert found("price_up", *quarters, price_da=price_da) == []
    assert found("price_up", *quarters) == [("repeats", 100, 119.75, 80)]


def test_wind_is_bounded_by_the_stated_capacity():
    grid, values = wavy()
    values[7] = 140
    zone = Zone.named("DK1", wind_capacity_mw=130)
    assert found("wind", grid, values, zone) == [("out_of_range", 7, 7, 1)]


def test_the_autumn_day_needs_25_hours():
    grid, values = wavy()
    values[26 * 24 + 3] = np.nan
    assert found("load", grid, values) == [
        ("gap", 627, 627, 1),
        ("intervals_per_day", 624, 648, 24),
    ]


@pytest.mark.parametrize(("hour", "kinds"), [(48, []), (60, ["intervals_per_day"])])
def test_a_step_may_change_at_midnight(hour, kinds):
    ts = START + np.r_[np.arange(hour) * HOUR, np.arange(hour * HOUR, 96 * HOUR, 900)]
    series = TimeSeries.of(ts, np.where(ts < START + hour * HOUR, 60, 15), 100 + np.sin(ts))
    assert [issue.kind for issue in check_series("price_da", series, DK1)] == kinds


def test_countless_findings_are_summed_up():
    grid, values = wavy(5, days=20)
    values[1::2] = np.nan
    gaps = found("load", grid, values)
    assert len(gaps) == 1001
    assert sum(gap[3] for gap in gaps) == grid.size // 2 - 1


def test_one_value_is_enough():
    assert found("price_da", Grid(START, 60, 1), [50.0]) == []


def test_imbalance_prices_may_be_later_than_other_series():
    assert check_stale("price_rt", START, 60, START + 3 * DAY, DK1) == []
    (issue,) = check_stale("price_da", START, 15, START + 3 * DAY, DK1)
    assert (issue.kind, issue.first_ts, issue.intervals) == ("stale", START, 288)


def test_two_real_years_give_few_findings(real_data):
    frame = pd.read_csv(real_data / "markets/dk1_2023_2024.csv", index_col=0, parse_dates=True)
    data = MarketData.from_frame(DK1, frame)
    issues = {name: check_series(name, data[name], DK1, data["price_da"]) for name in frame}
    for name, own in issues.items():
        assert sum(i.intervals for i in own if i.kind == "gap") == frame[name].isna().sum()
    assert Counter(issue.kind for issue in issues["price_da"]).keys() == {"spike"}
    assert sum(map(len, issues.values())) < 30
