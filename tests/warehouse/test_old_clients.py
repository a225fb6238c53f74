"""Every view answers in an old DuckDB as it does in ours.

NIGHTWIND_OLD_DUCKDB names folders, divided as in PATH, that each hold one version.
"""

import json
import os
import re
import subprocess
import sys

import pytest

from nightwind import sql

from projects import rows

FOLDERS = [each for each in os.environ.get("NIGHTWIND_OLD_DUCKDB", "").split(os.pathsep) if each]
VIEWS = "SELECT schema_name || '.' || view_name FROM duckdb_views() WHERE NOT internal"
CLIENT = f"""
import json, sys
sys.path.insert(0, sys.argv[1])
import duckdb
assert duckdb.__version__.startswith("1."), duckdb.__version__
connection = duckdb.connect(sys.argv[2], read_only=True, config={{"threads": 1}})
connection.execute("SET enable_progress_bar = false")
found = {{}}
for (view,) in connection.execute("{VIEWS}").fetchall():
    try:
        query = f"SELECT count(*), max(hash(COLUMNS(*))) FROM {{view}}"
        found[view] = connection.execute(query).fetchone()[0]
    except duckdb.Error as error:
        found[view] = str(error)
print(json.dumps(found))
"""


@pytest.mark.skipif(not FOLDERS, reason="NIGHTWIND_OLD_DUCKDB is not set")
def test_every_view_answers(everything):
    views = [view for (view,) in rows(everything, VIEWS)]
    ours = {view: rows(everything, f"SELECT count(*) FROM {view}")[0][0] for view in views}
    assert ours["main.scoreboard"] > 0
    for folder in FOLDERS:
        command = [sys.executable, "-c", CLIENT, folder, everything.warehouse]
        theirs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        assert {view: theirs[view] for view in ours if theirs[view] != ours[view]} == {}, folder


def test_no_view_calls_a_macro_that_old_clients_lack():
    for path in sql.files("views"):
        assert not re.findall(r"\b(?:if|weighted_avg|wavg)\(", path.read_text("utf-8")), path.name
