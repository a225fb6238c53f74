import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import settings

from nightwind.tasks.workers import ONE_THREAD

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

QUICK_CONFIG = """
[zones.DK1]

[run]
workers = 2

[forecast]
models = ["operator"]
error_days = 14
"""


def pytest_configure():
    os.environ.update(ONE_THREAD)
    os.environ.pop("PREFECT_API_URL", None)
    os.environ.pop("ENTSOE_API_KEY", None)
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"


@pytest.fixture(scope="session")
def real_data():
    """The folder of real third-party files."""
    if not (folder := os.environ.get("NIGHTWIND_TEST_DATA")):
        pytest.skip("NIGHTWIND_TEST_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def prefect():
    """One Prefect server for every flow and command of the run. Import flows inside the test."""
    from nightwind.flows.server import prefect_server

    with ExitStack() as stack:
        stack.enter_context(prefect_server())()
        yield


@pytest.fixture
def project(tmp_path):
    """An empty project with the zone DK1 and quick forecasts."""
    from nightwind.market.project import Project

    project = Project(tmp_path / "project")
    project.inbox.mkdir(parents=True)
    project.config.write_text(QUICK_CONFIG)
    return project
