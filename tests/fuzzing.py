"""Seeded mutations of files, read under a cap on memory and time.

    python tests/fuzzing.py COUNT [SEED [FOLDER...]]

mutates made-up files of every format and layout, and the small files in the folders. It prints
each different way in which a reader did anything but read or refuse, and exits with 1 if any did.
"""

import gzip
import io
import random
import re
import resource
import runpy
import signal
import sys
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.sources.files import read_file
from nightwind.sources.reading import ReadOptions
from nightwind.sources.scale import check_scale

MORE_MEMORY, CPU_SECONDS = 2 << 30, 20

CELLS = [
    *("", " ", "-", "0", "-1", "24", "25", "3B", "1e308", "1e999", "nan", "inf", "9" * 30, "1.234"),
    *("2024-03-31 02:30", "2024-10-27 02:00", "9999-12-31T23:59Z", "0001-01-01", "1970-01-01"),
    *("2024-02-30", "24:00", "00 - 01", "+25:00", "UTC+99", "CET", "PT0M", "PT7M", "PT9999M"),
    *("null", "true", "[]", "{}", '[{"a":[1]}]', '"', "\0", "\xa0", "\u0663", "\xb2", "\\ud800"),
    *(
        "kWh",
        "PLN",
        "price_da",
        "wind (kW)",
        "issued",
        "area",
        "hour",
        "unit",
        "\n",
        "\r",
        "(",
        "<a/>",
    ),
]
OPTIONS = [
    *[{}] * 6,
    *({"timezone": name} for name in ("Europe/Oslo", "UTC")),
    *({"timezone": "UTC", "step_minutes": step} for step in (15, 60, 1440)),
    {"timezone": "Europe/Oslo", "stamps": "end", "duplicates": "last"},
    {
        "timezone": "UTC",
        "columns": {"column 2": "load"},
        "units": {"load": "kWh"},
        "totals": "running",
    },
    {"timezone": "UTC", "columns": {"column 1": "ts", "column 2": "hour", "column 3": "wind"}},
    {"timezone": "UTC", "columns": {"column 3": "price_da"}, "exchange_rates": {"PLN": 0.25}},
]
POINTS = "".join(
    f"<Point><position>{n}</position><price.amount>{n}.5</price.amount></Point>" for n in (1, 2, 5)
)
XML = (
    '<?xml version="1.0"?><Publication_MarketDocument xmlns="urn:x"><type>A44</type><TimeSeries>'
    "<in_Domain.mRID>10YDK-1--------W</in_Domain.mRID><currency_Unit.name>EUR</currency_Unit.name>"
    "<curveType>A03</curveType><Period><timeInterval><start>2024-10-26T22:00Z</start>"
    f"<end>2024-10-27T23:00Z</end></timeInterval><resolution>PT60M</resolution>{POINTS}</Period>"
    "</TimeSeries></Publication_MarketDocument>"
)


def seeds(folders):
    """The zone, name and content of each file to start from."""
    cases = runpy.run_path(str(Path(__file__).parent / "sources/test_layouts.py"))["CASES"]
    for about, lines, _ in cases:
        _, zone, *name = about.split("|")
        yield zone, "".join(name) or "file.csv", "\n".join(lines).encode()
    times = pd.date_range("2024-10-26 22:00", periods=16, freq="30min", name="time")
    frame = pd.DataFrame({"wind (kWh)": np.arange(16) * 1.5, "price_da": 40.25}, times)
    sheet, rows = io.BytesIO(), frame.tz_localize("UTC").reset_index()
    rows.assign(time=times).rename(columns={"time": "utc"}).to_excel(sheet, engine="xlsxwriter")
    issued = rows.rename(columns={"price_da": "wind_forecast"}).assign(issued="2024-10-25T06:00Z")
    across = ",".join(["date", *(f"H{n}" for n in range(1, 26))]) + "\n2024-10-27" + ",7" * 25
    texts = [
        *(rows.to_csv(index=False), frame.to_csv(sep=";", decimal=","), issued.to_csv(), across),
        *(rows.to_json(orient=form, date_format="iso") for form in ("records", "split", "columns")),
        *[XML] * 8,
    ]
    packed = [sheet.getvalue()] * 5 + [rows.to_parquet(), gzip.compress(texts[0].encode())]
    for content in [*(text.encode() for text in texts * 2), *packed, *packed]:
        yield "DK1", "file", content
    for path in sorted(path for folder in folders for path in Path(folder).rglob("*/*")):
        if path.is_file() and path.stat().st_size < 60_000:
            yield "own", path.name, path.read_bytes()


def mutated(content, chance):
    if content.startswith(b"PK") and chance.random() < 0.8:
        return with_mutated_member(content, chance)
    at = chance.randrange(len(content) + 1)
    kind, lines = chance.randrange(12), content.splitlines(keepends=True) or [b""]
    line = chance.randrange(len(lines))
    if kind < 6 and (cells := list(re.finditer(rb'[^,;\t\n"<>\[\]{}]+', content[:200_000]))):
        cell = chance.choice(cells)
        new = chance.choice(cells)[0] if kind == 0 else chance.choice(CELLS).encode()
        if kind == 1:
            return content.replace(cell[0], new)
        return content[: cell.start()] + new + content[cell.end() :]
    if kind == 6 and (digits := list(re.finditer(rb"\d", content[:200_000]))):
        at = chance.choice(digits).start()
        return content[:at] + b"%d" % chance.randrange(10) + content[at + 1 :]
    return chance.choice(
        [
            content[:at],
            content[:at] + content[at + chance.randrange(1, 40) :],
            content[:at] + chance.randbytes(2) + content[at + 2 :],
            content[:at] + content[at : at + 30] * chance.choice([2, 300]) + content[at:],
            b"".join(lines[:line] + lines[line + 1 :]),
            b"".join(lines + lines[line:]),
            b"".join(chance.sample(lines, len(lines))),
        ]
    )


def with_mutated_member(content, chance):
    """With a right checksum, so that the damage reaches the parser."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
    except Exception:
        return content
    name = chance.choice([n for n in members if re.search("sheet|shared|csv", n)] or [""])
    members[name], packed = mutated(members.get(name, b""), chance), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, member in members.items():
            archive.writestr(name or "empty", member)
    return packed.getvalue()


def read(path, zone, options):
    reading = read_file(path, zone, options)
    for name, series in reading.series.items():
        assert np.isfinite(series.values).all(), f"{name} is not finite"
        assert (series.minutes > 0).all() and (series.ends[:-1] <= series.ts[1:]).all(), name
        assert ((series.ts > 0) & (series.ts < 2**32)).all(), f"{name} is out of time"
    check_scale(reading, zone, {})


def cap():
    def too_slow(*_):
        raise TimeoutError

    signal.signal(signal.SIGVTALRM, too_slow)
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    limit = pages * resource.getpagesize() + MORE_MEMORY
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def main(count, seed=0, *folders):
    samples, outcomes, finds = list(seeds(folders)), Counter(), {}
    own = Zone.named("own", timezone="Europe/Oslo", currency="EUR")
    warnings.simplefilter("error")
    cap()
    with TemporaryDirectory() as scratch:
        for number in range(int(count)):
            chance = random.Random(f"{seed}/{number}")
            zone, name, content = chance.choice(samples)
            for _ in range(chance.choice([1, 1, 2, 4])):
                content = mutated(content, chance)
            (path := Path(scratch, name)).write_bytes(content)
            options = chance.choice(OPTIONS)
            signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS)
            try:
                read(path, own if zone == "own" else Zone.named(zone), ReadOptions(**options))
                outcomes["read"] += 1
            except InputError:
                outcomes["refused"] += 1
            except BaseException as error:
                if isinstance(error, KeyboardInterrupt):
                    raise
                outcomes["crashed"] += 1
                frames = traceback.extract_tb(error.__traceback__)
                last = [f for f in frames if "site-packages" not in f.filename][-1]
                where = f"{type(error).__name__} at {Path(last.filename).name}:{last.lineno}"
                if finds.setdefault(where, number) == number:
                    print(f"{number}: {where}: {error!s:.150}\n  {zone} {options} {content!r:.500}")
    print(", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common()))
    return bool(finds)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
