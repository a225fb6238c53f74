"""Scale the default cost curves to the capacity prices that the zone has lately had."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....market.arrays import Bools, Floats
from ....market.calendar import Grid
from .. import Delivery, Gate, Metric, Outcome
from .clearing import Tender
from .providers import DIRECTIONS
from .water_filling import water_fill

PRICED_BY = {
    "primary": ("price_fcr", "price_fcr"),
    "secondary": ("price_afrr_up", "price_afrr_down"),
    "tertiary": ("price_mfrr_up", "price_mfrr_down"),
}
"""By product, the series of its upward and downward price."""
OBSERVED_METRICS = (
    Metric("price_factor", "ratio", "The factor on the default upward cost curves", "mean"),
    *(
        Metric(f"observed_{way}_price", "currency/MW/h", f"The mean of {series}", "mean")
        for way, series in zip(DIRECTIONS, PRICED_BY["tertiary"], strict=True)
    ),
)
_DAYS = 28
_NEVER_SHORT = 1e6


def calibrated(
    gate: Gate, out: Outcome, tender: Tender, products: Sequence[str], is_default: Bools
) -> tuple[Tender, float]:
    """The tender with the curves marked `is_default` scaled, and the last upward product's factor.

    A product that has no observed price takes the factor of the last one in its direction that has.
    Downward reserve with none at all takes the upward factors.
    """
    past = gate.day.past(_DAYS, 60)
    factors = np.full((2, len(products)), np.nan)
    for column, product in enumerate(products):
        recent = np.array([gate.known[name].on(past) for name in PRICED_BY[product]])
        observed = np.nansum(recent, axis=1) / np.maximum(np.isfinite(recent).sum(axis=1), 1)
        if product == "primary":
            observed /= 2  # One price pays for both directions.
        if (observed > 0).any():
            modelled = _home_price(tender, column)
            usable = (observed > 0) & (modelled > 0)
            factors[usable, column] = observed[usable] / modelled[usable]
    priced_by = np.array([PRICED_BY[product] for product in products]).T
    if not (names := dict.fromkeys(priced_by[np.isfinite(factors)].tolist())):
        return tender, 1.0
    out.assume(
        f"The default cost curves are scaled to the mean of {' and '.join(names)} over "
        f"{_DAYS} days. Their shapes, and the prices of other products, remain assumed."
    )
    for row in factors:
        if len(found := row[np.isfinite(row)]):
            row[np.isnan(row)] = found[-1]
    factors = np.where(np.isnan(factors), factors[::-1], factors)
    each = np.where(is_default, factors[..., None], 1)
    scaled = replace(tender, quadratic=tender.quadratic * each, linear=tender.linear * each)
    return scaled, float(factors[0, -1])


def _home_price(tender: Tender, column: int) -> Floats:
    """By direction, a product's mean price at home when it gets its share of each unit's room."""
    offered, is_link, _ = tender.limits()
    product, total = [column], tender.required_mw.sum(axis=2, keepdims=True)
    required = tender.required_mw[:, :, product]
    room = tender.room_mw * (offered[column] & ~is_link) * required / np.maximum(total, 1e-9)
    required = np.minimum(required, (1 - 1e-9) * room.sum(axis=2, keepdims=True))
    curves = tender.quadratic[:, product], tender.linear[:, product]
    return water_fill(Tender(required, *curves, room, _NEVER_SHORT)).price.mean(axis=(0, 2))


def observed_prices(delivery: Delivery, grid: Grid) -> dict[str, float]:
    """The metrics of the day's real tertiary prices, where the zone has them whole."""
    means = (delivery.data[name].on(grid).mean() for name in PRICED_BY["tertiary"])
    pairs = zip(DIRECTIONS, means, strict=True)
    return {f"observed_{way}_price": float(mean) for way, mean in pairs if not np.isnan(mean)}
