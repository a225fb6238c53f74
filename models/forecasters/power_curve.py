"""The `power_curve` forecast: one curve from the most telling input to output."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.errors import MissingData
from ...market.fallback import Fallback
from ...market.series import SeriesSpec
from ..clock import column_means, moved
from ..power_curve import PowerCurve
from .base import Forecaster, Origin, Prediction
from .inputs import Input, input_remark, listed, magnitude, usable_inputs
from .plant_output import FreeOutput, past_output
from .within_hour import on_market_grid

_FEWEST_DAYS = 3
_PROFILE_DAYS = 28
_FLAT = np.ones(24)


@dataclass(frozen=True)
class _Form:
    """Output over its usual daily profile, against an input over its own. Either may be flat."""

    profile: Floats
    input_profile: Floats
    is_smoothed: bool = False
    """Weather models mistime the wind, so each hour may borrow from those around it."""

    def ratio(self, driver: Floats) -> Floats:
        if self.is_smoothed:
            around = [moved(driver, hours) for hours in range(-2, 3)]
            driver = np.average(around, axis=0, weights=[1, 2, 3, 2, 1])
        return driver / self.input_profile


@dataclass(frozen=True)
class _Curve:
    source: Input
    form: _Form
    curve: PowerCurve
    squared_error: float

    @classmethod
    def fit(cls, source: Input, form: _Form, driver: Floats, output: Floats) -> "_Curve | None":
        ratio, profile = form.ratio(driver), form.profile
        both = ~np.isnan(ratio + output)
        # Near dawn the ratios are mostly noise.
        rows = both & (profile > 0.2 * profile.max())
        if both.sum() < 24 * _FEWEST_DAYS or not rows.any():
            return None
        knots = int(np.clip(np.sqrt(rows.sum()) / 3, 4, 12))
        curve = PowerCurve.fit(ratio[rows], (output / np.maximum(profile, 1e-9))[rows], knots)
        error = np.mean((profile * curve(ratio) - output)[both] ** 2)
        return cls(source, form, curve, float(error))

    def __call__(self, driver: Floats) -> Floats:
        return self.form.profile * self.curve(self.form.ratio(driver))


@dataclass(frozen=True)
class PowerCurveForecast(Forecaster):
    """It needs only days of history, and on a day without its best input takes the next best."""

    name = "power_curve"
    version = 4
    window_days: int = 120

    def suits(self, spec: SeriesSpec) -> bool:
        return bool(spec.inputs) and not spec.is_price

    @property
    def history_days(self) -> int:
        return self.window_days

    @property
    def refit_days(self) -> int:
        return 7

    def inputs(self, series: str) -> tuple[str, ...]:
        return ("price_da",)

    def fit(self, origin: Origin) -> tuple[list[_Curve], FreeOutput]:
        is_wind = origin.spec.weather == "wind"
        output = past_output(origin, self.window_days if is_wind else _PROFILE_DAYS)
        drivers = {each: magnitude(parts) for each, parts in usable_inputs(origin, output).items()}
        free, curves = FreeOutput.of(origin, output, drivers.values()), []
        for source, driver in drivers.items():
            forms = [_Form(_FLAT, _FLAT), _Form(_FLAT, _FLAT, is_smoothed=True)]
            if not is_wind:
                usual, profile = np.maximum(column_means(driver), 1e-9), column_means(free.values)
                forms[1:] = [_Form(profile, _FLAT), _Form(profile, usual)]
            curves += [_Curve.fit(source, form, driver, free.values) for form in forms]
        if not any(curves):
            raise MissingData(f"fewer than {_FEWEST_DAYS} days of {origin.series} with its inputs")
        return sorted(filter(None, curves), key=lambda curve: curve.squared_error), free

    def predict(self, origin: Origin, fitted: tuple[list[_Curve], FreeOutput]) -> Prediction:
        (curves, free), lacking = fitted, dict[Input, None]()
        for curve in curves:
            if np.isnan(driver := curve.source.table(origin, 1)).any():
                lacking[curve.source] = None
                continue
            hourly = curve(driver)[0]
            if origin.spec.weather == "solar":
                hourly[column_means(free.values) <= 0] = 0
            added = float(np.sqrt(curve.squared_error - curves[0].squared_error))
            knots = zip(curve.curve.speeds, curve.curve.powers, strict=True)
            parameters = {"fitted_rmse": curve.squared_error**0.5}
            for number, (at, value) in enumerate(knots, 1):
                parameters |= {f"{curve.source}_{number}": at, f"output_{number}": value}
            return Prediction(
                on_market_grid(origin, free.availability.applied(origin, hourly)),
                input_remark(origin, dict.fromkeys(each.source for each in curves)),
                parameters if origin.day.date.toordinal() % self.refit_days == 0 else {},
                Fallback(tuple(map(str, lacking)), added),
            )
        raise MissingData(f"no {listed(lacking)} for the day")
