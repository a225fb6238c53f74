"""The offline sample market: a test system with modelled prices."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ..market.arrays import Floats
from ..market.calendar import Grid
from ..market.timeseries import TimeSeries
from ..market.zone import Zone
from . import rts_gmlc
from .reading import Reading

ZONE_NAME = "RTS"
ZONE_SETTINGS = {
    "timezone": "Etc/GMT+7",
    "currency": "USD",
    "sees_real_time_price": True,
    "wind_capacity_mw": 2507.9,
    "note": f"A test system with modelled prices. Data: {rts_gmlc.CREDIT}.",
}
FIRST_DAY, LAST_DAY = date(2020, 1, 1), date(2020, 12, 31)

_PRODUCTION_CREDIT = 25.0
"""What the last MWh of curtailed wind forgoes, and so the lowest price."""
_PRICE_CAP = 500.0
_SLOW_SHARE = 0.7
"""Slow units are committed for the load that is not exceeded in this share of the day's hours."""
_STEPS_PER_HOUR = 12


@dataclass(frozen=True)
class _Stack:
    """Blocks of supply in order of price."""

    mw: Floats
    price: Floats

    def clear(self, demand_mw: Floats) -> Floats:
        order = np.argsort(self.price, kind="stable")
        marginal = np.cumsum(self.mw[order]).searchsorted(demand_mw)
        return np.append(self.price[order], _PRICE_CAP)[marginal]


def sample_market(zone: Zone) -> Reading:
    """A year of wind, solar and load with their forecasts, and prices derived from the fleet."""
    ahead, real = (
        {
            name: np.hstack([rts_gmlc.site_series(kind, horizon) for kind in kinds]).sum(axis=1)
            for name, kinds in {
                "wind": ["wind"],
                "solar": ["pv", "rooftop_pv"],
                "load": ["load"],
                "hydro": ["hydro"],
            }.items()
        }
        for horizon in ("DAY_AHEAD", "REAL_TIME")
    )
    price_da, price_rt = modelled_prices(
        rts_gmlc.generators(), _residual(ahead), _residual(real), ZONE_SETTINGS["wind_capacity_mw"]
    )
    start, end = zone.day(FIRST_DAY).start, zone.day(LAST_DAY).end
    hourly, fine = Grid.between(start, end, 60), Grid.between(start, end, 5)
    series = {
        "price_da": TimeSeries.regular(hourly, price_da.round(2)),
        "price_rt": TimeSeries.regular(fine, price_rt.round(2)),
    }
    for name in ("wind", "solar", "load"):
        series[name] = TimeSeries.regular(fine, np.round(real[name], 2))
        series[f"{name}_forecast"] = TimeSeries.regular(hourly, np.round(ahead[name], 2))
    return Reading("RTS-GMLC", "test system with modelled prices", series, rts_gmlc.notice())


def _residual(mw: dict[str, Floats]) -> Floats:
    return mw["load"] - mw["wind"] - mw["solar"] - mw["hydro"]


def modelled_prices(
    generators: pd.DataFrame, ahead_mw: Floats, real_mw: Floats, wind_capacity_mw: float
) -> tuple[Floats, Floats]:
    """Hourly day-ahead and 5-minute real-time prices for the load that thermal units must meet.

    Each day, slow units are committed in order of cost until they cover most hours and leave
    half of the fast units free at the peak. They then
    run at their minimum or above. Below those minima wind is curtailed, at a price that falls from
    zero to minus its production credit. Fast units bid their start and no-load costs as well. In
    real time no slow unit can start, so a shortfall climbs the fast units up to the price cap.
    """
    units = generators[generators["Unit Type"].isin(["CC", "CT", "STEAM", "NUCLEAR"])]
    capacity, fuel = units["PMax MW"].to_numpy(), units["Fuel Price $/MMBTU"].to_numpy()
    levels = units[[f"Output_pct_{point}" for point in range(4)]].to_numpy() * capacity[:, None]
    rates = units[["HR_avg_0", "HR_incr_1", "HR_incr_2", "HR_incr_3"]].to_numpy()
    blocks, costs = np.diff(levels, prepend=0), rates / 1000 * fuel[:, None]
    average = (blocks * costs).sum(axis=1) / capacity
    fast = (units["Unit Type"] == "CT").to_numpy()
    start_cost = units["Start Heat Hot MBTU"].to_numpy() * fuel
    fast_price = (average + start_cost / (capacity * units["Min Up Time Hr"].to_numpy()))[fast]
    slow = np.flatnonzero(~fast)[np.argsort(average[~fast], kind="stable")]

    day_ahead, real_time = [], []
    for ahead, real in zip(
        ahead_mw.reshape(-1, 24), real_mw.reshape(-1, 24 * _STEPS_PER_HOUR), strict=True
    ):
        needed = max(np.quantile(ahead, _SLOW_SHARE), ahead.max() - capacity[fast].sum() / 2)
        running = slow[: np.cumsum(capacity[slow]).searchsorted(needed) + 1]
        stack = _Stack(
            np.concatenate([blocks[running, 1:].ravel(), capacity[fast]]),
            np.concatenate([costs[running, 1:].ravel(), fast_price]),
        )
        for demand, prices in ((ahead, day_ahead), (real, real_time)):
            spare = demand - levels[running, 0].sum()
            curtailing = -_PRODUCTION_CREDIT * np.minimum(-spare / (wind_capacity_mw / 2), 1)
            prices.append(np.where(spare > 0, stack.clear(spare), curtailing))
    return np.concatenate(day_ahead), np.concatenate(real_time)
