"""The `[procurement]` section."""

from typing import Literal

from pydantic import Field

from ..core import AnalysisSettings


class ProcurementSettings(AnalysisSettings):
    peak_load_mw: float | None = Field(default=None, gt=0)
    """The cluster's peak load. Unset: 100 MW, or the meter as it is in a zone that inherits."""
    renewable_scale: float = Field(default=1.0, ge=0)
    """The cluster's wind and solar per MW of load, as a multiple of the zone's."""
    block_hours: int = Field(default=4, ge=1, le=24)
    """Hours over which one purchase is held, and within which load may be deferred."""
    eta: float = Field(default=0.997, gt=0, lt=1)
    """The probability with which reserve capacity must cover each step's imbalance."""
    errors: Literal["gaussian", "empirical"] = "gaussian"
    """Take net-load forecast errors as "gaussian", or as "empirical"."""
    fixed_margin: float | None = Field(default=None, ge=0)
    """The share of forecast load that fixed_margin holds as reserve in each direction. Unset: the
    share that covers eta of past forecast errors."""
    deferrable_share: float = Field(default=0.08, ge=0, le=1)
    """The share of forecast load that may move within its block."""
    deferrable_rate: float = Field(default=2.0, ge=1)
    """The most that deferrable load may draw, as a multiple of its mean."""
    capacity_price_up: float = Field(default=5.0, ge=0)
    """Price of upward capacity per MW and hour, where price_mfrr_up gives none."""
    capacity_price_down: float = Field(default=0.1, ge=0)
    """Price of downward capacity per MW and hour, where price_mfrr_down gives none."""
    market_capacity_prices: bool = True
    """Whether to use the zone's mFRR capacity prices where it has them."""
    excess_price: float = Field(default=500.0, ge=0)
    """Surcharge per MWh on imbalance beyond the capacity held."""
    position_band: float | None = Field(default=None, ge=0, le=1)
    """Bulk purchases stay in this central share of the forecast of net load. Unset: 0.9 under
    "two_price", and otherwise 0, which takes no deliberate imbalance."""
