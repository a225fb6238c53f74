"""Run the nowcasters from every origin, with fits that are renewed on fixed dates."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats, Ints
from ...market.calendar import DAY
from ...market.errors import CheckFailed, InputError, MissingData
from ...market.plausible import is_slip
from .base import Nowcaster, Track
from .registry import NowcastChoice

_FEWEST_DAYS = 3
_FEWEST_ERRORS = 48
_MOST_ERRORS = 700


@dataclass(frozen=True)
class Nowcasts:
    origins: Ints
    """The steps from which they were made: those that have a value."""
    values: dict[str, Floats] = field(default_factory=dict)
    """By model: a row per origin and a column per lead."""
    weights: dict[str, Floats] = field(default_factory=dict)
    """By member of the ensemble: its weight at each lead."""
    parameters: dict[str, Mapping[str, float]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


def nowcast(
    track: Track, first: int, leads: ArrayLike, choice: NowcastChoice | None = None
) -> Nowcasts:
    """Forecast a non-negative series `leads` steps ahead, from step `first` and each later one.

    All of them use the last fit that was due by `first`.
    """
    choice, ahead = choice or NowcastChoice(), np.asarray(leads, dtype=int).ravel()
    if not len(ahead) or ahead.min() < 1:
        raise InputError("A nowcast needs leads of one step or more.")
    made = Nowcasts(track.seen[track.seen >= first])
    if not len(made.origins):
        raise MissingData("no value to start from")
    earlier = track.seen[track.seen < first]
    if len(earlier) and len(slips := earlier[is_slip(track.values[earlier])]):
        values = track.values.copy()
        values[slips] = np.nan
        track = replace(track, values=values)
        made.remarks.append(f"left out suspect values: {len(slips)}")
    past = track[: _fit_step(track, first, choice)]
    training = past[-track.steps(24 * choice.training_days) :]
    for model in choice.nowcasters():
        try:
            fitted = _fit(model, training, tuple(ahead))
        except MissingData as lack:
            made.remarks.append(f"no {model.name}: {lack}")
            continue
        made.values[model.name] = _predict(model, track, made.origins, ahead, fitted)
        if model.name == "arima":
            made.parameters[model.name] = fitted.parameters()
            made.remarks.extend([] if fitted.converged else ["the arima fit did not converge"])
    if "ensemble" in choice.models:
        _add_ensemble(made, past, ahead, choice)
    return made


def least_absolute_weights(errors: Floats) -> Floats:
    """Non-negative weights that sum to one and minimise the absolute error of a mix of columns.

    They are the prices of the dual programme, which has one constraint per column.
    """
    from scipy.optimize import linprog

    rows, columns = errors.shape
    solution = linprog(
        np.append(np.zeros(rows), -1),
        np.column_stack([-errors.T / (np.abs(errors).mean() or 1), np.ones(columns)]),
        np.zeros(columns),
        bounds=[(-1, 1)] * rows + [(None, None)],
    )
    if not solution.success:
        raise CheckFailed(f"the ensemble's weights were not found: {solution.message}")
    weights = np.maximum(-solution.ineqlin.marginals, 0)
    return weights / weights.sum()


def _fit_step(track: Track, first: int, choice: NowcastChoice) -> int:
    """Where the history for fitting ends: at a multiple of `refit_days` since 1970, in UTC.

    If there was too little history then, it ends at the first midnight since that had enough.
    """
    grid, step = track.grid, 60 * track.grid.minutes
    now, span = grid.start + step * first, track.steps(24 * choice.training_days)
    due = range(now - now % (choice.refit_days * DAY), now + 1, DAY)
    ends = [max((midnight - grid.start) // step, 0) for midnight in due]
    return next((end for end in ends if _is_enough(track[:end][-span:])), ends[0])


def _is_enough(training: Track) -> bool:
    return len(training.seen) >= training.steps(24 * _FEWEST_DAYS)


# The caches are keyed on the contents of their arguments, so they change no result.
@lru_cache(maxsize=24)
def _fit(model: Nowcaster, training: Track, leads: tuple[int, ...]) -> Any:
    if model.learns and not _is_enough(training):
        raise MissingData(f"fewer than {_FEWEST_DAYS} days of history")
    return model.fit(training, np.array(leads))


def _predict(model: Nowcaster, track: Track, origins: Ints, leads: Ints, fitted: Any) -> Floats:
    values = model.predict(track, origins, leads, fitted)
    if not np.isfinite(values).all():
        raise CheckFailed(f"{model.name} gave a nowcast that is not finite")
    return np.maximum(values, 0)


def _add_ensemble(made: Nowcasts, past: Track, leads: Ints, choice: NowcastChoice) -> None:
    members = tuple(model for model in choice.nowcasters() if model.name in made.values)
    trial = past.steps(24 * choice.refit_days)
    recent = past[-trial - past.steps(24 * choice.training_days) :]
    try:
        made.weights.update(_weights(members, recent, trial, tuple(leads)))
    except MissingData:
        made.values["ensemble"] = np.median(list(made.values.values()), axis=0)
        made.remarks.append("the ensemble is its members' median, for want of past errors")
        return
    parts = [weights * made.values[name] for name, weights in made.weights.items()]
    made.values["ensemble"] = np.sum(parts, axis=0)
    if untried := [model.name for model in members if model.name not in made.weights]:
        made.remarks.append(f"the ensemble has no past errors of {', '.join(untried)}")


@lru_cache(maxsize=8)
def _weights(
    members: tuple[Nowcaster, ...], past: Track, trial: int, leads: tuple[int, ...]
) -> dict[str, Floats]:
    """From the errors over the last `trial` steps, of members fitted on the steps before them."""
    ahead, training = np.array(leads), past[:-trial]
    origins = past.seen[past.seen >= training.grid.size]
    origins = origins[~np.isnan(past.outcomes(origins, ahead)).any(axis=1)]
    if len(origins) < min(_FEWEST_ERRORS, trial // 2):
        raise MissingData("too few past errors")
    origins = np.random.default_rng(0).permutation(origins)[:_MOST_ERRORS]
    outcomes, errors = past.outcomes(origins, ahead), {}
    for model in members:
        with suppress(MissingData):
            fitted = _fit(model, training, leads)
            errors[model.name] = _predict(model, past, origins, ahead, fitted) - outcomes
    by_lead = np.stack(list(errors.values()), axis=-1).swapaxes(0, 1)
    weights = np.column_stack([least_absolute_weights(columns) for columns in by_lead])
    return dict(zip(errors, weights, strict=True))
