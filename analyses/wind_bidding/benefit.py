"""What curtailing is expected to save, as seen from the gate."""

import numpy as np

from ...market.arrays import Bools, Floats
from ...market.calendar import Grid
from ...market.series import model_forecast
from ...models.spreads import HISTORY_DAYS, Spread
from ..core import Gate

_NEIGHBOUR_SHARE = 0.03
_FEWEST_NEIGHBOURS = 12


def expected_benefit(
    gate: Gate, grid: Grid, wind_mw: Floats, down: Spread, floor: float, *, balanced: bool
) -> float:
    """The forecast wind, times what curtailing saved per MWh forecast after like price forecasts.

    Subramanian (2013, eq. 5.40) takes price, spread and wind as independent. Prices stick at zero
    and the wind falls short below it, so that overstates the saving several times.
    """
    past = gate.day.past(HISTORY_DAYS, gate.known.latest_step("price_da", *gate.imbalance_series))
    price, wind, price_forecast, forecast = (
        gate.known[name].on(past)
        for name in ("price_da", "wind", model_forecast("price_da"), model_forecast("wind"))
    )
    blind = not gate.zone.sees_real_time_price
    seen = price + (down.estimates(down.history, down.hours) if blind else down.history)
    # What was sold is curtailed only as a bet on one imbalance price.
    bets = not balanced and len(set(gate.imbalance_series)) == 1
    spare = np.where(bets | (price < floor), wind, np.maximum(wind - forecast, 0))
    saved = -(price + down.history) * spare * (seen < 0)
    if balanced:
        saved = np.where(price < floor, -price * wind - down.history * (wind - forecast), saved)

    known = ~np.isnan(saved + forecast + price_forecast)
    distance = np.abs(price_forecast[known] - gate.point("price_da", grid)[:, None])
    count = max(_FEWEST_NEIGHBOURS, round(_NEIGHBOUR_SHARE * known.sum()))
    nearest = _least(distance, count)
    money, energy = (nearest @ values[known] for values in (saved, forecast))
    return float(money / np.where(energy > 0, energy, np.inf) @ wind_mw) * grid.dt


def _least(values: Floats, count: int) -> Bools:
    """The `count` least of each row; of equal ones, the first."""
    limit = np.sort(values)[:, :count].max(axis=1, keepdims=True, initial=0)
    below, tied = values < limit, values == limit
    return below | (tied & (tied.cumsum(axis=1) <= count - below.sum(axis=1, keepdims=True)))
