"""Nightwind: forecasts, bids, schedules and reserves for each day of an electricity market.

`Project` works on a project's folder as the commands do. `backtest` and `evaluate` run a portfolio
or a study on a data frame, in memory. `strategy` and `register` add your own code.
"""

import sys
from typing import TYPE_CHECKING

from . import api
from .api.moved import Redirect

if TYPE_CHECKING:
    from .api import *  # noqa: F403
else:
    __all__, __getattr__ = api.__all__, api.__getattr__

    def __dir__() -> list[str]:
        return sorted(__all__)


sys.meta_path.insert(0, Redirect())
