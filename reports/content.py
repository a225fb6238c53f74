"""Everything that a report says about a zone, whatever its format."""

from dataclasses import dataclass, field
from datetime import date

from .. import sql
from ..analyses.core.declaration import AnyAnalysis
from ..market.zone import WEATHER_FORECASTS
from ..models.forecasters.base import TARGETS
from ..warehouse.reader import Reader
from .charts import Chart, load_chart, page_charts
from .palette import policy_colours
from .scope import Scope
from .standings import Standings, standings

_MIXED = (
    "These days were computed under {} different settings or versions. "
    "Backfill the whole period to bring them into line."
)
_EVERY_METRIC = "charts/every_analysis/30_metrics.sql"
_FORECAST = "SELECT true FROM forecasts WHERE zone = $zone AND series = $series LIMIT 1"
_OTHER_PAGES = {
    "variants": ("Variants", "What would other settings have been worth?"),
    "data_quality": ("Data quality", "What data is there, and what in it is suspect?"),
}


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

    @property
    def headline(self) -> Chart | None:
        """The cumulative gain, once there are days enough to draw it."""
        return self.charts[0] if self.standings and self.standings.days > 1 else None


def zone_pages(reader: Reader, scope: Scope) -> list[Page]:
    """A page for each analysis that has run and each other subject, if it has anything to show."""
    ran = reader.rows(
        scope.fill(
            "SELECT DISTINCT analysis FROM days WHERE zone = $zone AND variant = $variant"
            " AND day BETWEEN $first AND $last"
        )
    ).column("analysis")
    pages = [_analysis_page(reader, scope, each) for each in scope.analyses if each.name in ran]
    day = scope.detail_day(reader)
    for name, (title, question) in _OTHER_PAGES.items():
        pages.append(Page(name, title, question, day, page_charts(reader, scope, name, day=day)))
    return [page for page in pages if page.charts]


def _analysis_page(reader: Reader, scope: Scope, analysis: AnyAnalysis) -> Page:
    day = scope.detail_day(reader, analysis.name)
    values = {"analysis": analysis.name, "day": day}
    ranked = standings(reader, scope, analysis) if analysis.metrics else None
    charts = []
    if ranked:
        metric = analysis.metrics[0].label
        labels = {"unit": ranked.unit, "metric": metric, "best": ranked.best.policy}
        charts += page_charts(reader, scope, "every_analysis", **values, **labels)
    charts += page_charts(reader, scope, analysis.name, **values)
    if not charts and analysis.metrics:
        charts.append(load_chart(reader, scope, sql.FOLDER / _EVERY_METRIC, **values))
    for spec in scope.zone.catalog.values() if analysis.name == "forecast" else ():
        if spec.name not in TARGETS and not spec.is_forecast:
            labels = {"series": spec.name, "unit": spec.unit}
            if reader.value(scope.fill(_FORECAST, **labels)):
                charts += page_charts(reader, scope, "own_series", **values, **labels)
    charts += page_charts(reader, scope, "every_page", **values)
    colours = policy_colours(analysis)
    setups = reader.value(scope.fill(sql.text("queries/setups"), analysis=analysis.name))
    assumed = reader.rows(scope.fill(sql.text("queries/assumed"), analysis=analysis.name))
    caution = _MIXED.format(setups) if setups > 1 else ""
    return Page(
        analysis.name,
        analysis.title,
        analysis.question,
        day,
        charts,
        analysis,
        ranked,
        colours,
        caution,
        [*assumed.column("assumption"), *analysis.assumptions],
    )


def zone_assumptions(scope: Scope, reader: Reader) -> list[str]:
    """What flatters every result in the zone."""
    zone, notes = scope.zone, []
    loaded = reader.rows(sql.text("queries/loaded_series"), zone=zone.name).column("series")
    weather = any(name in WEATHER_FORECASTS for name in loaded)
    if weather and not zone.strict_forecasts:
        notes.append(
            "The operator's wind and solar forecasts count as known at the gate, standing in for a "
            "trader's own. Europe publishes them at 18:00; strict_forecasts = true waits for that."
        )
    if zone.sees_real_time_price:
        notes.append("Real-time policies see the real-time price of the current interval.")
    notes.append("Past days use the latest revision of the data, not the first one published.")
    return notes
