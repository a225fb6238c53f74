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
    from ..analyses.portfolio.assets import Battery, Flexible, Load, Solar, Wind
    from ..analyses.portfolio.products import Product
    from ..analyses.portfolio.settings import Portfolio
    from ..analyses.portfolio.strategies import StrategyGate
    from ..market.errors import CheckFailed, InputError, MissingData, NightwindError
    from ..market.zone import Zone
    from ..models.forecasters.base import Forecaster, Origin, Prediction
    from ..runtime.session import PartlyFailed, Summary
    from .backtesting import Backtest, backtest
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
    "analyses.portfolio.assets": "Battery Flexible Load Solar Wind",
    "analyses.portfolio.products": "Product",
    "analyses.portfolio.settings": "Portfolio",
    "analyses.portfolio.strategies": "StrategyGate",
    "api.backtesting": "Backtest backtest",
    "api.memory": "evaluate",
    "api.project": "Project",
}

__all__ = [
    "Analysis", "AnalysisSettings", "Backtest", "Battery", "CheckFailed", "Delivery", "Flexible",
    "Forecaster", "Gate", "InputError", "Load", "Metric", "MissingData", "NightwindError", "Origin",
    "Outcome", "PartlyFailed", "Policy", "Portfolio", "Prediction", "Product", "Project", "Solar",
    "StrategyGate", "Summary", "Variable", "Wind", "Zone", "__version__", "backtest", "evaluate",
    "register", "strategy",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("nightwind")
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"nightwind.{home}"), name)
    raise AttributeError(f"module 'nightwind' has no attribute {name!r}")
