"""A portfolio's page, whose top is also its part of the first screen."""

import json
from collections.abc import Iterator
from dataclasses import replace

from .. import sql
from ..analyses.core.declaration import AnyAnalysis
from ..analyses.portfolio.settings import OPTIMISED, Portfolio
from ..warehouse.reader import Reader
from .charts import Chart, page_charts
from .earnings import earnings, next_bids
from .formatting import WORDS, counted
from .page import Page, assumptions, outdated
from .palette import policy_colours
from .scope import Scope
from .standings import standings


def portfolio_page(
    reader: Reader, scope: Scope, analysis: AnyAnalysis, portfolio: Portfolio
) -> Page:
    name, day = analysis.name, scope.detail_day(reader, analysis.name)
    ranked, bids = standings(reader, scope, analysis), next_bids(reader, scope, name)
    contenders = [row.policy for row in ranked.contenders] if ranked else []
    policy = portfolio.issue if portfolio.issue in contenders else OPTIMISED
    title = ranked.label(policy) if ranked else policy
    values = {"analysis": name, "day": day, "policy": policy, "title": title}
    (span,) = reader.rows(scope.fill(sql.text("queries/portfolio_days"), **values)).dicts()

    headline = page_charts(reader, scope, "portfolio_headline", **values)
    charts = page_charts(reader, scope, "portfolio", **values) if ranked else []
    charts += _sizing(reader, scope, name, portfolio, policy)
    charts += page_charts(reader, scope, "portfolio_bids", **values, due=bids.day) if bids else []
    charts += page_charts(reader, scope, "every_page", **values)

    cautions = [outdated(reader, scope, analysis)]
    if ranked and (gaps := (span["last_day"] - span["first_day"]).days + 1 - ranked.days):
        cautions.append(f"The figures leave out {counted(gaps, 'day')} inside the period.")
    return Page(
        name,
        analysis.title,
        "",
        day,
        charts,
        analysis,
        ranked,
        policy_colours(analysis),
        " ".join(filter(None, cautions)),
        [*assumptions(reader, scope, analysis), *_borrowed(portfolio)],
        _subject(portfolio),
        earnings(ranked, policy, span, bool(portfolio.reserves)) if ranked else None,
        bids,
        headline[0] if headline else None,
    )


def _subject(portfolio: Portfolio) -> str:
    parts = [portfolio.description]
    if portfolio.export_mw is not None:
        parts.append(f"export up to {portfolio.export_mw:,g} MW")
    if portfolio.reserves:
        parts.append(f"sells {', '.join(WORDS.get(name, name) for name in portfolio.reserves)}")
    return "; ".join(parts)


def _borrowed(portfolio: Portfolio) -> Iterator[str]:
    """The assumptions that lie in its settings."""
    for name, asset in portfolio.metered.items():
        if asset.series in ("wind", "solar", "load") and asset.scale < 1:
            yield (
                f"{name} is the series {asset.series} times {asset.scale:g}. A whole zone is "
                "smoother and easier to forecast than one site."
            )
    for name, battery in portfolio.batteries.items():
        wear = f"wear of {battery.wear:g} per MWh" if battery.wear else "no cost of wear"
        yield (
            f"{name} has a round-trip efficiency of {100 * battery.round_trip_efficiency:g}%, "
            f"at most {battery.cycles_per_day:g} cycles a day and {wear}, "
            "and is never out of service."
        )
    if not (portfolio.fee or portfolio.import_tariff or portfolio.peak_charge):
        yield "It pays no trading fee and no grid tariff."


def _sizing(
    reader: Reader, scope: Scope, name: str, portfolio: Portfolio, policy: str
) -> Iterator[Chart]:
    """A chart for each number among its settings that variants have changed."""
    changes = reader.rows("SELECT settings::VARCHAR AS settings FROM variants").column("settings")
    for key in sorted({key for text in changes for key in json.loads(text)}):
        owner, *path = key.replace(".assets.", ".", 1).split(".")
        if owner != name:
            continue
        holder = portfolio.assets.get(path[0]) if len(path) > 1 else portfolio
        values = {"analysis": name, "policy": policy, "setting": key, "label": " ".join(path)}
        base = getattr(holder, path[-1], None)
        for chart in page_charts(reader, scope, "sizing", **values, base=base):
            days = counted(chart.data.column("days")[0], "day")
            yield replace(chart, y=f"{chart.y} over {days}")
