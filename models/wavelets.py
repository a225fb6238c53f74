"""The maximal overlap discrete wavelet transform (MODWT) of a series of any length.

The definitions are those of Percival and Walden (2000), Wavelet Methods for Time Series Analysis,
chapter 5. PyWavelets does the transforms, on a copy extended to a length that it accepts.
"""

from functools import cache
from typing import Any, Literal

import numpy as np
import pywt
from numpy.typing import ArrayLike
from scipy.ndimage import convolve1d

from ..market.arrays import Floats
from ..market.errors import InputError

Boundary = Literal["reflection", "periodic"]

_pywt: Any = pywt  # Its compiled names have no type information.


def modwt(
    values: ArrayLike, levels: int, wavelet: str = "haar", boundary: Boundary = "reflection"
) -> Floats:
    """Wavelet coefficients of each level, finest first, and last the scaling coefficients.

    Time is the last axis. A coefficient depends on its own step and on the `filter_width - 1`
    before it, which at the start of the series come from the boundary rule.
    """
    extended, first, size = _extend(values, levels, wavelet, boundary)
    # PyWavelets keeps the filters in the opposite order, and centres them on the current step.
    taps = orthogonal_wavelet(wavelet)
    mirrored = _pywt.Wavelet(filter_bank=(taps.rec_lo, taps.rec_hi, taps.dec_lo, taps.dec_hi))
    bands = _pywt.swt(extended, mirrored, levels, trim_approx=True, norm=False)[::-1]
    depths = [*range(1, levels + 1), levels]
    starts = [first - taps.dec_len // 2 * (2**depth - 1) for depth in depths]
    return np.stack(
        [
            band[..., start : start + size] / 2 ** (depth / 2)
            for band, start, depth in zip(bands, starts, depths, strict=True)
        ]
    )


def mra(
    values: ArrayLike, levels: int, wavelet: str = "haar", boundary: Boundary = "reflection"
) -> Floats:
    """The details of each level, finest first, and last the smooth. They sum to the series.

    Time is the last axis. Each value depends on steps on both sides of it, so a forecast must
    analyse its own past alone, afresh at every origin.
    """
    extended, first, size = _extend(values, levels, wavelet, boundary)
    parts = [convolve1d(extended, taps) for taps in _mra_filters(levels, wavelet)]
    return np.stack(parts)[..., first : first + size]


@cache
def _mra_filters(levels: int, wavelet: str) -> Floats:
    """The analysis of one impulse. Filtering by it spares the inverse transforms of each series."""
    reach = filter_width(levels, wavelet) - 1
    impulse = np.zeros(2**levels * (2 * reach + 1))
    impulse[reach] = 1
    return np.stack(_pywt.mra(impulse, wavelet, levels, transform="swt")[::-1])[:, : 2 * reach + 1]


def filter_width(levels: int, wavelet: str = "haar") -> int:
    """How many steps the coarsest filter spans (Percival and Walden, eq. 96a)."""
    return (2**levels - 1) * (orthogonal_wavelet(wavelet).dec_len - 1) + 1


def orthogonal_wavelet(name: str) -> Any:
    """The PyWavelets filters of that name."""
    families = ("haar", "db", "sym", "coif")
    if not any(name in _pywt.wavelist(family) for family in families):
        raise InputError(f"{name!r} is not an orthogonal wavelet such as haar, db2, sym4 or coif1.")
    return _pywt.Wavelet(name)


def _extend(
    values: ArrayLike, levels: int, wavelet: str, boundary: Boundary
) -> tuple[Floats, int, int]:
    """The series with margins that no filter crosses, where it starts in them, and its length."""
    series = np.asarray(values, dtype=float)
    if levels < 1 or not series.ndim or not series.size or not np.isfinite(series).all():
        raise InputError("A wavelet transform needs at least one level and a series without gaps.")
    size, margin = series.shape[-1], filter_width(levels, wavelet)
    margins = [(0, 0)] * (series.ndim - 1) + [(margin, margin + -(size + 2 * margin) % 2**levels)]
    if boundary not in ("reflection", "periodic"):
        raise InputError(f"The boundary must be reflection or periodic, not {boundary!r}.")
    return np.pad(series, margins, "wrap" if boundary == "periodic" else "symmetric"), margin, size
