"""From `init` through `fetch` to a settled day of a portfolio, with each zone's defaults."""

import os
from datetime import date

import pytest

from nightwind.market.known_zones import MARKETS
from nightwind.market.zone import Zone
from nightwind.runtime.scaffold import zone_section
from nightwind.sources.services.choice import market_services
from nightwind.sources.services.datasets import Window
from nightwind.sources.services.settings import FetchSettings

from fake_services import TOKEN, FakeServices, value
from projects import edit_config, rows

FIRST, DAY = date(2025, 9, 6), date(2025, 9, 15)
BATTERY = '{ kind = "battery", power_mw = 10, energy_mwh = 20 }'
FARM = '{ kind = "wind", series = "wind", scale = 0.01 }'
WITHOUT_FEED = {"ERCOT", "MISO", "PJM", "NSW1", "QLD1", "SA1", "TAS1", "VIC1"}
SPELT_TWICE = {name for name in MARKETS if name.startswith(("IT-", "DE-", "DE_"))}
KEYLESS = [name for name in MARKETS if name not in WITHOUT_FEED | SPELT_TWICE | {"IE"}]
# A zone for each clock, gate, imbalance rule, currency and kind of wind.
ON_ENTSOE = ["FI", "PT", "IE", "CH", "DE", "PL", "IT_NORD"]
# The others differ from these only in name, and each costs a second.
EVERY_ZONE = bool(os.environ.get("NIGHTWIND_EVERY_ZONE"))
CHOSEN = KEYLESS if EVERY_ZONE else ["DK1", "ES", "GB", "NYISO", "CAISO"]
# These portfolios read none of these datasets, which test_feeds and test_fetch take in.
UNUSED = [
    *("load", "load_forecast", "solar", "FCR", "aFRR", "mFRR", "INDO", "FUELHH", "WINDFOR", "NDF"),
    *("Forecasts_Hour", "ProductionConsumptionSettlement", "ElectricityProdex5MinRealtime"),
    *("mFRRCapacityMarket", "AfrrReservesNordic", "palIntegrated", "rtfuelmix", "isolf"),
    *("SLD_FCST/ACTUAL", "SLD_FCST/DAM", "SLD_REN_FCST/ACTUAL", "SLD_REN_FCST/DAM"),
]


@pytest.mark.parametrize("zones", [CHOSEN, ON_ENTSOE], ids=["no token", "ENTSO-E"])
def test_every_zone_with_a_feed_settles_a_portfolio(
    plain_flows, new_zone, plain_fetch, monkeypatch, zones
):
    from nightwind.flows.backfill import backfill

    project, with_farm = new_zone(zones[0]), zones is ON_ENTSOE
    if with_farm:
        monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
    for zone in zones[1:]:
        edit_config(project, new=zone_section(zone, {}))
    names = [f"in_{zone.lower()}" for zone in zones]
    for zone, name in zip(zones, names, strict=True):
        assets = f"{{ store = {BATTERY}{f', farm = {FARM}' * with_farm} }}"
        section = f'[portfolios.{name}]\nzone = "{zone}"\nstart = {DAY}\nassets = {assets}\n'
        edit_config(project, new=section)
    edit_config(project, "\n[forecast]\n", '\n[forecast]\nmodels = ["naive"]\nerror_days = 7\n')
    with FakeServices(now="2025-11-20T03:00") as services:
        services.unequal = {"10YPT-REN------W", "10YCH-SWISSGRIDZ"}
        services.configure(project, skip=[] if EVERY_ZONE else UNUSED)
        assert plain_fetch(project.root, FIRST, DAY, now=services.now).failures == []
    assert backfill(project.root, DAY, DAY, only=names).failures == []

    days = rows(project, "SELECT zone, status FROM days")
    assert dict(days) == dict.fromkeys(zones, "settled")
    settled = rows(
        project,
        "SELECT zone, item, epoch(ts)::BIGINT, price, mw FROM ledger WHERE policy = 'simple'"
        " AND item IN ('day_ahead', 'imbalance') AND abs(mw) > 1e-6",
    )
    for zone, item, ts, price, mw in settled:
        if item == "day_ahead":
            hourly = zone != "GB"
            expected = value("price_da", ts // 3600 * 3600) if hourly else value("index", ts)
            assert price == pytest.approx(expected), zone
        elif with_farm:
            dearer = 10 * (zone in ("PT", "CH") and mw < 0)
            assert price == pytest.approx(value("price_rt", ts) + dearer), zone
    items = {"day_ahead", "imbalance"} if with_farm else {"day_ahead"}
    assert {row[:2] for row in settled} >= {(zone, item) for zone in zones for item in items}


def test_every_zone_with_a_feed_gets_a_whole_day_of_its_price_without_a_token():
    with FakeServices(now="2025-11-20T03:00") as services:
        for name in MARKETS.keys() - WITHOUT_FEED - {"IE"}:
            zone = Zone.as_traded(name)
            day, price = zone.day(DAY), zone.stand_in or "price_da"
            service = market_services(zone, FetchSettings(**services.settings()), services.now)[0]
            dataset = next(chain[0] for chain in service.chains if price in chain[0].watched)
            series = service.read(dataset, Window(day.start, day.end)).series[price]
            assert (series.ts[0], series.end) == (day.start, day.end), name
