"""Fit the day's wind and price processes to what is known at the gate."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...assets.deferrable.outlook import Outlook
from ...market.arrays import Floats
from ...market.calendar import DAY, Grid, local_seconds, weekdays
from ...market.errors import MissingData
from ...market.series import model_forecast
from ...models.autoregression import Seasonality
from ...models.distribution import Distribution
from ...models.marginals import fit_weibull, lognormal, scores_of, weibull
from ...models.scenarios import Scenarios
from ...models.spreads import HISTORY_DAYS
from ...models.uncertainty import FEWEST_ERROR_DAYS
from . import Farm, Gate, Outcome

_LEAST_WIND = 0.02
"""Share of capacity below which a centre is too small to take ratios to."""

_Marginal = Callable[[Floats, Grid], Distribution]
"""From a factor's centre in each step of a grid to its distribution."""


@dataclass(frozen=True)
class Factor:
    """Wind or price: how it is distributed around a centre, and its past normal scores."""

    marginal: _Marginal
    scores: Floats
    parameters: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Processes:
    """Both factors, for the stages in which the load can be served."""

    gate: Gate
    stages: Grid
    past: Grid
    wind: Factor
    price: Factor
    wind_centre: Floats
    price_centre: Floats | None
    """None where it is the day-ahead price, which clears after the gate."""

    def outlook(self, price_da: Floats) -> Outlook:
        stages, centre = self.stages, price_da if self.price_centre is None else self.price_centre
        times, past_times = (
            local_seconds(grid.ts, self.gate.zone.timezone) % DAY // (60 * grid.minutes)
            for grid in (stages, self.past)
        )
        wind = self.wind.marginal(self.wind_centre, stages)
        scores = np.column_stack([self.wind.scores, self.price.scores])
        return Outlook(
            wind, self.price.marginal(centre, stages), stages.dt, times, scores, past_times
        )


def purchase_series(gate: Gate) -> str:
    """The price that a purchase pays in real time: price_rt, or else that of a shortfall."""
    return "price_rt" if gate.has("price_rt") else gate.imbalance_series[0]


def fit_processes(
    gate: Gate,
    price_series: str,
    stages: Grid,
    farm: Farm,
    centre: str = "forecast",
    marginals: tuple[str, str] = ("empirical", "empirical"),
) -> Processes:
    """`marginals` are the kinds of distribution of the wind and of the price."""
    known, past = gate.known, gate.day.past(HISTORY_DAYS, stages.minutes)
    wind = farm.available(known["wind"].on(past))
    price = known["price_da"].on(past) + _seen_spreads(gate, price_series, past)
    if centre == "forecast":
        past_wind = known[model_forecast("wind")].on(past) * farm.scale
        past_price, price_centre = known["price_da"].on(past), None
        wind_centre = gate.point("wind", stages) * farm.scale
    else:
        past_wind, wind_centre = _climatology(gate, wind, past, stages)
        past_price, price_centre = _climatology(gate, price, past, stages)
    for name, errors in (("wind", wind - past_wind), (price_series, price - past_price)):
        if np.isfinite(errors).sum() * past.dt < 24 * FEWEST_ERROR_DAYS:
            raise MissingData(f"fewer than {FEWEST_ERROR_DAYS} days of past errors of {name}")
    wind_factor = _wind(marginals[0], wind, past_wind, past, farm.capacity_mw)
    price_factor = _price(marginals[1], price, past_price, past, gate)
    return Processes(gate, stages, past, wind_factor, price_factor, wind_centre, price_centre)


def record_scenario_process(out: Outcome, policy: str, scenarios: Scenarios) -> None:
    """Store the multi-area AR model that drew them, for the view `process_parameters`."""
    for (series, name), value in scenarios.parameters.items():
        out.details(policy, f"multi_area_ar/{series}", name, value, "1")


def _seen_spreads(gate: Gate, series: str, past: Grid) -> Floats:
    """Past spreads as a policy saw them. It cannot wait for a dip that it would not notice."""
    minutes = gate.known.latest_step(series, "price_da")
    spread = gate.spread(series, int(np.gcd(minutes, past.minutes)))
    seen = spread.history
    if not gate.zone.sees_real_time_price:
        seen = np.where(np.isnan(seen), np.nan, spread.estimates(seen, spread.hours))
    return seen.reshape(past.size, -1).mean(axis=1)


def _climatology(gate: Gate, values: Floats, past: Grid, stages: Grid) -> tuple[Floats, Floats]:
    """The mean of each hour of weekdays and of weekends, over the past and over the day."""
    before, today = (
        gate.day.clock_hours(grid).astype(int) + 24 * (weekdays(grid.ts, gate.zone.timezone) >= 5)
        for grid in (past, stages)
    )
    if np.isnan(values).all():
        raise MissingData(f"no wind or no prices in the {HISTORY_DAYS} days before the gate")
    mean = Seasonality.fit(values, before, 48).mean
    return mean[before], mean[today]


def _wind(kind: str, wind: Floats, centre: Floats, past: Grid, capacity_mw: float) -> Factor:
    seen, least = ~np.isnan(wind - centre), _LEAST_WIND * capacity_mw
    scale, shape = fit_weibull(wind[seen] / np.maximum(centre[seen], least))

    def marginal(mean: Floats, _: Grid) -> Distribution:
        if kind == "weibull":
            return weibull(np.maximum(mean, least), scale, shape).clipped(0, capacity_mw)
        errors = (wind - centre)[seen]
        return Distribution.from_errors(mean, mean, errors, centre[seen]).clipped(0, capacity_mw)

    parameters = {"weibull_scale": scale, "weibull_shape": shape} if kind == "weibull" else {}
    return Factor(marginal, _scores(marginal, wind, centre, past), parameters)


def _price(kind: str, price: Floats, centre: Floats, past: Grid, gate: Gate) -> Factor:
    seen = ~np.isnan(price - centre)
    # No logarithm is taken of a price itself: the floor lies a deviation below the lowest.
    floor = float(np.minimum(price, centre)[seen].min() - max(price[seen].std(), 1))
    logs = np.log((price[seen] - floor) / (centre[seen] - floor))
    location, deviation = float(logs.mean()), float(logs.std())
    past_hours = gate.day.clock_hours(past)[seen]

    def marginal(mean: Floats, grid: Grid) -> Distribution:
        if kind == "lognormal":
            return lognormal(mean, location, deviation, floor)
        hours = gate.day.clock_hours(grid)
        return Distribution.from_errors(mean, hours, (price - centre)[seen], past_hours)

    parameters = {"log_mean": location, "log_deviation": deviation, "floor": floor}
    return Factor(
        marginal, _scores(marginal, price, centre, past), parameters if kind == "lognormal" else {}
    )


def _scores(marginal: _Marginal, values: Floats, centre: Floats, past: Grid) -> Floats:
    # A step with no centre borrows one, and is masked again.
    scores = scores_of(marginal(np.nan_to_num(centre), past).table, values)
    return np.where(np.isnan(centre), np.nan, scores)
