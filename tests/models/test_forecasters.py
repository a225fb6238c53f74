"""What must hold for every day-ahead model, and what each is there to do."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest

from nightwind.market.calendar import date_range
from nightwind.market.data import MarketData
from nightwind.market.errors import InputError
from nightwind.market.fallback import Fallback
from nightwind.market.timeseries import TimeSeries
from nightwind.market.zone import Zone
from nightwind.models.forecasters.base import TARGETS
from nightwind.models.forecasters.ensemble import Ensemble, mixing_weights
from nightwind.models.forecasters.registry import FORECASTERS, ModelChoice
from nightwind.models.forecasters.rolling import Rolling, add_forecasts
from nightwind.runtime.stale import BLOCK_DAYS

from support import (
    AUTUMN_DAY,
    ORDINARY_DAY,
    SPRING_DAY,
    altered,
    altered_after,
    synthetic_frame,
    synthetic_market,
    with_inputs,
)

MODELS = {name: build(ModelChoice()) for name, build in FORECASTERS.items()}
MODELS["ensemble"] = Ensemble((MODELS["lear"], MODELS["operator"], MODELS["naive"]), window_days=5)
REFIT_DAY = date.fromordinal(ORDINARY_DAY.toordinal() // BLOCK_DAYS * BLOCK_DAYS)
DAY = REFIT_DAY + timedelta(3)


@cache
def long_market():
    """Long enough for every model, with an operator's forecast of every series."""
    frame = synthetic_frame(REFIT_DAY - timedelta(195), REFIT_DAY + timedelta(14))
    frame["price_da_forecast"] = frame["price_da"] + 25 * np.sin(np.arange(len(frame)))
    return MarketData.from_frame(Zone.named("DK1"), frame)


def targets(name):
    return MODELS[name].targets or TARGETS


def forecasts(name, series, data, days):
    model = MODELS[name]
    if name == "ensemble" and series != "price_da":
        model = replace(model, models=model.models[1:])
    if name in ("boosted", "power_curve"):
        recent = (data.zone.day(days[-1] - timedelta(40)).start, data[series].end)
        data = with_inputs(data.within(dict.fromkeys(data.series, recent)))
    job = Rolling(series, model)
    past = date_range(days[0] - timedelta(job.model.history_days), days[-1])
    made = job.run(add_forecasts(data, [(member, past) for member in job.members]), days)
    assert not [each.remark for each in made if each.failed]
    return made


def forecast(name, series, data, day=DAY):
    return forecasts(name, series, data, [day])[0]


@cache
def usual_forecast(name, series):
    return forecast(name, series, long_market())


def without(data, name, first, last=None):
    start, end = data.zone.day(first).start, data.zone.day(last or first).end
    kept = data[name][(data[name].ts < start) | (data[name].ts >= end)]
    return replace(data, series={**data.series, name: kept})


def mae(made, data, series):
    actual = [data.complete(series, data.zone.day(f.day).grid(f.minutes)) for f in made]
    return np.abs(np.concatenate([f.values for f in made]) - np.concatenate(actual)).mean()


@pytest.mark.parametrize(
    ("name", "series"), [(name, series) for name in MODELS for series in targets(name)]
)
def test_data_published_after_the_origin_changes_no_forecast(name, series):
    data = long_market()
    first = usual_forecast(name, series)
    later = forecast(name, series, altered_after(data, data.zone.gate(DAY)))
    assert len(first.values) == 24
    np.testing.assert_array_equal(first.values, later.values)
    assert (first.remark, first.parameters) == (later.remark, later.parameters)


@pytest.mark.parametrize("name", MODELS)
def test_a_day_is_the_same_alone_and_after_others_and_follows_earlier_data(name):
    series, data = targets(name)[0], long_market()
    together = forecasts(name, series, data, date_range(REFIT_DAY, DAY))[-1]
    np.testing.assert_array_equal(together.values, usual_forecast(name, series).values)
    other = altered(data, lambda _, old: old.ts > data.zone.day(DAY - timedelta(8)).start)
    assert not np.allclose(together.values, forecast(name, series, other).values)
    assert BLOCK_DAYS % MODELS[name].refit_days == 0


@pytest.mark.parametrize(
    ("name", "slipped"),
    [
        *((name, "load") for name in ("ar", "arima", "holt_winters", "modwt_hw", "regression")),
        ("regression", "load_forecast"),
    ],
)
def test_a_past_day_in_kw_counts_as_a_gap(name, slipped):
    data, day = long_market(), DAY - timedelta(20)
    old, delivery = data[slipped], data.zone.day(day)
    factors = np.where((old.ts >= delivery.start) & (old.ts < delivery.end), 1000, 1)
    wrong = replace(
        data, series={**data.series, slipped: replace(old, values=old.values * factors)}
    )
    made, lacking = (forecast(name, "load", each) for each in (wrong, without(data, slipped, day)))
    np.testing.assert_array_equal(made.values, lacking.values)
    assert made.remark.endswith(f"left out the suspect values of {slipped}: 24")


def test_load_that_has_trebled_is_no_slip():
    data = long_market()
    old, start = data["load"], data.zone.day(DAY - timedelta(2)).start
    grown = replace(old, values=old.values * np.where(old.ts >= start, 3, 1))
    made = forecast("holt_winters", "load", replace(data, series={**data.series, "load": grown}))
    assert made.values.mean() > 2 * usual_forecast("holt_winters", "load").values.mean()


@pytest.mark.parametrize("name", ["lear", "kernel", "neural"])
def test_price_models_come_near_the_noise_that_nothing_can_forecast(name):
    # The synthetic price is linear in the drivers, plus noise with a mean size of 6.4.
    data = long_market()
    made = forecasts(name, "price_da", data, date_range(REFIT_DAY, REFIT_DAY + timedelta(13)))
    assert 4 < mae(made, data, "price_da") < 10


@pytest.mark.parametrize("name", ["lear", "kernel", "regression", "ar", "naive"])
@pytest.mark.parametrize(("day", "minutes", "steps"), [(SPRING_DAY, 15, 92), (AUTUMN_DAY, 60, 25)])
@pytest.mark.parametrize("alone", [True, False])
def test_three_weeks_suffice_on_any_step_and_with_no_other_series(name, day, minutes, steps, alone):
    series, data = targets(name)[0], synthetic_market(day - timedelta(21), day, minutes)
    data = replace(data, series={series: data[series]}) if alone else data
    made = forecast(name, series, data, day)
    assert (len(made.values), made.remark) == (steps, "")


@pytest.mark.parametrize("name", ["lear", "kernel", "regression", "ar"])
@pytest.mark.parametrize("value", [0, 40])
def test_a_constant_series_is_forecast_to_stay(name, value):
    series, data = targets(name)[0], synthetic_market()
    flat = TimeSeries.of(data[series].ts, 60, np.full(len(data[series]), value))
    made = forecast(name, series, replace(data, series={series: flat}), ORDINARY_DAY)
    np.testing.assert_allclose(made.values, np.full(24, value), atol=1e-4)


def test_quarter_hours_get_their_pattern_soon_after_a_market_leaves_whole_hours():
    hourly, pattern = synthetic_market()["price_da"], np.array([9, 3, -3, -9])
    change = hourly.ts.searchsorted(synthetic_market().zone.day(ORDINARY_DAY - timedelta(5)).start)
    early, late = hourly[:change], hourly[change:]
    prices = TimeSeries.of(
        np.append(early.ts, late.ts[:, None] + 900 * np.arange(4)),
        np.append(early.minutes, np.full(4 * len(late), 15)),
        np.append(early.values, late.values[:, None] + pattern),
    )
    before = replace(synthetic_market(), series={"price_da": hourly})
    after = replace(before, series={"price_da": prices})
    hours, quarters = (
        forecast("lear", "price_da", d, ORDINARY_DAY).values for d in (before, after)
    )
    np.testing.assert_allclose(quarters.reshape(24, 4).mean(axis=1), hours, atol=1e-6)
    np.testing.assert_allclose(quarters.reshape(24, 4), hours[:, None] + pattern, atol=2.5)


@pytest.mark.parametrize(("name", "least"), [("lear", 15), ("kernel", 15), ("regression", 500)])
def test_a_missing_wind_forecast_is_recorded_with_its_cost(name, least):
    # Wind varies by some 1,000 MW, and each MW moves the synthetic price by 0.03.
    made = forecast(name, targets(name)[0], without(long_market(), "wind_forecast", DAY))
    fallback = made.fallback
    assert fallback.lacking == ("wind_forecast",)
    assert least < fallback.added_error < 3 * least


def test_the_ensemble_reports_that_yesterdays_prices_were_missing():
    data = without(long_market(), "price_da", DAY - timedelta(1))
    fallback = forecast("ensemble", "price_da", data).fallback
    assert fallback.lacking == ("the last day of price_da",)
    assert fallback.added_error > 0


@pytest.mark.parametrize("name", ["lear", "regression"])
def test_strict_rules_hide_the_days_wind_forecast(name):
    data = replace(long_market(), zone=Zone.named("DK1", strict_forecasts=True))
    other = altered(data, lambda _, old: old.ts >= data.zone.day(DAY).start, ["wind_forecast"])
    first, second = (forecast(name, targets(name)[0], each) for each in (data, other))
    np.testing.assert_array_equal(first.values, second.values)
    assert first.fallback == Fallback(("wind_forecast", "solar_forecast"))


def test_regression_scales_a_zones_forecast_to_one_farm():
    data, days = long_market(), date_range(DAY, DAY + timedelta(2))
    farm = TimeSeries.of(data["wind"].ts, 60, 0.01 * data["wind_forecast"].values)
    data = replace(data, series={**data.series, "wind": farm}, inherited={"wind_forecast"})
    assert mae(forecasts("regression", "wind", data, days), data, "wind") < 0.01
    assert "another zone's" in forecast("operator", "wind", data).remark


def test_regression_removes_a_bias_that_depends_on_the_hour():
    data, days = long_market(), date_range(DAY, DAY + timedelta(2))
    load = data["load"]
    biased = TimeSeries.of(load.ts, 60, 0.9 * load.values + 150 * np.sin(load.ts * np.pi / 43200))
    data = replace(data, series={**data.series, "load_forecast": biased})
    assert mae(forecasts("regression", "load", data, days), data, "load") < 20


def test_regression_forecasts_no_sun_at_night():
    assert not forecast("regression", "solar", long_market()).values[[0, 1, 2, 22, 23]].any()


def test_naive_is_last_week_and_for_wind_the_last_value_published():
    data = long_market()
    week_ago = data.zone.day(DAY - timedelta(7)).grid(60)
    np.testing.assert_array_equal(forecast("naive", "load", data).values, data["load"].on(week_ago))
    ten_to_eleven = data["wind"].on(data.zone.day(DAY - timedelta(1)).grid(60))[10]
    assert set(forecast("naive", "wind", data).values) == {ten_to_eleven}


def test_naive_bridges_a_gap_with_the_week_before():
    data = without(long_market(), "load", DAY - timedelta(7))
    made, earlier = forecast("naive", "load", data), data.zone.day(DAY - timedelta(14)).grid(60)
    np.testing.assert_array_equal(made.values, data["load"].on(earlier))
    assert made.remark == "24 steps taken from another day"


def test_operator_is_as_published_or_absent():
    data = long_market()
    published = data["wind_forecast"].on(data.zone.day(DAY).grid(60))
    np.testing.assert_array_equal(forecast("operator", "wind", data).values, published)
    made = forecast("operator", "wind", without(data, "wind_forecast", DAY))
    assert (len(made.values), made.remark) == (0, "no wind_forecast data")


def test_ar_learns_the_daily_cycle():
    # The synthetic load swings by 450 MW about its mean, with noise of a mean size of 75 MW.
    made = forecasts("ar", "load", long_market(), date_range(DAY, DAY + timedelta(9)))
    assert mae(made, long_market(), "load") < 100


def test_weights_favour_the_better_member_and_cancel_opposite_errors():
    noise = np.random.default_rng(0).standard_normal((5000, 3))
    np.testing.assert_allclose(mixing_weights(noise * [1, 1, 50]), [0.5, 0.5, 0], atol=0.05)
    assert mixing_weights(noise * [1, 2, 50])[0] > 0.8
    twins_and_opposite = noise[:, :1] * [1, 1, -1]
    np.testing.assert_allclose(mixing_weights(twins_and_opposite), [0.25, 0.25, 0.5], atol=0.03)
    np.testing.assert_allclose(mixing_weights(np.zeros((9, 2))), [0.5, 0.5])


def test_naming_the_ensemble_mixes_in_members_that_are_not_stored():
    def chosen(*models):
        stored = ModelChoice(models=models).forecasters("price_da")
        return set(stored), {member.name for member in stored["ensemble"].members("price_da")}

    assert chosen("operator") == ({"operator", "naive", "ensemble"}, {"operator", "naive"})
    stored, mixed = chosen("ensemble")
    assert stored == {"naive", "ensemble"}
    assert {"kernel", "neural", "lear"} < mixed
    with pytest.raises(InputError, match="'leer' is not one of"):
        ModelChoice.parse({"models": ["leer"]}, "forecast")
