import re

import numpy as np
import pandas as pd
import pytest

from nightwind.api.frames import market_of
from nightwind.market.data import MarketData
from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.runtime.config import Config
from nightwind.sources.files import read_bytes
from nightwind.sources.quality import check_series
from nightwind.sources.reading import ReadOptions

SERIES = {
    "farm": {"like": "wind", "capacity_mw": 10, "inputs": ["temperature"]},
    "temperature": {"unit": "degC", "published": "at gate", "delay": "2 h"},
    "gas": {"unit": "EUR/MWh"},
    "vendor": {"forecast_of": "farm"},
}
ZONE = Zone.named("DK1", SERIES)


def read(heading, values, **options):
    lines = [f"2024-01-01T0{hour}:00Z,{value}" for hour, value in enumerate(values)]
    content = "\n".join([f"ts,{heading}", *lines]).encode()
    (series,) = read_bytes(content, "a.csv", ZONE, ReadOptions(**options)).series.values()
    return series


@pytest.mark.parametrize(
    ("heading", "options", "expected"),
    [
        ("farm", {}, [50, 300]),
        ("Farm (kW)", {}, [0.05, 0.3]),
        ("vendor [kWh]", {}, [0.05, 0.3]),
        ("x", {"columns": {"x": "farm"}, "units": {"farm": "kW"}}, [0.05, 0.3]),
        ("temperature (°C)", {}, [50, 300]),
        ("temperature [K]", {}, [-223.15, 26.85]),
        ("temperature", {"units": {"temperature": "degF"}}, [10, 148.88889]),
        ("gas (ct/kWh)", {}, [500, 3000]),
    ],
)
def test_a_column_is_converted_to_the_declared_unit(heading, options, expected):
    assert read(heading, [50, 300], **options).values == pytest.approx(expected)


@pytest.mark.parametrize("heading", ["temperature (hPa)", "gas (USD/MWh)", "farm (m/s)"])
def test_a_unit_that_does_not_convert_is_refused(heading):
    with pytest.raises(InputError, match=re.escape(heading)):
        read(heading, [1, 2])


def test_a_value_above_the_declared_capacity_is_flagged():
    found = check_series("farm", read("farm", [3, 4, 400, 5]), ZONE)
    assert [(issue.kind, issue.intervals) for issue in found] == [("out_of_range", 1)]


def test_a_series_follows_the_zone_s_rule_for_its_like():
    zone = Zone.named("DK1", SERIES, publication={"wind": "9 d after"})
    assert zone.rule("farm") == zone.rule("wind") != zone.rule("gas")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[series.a]\nlike = "wnd"', r"series.a.like.*Did you mean 'wind'"),
        ('[series.a]\nunit = "K"\ninputs = [["load", "v"]]', r"series.a.inputs.*'v'"),
        ('[series.a]\nforecast_of = "b"\n[series.b]\nforecast_of = "a"', "cycle: a -> b -> a"),
        ('[series.a]\nforecast_of = "wind_forecast"', "itself a forecast"),
        ('[series.Wind]\nunit = "MW"', "series.Wind clashes"),
        ('[series.issued]\nunit = "MW"', "series.issued clashes"),
        ('[series.wind]\nunit = "kW"', "series.wind.unit cannot be set"),
        ('[series.a]\nlike = "wind"\nunit = "kW"', "--unit a=UNIT"),
        ('[series.ar]\nforecast_of = "wind"', "series.ar.model"),
        ('[series.a]\nforecast_of = "wind"\nquantile = 0.1', "no point and no median"),
        ('[series."a b"]\nunit = "MW"', "cannot name a series"),
        ('[series.a]\nunit = "K"\ndelay = "soon"', "series.a.delay"),
        ("[series.a]", "needs a unit"),
        ('[forecast]\nseries = ["a"]', "forecast.series"),
    ],
)
def test_bad_declarations_name_their_key(text, message):
    with pytest.raises(InputError, match=message):
        Config.parse(text)


def test_a_decision_sees_the_newest_issue_known_by_then():
    """The gate of 2 January is at 11:00 UTC, and a run is known two hours after its issue."""
    hours = pd.date_range("2024-01-02", periods=2, freq="h", tz="UTC")
    runs = {"06:00": 1, "09:00": 2, "09:01": 3, "18:00": 4}
    frames = [
        pd.DataFrame({"temperature": value, "issued": pd.Timestamp(f"2024-01-01 {at}Z")}, hours)
        for at, value in runs.items()
    ]
    data = market_of(pd.concat(frames), ZONE, None)

    def seen(at):
        now = int(pd.Timestamp(f"2024-01-01 {at}Z").timestamp())
        return data.as_of(now)["temperature"].values.tolist()

    assert [seen(at) for at in ("07:59", "08:00", "11:00", "11:01", "20:00")] == [
        *([], [1, 1], [2, 2], [3, 3], [4, 4])
    ]
    assert data["temperature"].values.tolist() == [2, 2]
    assert data.as_of(ZONE.gate(hours[0].date())).vintages["temperature"].values.max() == 2


def test_a_measurement_counts_from_its_issue_and_an_undated_one_by_the_rule():
    content = b"ts,issued,gas\n2024-01-01T00:00Z,2024-01-05T00:00Z,7\n2024-01-01T01:00Z,,8\n"
    reading = read_bytes(content, "a.csv", ZONE, ReadOptions())
    data = MarketData(ZONE, {}).with_vintages(reading.vintages)
    assert data["gas"].values.tolist() == [7, 8]
    assert data.as_of(int(data["gas"].end) + 86400)["gas"].values.tolist() == [8]


@pytest.mark.parametrize("issued", ["yesterday", "2024-13-01T00:00Z", "2024-01-01 00:00"])
def test_an_issue_time_that_cannot_be_read_refuses_the_file(issued):
    rows = (f"2024-01-02T0{hour}:00Z,{issued},7\n" for hour in range(2))
    with pytest.raises(InputError, match="issued"):
        read_bytes(f"ts,issued,vendor\n{''.join(rows)}".encode(), "a.csv", ZONE, ReadOptions())


@pytest.mark.parametrize(("name", "count", "kept"), [("a", 133, 216), ("c", 144, 192)])
def test_ercot_forecasts_posted_after_the_gate_are_not_day_ahead(real_data, name, count, kept):
    path = real_data / "cases" / "ercot" / f"posted_{name}.zip"
    reading = read_bytes(path.read_bytes(), path.name, Zone.named("ERCOT"), ReadOptions())
    ((series, issues),) = reading.vintages.items()
    assert (len(reading.series[series]), len(issues)) == (count, kept)
    assert reading.series[series].ts[0] == np.datetime64("2025-03-15T05:00", "s").astype(int)


def test_a_place_needs_both_coordinates():
    spec = Zone.named("DK1", {"solar": {"latitude": 56, "longitude": -9.5}}).catalog["solar"]
    assert (spec.latitude, spec.longitude) == (56, -9.5)
    with pytest.raises(InputError, match="both latitude and longitude"):
        Zone.named("DK1", {"roof": {"like": "solar", "latitude": 56}})
