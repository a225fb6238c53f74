"""The `[wind_bidding]` section."""

from pydantic import Field

from ..core import AnalysisSettings


class WindBiddingSettings(AnalysisSettings):
    capacity_mw: float | None = Field(default=None, gt=0)
    """The farm's size. Unset: 50 MW, or the meter as it is in a zone that inherits a market."""
    floor_price: float = 0.0
    """The day-ahead price below which practice and curtail sell nothing."""
    position_band: float = Field(default=0.0, ge=0, le=1)
    """Except under "two_price", bids may bet on the imbalance price within this central share
    of the forecast. 0 takes no deliberate imbalance, and 1 lifts the limit."""
