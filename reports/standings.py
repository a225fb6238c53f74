"""How an analysis's policies compare with its baseline, and how sure that is."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from .. import sql
from ..analyses.core.declaration import AnyAnalysis
from ..market.arrays import Floats
from ..warehouse.reader import Reader, Rows
from .formatting import number
from .scope import Scope

FEWEST_DAYS = 10
_RESAMPLES = 1000
_WORST_SHARE = 0.05


@dataclass(frozen=True)
class Standing:
    policy: str
    role: str
    value: float
    gain: float
    interval: tuple[float, float] | None
    """The 95% interval of the gain; None on too few days."""
    share_of_perfect: float | None
    days_ahead: float
    """The share of days with a gain."""
    tail_gain: float
    """The mean gain of the worst 5% of days."""

    @property
    def verdict(self) -> str:
        if self.interval is None or self.interval[0] <= 0 <= self.interval[1]:
            return "unclear"
        return "gain" if self.gain > 0 else "loss"


@dataclass(frozen=True)
class Standings:
    analysis: AnyAnalysis
    unit: str
    days: int
    rows: list[Standing]
    """The baseline first."""
    sql: str

    @property
    def contenders(self) -> list[Standing]:
        return [row for row in self.rows if row.role == "policy"]

    @property
    def best(self) -> Standing:
        return max(self.contenders, key=lambda row: row.gain)

    def table(self) -> Rows:
        headline = f"{self.analysis.metrics[0].name} ({self.unit})"
        return Rows(
            ["policy", headline, "gain", "95% from", "95% to", "share of perfect", "days"],
            [
                (
                    r.policy,
                    r.value,
                    r.gain,
                    *(r.interval or (None, None)),
                    r.share_of_perfect,
                    self.days,
                )
                for r in self.rows
            ],
        )

    def sentence(self) -> str:
        best, baseline, metric = self.best, self.rows[0].policy, self.analysis.metrics[0]
        rose = (best.gain > 0) == (metric.better == "higher")
        daily = metric.aggregate == "mean" and not metric.label.startswith("mean")
        subject = f"the mean daily {metric.label}" if daily else metric.label
        change = (
            f"{'raised' if rose else 'cut'} {subject} by "
            f"{number(abs(best.gain))} {self.unit} against {baseline} over {self.days:,} "
            f"day{'s' * (self.days != 1)}"
        )
        lead = "The best policy" if best.gain > 0 else "No policy beat the baseline: the nearest"
        claim = f"{lead}, {best.policy}, {change}"
        if best.interval is None:
            return f"{claim}: too few to tell from chance."
        if best.verdict == "unclear":
            return f"{claim}, which cannot be told from zero."
        if best.gain > 0 and best.share_of_perfect is not None:
            return f"{claim}, {best.share_of_perfect:.0%} of what perfect foresight would gain."
        return f"{claim}."


def standings(reader: Reader, scope: Scope, analysis: AnyAnalysis) -> Standings | None:
    """None unless the baseline and another policy have settled days in the scope."""
    query = scope.fill(sql.text("queries/daily_gains"), analysis=analysis.name)
    days = reader.rows(query).dicts()
    daily = {policy: list(rows) for policy, rows in groupby(days, lambda row: row["policy"])}
    if not {"baseline", "policy"} <= {rows[0]["role"] for rows in daily.values()}:
        return None
    metric = analysis.metrics[0]
    combine = {"sum": np.sum, "mean": np.mean, "max": np.max}[metric.aggregate]
    sign = -1 if metric.better == "lower" else 1
    values = {policy: np.array([row["value"] for row in rows]) for policy, rows in daily.items()}
    baseline = next(iter(values.values()))
    resamples = block_resamples(len(baseline))

    def gain(series: Floats, pick: slice | np.ndarray = slice(None)) -> Floats:
        return sign * (combine(series[pick], axis=-1) - combine(baseline[pick], axis=-1))

    ceiling = float(gain(values["perfect"])) if "perfect" in values else 0.0
    rows = []
    for policy, series in values.items():
        low, high = np.quantile(gain(series, resamples), [0.025, 0.975]).tolist()
        ahead = np.sort(sign * (series - baseline))
        rows.append(
            Standing(
                policy,
                daily[policy][0]["role"],
                float(combine(series)),
                float(gain(series)),
                (low, high) if len(series) >= FEWEST_DAYS else None,
                float(gain(series)) / ceiling if ceiling else None,
                float(np.mean(ahead > 0)),
                float(ahead[: max(1, round(_WORST_SHARE * len(ahead)))].mean()),
            )
        )
    return Standings(analysis, days[0]["unit"], len(baseline), rows, query)


def block_resamples(days: int) -> np.ndarray:
    """Rows of day numbers, drawn in circular blocks so that runs of weather stay together.

    Blocks are as long as the cube root of the number of days, and a week where there is room.
    """
    length = max(1, round(days ** (1 / 3)), min(7, days // 8))
    starts = np.random.default_rng(0).integers(days, size=(_RESAMPLES, -(-days // length), 1))
    return ((starts + np.arange(length)) % days).reshape(_RESAMPLES, -1)[:, :days]
