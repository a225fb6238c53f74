"""The `regression` forecast: the operator's forecast of wind, solar or load, corrected."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.errors import MissingData
from ...market.fallback import Fallback
from ..clock import (
    DAILY_WAVES,
    HOURS,
    bridged,
    by_clock,
    carried_forward,
    daily_mean,
    design_matrix,
    earlier,
    moved,
    trailing_mean,
)
from ..day_types import DAY_OFF, SATURDAY, WEEKDAY_HOLIDAY, day_types
from ..linear import robust_ridge
from .base import Forecaster, Origin, Prediction
from .inputs import declared_inputs
from .plant_output import Availability
from .price_days import DRIVERS
from .within_hour import on_market_grid

_FEWEST_DAYS = 5
_LONGEST_BRIDGE_HOURS = 3
_HALF_LIFE_DAYS = 45


@dataclass(frozen=True)
class Regression(Forecaster):
    """One robust regression for all hours, refitted daily, of departures from a reference.

    The reference is the operator's or the user's forecast, or else last week's mean at each hour.
    """

    name = "regression"
    version = 5
    targets = ("wind", "solar", "load")
    window_days: int = 150

    @property
    def history_days(self) -> int:
        return self.window_days

    def inputs(self, series: str) -> tuple[str, ...]:
        return (*DRIVERS, *(("wind_offshore_forecast",) if series == "wind" else ()))

    def predict(self, origin: Origin, fitted: None) -> Prediction:
        known, own = origin.known, origin.reference
        names = tuple(dict.fromkeys((*self.inputs(origin.series), own)))
        actual, *tables = (
            by_clock(known[name], origin.day, self.window_days + 1, 60)
            for name in (origin.series, *names)
        )
        actual[-1] = np.nan
        if origin.spec.available:
            actual = _without_outages(origin, actual)
        candidates = dict(zip(names, tables, strict=True))
        # Wind and solar leave theirs to other models, and so still stand when the weather is late.
        for each in () if origin.spec.weather else declared_inputs(origin, len(actual)):
            candidates.setdefault(str(each), each.table(origin, len(actual)))
        published = {
            name: table
            for name, table in candidates.items()
            if _overlap(actual, table) >= max(_FEWEST_DAYS, _overlap(actual, actual) / 4)
        }
        gaps = {name: int(np.isnan(table[-1]).sum()) for name, table in published.items()}
        usable = {
            name: np.vstack([table[:-1], bridged(table[-1:], _LONGEST_BRIDGE_HOURS)])
            for name, table in published.items()
            if gaps[name] <= _LONGEST_BRIDGE_HOURS
        }
        types = day_types(known.zone, origin.day.date, len(actual))
        hourly, errors = _corrected(origin, actual, usable, types)

        lacking, added_error = tuple(name for name in published if name not in usable), 0.0
        if due := [n for n in lacking if n not in names or (n == own and origin.is_due(own))]:
            _, usual = _corrected(origin, actual, usable | {n: published[n] for n in due}, types)
            added_error = float(np.sqrt(max(np.nanmean(errors**2 - usual**2), 0)))
        remarks = [f"{gaps[name]} hours of {name} filled" for name in usable if gaps[name]]
        return Prediction(
            on_market_grid(origin, np.maximum(hourly, 0)),
            "; ".join(remarks),
            {"fitted_mae": float(np.nanmean(np.abs(errors)))},
            Fallback(lacking, added_error),
        )


def _without_outages(origin: Origin, actual: Floats) -> Floats:
    """Without the hours of reduced capacity, unless those are most of them."""
    out = Availability.stated(origin).share(origin, len(actual)) < 0.9
    return np.where(out, np.nan, actual) if out.mean() < 0.5 else actual


def _corrected(
    origin: Origin, actual: Floats, forecasts: dict[str, Floats], types: Floats
) -> tuple[Floats, Floats]:
    """The last day's forecast, and the errors of the fit on every day."""
    series, kind = origin.series, origin.spec.kind
    if _overlap(actual, actual) < _FEWEST_DAYS:
        raise MissingData(f"fewer than {_FEWEST_DAYS} days of {series}")
    # Every past day is shown what it would have known at a gate as far ahead as this one.
    unseen = actual.size - len(HOURS) - 1 - np.flatnonzero(~np.isnan(actual))[-1]
    lags = (unseen + HOURS) // len(HOURS) + 1

    def latest(table: Floats) -> Floats:
        return earlier(table, len(HOURS) * lags)

    if (reference := forecasts.get(origin.reference)) is None:
        reference = latest(carried_forward(trailing_mean(actual, 7)))
    else:
        # The forecast may be of a whole zone, and the series one farm in it.
        both = ~np.isnan(actual + reference)
        reference = reference * actual[both].sum() / max(reference[both].sum(), 1e-9)
    miss, top = actual - reference, np.nanmax(np.abs(reference), initial=1e-9)
    week = latest(trailing_mean(miss, 7))
    newest = [earlier(miss, unseen + HOURS + hours) for hours in (1, 2)]
    day_before = earlier(daily_mean(miss), lags.max())

    features = [
        reference,
        *(np.maximum(reference - knot * top, 0) for knot in (0.15, 0.35, 0.55, 0.75)),
    ]
    around = (
        moved(reference, -1),
        moved(reference, 1),
        (moved(reference, -2) + moved(reference, 2)) / 2,
    )
    features += [other - reference for other in (*around, daily_mean(reference))]
    features += [(newest[0] + newest[1]) * np.exp(-HOURS / hours) for hours in (6, 24)]
    features += [latest(miss), day_before, week, daily_mean(week), latest(actual) - reference]
    features.append(latest(trailing_mean(miss, 28)))
    features.append(reference * daily_mean(week) / (daily_mean(latest(reference)) + 0.2 * top))
    features += [*DAILY_WAVES, *(wave * reference for wave in DAILY_WAVES)]
    if kind == "load":
        last_week = earlier(actual, len(HOURS) * np.maximum(lags, 7))
        flags = types[:, [0, SATURDAY, DAY_OFF, WEEKDAY_HOLIDAY, -1]].T[..., None]
        features += [
            last_week - reference,
            *flags,
            *(f * w for f in flags[1:3] for w in DAILY_WAVES[::2]),
        ]
    features += [table for name, table in forecasts.items() if name != origin.reference]
    for name, table in forecasts.items():
        if not origin.spec.weather and name not in (*DRIVERS, origin.reference):
            # Heating and cooling bend the response, and the recent past holds its own weather.
            knots = np.nanquantile(table, [0, 1 / 3, 2 / 3])
            for bent in (np.maximum(table - knot, 0) for knot in knots):
                features += [bent - latest(trailing_mean(bent, 7)), bent - latest(bent)]
    if {"load_forecast", "wind_forecast"} <= forecasts.keys():
        # Producers curtail when supply outruns demand.
        supply = forecasts["wind_forecast"] + forecasts.get("solar_forecast", 0)
        features += [np.maximum(supply - x * forecasts["load_forecast"], 0) for x in (1, 1.3)]

    design = design_matrix(features, actual.shape)
    design[np.isnan(design)] = 0
    rows = ~np.isnan(miss + sum(forecasts.values()))
    if (count := rows.sum() / len(HOURS)) < _FEWEST_DAYS - 2:
        raise MissingData(f"fewer than {_FEWEST_DAYS} days of {series} to fit on")
    ages = len(actual) - np.nonzero(rows)[0]
    penalty = max(0.005, 25 / count**2)
    examples = design.T.compress(rows.ravel(), axis=1).T
    fit = robust_ridge(examples, miss[rows], penalty, 0.5 ** (ages / _HALF_LIFE_DAYS))
    values = reference + fit(design).reshape(actual.shape)
    if kind == "solar":
        values = np.minimum(values, 2 * np.fmax(reference, latest(trailing_mean(actual, 14))))
    return values[-1], np.where(rows, actual - values, np.nan)


def _overlap(first: Floats, second: Floats) -> float:
    """The days' worth of hours that both have."""
    return np.count_nonzero(~np.isnan(first + second)) / len(HOURS)
