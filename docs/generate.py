"""Write the reference pages from the code: `python docs/generate.py`."""

from collections.abc import Iterable, Iterator, Sequence
from inspect import unwrap
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, get_args, get_origin, get_type_hints

from typer.main import get_command

from nightwind.analyses.core.declaration import AnalysisSettings
from nightwind.analyses.portfolio.analysis import METRICS
from nightwind.analyses.portfolio.assets import KINDS
from nightwind.analyses.portfolio.products import Product
from nightwind.analyses.portfolio.settings import Portfolio
from nightwind.analyses.registry import all_analyses
from nightwind.cli.app import app
from nightwind.market.declared import SeriesSettings
from nightwind.market.known_zones import MARKETS
from nightwind.market.rules import Basis, Market
from nightwind.market.settings import Settings
from nightwind.market.zone import Zone
from nightwind.runtime.config import SECTIONS
from nightwind.runtime.scaffold import add_zone, toml_value
from nightwind.warehouse.reader import open_published

NOTE = "<!-- Written by docs/generate.py. Change the code, then run it again. -->"


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def line(cells: Sequence[Any]) -> str:
        texts = (" ".join(str(cell).split()).replace("|", "\\|") for cell in cells)
        return f"| {' | '.join(texts)} |"

    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)])


def literals(hint: Any) -> list[str]:
    """The values that a type allows, if it lists them."""
    if get_origin(hint) is Literal:
        return list(get_args(hint))
    return [value for part in get_args(hint) for value in literals(part)]


def commands() -> Iterator[str]:
    yield "# Commands"
    yield (
        "`nightwind -C DIR COMMAND` works on the project in `DIR`, by default the current folder. "
        "The exit status is 0 when all was done, 1 when some work failed, 2 for bad input or usage "
        "and 130 after Ctrl-C. Dates are local delivery days, written `2024-12-31`."
    )
    group: Any = get_command(app)
    for name, command in group.commands.items():
        yield f"## {name}"
        yield command.help
        rows, hints = [], get_type_hints(unwrap(command.callback))
        for parameter in command.params:
            choices = "|".join(literals(hints[parameter.name]))
            flag = hints[parameter.name] is bool
            value = "" if flag else parameter.metavar or choices or parameter.name.upper()
            flags = [option for option in parameter.opts if option.startswith("-")]
            usage = " ".join([", ".join(flags), value]).strip()
            default = parameter.default not in (None, False) and f" Default: {parameter.default}."
            repeat = parameter.multiple and " May be repeated."
            rows.append((f"`{usage}`", f"{parameter.help or ''}{default or ''}{repeat or ''}"))
        if rows:
            yield table(("Argument", "Meaning"), rows)


def settings_table(settings: type[Settings], leave_out: Iterable[str] = ("name",)) -> str:
    rows = []
    for key, field in settings.model_fields.items():
        if key not in leave_out:
            value = None if field.is_required() else field.get_default(call_default_factory=True)
            default = "" if value is None else f"`{toml_value(value)}`"
            rows.append((f"`{key}`", default, field.description or ""))
    return table(("Setting", "Default", "Meaning"), rows)


def settings() -> Iterator[str]:
    yield "# Settings"
    yield (
        "`nightwind.toml` has a section per zone and per analysis. `[zones.DK1.procurement]` sets "
        "an analysis for one zone alone, and a [variant](variants.md) changes it for a what-if. "
        "Money is in the zone's currency. An unknown section or key is an error."
    )
    yield "## zones.NAME"
    yield settings_table(Zone)
    yield "The [well-known zones](zones.md) bring their own usual settings."
    yield "## series.NAME"
    yield settings_table(SeriesSettings)
    yield "## portfolios.NAME"
    yield settings_table(Portfolio, ("every", "assets", "products"))
    for kind, asset in KINDS.items():
        yield f'### kind = "{kind}"'
        yield "As for wind." if kind == "solar" else settings_table(asset, ("kind",))
    yield "## reserves.NAME"
    yield settings_table(Product)
    for name, section in SECTIONS.items():
        yield f"## {name}"
        yield settings_table(section)
    yield "## Every analysis"
    yield settings_table(AnalysisSettings)
    for analysis in all_analyses():
        defaults = analysis.settings()
        off = "" if defaults.enabled else " Off by default."
        cadence = (
            "" if defaults.every == "day" else f' Its cadence is `every = "{defaults.every}"`.'
        )
        yield f"## {analysis.name}"
        yield f"[{analysis.title}](analyses/{analysis.name}.md).{off}{cadence}"
        if analysis.settings.model_fields.keys() - AnalysisSettings.model_fields.keys():
            yield settings_table(analysis.settings, AnalysisSettings.model_fields)


def dictionary() -> Iterator[str]:
    yield "# Data dictionary"
    yield (
        "Everything here is in the schema `main` of `warehouse.duckdb`, with these comments. "
        "Times are `TIMESTAMPTZ`. In a unit, `currency` stands for the zone's. The schema "
        "`internal` may change in any release."
    )
    analyses = {analysis.name: analysis for analysis in all_analyses() if analysis.metrics}
    ours = "database_name = 'warehouse' AND schema_name = 'main' AND NOT internal"
    with (
        TemporaryDirectory() as folder,
        open_published(add_zone(Path(folder), "DK1", {})) as reader,
    ):
        yield "## Series"
        series = "SELECT '`' || series || '`', unit, description, published FROM series_catalog"
        yield table(("Series", "Unit", "Meaning", "Published"), reader.rows(series).rows)
        yield "## Tables and views"
        for name, comment in reader.rows(
            f"SELECT table_name, comment FROM duckdb_tables() WHERE {ours} UNION ALL"
            f" SELECT view_name, comment FROM duckdb_views() WHERE {ours} ORDER BY 1"
        ).rows:
            if name not in analyses:
                columns = reader.rows(
                    "SELECT '`' || column_name || '`',"
                    " replace(data_type, 'TIMESTAMP WITH TIME ZONE', 'TIMESTAMPTZ'), comment"
                    f" FROM duckdb_columns() WHERE {ours} AND table_name = $name"
                    " ORDER BY column_index",
                    name=name,
                )
                yield f"### {name}\n\n{comment}."
                yield table(("Column", "Type", "Meaning"), columns.rows)
    yield "## Analyses"
    yield (
        "Each has a view of its name with `zone`, `variant`, `day`, `policy` and a column per "
        "metric. The first policy is the baseline and the first metric the headline."
    )
    yield "### A portfolio"
    yield table(
        ("Metric", "Unit", "Meaning"), [(f"`{m.name}`", m.unit, m.description) for m in METRICS]
    )
    for name, analysis in analyses.items():
        yield f"### {name}"
        rows = [(f"`{each.name}`", "policy", "", each.description) for each in analysis.policies]
        for kind, items in (("metric", analysis.metrics), ("variable", analysis.variables)):
            rows += [(f"`{each.name}`", kind, each.unit, each.description) for each in items]
        yield table(("Name", "Kind", "Unit", "Meaning"), rows)


def zones() -> Iterator[str]:
    yield "# Zones"
    yield (
        "`init` knows these zones by name and writes their rules into `nightwind.toml`, where you "
        "can change them. [Days, knowledge and settlement](concepts.md) explains each rule. Times "
        "are on the day before delivery, and a number refers to the [sources](#sources). Gates "
        "are today's, and are used for all years."
    )
    bases: dict[Basis, int] = {}

    def cited(text: str, basis: Basis) -> str:
        return f"{text} ({bases.setdefault(basis, len(bases) + 1)})"

    def row(market: Market) -> tuple[str, ...]:
        auction, rule, reserves = market.auction, market.imbalance, market.reserves
        bids = "None"
        if auction:
            clock = "" if auction.clock == market.days else f", {auction.clock}"
            bids = cited(f"{auction.gate:%H:%M} / {auction.results:%H:%M}{clock}", auction.basis)
        imbalance = [
            f"`{rule.rule}`",
            rule.two_price_until and f"`two_price` until {rule.two_price_until}",
            rule.long_short_until and f"`long_short` until {rule.long_short_until}",
            rule.load_rule and f"consumption always `{rule.load_rule}`",
            rule.published and f"published by the {rule.published}",
        ]
        gates = reserves and ", ".join(f"{name} {at:%H:%M}" for name, at in reserves.gates.items())
        return (
            market.days + (f" (civil: {market.civil_clock})" if market.clock else ""),
            market.currency,
            bids,
            cited(gates, reserves.basis) if reserves and gates else "",
            cited("; ".join(filter(None, imbalance)), rule.basis),
        )

    names: dict[tuple[str, ...], list[str]] = {}
    for name, market in MARKETS.items():
        names.setdefault(row(market), []).append(name)
    header = ("Zones", "Days", "Currency", "Gate / results", "Reserve gates", "Imbalances")
    yield table(header, [(", ".join(alike), *cells) for cells, alike in names.items()])
    yield "## Sources"
    yield "Check a rule that is not confirmed against your own contract before you rely on it."
    sources = [(number, basis.confirmed, basis.source) for basis, number in bases.items()]
    yield table(("", "Confirmed", "Source"), sources)


def pages() -> dict[Path, str]:
    return {
        Path(__file__).with_name(f"{page.__name__}.md"): "\n\n".join([NOTE, *page()]) + "\n"
        for page in (commands, settings, dictionary, zones)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
