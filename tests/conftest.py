import gc
import os
import ssl
from contextlib import ExitStack
from datetime import timedelta
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

from nightwind.analyses.registry import NAMES, all_analyses
from nightwind.runtime.workers import ONE_THREAD, SPARE

from projects import (
    PERIOD,
    QUICK_CONFIG,
    QUICK_STUDIES,
    copy_project,
    edit_config,
    empty_project,
    load_project,
)
from shortcuts import without_prefect
from support import LAST, SPRING_DAY

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_configure():
    gc.set_threshold(20_000)
    # Prefect loads the certificates anew for each flow and task, though its server has no TLS.
    ssl.create_default_context = cache(ssl.create_default_context)
    os.environ.update(ONE_THREAD)
    os.environ.pop("PREFECT_API_URL", None)
    os.environ.pop("ENTSOE_API_KEY", None)
    os.environ.pop("OPEN_METEO_API_KEY", None)
    os.environ.pop("NIGHTWIND_WEBHOOK_URL", None)
    os.environ["NIGHTWIND_OFFLINE"] = "1"
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"


@pytest.fixture(scope="session")
def real_data():
    """The folder of real third-party files."""
    if not (folder := os.environ.get("NIGHTWIND_TEST_DATA")):
        pytest.skip("NIGHTWIND_TEST_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def prefect():
    """One Prefect server and one set of workers for all flows. Import flows inside the test."""
    from nightwind.runtime.server import prefect_server

    with ExitStack() as stack:
        stack.enter_context(prefect_server())()
        stack.enter_context(SPARE)
        yield


@pytest.fixture
def plain_flows(prefect):
    with without_prefect():
        yield


@pytest.fixture
def project(tmp_path):
    """An empty project with the zone DK1 and quick forecasts."""
    project = empty_project(tmp_path / "project")
    project.config.write_text(QUICK_CONFIG)
    return project


@pytest.fixture(scope="session")
def _loaded(tmp_path_factory):
    return load_project(tmp_path_factory.mktemp("loaded") / "project")


@pytest.fixture
def loaded(_loaded, tmp_path):
    """A project with the synthetic market loaded, and only the spine's analyses enabled."""
    return copy_project(_loaded, tmp_path / "loaded")


@pytest.fixture(scope="session")
def _filled(prefect, _loaded, tmp_path_factory):
    from nightwind.flows.backfill import backfill

    project = copy_project(_loaded, tmp_path_factory.mktemp("filled") / "project")
    backfill(project.root, *PERIOD)
    return project


@pytest.fixture(scope="session")
def everything(prefect, tmp_path_factory):
    """A project to read, not to change: each analysis has run, with a variant and a plan."""
    from nightwind.flows.backfill import backfill

    project = load_project(tmp_path_factory.mktemp("everything") / "project", NAMES)
    edit_config(project, new=QUICK_STUDIES)
    daily = [analysis.name for analysis in all_analyses() if not analysis.is_study]
    backfill(project.root, SPRING_DAY, SPRING_DAY, only=list(NAMES))
    backfill(project.root, LAST, LAST + timedelta(1), only=daily)
    backfill(project.root, LAST, LAST, variant="lax", settings={"procurement.eta": 0.9})
    return project


@pytest.fixture
def filled(_filled, tmp_path):
    """`loaded`, backfilled over `PERIOD` by two workers."""
    return copy_project(_filled, tmp_path / "filled")


@pytest.fixture
def plain_fetch(prefect, monkeypatch):
    """The flow `fetch` and its tasks as plain functions, which spares Prefect's bookkeeping."""
    from nightwind.flows import fetch as flow

    monkeypatch.setattr(flow, "fetch_window", flow.fetch_window.fn)
    monkeypatch.setattr(flow, "check_quality", flow.check_quality.fn)
    return flow.fetch.fn


@pytest.fixture
def new_zone(tmp_path):
    """A project with the settings that `init` writes. Its first command publishes it."""
    from nightwind.runtime.scaffold import write_zone

    return lambda name: write_zone(empty_project(tmp_path / name), name, {})
