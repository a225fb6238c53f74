"""Where an analysis records a day's figures, and the checks that they pass before storage."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.errors import CheckFailed
from ...market.zone import Zone
from .declaration import PERFECT, AnyAnalysis
from .state import rounded

if TYPE_CHECKING:
    from ...assets.solver import Solve

Rows = Mapping[str, Any]
"""Columns of a table: arrays of one length, or single values that every row shares."""

_TOLERANCE = 1e-6


@dataclass
class Outcome:
    """Settling starts from what planning recorded; recording a name again replaces it."""

    metric_values: dict[tuple[str, str], float] = field(default_factory=dict)
    profile_values: dict[tuple[str, str], tuple[Grid, Floats]] = field(default_factory=dict)
    other_rows: list[tuple[str, Rows]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    assumptions: dict[str, bool] = field(default_factory=dict)
    """Each one, and whether it makes the result illustrative."""
    state: dict[str, float] = field(default_factory=dict)

    def metrics(self, policy: str, **values: SupportsFloat) -> None:
        self.metric_values.update({(policy, name): float(v) for name, v in values.items()})

    def profiles(self, policy: str, grid: Grid, **values: ArrayLike) -> None:
        for name, value in values.items():
            self.profile_values[policy, name] = (grid, np.full(grid.size, value, dtype=float))

    def details(self, policy: str, item: Any, quantity: str, value: Any, unit: str) -> None:
        """Figures about the parts of a result: each unit, provider, bus or session."""
        self.rows("details", policy=policy, item=item, quantity=quantity, value=value, unit=unit)

    def solve(self, policy: str, problem: str, solve: "Solve") -> None:
        """Record how a solve ended, with a remark if it stopped short of optimality."""
        self.rows("solves", policy=policy, problem=problem, **vars(solve))
        if solve.status != "optimal":
            self.remark(f"{policy}: {problem} ended as {solve.status}")

    def rows(self, table: str, **columns: Any) -> None:
        """Rows for any table. Columns named `ts` or `*_at` take instants; NaN becomes NULL."""
        self.other_rows.append((table, columns))

    def remark(self, text: str) -> None:
        """Something that the reader should know, such as a fallback. It goes to `days.reason`."""
        if text not in self.remarks:
            self.remarks.append(text)

    def assume(self, text: str, *, illustrative: bool = False) -> None:
        """A setting or rule that stood in for market data. It goes to the view `assumptions`.

        It is `illustrative` if an asset or a cost curve is a default and not the user's own.
        """
        self.assumptions[text] = illustrative or self.assumptions.get(text, False)

    def carry(self, **state: SupportsFloat) -> None:
        """Hand these to the next day: in `plan` as expected, and in `settle` as they ended."""
        self.state.update(rounded(state))

    def copy(self) -> "Outcome":
        return replace(self, **{name: part.copy() for name, part in vars(self).items()})

    def check(self, analysis: AnyAnalysis, *, settled: bool) -> None:
        """Raise `CheckFailed` on an undeclared name, a non-finite value or a beaten `perfect`."""
        policies = {policy.name for policy in analysis.policies}
        profiles = {key: values for key, (_, values) in self.profile_values.items()}
        finite = np.isfinite(
            np.concatenate([[*self.metric_values.values()], *profiles.values()])
        ).all()
        for recorded, declared in (
            (self.metric_values, {metric.name for metric in analysis.metrics}),
            (profiles, {variable.name for variable in analysis.variables}),
        ):
            for (policy, name), value in recorded.items():
                if policy not in policies or name not in declared:
                    raise CheckFailed(f"{analysis.name} does not declare {policy}.{name}")
                if not finite and not np.isfinite(value).all():
                    raise CheckFailed(f"{policy}.{name} is not finite")
        for table, _ in self.other_rows:
            if table not in ("details", "solves", *analysis.tables):
                raise CheckFailed(f"{analysis.name} does not declare the table {table}")
        if self.state and not analysis.carries_state:
            raise CheckFailed(f"{analysis.name} carries state without carries_state=True")
        if settled and PERFECT in policies and analysis.perfect_is_bound:
            self._check_perfect(analysis)

    def _check_perfect(self, analysis: AnyAnalysis) -> None:
        headline = analysis.metrics[0]
        scores = {key[0]: v for key, v in self.metric_values.items() if key[1] == headline.name}
        if (best := scores.get(PERFECT)) is None:
            return
        sign = 1 if headline.better == "higher" else -1
        for policy, score in scores.items():
            if sign * (score - best) > _TOLERANCE * max(1, abs(best)):
                raise CheckFailed(f"{policy} beats perfect: {headline.name} {score} against {best}")

    def tables(self, analysis: AnyAnalysis, zone: Zone) -> Iterator[tuple[str, Rows]]:
        """Everything recorded, as rows of the warehouse's tables."""
        if self.metric_values:
            units = {metric.name: zone.unit(metric.unit) for metric in analysis.metrics}
            policies, names = zip(*self.metric_values, strict=True)
            yield (
                "results",
                {
                    "policy": policies,
                    "metric": names,
                    "value": list(self.metric_values.values()),
                    "unit": [units[name] for name in names],
                },
            )
        for (policy, name), (grid, values) in self.profile_values.items():
            steps = {"ts": grid.ts, "minutes": grid.minutes, "value": values}
            yield "profiles", {"policy": policy, "variable": name, **steps}
        if self.assumptions:
            texts, flags = zip(*self.assumptions.items(), strict=True)
            yield "internal.day_assumptions", {"assumption": texts, "illustrative": flags}
        for table, columns in self.other_rows:
            if isinstance(unit := columns.get("unit"), str):
                columns = {**columns, "unit": zone.unit(unit)}
            yield table, columns
