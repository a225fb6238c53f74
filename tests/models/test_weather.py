"""Forecasts from declared inputs: what they learn, what they must not, and how they fall back."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd
import pytest

import nightwind as nw
from nightwind.market.calendar import date_range
from nightwind.market.data import MarketData
from nightwind.market.errors import InputError
from nightwind.market.vintages import Vintages
from nightwind.market.zone import Zone
from nightwind.models.forecasters.registry import ModelChoice
from nightwind.models.forecasters.rolling import Rolling
from nightwind.models.sun import Place

from support import AUTUMN_DAY, altered_after, synthetic_frame

DAY = date.fromordinal(date(2024, 6, 1).toordinal() // 56 * 56)
WEEK = date_range(DAY, DAY + timedelta(6))
AT_GATE = {"unit": "m/s", "published": "at gate"}
SERIES = {
    "farm": {"like": "wind", "capacity_mw": 100, "inputs": [["u", "v"]], "available": "free"},
    "u": AT_GATE,
    "v": AT_GATE,
    "free": {"unit": "MW", "published": "at gate"},
}
MODELS = ["boosted", "power_curve"]


def wander(index, seed, hours=12):
    """A smooth standard Gaussian series."""
    noise = pd.Series(np.random.default_rng(seed).standard_normal(len(index)), index)
    smooth = noise.ewm(halflife=hours * pd.Timedelta("1h") / (index[1] - index[0])).mean()
    return (smooth / smooth[50:].std()).clip(-3, 3)


@cache
def _farm(last, days, minutes):
    index = synthetic_frame(last - timedelta(days), last, minutes).index
    frame = pd.DataFrame({"u": 3 + 6 * wander(index, 0, 4), "v": 6 * wander(index, 1, 4)})
    frame["farm"] = 100 / (1 + np.exp(4.5 - 0.55 * np.hypot(frame["u"], frame["v"])))
    return frame


def farm(last=WEEK[-1], days=70, minutes=60):
    """Output is a known curve of the wind speed, with a mean of about 50 MW."""
    return _farm(last, days, minutes).copy()


def made(model, frame, series=SERIES, days=WEEK, name="farm", minutes=60, change=lambda d: d):
    data = change(MarketData.from_frame(Zone.named("DK1", series), frame, minutes))
    choice = ModelChoice.parse({}, "forecast", catalog=data.zone.catalog)
    forecasts = Rolling(name, choice.forecaster(name, model)).run(data, days)
    assert not [each.remark for each in forecasts if each.failed]
    return forecasts


def misses(forecasts, truth):
    values = np.concatenate([each.values for each in forecasts])
    return values - truth.to_numpy()[-len(values) :]


@pytest.mark.parametrize(("model", "days"), [("boosted", 70), ("power_curve", 14)])
def test_a_known_power_curve_is_learnt(model, days):
    frame = farm(days=days)
    assert frame["farm"].std() > 25
    assert np.abs(misses(made(model, frame), frame["farm"])).mean() < 7


def test_boosted_learns_a_wake_and_a_mistimed_forecast_that_one_curve_cannot():
    frame = farm()
    frame["farm"] = (frame["farm"] * np.where(frame["v"] > 0, 0.6, 1)).shift(2).bfill()
    boosted, curve = (np.abs(misses(made(m, frame), frame["farm"])).mean() for m in MODELS)
    assert boosted < 0.65 * curve


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("cause", ["stop", "set-point", "negative price", "notice"])
def test_hours_held_down_do_not_teach_that_the_wind_was_weak(model, cause):
    frame = farm()
    truth, hour = frame["farm"].copy(), np.arange(len(frame))
    held = (hour // 48 % 3 == 0) & (hour < len(frame) - 24 * 8)
    if cause == "stop":
        frame.loc[(hour > 500) & (hour < 900), "farm"] = 0
    elif cause == "set-point":
        frame.loc[held, "farm"] = truth.clip(upper=15)
    else:
        frame.loc[held, "farm"] = 0.4 * truth
        name, low, usual = ("free", 40, np.nan) if cause == "notice" else ("price_da", -5, 50)
        frame[name] = np.where(held, low, usual)
    # A mean of all hours would be some 10 MW too low.
    assert (truth - frame["farm"]).mean() > 8
    assert abs(misses(made(model, frame), truth).mean()) < 3.5


@pytest.mark.parametrize("model", MODELS)
def test_an_hour_in_kw_is_not_learnt_from(model):
    frame = farm()
    frame.loc[frame["farm"][:1000].idxmax(), "farm"] *= 1000
    assert np.abs(misses(made(model, frame), frame["farm"])).mean() < 7


@pytest.mark.parametrize("rule", ["turbines", "grid"])
def test_availability_scales_or_caps_as_it_did_before(rule):
    frame = farm()
    hour = np.arange(len(frame))
    frame["free"] = np.where((hour // 48 % 4 == 0) | (hour >= len(frame) - 168), 50, 100)
    frame["farm"] = (
        frame["farm"] * frame["free"] / 100
        if rule == "turbines"
        else frame.loc[:, ["farm", "free"]].min(axis=1)
    )
    forecasts = made("boosted", frame)
    assert max(each.values.max() for each in forecasts) <= 50
    assert np.abs(misses(forecasts, frame["farm"])).mean() < 2
    assert forecasts[0].parameters["availability_scales"] == (rule == "turbines")


@pytest.mark.parametrize("name", ["farm", "free"])
def test_an_hour_in_kw_is_not_taken_for_the_size_of_the_plant(name):
    frame = farm(days=30)
    frame["free"] = np.where(np.arange(len(frame)) // 48 % 4 == 0, 50.0, 100)
    frame["farm"] *= frame["free"] / 100
    frame.loc[frame["farm"][:400].idxmax(), name] *= 1000
    unsized = SERIES | {"farm": {"like": "wind", "inputs": [["u", "v"]], "available": "free"}}
    assert np.abs(misses(made("power_curve", frame, unsized), frame["farm"])).mean() < 3


def evaluated(frame):
    settings = {"series": ["farm"], "models": ["ar", "power_curve"], "error_days": 14}
    out = nw.evaluate("forecast", frame, WEEK[-1], WEEK[-1], settings, zone="DK1", series=SERIES)
    return out["days"].iloc[0], out["forecasts"].query("model == 'ensemble'")


def test_availability_caps_the_band_too():
    frame = farm(days=30).assign(free=100.0)
    frame.loc[frame.index[-24:], "free"] = 10
    rows = evaluated(frame)[1]
    assert rows["q95"].max() == rows["value"].max() == 10


def test_a_missing_input_falls_back_with_a_wider_band_and_a_reason():
    frame = farm(days=30)
    usual = evaluated(frame)[1]
    frame.loc[frame.index[-24:], "u"] = np.nan
    day, rows = evaluated(frame)
    assert day["status"] == "settled"
    assert "without power_curve" in day["reason"]
    assert "no u/v for the day" in day["reason"]
    assert (rows["q95"] - rows["q05"]).mean() > 2 * (usual["q95"] - usual["q05"]).mean()


def test_the_curve_takes_its_second_input_on_a_day_without_the_first():
    frame = farm(days=30)
    frame["mast"] = np.hypot(frame["u"], frame["v"]) + 2 * wander(frame.index, 5, 3)
    frame.loc[frame.index[-24:], "u"] = np.nan
    series = SERIES | {"mast": AT_GATE, "farm": {"like": "wind", "inputs": [["u", "v"], "mast"]}}
    *_, before, last = made("power_curve", frame, series)
    assert (before.fallback.lacking, last.fallback.lacking) == ((), ("u/v",))
    assert 5 < last.fallback.added_error < 30


@pytest.mark.parametrize("model", MODELS)
def test_weather_that_is_measured_is_read_for_an_earlier_day_and_says_so(model):
    series = SERIES | {"u": {"unit": "m/s"}, "v": {"unit": "m/s"}}
    first, second = (
        made(model, farm(), series, [DAY], change=change)[0]
        for change in (lambda d: d, lambda d: altered_after(d, d.zone.gate(DAY)))
    )
    assert len(first.values) == 24
    np.testing.assert_array_equal(first.values, second.values)
    assert "u/v of an earlier day" in first.remark


def test_an_issue_that_is_known_only_after_the_gate_is_neither_learnt_from_nor_used():
    def issued(data, late_factor):
        ts, vintages = data["u"].ts, {}
        # With its delay of 6 hours, the second misses the gate by a minute.
        times = np.append(data.zone.gates(ts) - 7 * 3600, data.zone.gates(ts) - 6 * 3600 + 60)
        for name in "uv":
            values = np.append(data[name].values, late_factor * data[name].values)
            vintages[name] = Vintages.of(np.tile(ts, 2), 60, values, times)
        return replace(data, series={"farm": data["farm"]}).with_vintages(vintages)

    series = SERIES | dict.fromkeys("uv", {"unit": "m/s", "delay": "6 h"})  # noqa: RUF024
    plain = made("boosted", farm(), days=[DAY])[0]
    dated = made("boosted", farm(), series, [DAY], change=lambda data: issued(data, 3))[0]
    assert len(plain.values) == 24
    np.testing.assert_array_equal(dated.values, plain.values)


@pytest.mark.parametrize("model", MODELS)
def test_a_long_day_in_quarter_hours(model):
    frame = farm(AUTUMN_DAY, 60, 15)
    forecasts = made(model, frame, days=[AUTUMN_DAY], minutes=15)
    assert len(forecasts[0].values) == 100
    assert np.abs(misses(forecasts, frame["farm"])).mean() < 10


def test_the_sun_stands_where_the_almanac_has_it():
    # Reda and Andreas, "Solar position algorithm for solar radiation applications", table A5.1.
    instant = pd.Timestamp("2003-10-17 12:30:30-07:00").timestamp()
    up, east, north = Place(39.742476, -105.1786).sun(np.array([instant]))
    assert np.degrees(np.arccos(up[0])) == pytest.approx(50.11162, abs=0.05)
    assert np.degrees(np.arctan2(east[0], north[0])) % 360 == pytest.approx(194.34024, abs=0.05)


@pytest.mark.parametrize("model", MODELS)
def test_solar_from_a_running_total_of_radiation_at_a_place_that_is_not_stated(model):
    index = farm().index
    height = Place(56, 10).sun(np.array([each.timestamp() + 1800 for each in index]))[0].clip(0)
    light = height * (0.6 + 0.13 * wander(index, 2, 6))
    frame = pd.DataFrame({"pv": 50 * light, "total": light.groupby(index.date).cumsum()})
    series = {"pv": {"like": "solar", "inputs": ["total"]}, "total": AT_GATE | {"unit": "J/m2"}}
    forecasts = made(model, frame, series, name="pv")
    assert np.abs(misses(forecasts, frame["pv"])).mean() < 0.05 * frame["pv"].mean()
    assert not forecasts[0].values[[0, 1, 2]].any()
    if model == "boosted":
        assert forecasts[0].parameters["latitude"] == pytest.approx(56, abs=4)
        assert forecasts[0].parameters["longitude"] == pytest.approx(10, abs=3)


@pytest.mark.parametrize(
    ("name", "model", "effect"),
    [("price_da", "lear", 40), ("load", "regression", 400), ("load", "boosted", 400)],
)
def test_price_and_load_models_use_declared_inputs(name, model, effect):
    frame = synthetic_frame(DAY - timedelta(100), WEEK[-1])
    frame["other"] = wander(frame.index, 3)
    frame[name] += effect * frame["other"]
    errors = []
    for source in ("other", "solar_forecast"):
        series = {name: {"inputs": [source]}, "other": AT_GATE}
        errors.append(np.abs(misses(made(model, frame, series, name=name), frame[name])).mean())
    assert errors[0] < 0.6 * errors[1]


def test_a_fuel_price_that_comes_late_and_rests_at_weekends_is_no_fallback():
    frame = synthetic_frame(DAY - timedelta(60), WEEK[-1])
    frame["gas"] = (30 + wander(frame.index, 4, 200)).where(frame.index.day_of_week < 5)
    series = {"price_da": {"inputs": ["gas"]}, "gas": {"unit": "currency/MWh"}}
    forecasts = made("lear", frame, series, name="price_da")
    assert not any(each.fallback for each in forecasts)
    assert all("gas of an earlier day" in each.remark for each in forecasts)


@pytest.mark.parametrize(
    ("name", "message"), [("u", "needs both it and u in"), ("fre", "series.farm.available")]
)
def test_availability_must_be_a_series_in_mw(name, message):
    with pytest.raises(InputError, match=message):
        Zone.named("DK1", SERIES | {"farm": {"like": "wind", "available": name}})
