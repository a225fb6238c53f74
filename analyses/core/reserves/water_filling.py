"""`clear` in closed form, for one product and no links."""

import numpy as np

from ....market.arrays import Floats
from .clearing import Award, Tender, check_award


def water_fill(tender: Tender) -> Award:
    """Raise the price until supply meets the requirement. Equal flat offers share by their room.

    Awards are linear in the price between the corners at which a provider starts or fills up, so
    the answer lies on the line between two corners. Shortfall is one more, flat, offer.
    """
    required, count = tender.required_mw, tender.room_mw.shape[-1]
    wanted, rows = required.ravel(), np.arange(required.size)

    def by_offer(offers: Floats, shortfall: Floats | float) -> Floats:
        table = np.empty((*required.shape, count + 1))
        table[..., :-1], table[..., -1] = offers, shortfall
        return table.reshape(-1, count + 1).T.copy()

    room = by_offer(tender.room_mw[:, :, None], required)
    first = by_offer(tender.linear, tender.shortfall_price)
    full = first + 2 * by_offer(tender.quadratic, 0) * room
    # A flat offer is taken whole as soon as the price passes it.
    flat, width = full == first, np.maximum(full - first, 1e-200)

    def awards(price: Floats, *, with_ties: bool) -> Floats:
        above = price[..., None, :] - first
        taken = np.maximum(np.minimum(above, width), 0) / width
        return room * (np.where(flat, above >= 0, taken) if with_ties else taken)

    corners, enough = np.sort(np.concatenate([first, full]), axis=0), wanted * (1 - 1e-12)
    upper = (awards(corners, with_ties=True).sum(axis=1) >= enough).argmax(axis=0)
    low, high = corners[np.maximum(upper - 1, 0), rows], corners[upper, rows]
    # Supply meets the requirement on its way to the upper corner, or by the flat offers there.
    before = awards(high, with_ties=False)
    on_way = (before.sum(axis=0) >= enough) & (upper > 0)
    start = np.where(on_way, awards(low, with_ties=True), before)
    end = np.where(on_way, before, awards(high, with_ties=True))
    rise = (end - start).sum(axis=0)
    share = (wanted - start.sum(axis=0)) / np.where(rise > 0, rise, 1)
    held = (start + share * (end - start)).T.reshape(*required.shape, -1)
    price = np.where(on_way, low + share * (high - low), high).reshape(required.shape)
    award = Award(held[..., :-1], held[..., -1], np.where(required > 0, price, 0))
    check_award(tender, award)
    return award
