"""Exchange rates that change by the day."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, PositiveFloat

from .arrays import Floats, Ints
from .calendar import EPOCH, DeliveryDay
from .errors import InputError


class NoRate(InputError):
    """Prices are in a currency whose worth the settings do not give."""


def _by_day(given: Any) -> Any:
    return given if isinstance(given, Mapping) else {EPOCH: given}


Rates = Annotated[dict[date, PositiveFloat], Field(min_length=1), BeforeValidator(_by_day)]
"""The worth of a currency from each delivery day on. A bare number holds on every day."""


def rates_at(rates: Mapping[date, float], ts: Ints, timezone: str) -> Floats:
    """The rate in force at each instant; NaN before the first."""
    days = sorted(rates)
    starts = [DeliveryDay(day, timezone).start for day in days]
    return np.array([np.nan, *(rates[day] for day in days)])[np.searchsorted(starts, ts, "right")]
