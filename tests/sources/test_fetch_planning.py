from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from entsoe.mappings import Area

from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.sources.services.choice import NoService, market_services
from nightwind.sources.services.datasets import Window, utc
from nightwind.sources.services.energinet import CHAINS, balance_load
from nightwind.sources.services.entsoe import is_eic
from nightwind.sources.services.planning import Order, Request
from nightwind.sources.services.settings import FetchSettings

DK1 = Zone.named("DK1")
DATASETS = {dataset.name: dataset for chain in CHAINS for dataset in chain}


def order(now, first=None, last=None):
    return Order(DK1, FetchSettings(), first, last, utc(now))


def test_taking_windows_away_agrees_with_sets():
    for edges in np.random.default_rng(0).integers(0, 30, (300, 4, 2)).tolist():
        window, *others = (Window(*pair) for pair in edges)
        left = set(range(*edges[0])).difference(*(range(*pair) for pair in edges[1:]))
        parts = window.without(others)
        assert [i for part in parts for i in range(part.start, part.end)] == sorted(left)


def test_five_years_take_a_few_requests_that_meet_end_to_start():
    asked = order("2026-01-01T03:00", date(2021, 1, 1))
    for dataset in DATASETS.values():
        parts = asked.windows(dataset, asked.span(dataset, []), [])
        assert 1 <= len(parts) <= 3
        assert all(earlier.end == later.start for earlier, later in pairwise(parts))


@pytest.mark.parametrize(
    ("now", "stale"), [("2026-01-10T14:00", False), ("2026-01-10T16:00", True)]
)
def test_tomorrows_prices_are_due_four_hours_after_the_auction(now, stale):
    asked, dataset = order(now), DATASETS["DayAheadPrices"]
    ends = {"price_da": utc("2026-01-10T23:00")}
    assert bool(asked.staleness(dataset, asked.span(dataset, []), ends, [])) == stale


def test_one_series_that_stops_makes_its_dataset_stale():
    asked, dataset = order("2026-01-10T03:00"), DATASETS["Forecasts_Hour"]
    past = [Request(dataset.name, Window(0, 1), dataset.watched, asked.now, False)]
    ends = {"wind_onshore_forecast": utc("2026-01-10T23:00")}
    stale = asked.staleness(dataset, asked.span(dataset, past), ends, past)
    assert stale.startswith("wind_offshore_forecast has stopped")


def test_past_days_are_stale_when_empty_but_not_for_an_absent_hour():
    asked = order("2026-01-10T03:00", date(2024, 5, 1), date(2024, 5, 1))
    dataset = DATASETS["Elspotprices"]
    span = asked.span(dataset, [])
    assert "no values from 2024-05-01" in asked.staleness(dataset, span, {}, [])
    assert asked.staleness(dataset, span, {"price_da": span.end - 3600}, []) is None


def test_a_night_does_not_ask_a_retired_dataset_again():
    dataset = DATASETS["Elspotprices"]
    whole = Window(utc("2025-01-01T00:00"), dataset.end)
    past = [Request(dataset.name, whole, ("price_da",), dataset.end - 3600, False)]
    assert not order("2026-01-10T03:00").span(dataset, past)


@pytest.mark.parametrize(
    ("zone", "settings", "area"),
    [
        ("DK2", {}, "DK2"),
        ("DK1", {"service": "entsoe"}, "10YDK-1--------W"),
        ("NO1", {}, "10YNO-1--------2"),
        ("DE", {}, "10Y1001A1001A82H"),
        ("FR", {"area": "10Y1001A1001A73I"}, "10Y1001A1001A73I"),
        ("IE", {}, "10Y1001A1001A59C"),
        ("IT-SUD", {"service": "energy_charts"}, "IT-South"),
        ("MINE", {"area": "10YNO-2--------T", "service": "energy_charts"}, "NO2"),
        ("MINE", {"area": "NYISO", "node": "HUD VL"}, "HUD VL"),
        ("MINE", {"service": "caiso"}, "TH_SP15_GEN-APND"),
    ],
)
def test_a_zone_finds_its_area(zone, settings, area, monkeypatch):
    monkeypatch.setenv("ENTSOE_API_KEY", "token")
    zone = Zone.named(zone, timezone="UTC", currency="EUR")
    assert market_services(zone, FetchSettings(**settings), 0)[0].area == area


def test_an_eic_code_is_told_by_its_check_sign():
    listed = [area.code for area in Area if len(area.code) == 16 and area.code[2] == "Y"]
    assert sum(map(is_eic, listed)) >= len(listed) - 2 > 80
    assert not is_eic("10YDK-2--------W")


@pytest.mark.parametrize(
    "settings",
    [
        {"area": "XX"},
        {"area": "10YDK-2--------W"},
        {"service": "energinet"},
        {"service": ["energy_charts", "nyiso"]},
        {"skip": ["lod"]},
    ],
)
def test_a_wrong_setting_is_an_error_and_not_a_zone_without_service(settings):
    with pytest.raises(InputError) as caught:
        market_services(Zone.named("FR"), FetchSettings(**settings), 0)
    assert not isinstance(caught.value, NoService)


def test_provisional_load_is_the_balance_and_a_null_is_not_zero():
    production = {"ProductionLt100MW": 1, "ProductionGe100MW": 2, "SolarPower": 4}
    production |= {"OffshoreWindPower": 8, "OnshoreWindPower": 16, "ExchangeNorway": None}
    records = [
        {"Minutes5UTC": "1970-01-01T00:00:00", "ExchangeSweden": -10} | production,
        {"Minutes5UTC": "1970-01-01T00:05:00", "ExchangeSweden": None} | production,
    ]
    load = balance_load(records)
    assert (list(load.ts), list(load.values)) == ([0], [21])
    assert len(balance_load(records[1:])) == 0
