"""The rest of the day as forecast at each step: the wind, the prices and the system's direction."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.series import model_forecast
from ...market.settlement import Prices
from ...models.autoregression import persistence
from ...models.spreads import Spread
from ..core import Gate
from .penalty import Condition

_ERROR_DAYS = 28
_ODDS_GROUPS = 8


@dataclass(frozen=True)
class Odds:
    """How often the system has been short, and long, after each estimate of the spreads' sum."""

    estimates: Floats
    deficit: Floats
    surplus: Floats

    @classmethod
    def fit(cls, up: Spread, down: Spread) -> "Odds":
        seen = ~np.isnan(up.history + down.history)
        if not seen.any():
            return cls(np.zeros(1), np.zeros(1), np.zeros(1))
        estimates = up.estimates(up.history, up.hours) + down.estimates(down.history, down.hours)
        past = Condition.of_spreads(up.history[seen], down.history[seen])
        edges = np.quantile(estimates[seen], np.arange(1, _ODDS_GROUPS) / _ODDS_GROUPS)
        group = edges.searchsorted(estimates[seen])
        counts = np.bincount(group)
        columns = estimates[seen], past.deficit, past.surplus
        return cls(*(np.bincount(group, c)[counts > 0] / counts[counts > 0] for c in columns))

    def condition(self, spreads: Floats) -> Condition:
        return Condition(
            np.interp(spreads, self.estimates, self.deficit),
            np.interp(spreads, self.estimates, self.surplus),
        )


@dataclass(frozen=True)
class View:
    """The steps from now on."""

    deviation_mw: Floats
    prices: Prices
    condition: Condition


@dataclass(frozen=True)
class Outlook:
    """What is known when the day begins. Each surprise is expected to fade as past ones did."""

    bid_mw: Floats
    ceiling_mw: float
    usual: Prices
    """The cleared day-ahead prices, and the imbalance prices usual for them at each hour."""
    wind_fade: Floats
    """The share of a surprise that is left after 0, 1, 2, ... steps."""
    up_fade: Floats
    down_fade: Floats
    odds: Odds
    sees_price: bool

    @classmethod
    def fit(
        cls, gate: Gate, grid: Grid, bid_mw: Floats, ceiling_mw: float, price_da: Floats
    ) -> "Outlook":
        spreads = {name: gate.spread(name, grid.minutes) for name in set(gate.imbalance_series)}
        up, down = (spreads[name] for name in gate.imbalance_series)
        past = gate.day.past(_ERROR_DAYS, grid.minutes)
        errors = (
            gate.known["wind"].on(past) - gate.known[model_forecast("wind")].on(past),
            *(s.history - s.hourly_mean[s.hours.astype(int)] for s in (up, down)),
        )
        lead_hours = np.arange(grid.size) * grid.dt
        wind_fade, up_fade, down_fade = (
            persistence(each, 60 // grid.minutes) ** lead_hours for each in errors
        )
        usual = Prices(price_da, *(price_da + s.expected(gate.day, grid) for s in (up, down)))
        odds, sees_price = Odds.fit(up, down), gate.zone.sees_real_time_price
        return cls(bid_mw, ceiling_mw, usual, wind_fade, up_fade, down_fade, odds, sees_price)

    def view(self, step: int, wind_mw: float, up: float, down: float, steps: int) -> View:
        """The next `steps`, given this step's wind and its imbalance prices as seen."""
        ahead, usual = slice(step, step + steps), self.usual
        bid, day_ahead = self.bid_mw[ahead], usual.day_ahead[ahead]
        wind = bid + (wind_mw - bid[0]) * self.wind_fade[:steps]
        prices = Prices(
            day_ahead,
            usual.up[ahead] + (up - usual.up[step]) * self.up_fade[:steps],
            usual.down[ahead] + (down - usual.down[step]) * self.down_fade[:steps],
        )
        condition = self.odds.condition(prices.up + prices.down - 2 * day_ahead)
        if self.sees_price:
            now = Condition.of_spreads(up - day_ahead[:1], down - day_ahead[:1])
            condition.deficit[0], condition.surplus[0] = now.deficit[0], now.surplus[0]
        return View(np.minimum(np.maximum(wind, 0), self.ceiling_mw) - bid, prices, condition)
