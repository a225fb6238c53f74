"""Files out of proportion are refused, and single wild values do not set a size."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import nightwind as nw
from nightwind.market.errors import InputError
from nightwind.market.plausible import highest_plausible, wild_values
from nightwind.market.timeseries import TimeSeries
from nightwind.market.zone import Zone
from nightwind.sources.reading import Reading
from nightwind.sources.scale import Level, check_scale

ZONE = Zone.named("DK1", {"farm": {"like": "wind", "capacity_mw": 10}})
HELD = {"wind": Level(4, 10), "price_da": Level(60, 200)}
DAYS = np.tile(np.linspace(1, 9, 24), 5)


def check(name, values, read_in=None, held=HELD):
    series = TimeSeries.of(1_704_063_600 + 3600 * np.arange(len(values)), 60, values)
    reading = Reading("f.csv", "table", {name: series}, units={name: read_in} if read_in else {})
    return check_scale(reading, ZONE, held)


@pytest.mark.parametrize(
    ("name", "factor", "read_in", "unit"),
    [
        ("wind", 1e3, None, "kW"),
        ("wind", 1e6, None, "W"),
        ("wind", 1e3, "kWh", "Wh"),
        ("wind", 1e-3, None, "GW"),
        ("wind", 1e-3, "kW", "MW"),
        ("farm", 1e3, "MWh", "kWh"),
        ("price_da", 1e-2, None, "EUR/kWh"),
        ("price_da", 1e4, "DKK/kWh", "DKK/MWh"),
    ],
)
def test_a_shift_names_the_likely_unit(name, factor, read_in, unit):
    with pytest.raises(InputError, match=f"give --unit {name}={unit}\\."):
        check(name, factor * DAYS, read_in)


@pytest.mark.parametrize("held", [HELD, {}])
def test_one_day_in_kilowatts_is_refused_and_one_hour_is_not(held):
    hours = np.arange(len(DAYS))
    with pytest.raises(InputError, match="far too large on 2024-01-02:"):
        check("wind", np.where(hours // 24 == 1, 1000, 1) * DAYS, held=held)
    assert check("wind", np.where(hours == 30, 1000, 1) * DAYS, held=held) is None


def test_calm_days_and_a_week_of_scarcity_prices_pass():
    assert check("wind", DAYS / 100) is None
    assert check("price_da", np.full(168, 9000.0)) is None


@pytest.mark.parametrize(("count", "factor"), [(0, 1), (1, 1000), (1, 10), (24, 1000), (300, 1000)])
def test_the_size_of_a_series_leaves_out_wild_values(count, factor):
    values = np.random.default_rng(0).uniform(30, 100, 8760)
    values[:count] *= factor
    assert highest_plausible(values) == values[count:].max()


@pytest.mark.parametrize("file", ["dk1_2023_2024.csv", "dk2_2019.csv", "de_2024_15min.csv.gz"])
def test_no_real_value_of_a_market_is_wild(real_data, file):
    frame = pd.read_csv(real_data / "markets" / file)
    for name in frame.columns.intersection(list(ZONE.catalog)):
        series = TimeSeries.of(3600 * np.arange(len(frame)), 60, frame[name])
        for days in (14, 60, 365):
            for start in range(0, len(series) - 24 * days, 24 * 20):
                part = series[start : start + 24 * days]
                assert not len(wild_values(part, ZONE.catalog[name], ZONE)), (name, start, days)


def test_a_mistyped_hour_in_january_leaves_september_as_it_was(real_data):
    frame = pd.read_csv(real_data / "markets/dk1_2023_2024.csv", index_col="ts", parse_dates=True)
    wrong = frame.copy()
    wrong.loc["2024-01-10 12:00", "wind"] *= 1000
    period = date(2024, 9, 10), date(2024, 9, 12)
    # The models that are left out forecast prices alone.
    quick = {
        "zone": "DK1",
        "forecast": {"models": ["regression", "operator", "ar"], "error_days": 14},
    }
    right, got = (nw.evaluate("wind_bidding", each, *period, **quick) for each in (frame, wrong))
    assert got["results"].value.tolist() == pytest.approx(right["results"].value.tolist(), rel=0.01)
    assert got["days"].reason.str.contains("suspect value of wind: .* at 2024-01-10").all()
