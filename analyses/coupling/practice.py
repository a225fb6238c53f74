"""The rule of thumb that the programmes have to beat."""

import numpy as np

from ...assets.deferrable.load import FlexibleLoad, Rule
from ...market.arrays import Floats


def wind_first(load: FlexibleLoad, forecast_mw: Floats, stage_h: float, share: float) -> Rule:
    """Take the wind, and buy at once what `share` of the forecast still to come will not cover."""
    usable = np.minimum(share * forecast_mw, load.rate_mw) * stage_h
    edges_h, to_come = (
        np.arange(len(usable) + 1) * stage_h,
        np.append(usable[::-1].cumsum()[::-1], 0),
    )

    def rule(hour: float, dt: float, price: float, wind_mw: float, owed_mwh: float) -> float:
        return max(wind_mw, (owed_mwh - float(np.interp(hour + dt, edges_h, to_come))) / dt)

    return rule
