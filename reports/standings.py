"""How an analysis's policies compare with its baseline, and how sure that is."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from typing import Any

import numpy as np

from .. import sql
from ..analyses.core.declaration import AnyAnalysis
from ..market.arrays import Floats
from ..warehouse.reader import Reader, Rows
from .formatting import about, counted
from .scope import Scope

FEWEST_DAYS = 10
_RESAMPLES = 1000
_WORST_SHARE = 0.05
_MUCH_FOR_A_DAY = 1 / 3
_NOISE = 1e-6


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
    market_gain: float | None = None
    """The part of the gain that is cash at observed prices."""
    missed: str = ""
    """Its reliability and the target in words, if it falls short."""
    days_behind: float = 0.0
    best_day: tuple[date, float] | None = None
    """With its gain, where the gains of days add up."""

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
    illustrative: bool = False
    level: tuple[str, ...] = ()
    """The policies whose gain cannot be told from that of `best`."""
    beside: tuple[str, ...] = ()
    """A sentence on each metric that the analysis wants quoted with the headline."""

    @property
    def contenders(self) -> list[Standing]:
        return [row for row in self.rows if row.role == "policy"]

    @property
    def best(self) -> Standing:
        """The highest significant gain, or with none the highest. Only the first is a winner."""
        return max(self.contenders, key=lambda row: (row.verdict == "gain", row.gain))

    @property
    def verdict(self) -> str:
        """An illustrative result is neither good news nor bad."""
        return "illustrative" if self.illustrative else self.best.verdict

    @property
    def partly_assumed(self) -> bool:
        """Whether some gain differs from its cash at observed prices."""
        known = [(row.market_gain, row.gain) for row in self.rows if row.market_gain is not None]
        return any(round(cash - gain) for cash, gain in known)

    @property
    def advised(self) -> str:
        """The baseline, unless a policy has significantly beaten it and kept to its target."""
        sound = [row for row in self.contenders if row.verdict == "gain" and not row.missed]
        return max(sound, key=lambda row: row.gain, default=self.rows[0]).policy

    def label(self, policy: str) -> str:
        return next((each.label for each in self.analysis.policies if each.name == policy), policy)

    def one_day(self, row: Standing) -> str:
        """A sentence, if much of a gain came on a single day."""
        if row.best_day is None or row.gain <= _NOISE or self.days < FEWEST_DAYS:
            return ""
        day, gain = row.best_day
        if gain >= row.gain:
            return f"Without one day, {day}, there is no gain."
        share = gain / row.gain
        return f"One day, {day}, brought {share:.0%} of the gain." * (share > _MUCH_FOR_A_DAY)

    def table(self) -> Rows:
        headline = f"{self.analysis.metrics[0].name} ({self.unit})"
        columns = ["policy", headline, "gain", "95% from", "95% to", "share of perfect", "days"]
        return Rows(
            [*columns, "market gain", "missed target"],
            [
                (
                    r.policy,
                    r.value,
                    r.gain,
                    *(r.interval or (None, None)),
                    r.share_of_perfect,
                    self.days,
                    r.market_gain,
                    r.missed or None,
                )
                for r in self.rows
            ],
        )

    def sentence(self) -> str:
        return "Illustrative, on default assets or costs. " * self.illustrative + self.findings()

    def findings(self) -> str:
        best, baseline = self.best, self.rows[0]
        parts = [self._claim()]
        if best.verdict == "gain" and self.level:
            parts.append(f"It cannot be told from {' or '.join(map(self.label, self.level))}.")
        parts.append(self.one_day(best))
        if best.market_gain is not None and about(best.market_gain) != about(best.gain):
            cash = f"{about(best.market_gain, signed=True)} {self.unit}"
            parts.append(
                f"In cash at observed prices the gain is {cash}; the rest is at assumed prices."
                if round(best.market_gain)
                else "None of that is cash at observed prices."
            )
        if best.missed and best.missed == baseline.missed:
            parts.append(f"Like {self.label(baseline.policy)}, it {best.missed}.")
        else:
            short = [row for row in (best, baseline) if row.missed]
            parts += [f"The policy {self.label(row.policy)} {row.missed}." for row in short]
        return " ".join(filter(None, [*parts, *self.beside]))

    def _claim(self) -> str:
        best, baseline, metric = self.best, self.rows[0], self.analysis.metrics[0]
        name = self.label(best.policy)
        rose = (best.gain > 0) == (metric.better == "higher")
        subject = metric.label
        if metric.aggregate == "max":
            subject = f"the period's {subject}"
        elif metric.aggregate == "mean" and not subject.startswith("mean"):
            subject = f"the mean daily {subject}"
        share = (
            f" ({about(100 * abs(best.gain / baseline.value), 2)}%)" if baseline.value > 0 else ""
        )
        change = (
            f"{'raised' if rose else 'cut'} {subject} by "
            f"{about(abs(best.gain))} {self.unit}{share} against {self.label(baseline.policy)} "
            f"over {counted(self.days, 'day')}"
        )
        if best.verdict == "gain":
            claim = f"The best policy, {name}, {change}"
            if best.share_of_perfect is None:
                return f"{claim}."
            return f"{claim}, {best.share_of_perfect:.0%} of what perfect foresight would gain."
        beat = "clearly beat" if best.gain > 0 else "beat"
        claim = f"No policy {beat} the baseline: the nearest, {name}, {change}"
        if best.interval is None:
            return f"{claim}: too few to tell from chance."
        return claim + (", which cannot be told from zero." if best.verdict == "unclear" else ".")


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
    resampled = {policy: gain(series, resamples) for policy, series in values.items()}
    rows = []
    for policy, series in values.items():
        low, high = np.quantile(resampled[policy], [0.025, 0.975]).tolist()
        cash = [row["market_gain"] for row in daily[policy]]
        gains = sign * (series - baseline)
        best_day = daily[policy][gains.argmax()]["day"], float(gains.max())
        rows.append(
            Standing(
                policy,
                daily[policy][0]["role"],
                float(combine(series)),
                float(gain(series)),
                (low, high) if len(series) >= FEWEST_DAYS else None,
                float(gain(series)) / ceiling if ceiling else None,
                float(np.mean(gains > _NOISE)),
                float(np.sort(gains)[: max(1, round(_WORST_SHARE * len(gains)))].mean()),
                None if None in cash else sum(cash),
                _missed(daily[policy]),
                float(np.mean(gains < -_NOISE)),
                best_day if metric.aggregate == "sum" else None,
            )
        )
    illustrative = any(row["illustrative"] for row in days)
    ranked = Standings(analysis, days[0]["unit"], len(baseline), rows, query, illustrative)
    best = ranked.best.policy
    level = [
        row.policy
        for row in ranked.contenders
        if row.policy != best and np.quantile(resampled[best] - resampled[row.policy], 0.025) <= 0
    ]
    pair = best, rows[0].policy
    beside = [_quoted(reader, scope, analysis, name, pair) for name in analysis.beside]
    return replace(ranked, level=tuple(level), beside=tuple(filter(None, beside)))


def _quoted(
    reader: Reader, scope: Scope, analysis: AnyAnalysis, name: str, policies: tuple[str, str]
) -> str:
    query = scope.fill(sql.text("queries/period_metric"), analysis=analysis.name, metric=name)
    found = {policy: f"{about(value, 4)} {unit}" for policy, unit, value in reader.rows(query).rows}
    label = next(metric.label for metric in analysis.metrics if metric.name == name).capitalize()
    if not found.keys() >= set(policies):
        return ""
    if len({found[policy] for policy in policies}) == 1:
        return f"{label}: {found[policies[0]]}."
    names = {each.name: each.label for each in analysis.policies}
    return f"{label}: {', against '.join(f'{found[p]} under {names[p]}' for p in policies)}."


def _missed(days: list[dict[str, Any]]) -> str:
    pairs = [(row["reliability"], row["reliability_target"]) for row in days]
    if not (known := [pair for pair in pairs if None not in pair]):
        return ""
    met, target = np.mean(known, axis=0)
    if met >= target - 1e-9:
        return ""
    return f"met the need {met:.2%} of the time, against a target of {target:.2%}"


def block_resamples(days: int) -> np.ndarray:
    """Rows of day numbers, drawn in circular blocks so that runs of weather stay together.

    Blocks are as long as the cube root of the number of days, and a week where there is room.
    """
    length = max(1, round(days ** (1 / 3)), min(7, days // 8))
    starts = np.random.default_rng(0).integers(days, size=(_RESAMPLES, -(-days // length), 1))
    return ((starts + np.arange(length)) % days).reshape(_RESAMPLES, -1)[:, :days]
