"""One page of the report, and what the pages of portfolios and studies share."""

from dataclasses import dataclass, field
from datetime import date

from .. import sql
from ..analyses.core.declaration import AnyAnalysis
from ..analyses.portfolio.settings import Portfolio
from ..warehouse.reader import Reader
from .charts import Chart
from .earnings import Earnings, NextBids
from .formatting import counted
from .scope import Scope
from .standings import Standings


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    question: str
    day: date
    charts: list[Chart]
    analysis: AnyAnalysis | None = None
    standings: Standings | None = None
    colours: dict[str, str] = field(default_factory=dict)
    caution: str = ""
    assumptions: list[str] = field(default_factory=list)
    """What its days assumed in place of market data, then what always flatters it."""
    subject: str = ""
    """Its assets and their sizes, in words."""
    earnings: Earnings | None = None
    bids: NextBids | None = None
    headline: Chart | None = None
    """A portfolio's chart for the first screen."""

    @property
    def is_portfolio(self) -> bool:
        return self.analysis is not None and self.analysis.settings is Portfolio

    @property
    def titles(self) -> dict[str, str]:
        """Each policy's name in words."""
        return {each.name: each.label for each in self.analysis.policies} if self.analysis else {}

    def summary(self) -> list[str]:
        """Its findings as sentences."""
        if self.is_portfolio:
            found = self.earnings.lines() if self.earnings else []
        else:
            found = [self.standings.sentence()] if self.standings else []
        lines = [self.subject, self.caution, *found, self.bids.line() if self.bids else ""]
        return list(filter(None, lines))


def outdated(reader: Reader, scope: Scope, analysis: AnyAnalysis) -> str:
    """A caution, unless all its days were computed under the settings that the page describes."""
    query = scope.fill(sql.text("queries/outdated"), analysis=analysis.name)
    (setups, stale), causes = reader.rows(query).rows[0], []
    if setups > 1:
        causes.append(f"These days were computed under {setups} different settings or versions.")
    if stale:
        causes.append(
            f"The data, settings or code changed after {counted(stale, 'day')} of it had been "
            "computed, so its figures may not be those of these assets."
        )
    return " ".join([*causes, f"Run nightwind backfill --only {analysis.name}."]) if causes else ""


def assumptions(reader: Reader, scope: Scope, analysis: AnyAnalysis) -> list[str]:
    assumed = reader.rows(scope.fill(sql.text("queries/assumed"), analysis=analysis.name))
    return [*assumed.column("assumption"), *analysis.assumptions]
