"""A bad file gets one message with file, row and cause, and changes nothing."""

import gzip
import io
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.sources.files import file_hash, find_files, read_file
from nightwind.sources.reading import ReadOptions
from nightwind.sources.tables import Table, packing

from reading_support import read
from support import nightwind

GOOD = "Our meter\n\nts,load,note\n" + "".join(f"2024-01-01T{h:02}:00Z,{h},ok\n" for h in range(20))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Z,5,", "Z,five,", "row 9, column 'load': 'five' is not a number"),
        ("Z,5,", "Z,1e999,", "row 9, column 'load': '1e999' is not a finite number"),
        ("Z,5,", "Z,5,5,", "row 9 has 4 cells under 3 headings"),
        ("Z,5,", 'Z,5,"', "row 9: a quotation mark is not closed"),
        ("01-01T05", "02-30T05", "row 9, column 'ts': .* is not a date"),
        ("T05:00", "T25:00", "row 9, column 'ts': .* is not a date"),
        ("2024-01-01T05:00Z", "", "row 9, column 'ts': '' is not a date"),
        ("2024-01-01T19:00Z", "later", "row 23, column 'ts': 'later' is not a date"),
        ("T05:00", "T05:07", "row 9, column 'ts': .* is off the 60-minute steps"),
        ("T05:00Z", "T05:00", "row 9, column 'ts': .* has no time zone"),
        ("Z,19,ok\n", "Z,1", "row 23 breaks off"),
        ("load", "load (m/s)", "column .* is in m/s, and load is in MW"),
        ("note", "Load", "several columns are headed load"),
        ("Our", "\0", "is not text"),
    ],
)
def test_the_message_gives_file_row_and_cause(old, new, message):
    with pytest.raises(InputError, match=f"^file.csv: {message}"):
        read(GOOD.replace(old, new))


@given(st.integers(0, len(GOOD)), st.integers(0, 30), st.text(',;"\n\r\t -.:09Z{[<é', max_size=4))
def test_damage_gives_a_message_or_a_reading_and_never_a_crash(at, length, insert):
    try:
        load = read(GOOD[:at] + insert + GOOD[at + length :]).series["load"]
    except InputError as error:
        assert str(error).startswith("file.csv: ")
    else:
        assert (load.ends[:-1] <= load.ts[1:]).all()


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inner.csv", content)
    return packed.getvalue()


def test_an_error_in_an_archive_names_the_member():
    with pytest.raises(InputError, match=r"^all.zip: inner.csv: row 9"):
        read(zipped(GOOD.replace("Z,5,", "Z,x,")), name="all.zip")


@pytest.mark.parametrize("pack", [zipped, gzip.compress])
def test_archives_are_held_to_their_limits(pack, monkeypatch):
    content = pack(GOOD.encode())
    with pytest.raises(InputError, match="cannot be unpacked"):
        read(content[:-30])
    with pytest.raises(InputError, match="nested more than 3 deep"):
        read(pack(pack(pack(content))))
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", len(GOOD))
    assert len(read(content).series["load"]) == 20
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(pack(GOOD.encode() + b"\n"))


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(packing.MAX_FILE_BYTES + 1)
    for attempt in (file_hash, lambda path: read_file(path, Zone.named("DK1"), ReadOptions())):
        with pytest.raises(InputError, match=r"huge.csv: .* limit of 1,000,000,000 bytes"):
            attempt(path)


def test_a_workbook_with_one_far_cell_is_refused():
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="a sheet spans more than the limit"):
        read(packed.getvalue())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"load": "lod"}}, "Did you mean 'load'"),
        ({"columns": {"lod": "load"}}, "--map names 'lod', but its columns are"),
        ({"units": {"load": "EUR/MWh"}}, "load is in MW"),
        ({"timezone": "Denmark"}, "neither an IANA time zone"),
        ({"step_minutes": 7}, "--step 7"),
        ({"stamps": "middle"}, "--stamps is start or end"),
        ({"exchange_rates": {"DKK": 0}}, "above zero"),
        ({"encoding": "runes"}, "not an encoding"),
    ],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        read(GOOD, **options)


def test_a_folder_gives_its_files_but_not_its_clutter(tmp_path):
    for name in ("b.csv", "sub/a.csv", ".git/c", "~$b.xlsx", "d.csv.crdownload", "Thumbs.db"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert find_files([tmp_path]) == [tmp_path / "b.csv", tmp_path / "sub/a.csv"]


@pytest.fixture
def downloads(tmp_path):
    folder = tmp_path / "downloads"
    folder.mkdir()
    (folder / "bad.csv").write_text(GOOD.replace("load", "wind").replace("Z,5,", "Z,x,"))
    (folder / "good.csv").write_text(GOOD)
    return folder


def test_a_dry_run_lists_good_and_bad_and_stores_nothing(project, downloads):
    before = sorted(project.root.rglob("*"))
    arguments = ["-C", project.root, "ingest", downloads, "--dry-run", "--unit", "load=GW"]
    done = nightwind(*arguments, expect=1)
    assert "9,500" in done.stdout
    assert "bad.csv: row 9, column 'wind'" in done.stderr
    assert sorted(project.root.rglob("*")) == before


def test_in_a_folder_the_good_files_load_and_the_bad_are_listed(prefect, project, downloads):
    from nightwind.flows.ingest import ingest
    from nightwind.warehouse.reader import open_published

    options = ReadOptions(units={"load": "GW"}, missing=["19"], exchange_rates={"DKK": 0.134})
    summary = ingest(project.root, [downloads], options=options)
    assert ["bad.csv: row 9" in failure for failure in summary.failures] == [True]
    with open_published(project) as reader:
        stored = reader.rows("SELECT series, count(*), max(value) FROM series GROUP BY 1")
    assert stored.rows == [("load", 19, 18000)]


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_mutated_files_are_read_or_refused():
    done = subprocess.run(
        [sys.executable, Path(__file__).parents[1] / "fuzzing.py", "400"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.fullmatch(r"\d+ (read|refused), \d+ (read|refused)\n", done.stdout)


def test_a_table_of_many_columns_is_not_copied_for_each_of_them(monkeypatch):
    copies, take = [], Table.take
    monkeypatch.setattr(Table, "take", lambda *arguments: copies.append(1) or take(*arguments))
    rows = ["utc,wind" + ",x" * 200, *(f"2024-01-01 0{n}:00,1" + ",2" * 200 for n in (1, 2))]
    assert len(read("\n".join(rows)).series["wind"]) == 2
    assert len(copies) < 20


def test_a_number_that_would_overflow_is_refused():
    with pytest.raises(InputError, match="'1e308' is not a finite number"):
        read(
            "Time Stamp,Time Zone,Fuel Category,Gen MW\n07/15/2024 08:05:00,EDT,Wind,1e308", "NYISO"
        )
