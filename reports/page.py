"""One page of the report, and what the pages of portfolios and studies share."""

from dataclasses import dataclass, field
from datetime import date

from .. import sql
from ..analyses.core.declaration import AnyAnalysis
from ..analyses.portfolio.settings import Portfolio
from ..warehouse.reader import Reader
from .charts import Chart
from .earnings import Earnings, NextBids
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


def mixed_settings(reader: Reader, scope: Scope, analysis: AnyAnalysis) -> str:
    setups = reader.value(scope.fill(sql.text("queries/setups"), analysis=analysis.name))
    return (setups > 1) * (
        f"These days were computed under {setups} different settings or versions. "
        "Backfill the whole period to bring them into line."
    )


def assumptions(reader: Reader, scope: Scope, analysis: AnyAnalysis) -> list[str]:
    assumed = reader.rows(scope.fill(sql.text("queries/assumed"), analysis=analysis.name))
    return [*assumed.column("assumption"), *analysis.assumptions]
