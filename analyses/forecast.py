"""`forecast`: each model's day-ahead forecast with its quantiles, as issued at the gate."""

import numpy as np

from ..market.errors import MissingData
from ..market.series import model_forecast
from ..models.forecasters.registry import ModelChoice
from ..models.uncertainty import forecast_distribution, supplied_quantiles
from .core import Analysis, AnalysisSettings, Delivery, Gate, Outcome

_LEVELS = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}


class ForecastSettings(ModelChoice, AnalysisSettings):
    pass


def plan(gate: Gate, settings: ForecastSettings, out: Outcome) -> list[str]:
    """Record every forecast that was made, and return the series that have one."""
    issued, lacks = [], []
    for series in filter(gate.has, settings.series):
        made = [
            model for model in settings.forecasters(series) if _record(gate, series, model, out)
        ]
        remark = gate.known.remark(model_forecast(series), gate.day.date)
        if "ensemble" in made:
            issued.append(series)
        else:
            lacks.append(f"{series}: {remark or 'no forecast'}")
        if remark:
            out.remark(f"{series}: {remark}")
        # An input that is unused or comes too late would otherwise pass without a word.
        for model in [model for model in ("boosted", "power_curve") if model in made][:1]:
            if remark := gate.known.remark(model_forecast(series, model), gate.day.date):
                out.remark(f"{series}: {remark}")
    if not issued:
        raise MissingData("; ".join(lacks) or f"no {' or '.join(settings.series)} before the gate")
    return issued


def _record(gate: Gate, series: str, model: str, out: Outcome) -> bool:
    key, day = model_forecast(series, model), gate.day
    if not len(gate.known[key].overlapping(day.start, day.end)):
        return False
    grid = gate.grid(key)
    remarks = [gate.known.remark(key, day.date)]
    try:
        distribution = forecast_distribution(gate.known, series, day, grid, model)
        quantiles = distribution.quantiles(list(_LEVELS.values()))
    except MissingData as lack:
        quantiles = np.full((grid.size, len(_LEVELS)), np.nan)
        remarks.append(f"no quantiles: {lack}")
    given = supplied_quantiles(gate.known, series, grid, model)
    levels = zip(_LEVELS.items(), quantiles.T, strict=True)
    out.rows(
        "forecasts",
        series=series,
        model=model,
        issued_at=gate.zone.gate(day.date),
        ts=grid.ts,
        minutes=grid.minutes,
        value=gate.point(series, grid, model),
        **{column: given.get(level, ours) for (column, level), ours in levels},
        remark="; ".join(filter(None, remarks)) or None,
    )
    return True


def settle(delivery: Delivery, settings: ForecastSettings, issued: list[str], out: Outcome) -> None:
    """A forecast is settled once it can be scored, which the view `forecast_scores` does."""
    for series in issued:
        delivery.actual(series, delivery.grid(series))


ANALYSIS = Analysis(
    name="forecast",
    title="Day-ahead forecasts",
    question="What will prices, wind, solar and load be tomorrow, and how sure can we be?",
    version=3,
    settings=ForecastSettings,
    plan=plan,
    settle=settle,
    history_days=28,
    tables=("forecasts",),
    has_variants=False,
)
