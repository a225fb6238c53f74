"""What was written by or for release 7a19eaf keeps working. The files beside this are frozen."""

import doctest
import gzip
import inspect
import re
import shutil
from datetime import date
from importlib import import_module
from pathlib import Path

import duckdb
import pytest

from nightwind.market.project import Project
from nightwind.runtime.session import open_session
from nightwind.sql import identifier

from projects import one, rows
from support import nightwind

HERE = Path(__file__).parent
_PARTS = re.split(r"^=== (.*)\n", (HERE / "examples.txt").read_text("utf-8"), flags=re.M)
EXAMPLES = dict(zip(_PARTS[1::2], _PARTS[2::2], strict=True))
"""The Python examples of its manual, by page."""

NAMES = {
    "market.zone": "Zone",
    "market.calendar": "DeliveryDay Grid",
    "market.timeseries": "TimeSeries",
    "market.settlement": "Prices revenue",
    "market.errors": "NightwindError InputError MissingData CheckFailed",
    "market.sessions": "Sessions",
    "models.distribution": "Distribution",
    "sources.files": "read_file",
    "sources.reading": "ReadOptions",
    "sources.network": "read_network",
    "sources.fleet": "read_fleet",
    "tasks.session": "PartlyFailed Summary",
    "analyses.core": "Analysis AnalysisSettings Delivery Farm Gate Metric Outcome Policy Variable",
    "analyses.wind_storage": "Battery PenaltyScheme Schedule best_schedule check_schedule",
    "analyses.scheduling": "Device Outlook Problem ReservePrices Schedule Tasks schedule",
    "analyses.commitment": "Bids Costs Deferrable Problem Schedule audit solve_commitment",
    "analyses.coupling": "FlexibleLoad Schedule as_soon_as_possible lattice_dp perfect_schedule",
    "analyses.demand_response": "MarketDays Programme latin_hypercube outage_states simulate",
    "analyses.commitment.planning": "Plan",
    "analyses.commitment.program": "Program",
    "analyses.reserves.operating": "Yardstick",
    "analyses.reserves.recording": "deliverable_mw",
    "analyses.scheduling.fleet": "comparable_days",
    "analyses.wind_storage.battery": "Schedule",
    "flows.compute": "compute",
    "analyses.power_flow": "Blocks CaseSolution Cleared Market offer_blocks solve_case",
}
FLOWS = {
    "ingest.ingest": "project paths zone options force",
    "fetch.fetch": "project first last zone",
    "backfill.backfill": "project first last zone only variant settings workers cluster",
    "backfill.sweep": "project choices first last zone only variant settings workers cluster",
    "nightly.nightly": "project day fetch",
    "publish.report": "project first last day format",
}


@pytest.mark.parametrize("page", EXAMPLES)
def test_its_examples_give_what_they_gave(page):
    test = doctest.DocTestParser().get_doctest(EXAMPLES[page], {}, page, page, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("module", NAMES)
def test_its_names_import(prefect, module):
    assert set(NAMES[module].split()) <= set(dir(import_module(f"nightwind.{module}")))


@pytest.mark.parametrize("name", FLOWS)
def test_its_flows_take_their_arguments_in_order(prefect, name):
    module, flow = name.split(".")
    function = getattr(import_module(f"nightwind.flows.{module}"), flow).fn
    released = FLOWS[name].split()
    assert list(inspect.signature(function).parameters)[: len(released)] == released


@pytest.fixture
def released(tmp_path):
    """Its `init`, an ingest, two days with a forecast's fallback, a variant and a user's view."""
    project = Project(tmp_path)
    shutil.copy(HERE / "nightwind.toml", project.config)
    project.warehouse.write_bytes(gzip.decompress((HERE / "warehouse.duckdb.gz").read_bytes()))
    return project


def test_its_warehouse_can_be_read_before_it_is_upgraded(released):
    assert "wind_forecast" in nightwind("-C", released.root, "status").stdout
    assert "curtail" in nightwind("-C", released.root, "query", "from scoreboard").stdout


def test_its_warehouse_is_upgraded_whole_and_computed_on(prefect, released):
    from nightwind.flows.backfill import backfill

    with duckdb.connect(released.warehouse, read_only=True) as old:
        old.execute("SET TimeZone = 'UTC'")
        columns = old.execute(
            "SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()"
            " WHERE schema_name = 'main' AND NOT internal AND table_name <> 'ledger' GROUP BY 1"
        ).fetchall()
        queries = {
            table: f"SELECT {', '.join(map(identifier, names))} FROM {table}"
            for table, names in columns
        }
        kept = ("observations", "series", "loads", "days", "results", "forecasts", "variants")
        before = {table: old.execute(queries[table]).fetchall() for table in kept}
    backfill(released.root, date(2024, 3, 28), date(2024, 3, 28), only=["wind_bidding"])
    for table, query in queries.items():
        assert set(map(repr, before.get(table, []))) <= set(map(repr, rows(released, query)))
    assert all(before.values())
    assert one(released, "SELECT status FROM days WHERE day = '2024-03-28'") == "settled"


def test_its_settings_parse_with_every_default_written_out(released):
    from nightwind.tasks.config import Config

    text = re.sub(r"^# (\w+ = .+)$", r"\1", released.config.read_text("utf-8"), flags=re.M)
    assert text.count("\n") - text.count("\n#") > 200
    assert Config.parse(text).settings("wind_storage", "DK1").battery_mwh == 2


def test_a_fallback_that_it_kept_as_a_remark_is_read_once(released):
    with open_session(released, "test", {}):
        pass
    query = (
        "SELECT DISTINCT lacking, added_error FROM internal.point_forecasts WHERE series = 'wind'"
    )
    assert sorted(rows(released, query)) == [([], 0), (["wind_forecast"], 802)]
