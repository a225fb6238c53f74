"""The `[auction]` section."""

from typing import Annotated, Literal

from pydantic import Field

from ..core.network import NetworkSettings
from .rules import Spacing


class AuctionSettings(NetworkSettings):
    price_cap: float | None = Field(default=None, gt=0)
    """The highest bid per MWh. Unset: 5/3 of the dearest unit's cost."""
    renewable_cost: float = Field(default=1.0, ge=0)
    """The marginal cost of wind and solar per MWh."""
    uniform_price: Literal["highest_bid", "nodal"] = "highest_bid"
    """Under uniform, pay every seller the "highest_bid" accepted, or its own "nodal" price."""
    wind_shares: tuple[Annotated[float, Field(ge=0)], ...] = (0.15, 0.5)
    """Yearly wind energy as a share of load in the further systems that details reports on."""
    load_levels: int = Field(default=5, ge=1, le=23)
    """Groups of hours, by net load, for each of which sellers learn bids."""
    bid_steps: int = Field(default=10, ge=2, le=200)
    """Bids open to a seller, up to the cap."""
    bid_spacing: Spacing = "near_cost"
    """Bids start at cost and crowd "near_cost", or start one "even" step above it."""
    learning_rate: float = Field(default=0.05, gt=0, le=1)
    """The probability that a bid gains when it pays off, and loses when it does not."""
    rounds: int = Field(default=900, ge=1)
    """The most rounds of learning."""
    tolerance: float = Field(default=0.01, ge=0)
    """Learning stops early once the running mean price has varied by less than this share."""
    draws: int = Field(default=40, ge=1, le=10_000)
    """How often each actual hour is cleared with bids drawn from what was learned."""
