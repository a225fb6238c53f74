"""Refuse options that no file could be read with."""

import math

from ...market.declared import ROLES
from ...market.errors import InputError, unknown
from ...market.series import Catalog
from ..reading import ReadOptions
from ..tables.spellings import DATE_ORDERS
from ..tables.stamps import fixed_offset
from .core.units import conversion


def check_options(options: ReadOptions, catalog: Catalog) -> None:
    for target in options.columns.values():
        if target not in (*catalog, *ROLES):
            raise unknown("series", target, (*catalog, *ROLES))
    for series, text in options.units.items():
        if series not in catalog:
            raise unknown("series", series, catalog)
        if conversion(text, catalog[series]) is None:
            raise InputError(
                f"--unit {series}={text}: {series} is in {catalog[series].unit}, which {text!r} "
                "does not convert to. Units are written as kW, MWh, EUR/MWh, ct/kWh or km/h."
            )
    for currency, rate in options.exchange_rates.items():
        if not 0 < rate < math.inf:
            raise InputError(f"--exchange-rate {currency}={rate:g}: a rate is above zero.")
    for flag, given, choices in (
        ("--date-order", options.date_order, DATE_ORDERS),
        ("--stamps", options.stamps, ("start", "end")),
        ("--duplicates", options.duplicates, ("first", "last")),
        ("--totals", options.totals, ("running", "interval")),
        ("--decimal", options.decimal, ("point", "comma")),
    ):
        if given not in (None, *choices):
            raise InputError(f"{flag} is {' or '.join(choices)}, and not {given!r}.")
    step = options.step_minutes
    if step is not None and (step < 1 or 1440 % step or (60 % step and step % 60)):
        raise InputError(f"--step {step}: a step is minutes that divide an hour, or hours a day.")
    if options.timezone is not None:
        fixed_offset(options.timezone)
