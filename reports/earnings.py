"""What an owner asks first: what a portfolio earned, against what, how surely, and its bids."""

import time
from dataclasses import dataclass
from datetime import date
from typing import Any

from .. import sql
from ..analyses.core.declaration import PERFECT
from ..analyses.portfolio.products import DAY_AHEAD
from ..warehouse.reader import Reader
from .formatting import WORDS, about, counted, number
from .scope import Scope
from .standings import FEWEST_DAYS, Standings

_YEAR = 365


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    note: str
    verdict: str = ""


@dataclass(frozen=True)
class Earnings:
    basis: str
    """The policy, the days and the prices behind the figures."""
    figures: list[KeyFigure]
    certainty: str

    def lines(self) -> list[str]:
        figures = [f"{each.label}: {each.value} ({each.note})." for each in self.figures]
        return [self.basis, *figures, self.certainty]


@dataclass(frozen=True)
class NextBids:
    day: date
    title: str
    orders: str
    caution: str
    file: str | None
    """Relative to the report's folder; None if it is gone."""

    def line(self) -> str:
        file = f"The file is {self.file}." if self.file else ""
        return " ".join(filter(None, [f"{self.title}: {self.orders}", self.caution, file]))


def earnings(ranked: Standings, policy: str, span: dict[str, Any], reserves: bool) -> Earnings:
    """Of the policy that bids, never of the one that turned out best.

    `span` is the row of `queries/portfolio_days`.
    """
    by_name, unit, days = {row.policy: row for row in ranked.rows}, ranked.unit, ranked.days
    own, simple, perfect = by_name[policy], ranked.rows[0], by_name[PERFECT]
    figures = [KeyFigure("Profit", f"{about(own.value)} {unit}", f"over {counted(days, 'day')}")]
    if mw := span["capacity_mw"]:
        scaled = f", scaled up from {counted(days, 'day')}" if days < _YEAR else ""
        yearly = about(_YEAR * own.value / days / mw, 3 if days >= _YEAR else 2)
        figures.append(KeyFigure("Per MW and year", f"{yearly} {unit}", f"on {mw:,g} MW{scaled}"))
    share = f"{own.gain / simple.value:+.1%} on" if simple.value > 0 else "simple made"
    gain = f"{about(own.gain, 2, signed=True)} {unit}"
    figures.append(
        KeyFigure(
            "Against simple trading", gain, f"{share} {about(simple.value)} {unit}", own.verdict
        )
    )
    made = f"which made {about(perfect.value)} {unit}"
    if perfect.value > 0:
        figures.append(KeyFigure("Of perfect foresight", f"{own.value / perfect.value:.1%}", made))
    else:
        gap = about(own.value - perfect.value, 2, signed=True)
        figures.append(KeyFigure("Against perfect foresight", f"{gap} {unit}", made))

    ahead = (
        f"It was ahead of simple on {counted(round(own.days_ahead * days), 'day')} "
        f"and behind on {round(own.days_behind * days):,}"
    )
    if own.interval is None:
        certainty = f"{ahead}. It takes {FEWEST_DAYS} days to begin to tell that from luck."
    else:
        low, high = (about(end, 2, signed=True) for end in own.interval)
        verdict = {
            "gain": "The gain is unlikely to be luck",
            "loss": "The loss is unlikely to be luck",
            "unclear": "The difference may be luck",
        }[own.verdict]
        certainty = f"{verdict}: its 95% interval is {low} to {high} {unit}. {ahead}."
    if one_day := ranked.one_day(own):
        certainty += f" {one_day}"
    if own.value > perfect.value:
        certainty += (
            " It beats perfect foresight only by luck in imbalances, or by what each had stored "
            "or charged for the day after the last."
        )
    basis = (
        f"A backtest of the policy {ranked.label(policy)} from {span['first_day']} to "
        f"{span['last_day']}, before the cost of owning the assets."
    )
    if reserves:
        basis += " Every reserve bid counts as accepted, and activated energy is left out."
    return Earnings(basis, figures, certainty)


def next_bids(reader: Reader, scope: Scope, portfolio: str) -> NextBids | None:
    """The last bids that `run` wrote for a day of the period."""
    markets = reader.rows(scope.fill(sql.text("queries/latest_bids"), analysis=portfolio)).dicts()
    if not markets:
        return None
    energy, day = markets[0], markets[0]["day"]
    trades = [
        f"{verb} {number(energy[key])} MWh"
        for verb, key in (
            ("sell up to" if energy["limited"] else "sell", "sold_mwh"),
            ("buy", "bought_mwh"),
        )
        if energy[key]
    ]
    orders = [f"{' and '.join(trades) or 'trade nothing'} day-ahead"]
    orders += [
        f"hold up to {row['most_mw']:,g} MW of {WORDS.get(row['market'], row['market'])}"
        for row in markets
        if row["market"] != DAY_AHEAD
    ]
    caution = ""
    if not energy["before_gate"]:
        caution = "They were replayed after the gate, too late to send."
    elif time.time() >= scope.zone.gate(day):
        caution = "Their gate had closed when this report was built."
    return NextBids(
        day,
        f"Bids for {day:%A} {day}",
        f"{'; '.join(orders)} (policy {energy['policy']}).",
        caution,
        scope.bid_link(portfolio, day),
    )
