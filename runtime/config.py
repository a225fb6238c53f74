"""Read and check `nightwind.toml`."""

import tomllib
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from pydantic import Field

from .. import sql
from ..analyses.core.declaration import AnalysisSettings, AnyAnalysis
from ..analyses.extensions import Extensions
from ..analyses.portfolio.analysis import portfolio_analysis
from ..analyses.portfolio.products import products_of
from ..analyses.portfolio.settings import Portfolio
from ..analyses.registry import NAMES, analysis_named
from ..market.declared import catalog_of
from ..market.errors import InputError, unknown
from ..market.names import check_name
from ..market.project import Project, read_text
from ..market.rules import overlaid
from ..market.series import Catalog
from ..market.settings import Settings
from ..market.zone import Zone
from ..models.forecasters.registry import FORECASTERS, ModelChoice
from ..sources.services.settings import FetchSettings
from .plugins import PluginFile, extensions, read_plugins

if TYPE_CHECKING:
    from ..warehouse.catalog import Declarations

Overrides = Mapping[str, Any]
"""Settings by `analysis.key`."""

_NOT_INHERITED = {"name", "inherit", "wind_capacity_mw", "offshore_wind", "offshore_since"}


class RunSettings(Settings):
    cron: str = "0 6 * * *"
    """When `serve` starts the nightly run."""
    timezone: str | None = None
    """Time zone of cron. Unset: that of the first zone."""
    stale_hours: float = Field(default=48, gt=0)
    """How long after it was due a series may stay missing before the run warns of it."""
    webhook_url: str | None = Field(default=None, pattern=r"^\s*https?://", repr=False)
    """Where a run posts its failures and warnings. NIGHTWIND_WEBHOOK_URL takes precedence."""
    cluster: str | None = None
    """Address of a Dask scheduler for `run` and `serve` to compute on."""
    workers: int | None = Field(default=None, ge=1)
    """Worker processes. Unset: one per core."""
    lock_wait_minutes: float = Field(default=30, ge=0)
    """How long a command waits for another that is writing to the project."""


class ProjectSettings(Settings):
    plugins: tuple[str, ...] = ()
    """Python files in the project's folder that add strategies, forecasters or analyses."""


SECTIONS: dict[str, type[Settings]] = {
    "project": ProjectSettings,
    "run": RunSettings,
    "fetch": FetchSettings,
}
"""The sections that are neither analyses nor groups."""

_GROUPS = ("zones", "series", "portfolios", "reserves")


@dataclass(frozen=True)
class Config:
    zones: dict[str, Zone]
    document: dict[str, Any]
    catalog: Catalog
    plugins: tuple[PluginFile, ...]
    extensions: Extensions
    analyses: dict[str, AnyAnalysis]
    """In the order in which reports show them."""

    @classmethod
    def load(cls, project: Project) -> "Config":
        try:
            return cls.parse(read_text(project.config), project.root)
        except (InputError, tomllib.TOMLDecodeError) as error:
            raise InputError(f"{project.config}: {error}") from None

    @classmethod
    def parse(cls, text: str, root: Path = Path()) -> "Config":
        """Check every section now, so that a mistake stops a command before it starts work."""
        document = tomllib.loads(text)
        for section, settings in SECTIONS.items():
            settings.parse(_table(document, section), section)
        plugins = read_plugins(root, document.get("project", {}).get("plugins", ()))
        own = extensions(plugins)
        sections = (*_GROUPS, *SECTIONS, *NAMES, *own.analyses)
        for section in document:
            if section not in sections:
                raise unknown("section", section, sections)
            _table(document, section)
        catalog = catalog_of(series := document.get("series", {}))
        portfolios = {
            name: _table(document["portfolios"], name) for name in document.get("portfolios", {})
        }
        _check_names(own, catalog, portfolios)
        products_of(document.get("reserves", {}))
        tables = {name: _table(document["zones"], name) for name in document.get("zones", {})}
        zones = {name: _zone(name, tables, series, own) for name in tables}
        analyses = {name: analysis_named(name) for name in NAMES} | own.analyses
        config = cls(zones, document, catalog, plugins, own, analyses)
        declared = {name: config.tailored(name, config.portfolio(name)) for name in portfolios}
        config = replace(config, analyses=declared | analyses)
        for zone in config.zones:
            config.fetch(zone)
        for zone in (None, *config.zones):
            for analysis in config.names(zone):
                config.settings(analysis, zone)
        for analysis in own.analyses.values():
            for name in (*analysis.series, *(f.partition("@")[0] for f in analysis.forecasts)):
                if name not in catalog:
                    raise InputError(f"{analysis.name}: {unknown('series', name, catalog)}")
        return config

    def names(self, zone: str | None) -> list[str]:
        """The analyses that can run in a zone."""
        own = self.portfolios
        return [name for name in self.analyses if name not in own or own[name].zone == zone]

    @cached_property
    def portfolios(self) -> dict[str, Portfolio]:
        return {name: self.portfolio(name) for name in self.document.get("portfolios", {})}

    def portfolio(self, name: str, overrides: Overrides | None = None) -> Portfolio:
        """Overrides name an asset's setting as PORTFOLIO.ASSET.KEY."""
        section, values = f"portfolios.{name}", deepcopy(self.document["portfolios"][name])
        assets = _table(values, "assets")
        for key, value in (overrides or {}).items():
            owner, *path = key.replace(".assets.", ".", 1).split(".", 2)
            if owner == name and len(path) == 2 and path[0] not in assets:
                raise unknown(f"asset of {name}", path[0], assets)
            if owner == name:
                (assets[path[0]] if len(path) == 2 else values)[path[-1]] = value
        if "products" in values:
            raise InputError(f"{section}.products: give each product a section [reserves.NAME].")
        if (zone := values.get("zone")) is None and len(self.zones) == 1:
            zone = values["zone"] = next(iter(self.zones))
        if not isinstance(zone, str) or zone not in self.zones:
            raise InputError(f"{section}.zone must name one of the zones: {', '.join(self.zones)}.")
        portfolio = Portfolio.parse(
            values | {"products": products_of(self.document.get("reserves", {}))}, section
        )
        # Only its own products belong in its fingerprint.
        portfolio = portfolio.model_copy(update={"products": portfolio.sold})
        portfolio.check_series(name, self.catalog, self.zones[zone].currency)
        return portfolio

    def tailored(self, name: str, settings: AnalysisSettings) -> AnyAnalysis:
        """The analysis of that name. A portfolio's follows from its settings."""
        if not isinstance(settings, Portfolio):
            return self.analysis(name)
        models = cast(ModelChoice, self.settings("forecast", settings.zone))
        return portfolio_analysis(name, settings, self.catalog, models, self.extensions.strategies)

    def analysis(self, name: str) -> AnyAnalysis:
        if name not in self.analyses:
            raise unknown("analysis", name, self.analyses)
        return self.analyses[name]

    def declarations(self) -> "Declarations":
        from ..warehouse.catalog import declarations

        portfolios = [
            {"zone": each.zone, "portfolio": name, "description": each.description}
            for name, each in self.portfolios.items()
        ]
        return declarations(list(self.analyses.values()), self.catalog, portfolios)

    @property
    def run(self) -> RunSettings:
        return RunSettings.parse(self.document.get("run", {}), "run")

    def fetch(self, zone: str) -> FetchSettings:
        """`[fetch]`, under `[zones.ZONE.fetch]`."""
        own = _table(self.document["zones"][zone], "fetch")
        return FetchSettings.parse(self.document.get("fetch", {}) | own, "fetch")

    def zone(self, name: str | None) -> Zone:
        """The zone named, or the only one."""
        zones = self.select(name)
        if len(zones) > 1:
            raise InputError(f"Say which zone with --zone: {', '.join(self.zones)}.")
        return zones[0]

    def select(self, name: str | None) -> list[Zone]:
        """The zone named, or all of them."""
        if not self.zones:
            raise InputError("The project has no zone. Add one with `nightwind init --zone NAME`.")
        if name is not None and name not in self.zones:
            raise InputError(
                f"The project has no zone {name!r}; it has {', '.join(self.zones)}. "
                "Add one with `nightwind init --zone NAME`."
            )
        return [zone for zone in self.zones.values() if name in (None, zone.name)]

    def settings(
        self, analysis: str, zone: str | None = None, overrides: Overrides | None = None
    ) -> AnalysisSettings:
        """`[analysis]`, under `[zones.ZONE.analysis]`, under the overrides."""
        if analysis in self.document.get("portfolios", {}):
            return self.portfolio(analysis, overrides) if overrides else self.portfolios[analysis]
        values = dict(self.document.get(analysis, {}))
        if zone is not None:
            values |= _table(self.document["zones"][zone], analysis)
        for key, value in (overrides or {}).items():
            if key.partition(".")[0] == analysis:
                values[key.partition(".")[2]] = value
        context = {"catalog": self.catalog, "forecasters": self.extensions.forecasters}
        return self.analysis(analysis).settings.parse(values, analysis, **context)

    def in_force(self) -> dict[str, Any]:
        """Every zone's settings with the defaults filled in, for the record of a run."""
        return {
            name: zone.model_dump(mode="json")
            | {
                analysis: self.settings(analysis, name).model_dump(mode="json")
                for analysis in self.names(name)
            }
            for name, zone in self.zones.items()
        }


def _table(parent: Mapping[str, Any], key: str) -> dict[str, Any]:
    table = parent.get(key, {})
    if not isinstance(table, dict):
        raise InputError(f"{key} must be a [section] of settings, not {table!r}.")
    return table


def _check_names(own: Extensions, catalog: Catalog, portfolios: Iterable[str]) -> None:
    """An analysis names a section, a view and a page, and a model names rows of `forecasts`."""
    taken = {*_GROUPS, *SECTIONS, *NAMES, *Zone.model_fields, *sql.relations(), "data_quality"}
    for name in (*own.analyses, *portfolios):
        if check_name(name, "a portfolio").lower() in taken:
            kind = "plug-in analysis" if name not in portfolios else f"section portfolios.{name}"
            raise InputError(f"The name {name} is taken by a part of Nightwind. Rename the {kind}.")
        taken.add(name.lower())
    models = {*FORECASTERS, "ensemble"}
    for name in models & own.forecasters.keys():
        raise InputError(f"A plug-in's forecaster is named {name}, as one of ours is. Rename it.")
    for spec in catalog.values():
        if spec.model in (*models, *own.forecasters):
            raise InputError(
                f"series.{spec.name}.model: there is a forecaster named {spec.model} already. "
                "Set model to another name."
            )


def _zone(
    name: str, tables: Mapping[str, dict[str, Any]], series: Mapping[str, Any], own: Extensions
) -> Zone:
    sections = (*NAMES, *own.analyses, "fetch")
    values = {key: value for key, value in tables[name].items() if key not in sections}
    if "name" in values:
        raise InputError(f"Unknown setting 'zones.{name}.name'. The section's heading names it.")
    if "series" in values:
        raise InputError(f"zones.{name}.series: declare a series for all zones, as [series.NAME].")
    if (source := values.get("inherit")) is None:
        return Zone.named(name, series, **values)
    if not isinstance(source, str) or source not in tables or "inherit" in tables[source]:
        raise InputError(
            f"zones.{name}.inherit is {source!r}. It must name another zone of the project, "
            "and one that does not itself inherit."
        )
    parent = _zone(source, tables, series, own)
    usual = parent.model_dump(exclude=_NOT_INHERITED, exclude_defaults=True)
    zone = Zone.named(name, series, **overlaid(usual, values))
    if zone.currency != parent.currency:
        raise InputError(f"zones.{name}.currency must be {parent.currency}, as in {source}.")
    return zone
