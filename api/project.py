"""A project's folder from Python: each method does what the command of its name does."""

from collections.abc import Mapping, Sequence
from datetime import date
from importlib import import_module
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from ..market import project as folders
from ..market.calendar import DateLike, as_date
from ..warehouse.reader import open_published
from ..warehouse.status import sections

if TYPE_CHECKING:
    from ..runtime.session import Summary

Source = str | PathLike[str] | pd.DataFrame | pd.Series


class Project:
    """An existing project. `Project.create` makes one.

    Methods that run a flow return its `Summary`. If some of the work failed, they raise
    `PartlyFailed`, which carries the summary, after publishing the rest.
    """

    def __init__(self, folder: str | PathLike[str] = ".") -> None:
        self._folder = folders.Project.existing(Path(folder))

    @classmethod
    def create(cls, folder: str | PathLike[str], zone: str, **settings: Any) -> "Project":
        """Create a project, or add a zone to one, with settings such as `timezone`."""
        from ..runtime.scaffold import add_zone

        return cls(add_zone(Path(folder), zone, settings).root)

    @property
    def root(self) -> Path:
        """The folder, which holds `nightwind.toml` and `warehouse.duckdb`."""
        return self._folder.root

    def __repr__(self) -> str:
        return f"Project({str(self.root)!r})"

    def add(self, kind: str, name: str, portfolio: str = "portfolio", **settings: Any) -> list[str]:
        """Add an asset, as in `add("battery", "store", power_mw=10, energy_mwh=20)`."""
        from ..runtime.adding import add_asset

        return add_asset(self._folder, kind, name, settings, portfolio)

    def ingest(
        self,
        source: Source | Sequence[Source],
        zone: str | None = None,
        *,
        force: bool = False,
        confirm_scale: bool = False,
        **options: Any,
    ) -> "Summary":
        """Load files, folders or frames. `options` are those of `sources.reading.ReadOptions`,
        such as `columns={"Output": "farm"}`, `units={"farm": "kW"}` and `timezone="UTC"`."""
        from ..sources.reading import ReadOptions
        from .frames import as_parquet

        single = isinstance(source, str | PathLike | pd.DataFrame | pd.Series)
        with TemporaryDirectory(prefix="nightwind-") as scratch:
            paths = []
            for number, each in enumerate([source] if single else source):
                if isinstance(each, pd.DataFrame | pd.Series):
                    paths.append(Path(scratch, f"DataFrame {number + 1}"))
                    paths[-1].write_bytes(as_parquet(each))
                else:
                    paths.append(Path(each).resolve())
            how = ReadOptions(**options), force, confirm_scale
            return self._run("ingest.ingest", paths, zone, *how).checked()

    def unload(self, *load_ids: int) -> "Summary":
        """Withdraw loads, which `status()["loads"]` lists, and bring back what they replaced."""
        return self._run("undo.unload", [int(each) for each in load_ids]).checked()

    def restore(self, backup: str | PathLike[str] | None = None) -> "Summary":
        """Return to a backup. Without one, rebuild a damaged copy from the whole one."""
        from ..runtime.session import restore

        return restore(self._folder, None if backup is None else Path(backup))

    def fetch(
        self, first: DateLike | None = None, last: DateLike | None = None, zone: str | None = None
    ) -> "Summary":
        """Pull data from the zone's services. Without dates: the latest weeks, up to tomorrow."""
        return self._run("fetch.fetch", _day(first), _day(last), zone).checked()

    def backfill(
        self,
        first: DateLike | None = None,
        last: DateLike | None = None,
        zone: str | None = None,
        only: str | Sequence[str] | None = None,
        *,
        variant: str | None = None,
        settings: Mapping[str, Any] | None = None,
        workers: int | None = None,
        cluster: str | None = None,
    ) -> "Summary":
        """Compute the days that are missing or stale. `settings` changes `variant`."""
        more = {"variant": variant, "settings": settings, "workers": workers, "cluster": cluster}
        return self._run("backfill.backfill", _day(first), _day(last), zone, _names(only), **more)

    def sweep(
        self,
        choices: Mapping[str, Sequence[Any]],
        first: DateLike | None = None,
        last: DateLike | None = None,
        zone: str | None = None,
        only: str | Sequence[str] | None = None,
        **more: Any,
    ) -> "Summary":
        """Backfill a variant for each value, as in `{"north.store.energy_mwh": [10, 20]}`."""
        values = {key: list(each) for key, each in choices.items()}
        period = _day(first), _day(last)
        return self._run("backfill.sweep", values, *period, zone, _names(only), **more)

    def run(self, day: DateLike | None = None, fetch: bool = True) -> "Summary":
        """One night: inbox, fetch, settle what is known, bid for `day`, report."""
        return self._run("nightly.nightly", _day(day), fetch)

    def report(
        self,
        first: DateLike | None = None,
        last: DateLike | None = None,
        day: DateLike | None = None,
        format: Literal["html", "md", "xlsx"] = "html",
    ) -> Path:
        """Write the report, and return the file to open."""
        return self._run("publish.report", _day(first), _day(last), _day(day), format)

    def query(self, sql: str, **parameters: Any) -> pd.DataFrame:
        """Read-only SQL, in which `$name` takes a parameter. Times are in UTC."""
        with open_published(self._folder) as reader:
            return reader.frame(sql, **parameters)

    def status(self) -> dict[str, pd.DataFrame]:
        """The tables of `nightwind status`, named `data`, `issues`, `days`, and so on."""
        with open_published(self._folder) as reader:
            found = sections(self._folder, reader)
            return {section.name: reader.frame(section.query) for section in found}

    def _run(self, flow: str, *arguments: Any, **options: Any) -> Any:
        from ..runtime.config import Config
        from ..runtime.server import server_for_python

        Config.load(self._folder)
        module, name = flow.split(".")
        with server_for_python(self._folder):
            function = getattr(import_module(f"..flows.{module}", __package__), name)
            return function(self.root, *arguments, **options)


def _day(day: DateLike | None) -> date | None:
    return None if day is None else as_date(day)


def _names(only: str | Sequence[str] | None) -> list[str]:
    return only.split(",") if isinstance(only, str) else list(only or ())
