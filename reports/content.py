"""Everything that a report says about a zone, whatever its format."""

from .. import sql
from ..analyses.core.declaration import AnyAnalysis
from ..analyses.portfolio.settings import Portfolio
from ..market.zone import WEATHER_FORECASTS
from ..models.forecasters.base import TARGETS
from ..warehouse.reader import Reader
from .charts import load_chart, page_charts
from .page import Page, assumptions, outdated
from .palette import policy_colours
from .portfolio_page import portfolio_page
from .scope import Scope
from .standings import Standings, standings
from .subjects import study_subject

_EVERY_METRIC = "charts/every_analysis/30_metrics.sql"
_FORECAST = "SELECT DISTINCT series FROM forecasts WHERE zone = $zone"
_RAN = """SELECT analysis, bool_or(variant = $variant) FROM days
WHERE zone = $zone AND day BETWEEN $first AND $last GROUP BY analysis"""
_METERS = """SELECT DISTINCT replace(unnest(series_names), '_onshore', '') AS series FROM loads
WHERE zone = $zone AND withdrawn_at IS NULL"""
_GAINS = {
    "sum": ("Total gain", "Mean daily gain"),
    "mean": ("Mean gain", "Mean gain"),
    "max": ("Gain in the peak", "Gain in the peak"),
}
"""What a gain is called so far and by month, for each way of combining days."""
_OTHER_PAGES = {
    "variants": ("Variants", "What would other settings have been worth?"),
    "data_quality": ("Data quality", "What data is there, and what in it is suspect?"),
}


def zone_pages(reader: Reader, scope: Scope) -> list[Page]:
    """A page for each portfolio, study and other subject, if it has anything to show."""
    in_base = dict(reader.rows(scope.fill(_RAN)).rows)
    pages, studies = [], []
    for analysis in (each for each in scope.analyses if each.name in in_base):
        if isinstance(settings := scope.settings.get(analysis.name), Portfolio):
            pages.append(portfolio_page(reader, scope, analysis, settings))
        elif in_base[analysis.name] and analysis.settings is not Portfolio:
            studies.append(_study_page(reader, scope, analysis))
    pages += studies
    day = scope.detail_day(reader)
    for name, (title, question) in _OTHER_PAGES.items():
        pages.append(Page(name, title, question, day, page_charts(reader, scope, name, day=day)))
    return [page for page in pages if page.charts or page.is_portfolio]


def _study_page(reader: Reader, scope: Scope, analysis: AnyAnalysis) -> Page:
    day = scope.detail_day(reader, analysis.name)
    values = {"analysis": analysis.name, "day": day}
    ranked = standings(reader, scope, analysis) if analysis.metrics else None
    charts = []
    if ranked:
        charts += page_charts(reader, scope, "every_analysis", **values, **_labels(ranked))
    charts += page_charts(reader, scope, analysis.name, **values)
    if not charts and analysis.metrics:
        metrics = load_chart(reader, scope, sql.FOLDER / _EVERY_METRIC, **values)
        charts += [metrics] if metrics.data.rows else []
    if analysis.name == "forecast":
        forecast = reader.rows(scope.fill(_FORECAST)).column("series")
        for spec in scope.zone.catalog.values():
            if spec.name in forecast and spec.name not in TARGETS:
                labels = {"series": spec.name, "unit": spec.unit}
                charts += page_charts(reader, scope, "own_series", **values, **labels)
    charts += page_charts(reader, scope, "every_page", **values)
    meters = reader.rows(scope.fill(_METERS)).column("series") if scope.zone.inherit else []
    return Page(
        analysis.name,
        analysis.title,
        analysis.question,
        day,
        charts,
        analysis,
        ranked,
        policy_colours(analysis),
        outdated(reader, scope, analysis),
        assumptions(reader, scope, analysis),
        study_subject(analysis.name, scope.settings.get(analysis.name), meters),
    )


def _labels(ranked: Standings) -> dict[str, str]:
    """What the charts of `every_analysis` call things."""
    metric = ranked.analysis.metrics[0]
    so_far, by_month = _GAINS[metric.aggregate]
    return {
        "unit": ranked.unit,
        "metric": metric.label,
        "best": ranked.best.policy,
        "title": ranked.label(ranked.best.policy),
        "baseline": ranked.label(ranked.rows[0].policy),
        "so_far": so_far,
        "by_month": by_month,
        "monthly_unit": ranked.unit + " a day" * (metric.aggregate == "sum"),
    }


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
