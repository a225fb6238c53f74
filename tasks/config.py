"""Read and check `nightwind.toml`."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from ..analyses.core.declaration import AnalysisSettings
from ..analyses.registry import NAMES, analysis_named
from ..market.errors import InputError, unknown
from ..market.project import Project
from ..market.settings import Settings
from ..market.zone import Zone
from ..sources.services.settings import FetchSettings

Overrides = Mapping[str, Any]
"""Settings by `analysis.key`."""

_NOT_INHERITED = {"name", "inherit", "wind_capacity_mw", "offshore_wind"}


class RunSettings(Settings):
    cron: str = "0 6 * * *"
    """When `serve` starts the nightly run."""
    timezone: str | None = None
    """Time zone of cron. Unset: that of the first zone."""
    stale_hours: float = Field(default=48, gt=0)
    """How long after it was due a series may stay missing before the run warns of it."""
    webhook_url: str | None = Field(default=None, pattern=r"^https?://")
    """Where a run posts its failures and warnings. NIGHTWIND_WEBHOOK_URL takes precedence."""
    cluster: str | None = None
    """Address of a Dask scheduler for `run` and `serve` to compute on."""
    workers: int | None = Field(default=None, ge=1)
    """Worker processes. Unset: one per core."""
    lock_wait_minutes: float = Field(default=30, ge=0)
    """How long a command waits for another that is writing to the project."""


SECTIONS: dict[str, type[Settings]] = {"run": RunSettings, "fetch": FetchSettings}
"""The sections that are neither zones nor analyses."""


@dataclass(frozen=True)
class Config:
    zones: dict[str, Zone]
    document: dict[str, Any]

    @classmethod
    def load(cls, project: Project) -> "Config":
        try:
            return cls.parse(project.config.read_text(encoding="utf-8-sig"))
        except (InputError, tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise InputError(f"{project.config}: {error}") from None

    @classmethod
    def parse(cls, text: str) -> "Config":
        """Check every section now, so that a mistake stops a command before it starts work."""
        document = tomllib.loads(text)
        for section in document:
            if section not in ("zones", *SECTIONS, *NAMES):
                raise unknown("section", section, ("zones", *SECTIONS, *NAMES))
            _table(document, section)
        tables = {name: _table(document["zones"], name) for name in document.get("zones", {})}
        config = cls({name: _zone(name, tables) for name in tables}, document)
        for section, settings in SECTIONS.items():
            settings.parse(document.get(section, {}), section)
        for zone in config.zones:
            config.fetch(zone)
        for analysis in NAMES:
            for zone in (None, *config.zones):
                config.settings(analysis, zone)
        return config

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
        values = dict(self.document.get(analysis, {}))
        if zone is not None:
            values |= _table(self.document["zones"][zone], analysis)
        for key, value in (overrides or {}).items():
            if key.partition(".")[0] == analysis:
                values[key.partition(".")[2]] = value
        return analysis_named(analysis).settings.parse(values, analysis)

    def in_force(self) -> dict[str, Any]:
        """Every zone's settings with the defaults filled in, for the record of a run."""
        return {
            name: zone.model_dump(mode="json")
            | {
                analysis: self.settings(analysis, name).model_dump(mode="json")
                for analysis in NAMES
            }
            for name, zone in self.zones.items()
        }


def _table(parent: Mapping[str, Any], key: str) -> dict[str, Any]:
    table = parent.get(key, {})
    if not isinstance(table, dict):
        raise InputError(f"{key} must be a [section] of settings, not {table!r}.")
    return table


def _zone(name: str, tables: Mapping[str, dict[str, Any]]) -> Zone:
    values = {key: value for key, value in tables[name].items() if key not in (*NAMES, "fetch")}
    if "name" in values:
        raise InputError(f"Unknown setting 'zones.{name}.name'. The section's heading names it.")
    if (source := values.get("inherit")) is None:
        return Zone.named(name, **values)
    if not isinstance(source, str) or source not in tables or "inherit" in tables[source]:
        raise InputError(
            f"zones.{name}.inherit is {source!r}. It must name another zone of the project, "
            "and one that does not itself inherit."
        )
    parent = _zone(source, tables)
    usual = parent.model_dump(exclude=_NOT_INHERITED, exclude_defaults=True)
    if "settlement" in values:
        usual.pop("two_price_until", None)
    zone = Zone.named(name, **usual | values)
    if zone.currency != parent.currency:
        raise InputError(f"zones.{name}.currency must be {parent.currency}, as in {source}.")
    return zone
