"""`auction`: uniform against pay-as-bid pricing, when generators learn what to bid."""

from .analysis import ANALYSIS
from .learning import Learned, learn
from .rules import Auction, Round

__all__ = ["ANALYSIS", "Auction", "Learned", "Round", "learn"]
