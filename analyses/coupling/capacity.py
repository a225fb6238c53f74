"""What coupling is worth against trading apart (Papavasiliou and Oren 2010, section III)."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from ...market.arrays import Floats


def capacity_credit_mw(
    served_mw: Floats, bought_mw: Floats, price: Floats, dt: float, peak_hours: float
) -> float:
    """The mean load served, less the mean purchase in the dearest `peak_hours` and their ties."""
    peak_steps = min(ceil(peak_hours / dt - 1e-9), len(price))
    peak = price >= np.sort(price)[-peak_steps]
    return float(served_mw.mean() - bought_mw[peak].mean())


@dataclass(frozen=True)
class Apart:
    """A day of the farm selling all its wind, and the load buying all its energy."""

    wind_revenue: float
    load_cost: float
    capacity_income: float

    def coupling_value(self, coupled_cost: float, coupled_capacity_income: float) -> float:
        """The coupled system's net income less theirs (the same, table IV)."""
        apart = self.wind_revenue + self.capacity_income - self.load_cost
        return coupled_capacity_income - coupled_cost - apart
