from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import nightwind as nw
from nightwind.market.timeseries import TimeSeries
from nightwind.models.forecasters.registry import ModelChoice
from nightwind.models.hindsight import hindsight_sign

from support import ORDINARY_DAY, QUICK_MODELS, run_day, synthetic_frame, synthetic_market


def test_each_quantile_column_holds_its_level_of_a_known_error():
    data = synthetic_market(minutes=15)
    guide = data["load_forecast"]
    errors = np.random.default_rng(0).normal(0, 100, len(guide))
    load = TimeSeries(guide.ts, guide.minutes, guide.values + errors)
    data = replace(data, series={**data.series, "load": load})

    result = run_day("forecast", data, series=["load"])

    (rows,) = (rows for _, rows in result.outcome.other_rows if rows["model"] == "operator")
    assert rows["issued_at"] == data.zone.gate(ORDINARY_DAY)
    for column in ("q05", "q25", "q50", "q75", "q95"):
        expected = norm.ppf(int(column[1:]) / 100, scale=100)
        # Two weeks of errors are few, so the band is made a seventh wider than they are.
        assert (rows[column] - rows["value"]).mean() == pytest.approx(8 / 7 * expected, abs=15)


@pytest.mark.parametrize(
    ("noise", "sign"), [(0, "it equals the actual"), (150, "uncorrelated"), (None, None)]
)
def test_a_forecast_that_knew_the_outcome_is_named_on_the_day(noise, sign):
    frame = synthetic_frame(ORDINARY_DAY - timedelta(12), ORDINARY_DAY)
    jitter = np.random.default_rng(0).normal(0, noise or 0, len(frame))
    frame["vendor"] = frame["wind_forecast"] if noise is None else (frame["wind"] + jitter).abs()
    settings, series = QUICK_MODELS | {"series": ["wind"]}, {"vendor": {"forecast_of": "wind"}}
    period = ORDINARY_DAY, ORDINARY_DAY
    days = nw.evaluate("forecast", frame, *period, settings, zone="DK1", series=series)["days"]
    reason = str(days["reason"].iloc[0])
    assert ("vendor looks like hindsight" in reason) == bool(sign)
    assert (sign or "") in reason
    assert "operator looks" not in reason


def test_one_hour_in_kw_does_not_hide_hindsight():
    actual = synthetic_frame(ORDINARY_DAY - timedelta(12), ORDINARY_DAY)["wind"].to_numpy()
    mistyped = np.where(np.arange(len(actual)) == actual.argmax(), 1000 * actual, actual)
    assert hindsight_sign(actual, mistyped) == "it equals the actual"


def test_the_operators_real_forecasts_do_not_look_like_hindsight(real_data):
    frame = pd.read_csv(real_data / "markets/dk1_2023_2024.csv")
    for series in ("wind", "solar", "load"):
        for start in range(0, len(frame) - 1344, 336):
            part = frame[start : start + 1344]
            assert not hindsight_sign(*part[[f"{series}_forecast", series]].to_numpy().T)


def test_the_classical_models_are_stored_by_default_and_left_out_of_the_full_ensemble():
    stored = ModelChoice().forecasters("load")
    classical = {"ar", "arima", "holt_winters", "modwt_hw"}
    assert classical < set(stored)
    assert classical & {model.name for model in stored["ensemble"].members("load")} == {"ar"}
