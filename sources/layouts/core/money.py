"""Prices in another currency, converted at the zone's dated rates."""

import numpy as np

from ....market.arrays import Floats, Ints
from ....market.calendar import EPOCH, local_date
from ....market.exchange import NoRate, rates_at
from ....market.zone import Zone
from .units import Unit


def rated_currency(unit: Unit, zone: Zone) -> str | None:
    """The unit's currency, if the zone has rates for it. `kr` must not fit two."""
    codes = [code for code in unit.currencies if code in zone.exchange_rates]
    return codes[0] if len(codes) == 1 else None


def zone_rates(unit: Unit, zone: Zone, ts: Ints, values: Floats) -> tuple[Floats, str]:
    """The rate for each price, and how to tell of them."""
    section = f"exchange_rates under [zones.{zone.name}]"
    first, last = (local_date(int(f(ts[~np.isnan(values)])), zone.timezone) for f in (min, max))
    if (code := rated_currency(unit, zone)) is None:
        code = unit.currencies[0]
        raise NoRate(
            f"its prices are in {' or '.join(unit.currencies)} and the zone's are in "
            f"{zone.currency}. Set {section} to the worth of 1 {code} in {zone.currency} from each "
            f"day on, as in {{ {code} = {{ {first} = RATE }} }}. "
            f"For one file, give ingest --exchange-rate {code}=RATE."
        )
    dated = zone.exchange_rates[code]
    if first < min(dated):
        raise NoRate(f"its prices in {code} start on {first}, before the first of the {section}.")
    older, newer = (max(day for day in dated if day <= edge) for edge in (first, last))
    told = f"at the rates of {older} to {newer}"
    if older == newer:
        told = f"at {dated[older]:g} {zone.currency}" + f", the rate of {older}" * (older != EPOCH)
    return rates_at(dated, ts, zone.timezone), told
