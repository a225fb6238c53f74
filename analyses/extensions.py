"""A user's own analyses, forecasters and strategies."""

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

from ..market.errors import InputError
from ..market.names import check_name
from ..models.forecasters.base import Forecaster
from .core.declaration import Analysis, AnyAnalysis

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Strategy:
    name: str
    decide: Callable[..., Any]
    source: str
    """A hash of its code."""


@dataclass
class Extensions:
    analyses: dict[str, AnyAnalysis] = field(default_factory=dict)
    forecasters: dict[str, Forecaster] = field(default_factory=dict)
    strategies: dict[str, Strategy] = field(default_factory=dict)

    def __or__(self, other: "Extensions") -> "Extensions":
        return Extensions(*(own | vars(other)[kind] for kind, own in vars(self).items()))


REGISTERED = Extensions()
"""What this process has registered outside any project's plug-in files."""

_COLLECTING: ContextVar[Extensions] = ContextVar("extensions", default=REGISTERED)


@contextmanager
def collected() -> Iterator[Extensions]:
    """What is registered inside goes to the collection yielded, and to no other project."""
    token = _COLLECTING.set(Extensions())
    try:
        yield _COLLECTING.get()
    finally:
        _COLLECTING.reset(token)


def register(item: T) -> T:
    """Add an `Analysis`, or a `Forecaster` or its class. Returns it, so it serves as a decorator.

    Registering a name again replaces it, as when a notebook's cell is run twice.
    """
    own = item() if inspect.isclass(item) and issubclass(item, Forecaster) else item
    if isinstance(own, Analysis):
        source = _source(own.plan, own.settle)
        _COLLECTING.get().analyses[check_name(own.name, "an analysis")] = replace(
            own, source=source
        )
    elif isinstance(own, Forecaster):
        model = copy(own)
        object.__setattr__(model, "source", _source(type(own), own.fit, own.predict))
        _COLLECTING.get().forecasters[check_name(own.name, "a forecaster")] = model
    else:
        raise InputError(
            f"register takes an Analysis or a Forecaster, and not {item!r}. "
            "For a function that bids, use @nightwind.strategy."
        )
    return item


def strategy(function: F) -> F:
    """Offer a function of the gate as a portfolio's policy, under its own name.

    It returns the MW sold in each interval of `gate.index`, or a frame of bids with limit prices.
    """
    name = check_name(getattr(function, "__name__", repr(function)), "a strategy")
    _COLLECTING.get().strategies[name] = Strategy(name, function, _source(function))
    return function


def _source(*parts: Any) -> str:
    """A hash of the files or packages that define these; in a notebook, of themselves."""
    import cloudpickle

    texts = []
    for part in parts:
        name = getattr(part, "__module__", "").partition(".")[0]
        home = sys.modules.get(name) if name != "nightwind" else None
        if source := getattr(home, "__source__", None):
            texts.append(source.encode())
        elif folders := getattr(home, "__path__", None):
            texts += [path.read_bytes() for path in sorted(Path(folders[0]).rglob("*.py"))]
        elif (file := getattr(home, "__file__", None)) and Path(file).is_file():
            texts.append(Path(file).read_bytes())
        else:
            texts.append(cloudpickle.dumps(part))
    return sha256(b"".join(texts)).hexdigest()[:16]
