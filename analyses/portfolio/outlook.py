"""The prices, output and load on which a policy plans."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...assets.deferrable.tasks import Tasks
from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.errors import MissingData
from ...models.capacity_prices import capacity_price_change
from ...models.clock import clock_columns
from ...models.distribution import Distribution
from ...models.price_shape import shape_correction
from ...models.scenarios import day_scenarios
from ..core import Delivery, Gate, Outcome
from ..core.processes import record_scenario_process
from .assets import Metered, Plant
from .horizon import Horizon
from .needs import expected_tasks, session_tasks
from .settings import OPTIMISED, Portfolio

SCENARIOS = 5
_DRAWS = 200
# Chosen on DK1 and Britain in 2023, and on DK2 in 2019.
_LATE, _FADE_HOURS = 0.7, 48


@dataclass(frozen=True)
class Outlook:
    """Every array has a value for each step of the horizon."""

    horizon: Horizon
    price: Floats
    tariff: Floats
    capacity_prices: Mapping[str, Floats]
    metered_mw: Mapping[str, Floats]
    """What each plant can give and each load will take."""
    sessions: Mapping[str, Tasks]
    bands: Mapping[str, Distribution] = field(default_factory=dict)
    """Today's uncertainty of each plant and load, narrowed so that together they vary as their
    sum does. Output is low where load is high."""

    def scenarios_mw(self, name: str, *, falling: bool = False) -> Floats:
        """Equally likely values by steps, from the lowest unless `falling`."""
        values = np.tile(self.metered_mw[name], (SCENARIOS, 1))
        if name in self.bands:
            values[:, : self.horizon.today] = self.bands[name].samples(SCENARIOS).T
        return values[::-1] if falling else values


def usual_outlook(gate: Gate, portfolio: Portfolio, horizon: Horizon) -> Outlook:
    """Last week's mean prices by time of day, with the point forecasts of plants and loads."""
    known, tariff = gate.known, portfolio.import_tariff
    metered = {}
    for name, asset in portfolio.metered.items():
        today = gate.point(asset.series, horizon.grid, asset.forecast)
        metered[name] = in_mw(gate, asset, horizon.extended(today, known, asset.series))
    if isinstance(tariff, str):
        stated = known[tariff].on(horizon.grid)
        today = horizon.usual(known, tariff)[: horizon.today] if np.isnan(stated).any() else stated
        tariff = horizon.extended(today, known, tariff)
    return Outlook(
        horizon,
        horizon.usual(known, "price_da"),
        np.broadcast_to(tariff, horizon.size),
        {name: horizon.usual(known, product.price) for name, product in portfolio.sold.items()},
        metered,
        {
            n: expected_tasks(gate, n, load)
            for n, load in portfolio.flexibles.items()
            if load.sessions
        },
    )


def forecast_outlook(gate: Gate, portfolio: Portfolio, usual: Outlook, out: Outcome) -> Outlook:
    """The day's own forecasts in place of the means, with their uncertainty."""
    horizon, grid = usual.horizon, usual.horizon.grid
    price = _expected_price(gate, usual)
    capacity_prices, hours = {}, clock_columns(gate.day, grid, 60)
    for name, product in portfolio.sold.items():
        change = capacity_price_change(gate.known, product.price, gate.day)[hours]
        capacity_prices[name] = usual.capacity_prices[name] + np.pad(change, (0, horizon.ahead))
    return replace(
        usual,
        price=price,
        capacity_prices=capacity_prices,
        bands=_bands(gate, portfolio, grid, out),
    )


def _expected_price(gate: Gate, usual: Outlook) -> Floats:
    """The next day has last week's mean, moved so that it starts about where this day ends."""
    horizon, grid = usual.horizon, usual.horizon.grid
    today, week = gate.point("price_da", grid), usual.price[: grid.size]
    today = today + shape_correction(gate.known, gate.day)[clock_columns(gate.day, grid, 60)]
    departure = today - week
    late = departure[-round(3 / grid.dt) :].mean()
    lasting = (_LATE * late + (1 - _LATE) * departure.mean()) * np.exp(
        -np.arange(horizon.ahead) / _FADE_HOURS
    )
    return np.append(today, usual.price[grid.size :] + lasting)


def actual_outlook(delivery: Delivery, portfolio: Portfolio, horizon: Horizon) -> Outlook:
    """What happened. The next day is as it happened too, where that is held."""
    gate, tariff = delivery.gate, portfolio.import_tariff

    def actual(series: str) -> Floats:
        return horizon.extended(delivery.actual(series, horizon.grid), delivery.data, series)

    return Outlook(
        horizon,
        actual("price_da"),
        np.broadcast_to(actual(tariff) if isinstance(tariff, str) else tariff, horizon.size),
        {name: actual(product.price) for name, product in portfolio.sold.items()},
        {name: in_mw(gate, each, actual(each.series)) for name, each in portfolio.metered.items()},
        {
            n: session_tasks(gate, n, load)
            for n, load in portfolio.flexibles.items()
            if load.sessions
        },
    )


def capacity_mw(gate: Gate, asset: Metered) -> float:
    """A plant's limit: as stated, or that of its series, or none."""
    declared = gate.zone.catalog[asset.series].capacity_mw
    if not isinstance(asset, Plant):
        return np.inf
    return asset.capacity_mw or (declared * asset.scale if declared else np.inf)


def in_mw(gate: Gate, asset: Metered, values: Floats) -> Floats:
    """A load may be negative, as a meter with panels behind it is."""
    floor = 0 if isinstance(asset, Plant) else -np.inf
    return np.clip(values * asset.scale, floor, capacity_mw(gate, asset))


def _bands(gate: Gate, portfolio: Portfolio, grid: Grid, out: Outcome) -> dict[str, Distribution]:
    bands, weights, models = {}, {}, set()
    for name, asset in portfolio.metered.items():
        try:
            own = gate.forecast(asset.series, grid, asset.forecast)
        except MissingData:
            continue
        bands[name] = Distribution(in_mw(gate, asset, own.point), in_mw(gate, asset, own.table))
        sign = 1 if isinstance(asset, Plant) else -1
        weights[asset.series] = weights.get(asset.series, 0) + sign * asset.scale
        models.add(asset.forecast)
    if len(weights) < 2:
        return bands
    widths = np.array([_width(band) for band in bands.values()])
    joint = np.sqrt(np.square(widths).sum(axis=0))  # With no shared past, they are independent.
    if models == {"ensemble"}:
        drawn = day_scenarios(gate.known, list(weights), gate.day, grid, _DRAWS, gate.rng())
        record_scenario_process(out, OPTIMISED, drawn)
        net = np.sum([weight * drawn.values[series] for series, weight in weights.items()], axis=0)
        joint = np.diff(np.quantile(net, [0.1, 0.9], axis=0), axis=0)[0]
    share = np.minimum(joint / np.maximum(widths.sum(axis=0), 1e-9), 1)[:, None]
    return {
        name: Distribution(band.point, (1 - share) * band.point[:, None] + share * band.table)
        for name, band in bands.items()
    }


def _width(band: Distribution) -> Floats:
    return np.diff(band.quantiles([0.1, 0.9]))[:, 0]
