import json
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

from nightwind.market.errors import InputError
from nightwind.runtime.config import Config
from nightwind.runtime.scaffold import add_zone

from projects import PERIOD, edit_config, one, rows
from support import nightwind, synthetic_frame


def test_init_writes_a_file_whose_commented_defaults_are_the_real_ones(tmp_path):
    project = add_zone(tmp_path, "DK1", {"settlement": "two_price"})
    add_zone(tmp_path, "FARM", {"inherit": "DK1"})
    config = Config.load(project)
    assert config.zones["FARM"].settlement == config.zones["DK1"].settlement == "two_price"
    analyses = project.config.read_text().partition("[zones.FARM]")[0]
    lines = [
        line.removeprefix("# ") if line.startswith("# ") and " = " in line else line
        for line in analyses.splitlines()
    ]
    uncommented = "\n".join(lines)
    assert len(tomllib.loads(uncommented)["procurement"]) > 10
    assert Config.parse(uncommented).in_force()["DK1"] == config.in_force()["DK1"]


@pytest.mark.parametrize(
    ("zone", "settings", "message"),
    [
        ("XX", {}, "--timezone and --currency"),
        ("XX", {"timezone": "Mars/Olympus", "currency": "EUR"}, "not an IANA time zone"),
        ("../<b>'", {}, "cannot name a zone"),
        ("=A1", {}, "cannot name a zone"),
        ("FARM", {"inherit": "DK9"}, "must name another zone"),
    ],
)
def test_a_bad_zone_is_refused_and_creates_nothing(tmp_path, zone, settings, message):
    with pytest.raises(InputError, match=message):
        add_zone(tmp_path / "new", zone, settings)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[procurment]", "Did you mean 'procurement'"),
        ("[wind_bidding]\ncapacity = 3", "Did you mean 'wind_bidding.capacity_mw'"),
        ("[zones.DK1.procurement]\neta = 7", r"procurement.eta = 7"),
        ("[zones.DK1]\ngate = 1", "zones.DK1.gate"),
        ("run = 3", "must be a"),
    ],
)
def test_a_bad_setting_is_named(text, message):
    with pytest.raises(InputError, match=message):
        Config.parse(text)


def test_mistakes_exit_with_2_and_one_message(prefect, loaded, tmp_path):
    before = loaded.warehouse.read_bytes()
    (tmp_path / "bad.csv").write_bytes(bytes(range(256)))
    assert (
        "bad.csv" in nightwind("-C", loaded.root, "ingest", tmp_path / "bad.csv", expect=2).stderr
    )
    assert "nightwind init" in nightwind("-C", tmp_path, "status", expect=2).stderr
    assert "nowhere" in nightwind("-C", loaded.root, "query", "from nowhere", expect=2).stderr
    edit_config(loaded, new="[procurement]\netta = 1")
    error = nightwind("-C", loaded.root, "backfill", expect=2).stderr
    assert error.count("\n") == 1
    assert "nightwind.toml: Unknown setting 'procurement.etta'" in error
    assert loaded.warehouse.read_bytes() == before


def test_light_commands_do_not_import_prefect(loaded, tmp_path):
    synthetic_frame().to_csv(tmp_path / "data.csv")
    script = f"""
import sys
from nightwind.cli.app import app
for words in (["--help"], ["status"], ["query", "from scoreboard"]):
    app(["-C", {str(loaded.root)!r}, *words], standalone_mode=False)
assert not {{"pandas", "scipy"}} & set(sys.modules)
for words in (["init", "--zone", "DK2"], ["ingest", "--zone", "DK2", "--dry-run", "data.csv"]):
    app(["-C", {str(loaded.root)!r}, *words], standalone_mode=False)
assert not {{"prefect", "cvxpy", "numba", "sklearn", "statsmodels"}} & set(sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "price_da" in done.stdout


def test_query_exports_and_keeps_text_as_text(loaded, tmp_path):
    query = "SELECT '=1+1' AS a, -2.5 AS b, min(ts) AS ts, NULL AS n FROM series"
    ask = ("-C", loaded.root, "query", query)
    assert (
        nightwind(*ask, "--format", "csv").stdout
        == "a,b,ts,n\n'=1+1,-2.5,2024-02-29T23:00:00+00:00,\n"
    )
    assert json.loads(nightwind(*ask, "--format", "json").stdout) == [
        {"a": "=1+1", "b": -2.5, "ts": "2024-02-29T23:00:00+00:00", "n": None}
    ]
    nightwind(*ask, "-o", tmp_path / "out.parquet")
    assert pd.read_parquet(tmp_path / "out.parquet")["ts"][0] == pd.Timestamp("2024-02-29T23:00Z")
    nightwind(*ask, "-o", loaded.warehouse, expect=2)


def test_a_sweep_makes_a_variant_per_combination_which_can_be_listed_and_dropped(filled):
    choices = ("procurement.eta=0.8,0.99", "procurement.errors=gaussian,empirical")
    nightwind("-C", filled.root, "sweep", *choices, "--from", PERIOD[0], "--to", PERIOD[0])
    names = [name for (name,) in rows(filled, "SELECT DISTINCT variant FROM variant_comparison")]
    assert len(names) == 4
    assert "procurement.eta=0.8,procurement.errors=empirical" in names
    costs = "SELECT count(DISTINCT cost) FROM procurement WHERE policy = 'symmetric'"
    assert one(filled, f"{costs} AND variant <> 'base'") == 4
    listing = nightwind("-C", filled.root, "variants", "--drop", names[0]).stdout
    assert [name in listing for name in names] == [False, True, True, True]
    assert rows(filled, "FROM profiles WHERE variant = $name", name=names[0]) == []
