"""Reserve products, as `[reserves.NAME]` describes them."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from pydantic import Field

from ...market.arrays import Floats, Ints
from ...market.errors import InputError
from ...market.names import check_name
from ...market.settings import Settings

DAY_AHEAD = "day_ahead"
OTHER_ITEMS = ("imbalance", "subsidy", "wear", "fee", "import_tariff", "peak_charge", "unserved")


class Product(Settings):
    """Capacity that a battery can sell."""

    price: str
    """The series of its price, per MW and hour."""
    direction: Literal["up", "down", "both"]
    """Which way the battery must be able to move."""
    block_hours: Literal[1, 2, 3, 4, 6, 8, 12, 24] = 4
    """Hours of the local clock for which one bid holds."""
    block_start: int = Field(default=0, ge=0, le=23)
    """A local hour at which a block starts: 23 in Britain."""
    hold_minutes: float = Field(default=60.0, ge=0)
    """How long the store must be able to deliver the capacity."""
    headroom: float = Field(default=1.0, ge=1)
    """The power set aside for each MW sold."""

    def goes(self, way: str) -> bool:
        return self.direction in (way, "both")

    def blocks(self, clock_hours: Floats) -> Ints:
        """The number of each step's block, from 0. The repeated hour stays in its block."""
        hours = clock_hours + 24 * np.append(0, np.cumsum(np.diff(clock_hours) < -12))
        numbers = np.floor((hours - self.block_start) / self.block_hours + 1e-9)
        changes = np.diff(numbers) != 0
        if self.block_hours == 1:
            changes |= np.diff(hours) <= 0
        return np.append(0, np.cumsum(changes))

    def is_open_at(self, local_hour: float) -> bool:
        """Whether that time of day lies inside a block, and not between two."""
        return (local_hour - self.block_start) % self.block_hours != 0


PRODUCTS = {
    "fcr": Product(price="price_fcr", direction="both", hold_minutes=15, headroom=1.25),
    "afrr_up": Product(price="price_afrr_up", direction="up"),
    "afrr_down": Product(price="price_afrr_down", direction="down"),
    "mfrr_up": Product(price="price_mfrr_up", direction="up", block_hours=1),
    "mfrr_down": Product(price="price_mfrr_down", direction="down", block_hours=1),
}


def products_of(sections: Mapping[str, Any]) -> dict[str, Product]:
    """The built-in products, as these sections change them or add to them."""
    products = dict(PRODUCTS)
    for name, values in sections.items():
        if not isinstance(values, Mapping):
            raise InputError(f"reserves.{name} must be a section such as [reserves.fcr].")
        if check_name(name, "a reserve product") in (DAY_AHEAD, *OTHER_ITEMS):
            raise InputError(f"reserves.{name}: the ledger has an item of that name. Rename it.")
        usual = PRODUCTS[name].model_dump() if name in PRODUCTS else {}
        products[name] = Product.parse(usual | dict(values), f"reserves.{name}")
    return products
