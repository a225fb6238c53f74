"""Small projects for the tests of flows, the warehouse and reports."""

import atexit
import os
import shutil
import time
from contextlib import ExitStack, closing
from datetime import date
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from nightwind.analyses.registry import NAMES
from nightwind.market.project import Project
from nightwind.runtime.config import Config
from nightwind.runtime.session import open_session
from nightwind.sources.reading import Reading
from nightwind.warehouse.catalog import sync_declarations
from nightwind.warehouse.observations import store_reading
from nightwind.warehouse.publishing import working_file
from nightwind.warehouse.reader import open_published
from nightwind.warehouse.writer import Writer

from support import synthetic_market

PERIOD = date(2024, 3, 22), date(2024, 4, 4)
SPINE = ("forecast", "wind_bidding", "procurement")

QUICK_CONFIG = """
[zones.DK1]

[run]
workers = 2

[forecast]
models = ["operator"]
error_days = 14
"""
QUICK_STUDIES = """
[commitment]
scenarios = 2
draws = 20
gap = 0.05

[demand_response]
weekends = true
samples = 20
"""


@cache
def _empty_warehouse():
    with TemporaryDirectory() as folder:
        with closing(Writer(path := Path(folder, "work.duckdb"))) as writer:
            sync_declarations(writer, Config.parse("").declarations())
        return path.read_bytes()


def empty_project(folder):
    """With its tables and views already made, which takes a second."""
    project = Project(folder)
    project.inbox.mkdir(parents=True)
    project.private.mkdir()
    working_file(project).write_bytes(_empty_warehouse())
    return project


def new_project(folder, analyses=SPINE):
    project = empty_project(folder)
    off = "".join(f"\n[{name}]\nenabled = false\n" for name in NAMES if name not in analyses)
    project.config.write_text(QUICK_CONFIG + off)
    return project


def load_project(folder, analyses=SPINE):
    project = new_project(folder, analyses)
    store(project, synthetic_market().series)
    return project


def store(project, series, zone="DK1", source="test"):
    with open_session(project, "ingest", {}) as session:
        reading = Reading(source, "test", series)
        return store_reading(session.writer, session.config.zones[zone], reading, session.run_id)


def copy_project(project, folder):
    return Project(shutil.copytree(project.root, folder))


def edit_config(project, old="", new=""):
    """Replace `old` in nightwind.toml, or with no `old` append."""
    text = project.config.read_text()
    assert old in text
    project.config.write_text(text.replace(old, new, 1) if old else text + new)


class _LastRead(ExitStack):
    """Keeps a published file open until it changes, since opening costs more than most queries."""

    key = None

    def reader(self, project):
        file = project.warehouse.stat()
        if (key := (project.warehouse, file.st_ino, file.st_ctime_ns, file.st_size)) != self.key:
            self.close()
            self._reader, self.key = self.enter_context(open_published(project)), key
        return self._reader

    def close(self):
        self.key = None
        super().close()


_LAST_READ = _LastRead()
atexit.register(_LAST_READ.close)


def rows(project, sql, **parameters):
    try:
        return _LAST_READ.reader(project).rows(sql, **parameters).rows
    finally:
        if os.name == "nt":  # There an open file cannot be replaced.
            _LAST_READ.close()


def one(project, sql, **parameters):
    return rows(project, sql, **parameters)[0][0]


def contents(project, where="true"):
    """Every row that a backfill writes, without the run that wrote it."""
    tables = ["results", "profiles", "offers", "forecasts", "(SELECT * EXCLUDE (run_id) FROM days)"]
    with open_published(project) as reader:
        found = [reader.arrow(f"FROM {table} WHERE {where} ORDER BY ALL") for table in tables]
    assert all(found)
    return found


def wait_for(condition, seconds=240, pause=0.05):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return value
