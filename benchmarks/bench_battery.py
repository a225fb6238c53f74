"""A year of perfect-foresight battery days on DK1 prices, beside PyPSA on a sample of the days.

PyPSA's linear programme may charge and discharge at once, which pays at a negative price. The
objectives are therefore compared with one binary an hour added to PyPSA's model to forbid it. The
time compared is that of PyPSA's plain, faster programme.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from nightwind.analyses.wind_storage import Battery, best_schedule
from nightwind.market.calendar import date_range
from nightwind.market.data import MarketData
from nightwind.market.zone import Zone

from harness import Row, quiet_pypsa, real_file, timed

BATTERY = Battery(power_mw=1.0, max_mwh=2.0, initial_mwh=1.0, efficiency=0.9**0.5)


def daily_prices() -> list[np.ndarray]:
    frame = pd.read_csv(real_file("markets/dk1_2023_2024.csv"), index_col=0, parse_dates=True)
    data = MarketData.from_frame(Zone.named("DK1"), frame)
    days = date_range(date(2024, 1, 1), date(2024, 12, 31))
    return [data.complete("price_da", data.zone.day(day).grid(60)) for day in days]


def our_profit(price: np.ndarray) -> float:
    return float(price @ best_schedule(BATTERY, price).output_mw)


def forbid_both_ways(peer: Any, _snapshots: Any) -> None:
    model = peer.model
    charge, discharge = model["StorageUnit-p_store"], model["StorageUnit-p_dispatch"]
    charging = model.add_variables(binary=True, coords=charge.coords, name="charging")
    model.add_constraints(charge - BATTERY.power_mw * charging <= 0)
    model.add_constraints(discharge + BATTERY.power_mw * charging <= BATTERY.power_mw)


def pypsa_profit(price: np.ndarray, *, one_way: bool) -> tuple[float, float]:
    """The profit, and the seconds that `optimize` took. Filling PyPSA's tables is not timed."""
    import pypsa

    peer = pypsa.Network()
    peer.set_snapshots(range(len(price)))
    peer.add("Bus", "grid")
    peer.add("Generator", "market", bus="grid", p_nom=10, p_min_pu=-1, marginal_cost=price)
    peer.add(
        "StorageUnit",
        "battery",
        bus="grid",
        p_nom=BATTERY.power_mw,
        max_hours=BATTERY.max_mwh / BATTERY.power_mw,
        efficiency_store=BATTERY.efficiency,
        efficiency_dispatch=BATTERY.efficiency,
        state_of_charge_initial=BATTERY.initial_mwh,
        state_of_charge_set=np.r_[np.full(len(price) - 1, np.nan), BATTERY.initial_mwh],
    )
    options = {"solver_name": "highs", "io_api": "direct", "log_to_console": False}
    if one_way:
        options |= {"extra_functionality": forbid_both_ways, "mip_rel_gap": 0.0}
    ended, seconds = timed(lambda: peer.optimize(**options))
    if ended != ("ok", "optimal"):
        raise RuntimeError(f"PyPSA ended as {ended}")
    return -float(peer.objective), seconds


def measure(count: int = 10) -> Iterator[Row]:
    prices = daily_prices()
    our_profit(prices[0])  # Loads the compiled code, as PyPSA's import is free.
    ours, seconds = timed(lambda: np.array([our_profit(price) for price in prices]))
    hardest = int(np.argmin([price.min() for price in prices]))
    sample = [hardest, *np.linspace(0, len(prices) - 1, count - 1).astype(int)]
    with quiet_pypsa():
        (exact, _), (relaxed, their_seconds) = (
            np.array([pypsa_profit(prices[day], one_way=one_way) for day in sample]).T
            for one_way in (True, False)
        )
    difference = np.abs(ours[sample] - exact).max()
    per_day, their_day = seconds / len(prices), float(np.median(their_seconds))
    yield Row(
        f"{len(prices)} perfect-foresight battery days",
        f"{1000 * per_day:.2f} ms a day, {their_day / per_day:.0f} times faster",
        f"PyPSA on {count} of them: {1000 * their_day:.0f} ms a day; profits differ by at most "
        f"{difference:.0e} EUR once it may not charge and discharge at once, which it otherwise "
        f"gains by on {(relaxed > exact + 1e-4).sum()}",
        "the same objective, 100 times faster",
        bool(difference < 1e-4 and their_day >= 100 * per_day),
    )
