"""Exports, settings files from any editor, secrets, and a worker's threads."""

import gzip
import json
import os
import subprocess
import sys
import tracemalloc
from datetime import date, datetime

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from threadpoolctl import threadpool_info, threadpool_limits
from typer.testing import CliRunner

from nightwind.analyses import api
from nightwind.cli.app import app
from nightwind.market.errors import InputError
from nightwind.runtime.config import Config
from nightwind.runtime.remembered import entries
from nightwind.runtime.workers import ONE_THREAD

from support import ORDINARY_DAY, QUICK_MODELS, synthetic_market

ROW = "SELECT '=1+1' AS text, 1.5 AS mw, DATE '2024-01-02' AS day, to_timestamp(1704164400) AS ts"


def export(project, sql, path):
    CliRunner().invoke(
        app, ["-C", str(project.root), "query", sql, "-o", str(path)], catch_exceptions=False
    )
    return path


def test_an_export_has_the_format_of_its_name(loaded, tmp_path):
    sheet = CalamineWorkbook.from_path(export(loaded, ROW, tmp_path / "x.xlsx")).get_sheet_by_index(
        0
    )
    assert sheet.to_python()[1] == ["=1+1", 1.5, date(2024, 1, 2), datetime(2024, 1, 2, 3)]
    assert export(loaded, ROW, tmp_path / "x.tsv").read_text().startswith("text\tmw\t")
    assert json.loads(export(loaded, ROW, tmp_path / "x.jsonl").read_text())["mw"] == 1.5
    assert (
        gzip.decompress(export(loaded, ROW, tmp_path / "x.csv.gz").read_bytes())[:8] == b"text,mw,"
    )
    none = pd.read_parquet(export(loaded, f"{ROW} LIMIT 0", tmp_path / "x.parquet"))
    assert list(none) == ["text", "mw", "day", "ts"]
    with pytest.raises(InputError, match=r"\.xls is not written"):
        export(loaded, ROW, tmp_path / "x.xls")


def test_an_export_streams_and_a_failed_one_leaves_the_old_file(loaded, tmp_path):
    path = export(loaded, ROW, tmp_path / "x.csv")
    tracemalloc.start()
    export(loaded, "SELECT repeat('x', 500) || range FROM range(60_000)", path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.8 * (size := path.stat().st_size)
    with pytest.raises(InputError, match="too late"):
        export(
            loaded,
            "SELECT CASE WHEN range > 5e5 THEN error('too late') END FROM range(600_000)",
            path,
        )
    assert (path.stat().st_size, list(tmp_path.glob(".x*"))) == (size, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_are_read_as_any_editor_saves_them(project, encoding):
    project.config.write_bytes('[zones.DK1]\r\nnote = "Søndervig"\r\n'.encode(encoding))
    assert Config.load(project).zones["DK1"].note == "Søndervig"


@pytest.mark.parametrize("address", ['"hooks.example/SECRET"', '["https://hooks.example/SECRET"]'])
def test_a_bad_webhook_address_is_not_repeated(address):
    with pytest.raises(InputError, match="webhook_url") as refusal:
        Config.parse(f"[run]\nwebhook_url = {address}")
    assert "SECRET" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[layout]\n", "line 1"),
        ("[layout]\n", "under a line"),
        ('[[layout]]\nzone = "DK1"\nheadings = []\ntimzone = "UTC"', "Did you mean 'timezone'"),
        ('[[layout]]\nzone = "DK1"\nheadings = []\nunits = "kW"', "units: Input should be"),
    ],
)
def test_a_mistake_in_the_saved_options_is_named(project, text, cause):
    project.layouts.write_text(text)
    with pytest.raises(InputError, match=f"layouts.toml: .*{cause}"):
        entries(project)


def test_a_fresh_dask_worker_does_its_first_work_on_one_thread():
    script = """
import pickle, threadpoolctl
from nightwind.runtime.remote import Work, code_digest, run_remotely
def threads():
    import scipy.linalg
    return {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
print(run_remotely(code_digest(), pickle.dumps(Work.of((), threads))))
"""
    unlimited = {name: value for name, value in os.environ.items() if name not in ONE_THREAD}
    done = subprocess.run([sys.executable, "-P", "-c", script], env=unlimited, capture_output=True)
    assert done.stdout.strip() == b"{1}", done.stderr


def test_a_run_in_memory_computes_on_one_thread_as_a_worker_does(monkeypatch):
    seen, add = set(), api.add_forecasts

    def spy(*arguments):
        seen.update(pool["num_threads"] for pool in threadpool_info())
        return add(*arguments)

    monkeypatch.setattr(api, "add_forecasts", spy)
    with threadpool_limits(2):
        api.evaluate(
            "tariff", synthetic_market(), ORDINARY_DAY, ORDINARY_DAY, forecast=QUICK_MODELS
        )
    assert seen == {1}
