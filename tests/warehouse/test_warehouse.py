import shutil
import threading

import duckdb
import pytest

from nightwind.market.errors import InputError, NightwindError
from nightwind.market.timeseries import TimeSeries
from nightwind.runtime.session import open_session

from projects import contents, edit_config, one, rows, store

HOUR = 1_704_067_200


def hourly(*values, first=0, minutes=60):
    return TimeSeries.of(
        [HOUR + 60 * minutes * (first + i) for i in range(len(values))], minutes, values
    )


def touch(project):
    with open_session(project, "test", {}) as session:
        pass
    return session.summary


def test_every_table_view_and_column_has_a_comment(loaded):
    for kind in ("table", "view", "column"):
        ours = f"FROM duckdb_{kind}s() WHERE database_name = 'warehouse' AND NOT internal"
        comments = rows(loaded, f"SELECT {kind}_name, comment {ours}")
        assert len(comments) > 15
        assert [name for name, comment in comments if not comment] == []


def test_a_revision_is_appended_and_the_same_values_add_nothing(project):
    store(project, {"load": hourly(1, 2)})
    assert store(project, {"load": hourly(1, 5, 3)}).revised == 1
    assert store(project, {"load": hourly(1, 5, 3)}).new == 0
    assert rows(project, "SELECT value FROM series ORDER BY ts") == [(1,), (5,), (3,)]
    assert one(project, "SELECT list(value ORDER BY ts, load_id) FROM observations") == [1, 2, 5, 3]


def test_an_hourly_value_replaces_the_quarters_under_it(project):
    store(project, {"load": hourly(1, 2, 3, 4, 5, minutes=15)})
    store(project, {"load": hourly(9)})
    assert rows(project, "SELECT minutes, value FROM series ORDER BY ts") == [(60, 9), (15, 5)]


def test_wind_is_the_sum_of_its_parts_only_where_it_is_not_given_and_both_are(project):
    store(project, {"wind_onshore": hourly(10, 20, 30), "wind_offshore": hourly(1, 2)})
    store(project, {"wind": hourly(99, first=1)})
    wind = "SELECT value, origin FROM series WHERE series = 'wind' ORDER BY ts"
    assert rows(project, wind) == [(11, "summed"), (99, "loaded")]
    edit_config(project, "[zones.DK1]", "[zones.DK1]\noffshore_wind = false")
    touch(project)
    assert rows(project, wind)[-1] == (30, "summed")


def test_the_currency_of_loaded_prices_cannot_be_relabelled(loaded):
    edit_config(loaded, "[zones.DK1]", "[zones.DK1]\ncurrency = 'DKK'")
    with pytest.raises(InputError, match="loaded in EUR"):
        touch(loaded)


def test_nothing_published_is_lost_with_the_private_folder(filled):
    before = contents(filled)
    shutil.rmtree(filled.private)
    touch(filled)
    assert contents(filled) == before


def test_a_write_to_the_published_file_is_set_aside(loaded, capsys):
    assert not loaded.warehouse.stat().st_mode & 0o222
    loaded.warehouse.chmod(0o644)
    with duckdb.connect(loaded.warehouse) as connection:
        connection.execute("CREATE TABLE mine AS SELECT 7")
    touch(loaded)
    (aside,) = loaded.root.glob("warehouse.changed-*.duckdb")
    assert aside.name in capsys.readouterr().err
    with duckdb.connect(aside, read_only=True) as connection:
        assert connection.execute("FROM mine").fetchall() == [(7,)]
    assert rows(loaded, "FROM duckdb_tables() WHERE table_name = 'mine'") == []


def test_old_clients_can_open_the_file(loaded):
    version = (
        "SELECT tags['storage_version'] FROM duckdb_databases() WHERE database_name = 'warehouse'"
    )
    assert one(loaded, version).startswith("v1.0.0")


def test_a_second_writer_is_told_who_holds_the_lock(project):
    edit_config(project, "[run]", "[run]\nlock_wait_minutes = 0")
    errors = []

    def second():
        try:
            touch(project)
        except NightwindError as error:
            errors.append(str(error))

    with open_session(project, "backfill", {}):
        (thread := threading.Thread(target=second)).start()
        thread.join()
    assert "locked by `nightwind backfill` (process" in errors[0]


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM observations",
        "DROP VIEW series",
        "COPY (SELECT 1) TO '{path}'",
        "USE memory; DETACH warehouse; ATTACH '{path}' AS w; DROP VIEW w.series",
    ],
)
def test_a_query_cannot_change_the_warehouse(loaded, statement):
    before = loaded.warehouse.read_bytes()
    with pytest.raises(InputError):
        rows(loaded, statement.format(path=loaded.warehouse))
    assert loaded.warehouse.read_bytes() == before


def test_the_users_views_are_published_and_broken_ones_reported(loaded):
    loaded.sql.mkdir()
    for name, text in {
        "a_reads_b": "SELECT n + 1 FROM b;",
        "b": "-- mine\nCREATE OR REPLACE VIEW b AS SELECT count(DISTINCT zone) AS n FROM series",
        "it's": "SELECT 1 -- quoted",
        "broken": "SELECT nothing FROM nowhere",
        "harmful": "DELETE FROM observations",
        "series": "SELECT 1",
    }.items():
        (loaded.sql / f"{name}.sql").write_text(text)
    warnings = touch(loaded).warnings
    assert [each.split()[0] for each in warnings] == [
        "sql/broken.sql",
        "sql/harmful.sql",
        "sql/series.sql",
    ]
    assert rows(loaded, 'FROM a_reads_b, "it\'s"') == [(2, 1)]
    (loaded.sql / "a_reads_b.sql").unlink()
    touch(loaded)
    assert rows(loaded, "FROM duckdb_views() WHERE view_name = 'a_reads_b'") == []


def test_a_portfolio_s_view_comes_and_goes_with_it_and_the_others_stay(loaded):
    def views():
        with open_session(loaded, "test", {}):
            pass
        return set(rows(loaded, "SELECT view_name, comment FROM duckdb_views() WHERE NOT internal"))

    before = views()
    section = '[portfolios.mine.assets.b]\nkind = "battery"\npower_mw = 1\nenergy_mwh = 1\n'
    edit_config(loaded, new=section)
    assert views() == before | {("mine", "mine by day and policy")}
    edit_config(loaded, section, "")
    assert views() == before
