"""`clear` in closed form, for one product and no links."""

import numpy as np

from ....market.arrays import Floats
from .clearing import Award, Tender, check_award


def water_fill(tender: Tender) -> Award:
    """Raise the price until supply meets the requirement. Equal flat offers share by their room.

    Awards are linear in the price between the corners at which a provider starts or fills up, so
    the answer lies on the line between two corners. Shortfall is one more, flat, offer.
    """
    required = tender.required_mw
    shape = (*required.shape, tender.room_mw.shape[-1])

    def with_shortfall(offers: Floats, shortfall: Floats | float) -> Floats:
        last = np.broadcast_to(shortfall, required.shape)[..., None]
        return np.concatenate([np.broadcast_to(offers, shape), last], axis=-1)

    room = with_shortfall(tender.room_mw[:, :, None], required)
    first = with_shortfall(tender.linear, tender.shortfall_price)
    full = first + 2 * with_shortfall(tender.quadratic, 0) * room
    # Each corner comes twice: just before the flat offers at that price are taken, and just after.
    corners = np.sort(np.concatenate([first, full], axis=-1)).repeat(2, axis=-1).swapaxes(2, 3)
    after = np.arange(corners.shape[2])[:, None] % 2 == 1
    flat = full == first
    taken = np.where(
        flat,
        (corners > first) | (after & (corners == first)),
        np.clip((corners - first) / np.where(flat, 1, full - first), 0, 1),
    )
    states = np.concatenate([taken * room, corners], axis=-1)
    supply = states[..., :-1].sum(axis=-1, keepdims=True)
    wanted = required[..., None]
    upper = np.argmax(supply >= wanted * (1 - 1e-12), axis=2, keepdims=True).clip(min=1)
    low, high = (np.take_along_axis(supply, at, axis=2) for at in (upper - 1, upper))
    start, end = (np.take_along_axis(states, at, axis=2) for at in (upper - 1, upper))
    state = start + (end - start) * (wanted - low) / np.where(high > low, high - low, 1)
    award = Award(state[..., :-2], state[..., -2], np.where(required > 0, state[..., -1], 0))
    check_award(tender, award)
    return award
