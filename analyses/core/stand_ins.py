"""Say where a default asset or a price setting stands in for the real thing, or cannot."""

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.errors import MissingData
from .outcome import Outcome
from .situation import Delivery, Gate

_ASSETS = {
    "wind": ("The farm", "is smoother and easier to forecast than a real one", "capacity_mw"),
    "load": ("The load", "is smoother than a real site's", "peak_load_mw"),
}


def assume_asset(gate: Gate, out: Outcome, series: str, stated_mw: float | None) -> None:
    """Unless `series` is the user's own meter, the asset is a scaled copy of the zone."""
    if gate.is_own_meter(series):
        return
    asset, flattery, setting = _ASSETS[series]
    out.assume(f"{asset} is the zone's {series} scaled down, which {flattery}.")
    if stated_mw is None:
        text = f"{asset} has a default size. Set {setting}, or load your own meter."
        out.assume(text, illustrative=True)


def require_series(gate: Gate, series: str, purpose: str, otherwise: str) -> None:
    """For a series that only some settings need: name the setting that does without it."""
    if series not in gate.known:
        raise MissingData(f"no {series} data for {purpose}: ingest it, or set {otherwise}")


def observed_or(
    delivery: Delivery, out: Outcome, series: str, grid: Grid, setting: str, stated: float
) -> tuple[Floats, Floats]:
    """A capacity price with `stated` in its gaps, and the same with 0 in them."""
    observed = np.maximum(delivery.data[series].on(grid), 0)
    if (gaps := np.isnan(observed)).any():
        out.assume(f"{setting} = {stated:g} stands in where there is no {series}.")
    return np.where(gaps, stated, observed), np.where(gaps, 0, observed)
