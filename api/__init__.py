"""The names of `import nightwind`. Each is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..analyses.core import (
        Analysis,
        AnalysisSettings,
        Delivery,
        Gate,
        Metric,
        Outcome,
        Policy,
        Variable,
    )
    from ..analyses.extensions import register, strategy
    from ..market.errors import CheckFailed, InputError, MissingData, NightwindError
    from ..market.zone import Zone
    from ..models.forecasters.base import Forecaster, Origin, Prediction
    from ..runtime.session import PartlyFailed, Summary
    from .memory import evaluate
    from .project import Project

    __version__: str

_HOMES = {
    "analyses.core": "Analysis AnalysisSettings Delivery Gate Metric Outcome Policy Variable",
    "analyses.extensions": "register strategy",
    "market.errors": "CheckFailed InputError MissingData NightwindError",
    "market.zone": "Zone",
    "models.forecasters.base": "Forecaster Origin Prediction",
    "runtime.session": "PartlyFailed Summary",
    "api.memory": "evaluate",
    "api.project": "Project",
}

__all__ = [
    "Analysis", "AnalysisSettings", "CheckFailed", "Delivery", "Forecaster", "Gate", "InputError",
    "Metric", "MissingData", "NightwindError", "Origin", "Outcome", "PartlyFailed", "Policy",
    "Prediction", "Project", "Summary", "Variable", "Zone", "__version__", "evaluate", "register",
    "strategy",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("nightwind")
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"nightwind.{home}"), name)
    raise AttributeError(f"module 'nightwind' has no attribute {name!r}")
