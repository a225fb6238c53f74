"""What every analysis is built from."""

from ...assets.plant import Farm
from .declaration import Analysis, AnalysisSettings, Metric, Policy, Resource, Variable
from .outcome import Outcome
from .situation import Delivery, Gate

__all__ = [
    "Analysis",
    "AnalysisSettings",
    "Delivery",
    "Farm",
    "Gate",
    "Metric",
    "Outcome",
    "Policy",
    "Resource",
    "Variable",
]
