"""The one place that solves a cvxpy problem and says how it went."""

import threading
import time
import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..market.arrays import Floats
from ..market.errors import CheckFailed

if TYPE_CHECKING:
    import cvxpy as cp

T = TypeVar("T")


@dataclass(frozen=True)
class Solve:
    status: Literal["optimal", "inaccurate", "time_limit"]
    gap: float
    """The proven relative distance to the optimum; 0 for a convex problem."""
    seconds: float


def solve(
    problem: "cp.Problem",
    solver: Literal["HIGHS", "CLARABEL"] = "HIGHS",
    *,
    gap: float = 1e-9,
    time_limit_s: float | None = None,
    tolerance: float = 1e-8,
) -> Solve:
    """Solve from cold, so that no earlier day sways the answer. No solution is `CheckFailed`."""
    options: dict[str, Any] = {} if time_limit_s is None else {"time_limit": time_limit_s}
    integer = problem.is_mixed_integer()
    if integer:
        options["mip_rel_gap"] = gap
    if solver == "CLARABEL":
        options |= dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), tolerance)
    began = time.perf_counter()
    with warnings.catch_warnings():
        # The status returned says the same as cvxpy's warning.
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        problem.solve(solver=solver, warm_start=False, **options)
    seconds = time.perf_counter() - began
    info = problem.solver_stats.extra_stats if problem.solver_stats else None
    proven = float(getattr(info, "mip_gap", 0.0)) if integer else 0.0
    if problem.status in ("optimal", "optimal_inaccurate"):
        return Solve("optimal" if problem.status == "optimal" else "inaccurate", proven, seconds)
    if problem.status == "user_limit" and integer and proven < float("inf"):
        return Solve("time_limit", proven, seconds)
    raise CheckFailed(f"the solver found no solution: {problem.status}")


def assign(problem: "cp.Problem", **values: ArrayLike) -> None:
    """Set a problem's parameters by name."""
    parameters = problem.param_dict
    for name, value in values.items():
        parameters[name].value = np.asarray(value, dtype=float)


def solution(problem: "cp.Problem", variable: str) -> Floats:
    """The solved value of a variable, by name."""
    return np.array(problem.var_dict[variable].value, dtype=float)


def reused(build: Callable[..., T]) -> Callable[..., T]:
    """Keep what `build` returns for each shape, so that a parametrised problem compiles once.

    Each thread keeps its own, because solving writes to the problem.
    """
    local = threading.local()

    @wraps(build)
    def lookup(*shape: Hashable) -> T:
        if not hasattr(local, "built"):
            local.built = lru_cache(maxsize=32)(build)
        return local.built(*shape)

    return lookup
