import numpy as np
import pytest
import pywt

from nightwind.market.errors import InputError
from nightwind.models.wavelets import modwt, mra


def pyramid(series, levels, wavelet):
    """The circular MODWT as Percival and Walden write it (eq. 169a)."""
    taps = pywt.Wavelet(wavelet)
    bands, smooth = [], series
    for level in range(levels):
        lagged = np.array([np.roll(smooth, 2**level * lag) for lag in range(taps.dec_len)])
        bands.append(taps.rec_hi @ lagged / np.sqrt(2))
        smooth = taps.rec_lo @ lagged / np.sqrt(2)
    return np.array([*bands, smooth])


def noise(size):
    return np.random.default_rng(size).standard_normal(size)


def test_haar_coefficients_are_half_the_latest_change_and_the_latest_mean():
    np.testing.assert_allclose(modwt([1, 3, 7], 1), [[0, 1, 2], [1, 2, 5]], atol=1e-12)


@pytest.mark.parametrize("wavelet", ["haar", "db2", "sym4", "coif1"])
@pytest.mark.parametrize("size", [5, 37, 64])
def test_any_length_matches_the_definition(size, wavelet):
    series = noise(size)
    expected = pyramid(series, 3, wavelet)
    np.testing.assert_allclose(modwt(series, 3, wavelet, "periodic"), expected, atol=1e-10)
    reflected = pyramid(np.r_[series, series[::-1]], 3, wavelet)[:, :size]
    np.testing.assert_allclose(modwt(series, 3, wavelet), reflected, atol=1e-10)


@pytest.mark.parametrize("wavelet", ["haar", "db2"])
def test_multiresolution_of_an_odd_length_matches_pywavelets_on_its_repetition(wavelet):
    series = noise(37)
    for boundary, cycle in (("periodic", series), ("reflection", np.r_[series, series[::-1]])):
        expected = np.array(pywt.mra(np.tile(cycle, 8), wavelet, 3)[::-1])[:, :37]
        parts = mra(series, 3, wavelet, boundary)
        np.testing.assert_allclose(parts, expected, atol=1e-10)
        np.testing.assert_allclose(parts.sum(axis=0), series, atol=1e-10)


@pytest.mark.parametrize("arguments", [([1, np.nan], 1), ([], 1), ([1, 2], 0), ([1, 2], 1, "morl")])
def test_gaps_and_impossible_transforms_are_refused(arguments):
    with pytest.raises(InputError):
        mra(*arguments)
