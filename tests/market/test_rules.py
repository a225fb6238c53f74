"""The markets' own rules: clocks, gates, publication and settlement."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest

import nightwind as nw
from nightwind.market.calendar import HOUR
from nightwind.market.data import MarketData
from nightwind.market.errors import InputError
from nightwind.market.known_zones import MARKETS
from nightwind.market.project import Project
from nightwind.market.settlement import Prices, imbalance_series, revenue, with_implied_prices
from nightwind.market.timeseries import TimeSeries
from nightwind.market.vintages import Vintages
from nightwind.market.zone import Zone
from nightwind.models.day_types import country_of
from nightwind.runtime.config import Config
from nightwind.runtime.scaffold import write_zone
from nightwind.runtime.session import open_session
from nightwind.sources.reading import Reading
from nightwind.warehouse.observations import load_market, store_reading

from projects import rows, store
from support import ORDINARY_DAY, run_day, synthetic_frame, synthetic_market

WINTER, SUMMER = date(2025, 1, 15), date(2025, 7, 15)


def utc(text):
    return int(datetime.fromisoformat(f"{text}+00:00").timestamp())


def seen_until(zone, series, day):
    return zone.rule(series).cutoff(zone.gate(day), zone.timezone)


@pytest.mark.parametrize(
    ("name", "day", "start", "gate"),
    [
        *((name, WINTER, "2025-01-14T23:00", "2025-01-14T11:00") for name in ("PT", "FI", "IE")),
        ("LT", SUMMER, "2025-07-14T22:00", "2025-07-14T10:00"),
        ("IT_SICI", SUMMER, "2025-07-14T22:00", "2025-07-14T10:00"),
        ("GB", WINTER, "2025-01-14T23:00", "2025-01-14T09:20"),
        ("GB", SUMMER, "2025-07-14T22:00", "2025-07-14T08:20"),
        ("MISO", WINTER, "2025-01-15T05:00", "2025-01-14T15:30"),
        ("MISO", SUMMER, "2025-07-15T05:00", "2025-07-14T14:30"),
        ("NSW1", WINTER, "2025-01-14T14:00", "2025-01-14T02:00"),
        ("SA1", SUMMER, "2025-07-14T14:00", "2025-07-14T02:00"),
    ],
)
def test_days_and_gates_are_the_markets_own(name, day, start, gate):
    zone = Zone.as_traded(name)
    assert (zone.day(day).start, zone.gate(day)) == (utc(start), utc(gate))


@pytest.mark.parametrize("name", [name for name, market in MARKETS.items() if market.auction])
def test_a_gate_sees_the_last_auction_whole_and_none_of_its_own(name):
    traded, civil = Zone.as_traded(name), Zone.named(name)
    for day in (WINTER, SUMMER, date(2025, 3, 20), date(2025, 3, 30), date(2025, 10, 27)):
        for series in ("price_da", "price_fcr"):
            assert seen_until(traded, series, day) == traded.day(day).start
            assert seen_until(civil, series, day) <= traded.day(day).start
            assert seen_until(civil, series, day) >= traded.day(day).start - HOUR
        assert civil.gate(day) == traded.gate(day)


def test_an_older_project_keeps_its_days_and_stops_seeing_the_auctions_first_hour():
    written = """
        [zones.PT]
        timezone = "Europe/Lisbon"
        settlement = "single_price"
        gate_closure = 11:00:00
        publication = {"price_da" = "12:00 day before"}
        [zones.FARM]
        inherit = "PT"
        [zones.MISO]
        gate_closure = 09:30:00
        [zones.NSW1]
    """
    zones = Config.parse(written).zones
    for zone in (zones["PT"], zones["FARM"]):
        assert zone.day(WINTER).start == utc("2025-01-15T00:00")
        assert seen_until(zone, "price_da", WINTER) == utc("2025-01-14T23:00")
        assert zone.settlement_on(WINTER) == "single_price"
    assert zones["MISO"].gate(WINTER) == utc("2025-01-14T14:30")
    assert zones["NSW1"].day(WINTER).start == utc("2025-01-14T13:00")
    assert seen_until(zones["NSW1"], "price_da", WINTER) == utc("2025-01-14T00:00")


def test_init_writes_the_market_clock_and_holidays_stay_civil(tmp_path):
    write_zone(Project(tmp_path), "PT", {})
    write_zone(Project(tmp_path), "FI", {"timezone": "UTC"})
    zones = Config.load(write_zone(Project(tmp_path), "FARM", {"inherit": "PT"})).zones
    for zone in (zones["PT"], zones["FARM"]):
        assert zone.day(WINTER).start == utc("2025-01-14T23:00")
        assert (zone.civil_clock, country_of(zone)) == ("Europe/Lisbon", "PT")
    assert zones["FI"].gate(SUMMER) == utc("2025-07-14T10:00")


@pytest.mark.parametrize("gate", [time(11), time(14), time(23, 30)])
def test_a_later_gate_does_not_see_its_auction_unless_told(gate):
    zone = Zone.named("GB", gate_closure=gate)
    assert seen_until(zone, "price_da", WINTER) == utc("2025-01-14T23:00")
    told = Zone.named("GB", gate_closure=gate, publication={"price_da": "10:00 day before"})
    assert seen_until(told, "price_da", WINTER) == utc("2025-01-15T23:00")


def test_a_gate_on_a_fixed_clock_is_the_same_in_python_and_in_the_views(new_zone):
    settings = {"timezone": "Europe/Paris", "gate_closure": time(9, 20), "gate_timezone": "UTC"}
    (project := new_zone("GB")).config.unlink()
    write_zone(project, "GB", settings)
    noon = utc("2025-07-15T12:00")
    issued = [utc(f"2025-07-14T{clock}") for clock in ("07:20", "09:20", "09:21")]
    issues = Vintages.of(noon, 60, [1, 2, 3], issued)
    with open_session(project, "ingest", {}) as session:
        zone = session.config.zones["GB"]
        reading = Reading("a", "a", {}, vintages={"wind_forecast": issues})
        store_reading(session.writer, zone, reading, session.run_id)
    assert rows(project, "SELECT value FROM series") == [(2,)]
    assert issues.gated(zone.catalog["wind_forecast"], zone).values.tolist() == [2]
    assert seen_until(zone, "wind_forecast", SUMMER) == zone.day(SUMMER).end
    with pytest.raises(InputError, match="inside the delivery day"):
        Zone.named("QLD1", gate_closure=time(23), gate_timezone="UTC")


def test_german_imbalance_prices_are_known_after_the_next_month():
    zone = Zone.named("DE")
    assert seen_until(zone, "price_rt", date(2024, 4, 1)) == utc("2024-01-31T23:00")
    assert seen_until(zone, "price_rt", date(2024, 4, 2)) == utc("2024-02-29T23:00")
    assert zone.reserve_gate("afrr_down", WINTER) == utc("2025-01-14T08:00")
    assert Zone.named("ES").reserve_gate("fcr", WINTER) is None
    frame = synthetic_frame(first=date(2024, 1, 10))
    assert run_day("wind_bidding", MarketData.from_frame(zone, frame)).status == "settled"


@pytest.mark.parametrize(
    ("name", "day", "production", "consumption"),
    [
        ("SE3", date(2021, 10, 31), "two_price", "single_price"),
        ("SE3", date(2021, 11, 1), "single_price", "single_price"),
        ("GB", date(2015, 11, 4), "long_short", "long_short"),
        ("GB", date(2015, 11, 5), "single_price", "single_price"),
        *((name, WINTER, "long_short", "long_short") for name in ("NL", "FR", "ES", "CH")),
    ],
)
def test_the_imbalance_rule_goes_by_date_and_role(tmp_path, name, day, production, consumption):
    zone = Config.load(write_zone(Project(tmp_path), name, {})).zones[name]
    assert zone.settlement_on(day) == production
    assert zone.settlement_on(day, "consumption") == consumption
    assert Zone.named(name, settlement="two_price").settlement_on(day, "consumption") == "two_price"


def test_long_and_short_prices_settle_and_keep_the_position_band():
    frame = synthetic_frame()
    frame["price_up"], frame["price_down"] = frame["price_da"] - 5, frame["price_da"] - 9
    data = MarketData.from_frame(Zone.named("NL"), frame.drop(columns="price_rt"))
    bids = {}
    for rule in ("long_short", "two_price"):
        result = run_day("wind_bidding", replace(data, zone=Zone.named("NL", settlement=rule)))
        bids[rule] = result.outcome.profile_values["quantile", "bid_mw"][1]
    assert bids["two_price"].min() == 50  # Being short always pays, so it sells the whole farm.
    assert bids["long_short"].mean() < 45
    older = replace(data, zone=Zone.named("NL", settlement="single_price"))
    assert run_day("wind_bidding", older).status == "skipped"


def test_one_price_stands_in_for_long_and_short_ones_and_says_so():
    frame = synthetic_frame().drop(columns=["price_up", "price_down"])
    dutch, danish = (
        run_day("wind_bidding", MarketData.from_frame(Zone.named(name), frame)).outcome
        for name in ("NL", "DK1")
    )
    assert dutch.metric_values["forecast", "revenue"] != 0
    assert dutch.metric_values == pytest.approx(danish.metric_values)
    assert any("price_rt stands in" in each for each in dutch.assumptions)


def test_consumption_settles_at_one_price_while_production_has_two():
    def cost(data):
        return run_day("procurement", data).outcome.metric_values

    early = synthetic_market(two_price_until=ORDINARY_DAY + timedelta(1))
    without = replace(early, series={n: s for n, s in early.series.items() if n != "price_rt"})
    assert cost(early) == cost(synthetic_market())
    assert cost(without) == pytest.approx(cost(early))
    assert cost(early) != cost(synthetic_market(settlement="two_price"))


def test_the_imbalance_of_dk2s_load_in_2019(real_data):
    frame = pd.read_csv(real_data / "markets" / "dk2_2019.csv", index_col="ts", parse_dates=True)
    frame = frame[["price_da", "price_up", "price_down", "price_rt", "load", "load_forecast"]]
    zone, day = Zone.named("DK2"), date(2019, 6, 1)
    held = frame.dropna()

    def cost(role):
        prices = Prices(
            held.price_da, *(held[name] for name in imbalance_series(zone.settlement_on(day, role)))
        )
        earned = revenue(-held.load_forecast, -held.load, prices)
        return (-held.price_da * held.load - earned).sum()

    assert cost("production") == pytest.approx(666_157, abs=1)
    assert cost("consumption") == pytest.approx(-158_858, abs=1)
    data = MarketData.from_frame(zone, held.drop(columns="price_rt"))
    implied = with_implied_prices(data, day, "consumption")[0]["price_rt"]
    assert np.abs(implied.values - held.price_rt).mean() < 0.01


def test_onshore_is_all_the_wind_only_before_offshore_began(new_zone):
    project = new_zone("FR")
    hours = [utc("2023-12-31T22:00"), utc("2023-12-31T23:00"), utc("2024-01-01T00:00")]
    onshore, offshore = TimeSeries.of(hours, 60, [1, 2, 3]), TimeSeries.of(hours[2:], 60, [10])
    store(project, {"wind_onshore": onshore, "wind_offshore": offshore}, "FR")
    wind = rows(project, "SELECT value FROM series WHERE series = 'wind' ORDER BY ts")
    assert wind == [(1,), (13,)]


def test_studies_do_not_run_on_a_price_that_stands_in_for_the_auction():
    frame = synthetic_frame().drop(columns="price_da")
    data = MarketData.from_frame(Zone.as_traded("NSW1"), frame).with_stand_in()
    assert data["price_da"] is data["price_rt"]
    result = run_day("wind_bidding", data)
    assert (result.status, "price_da" in result.reason) == ("skipped", True)
    assert MarketData.from_frame(Zone.named("ERCOT"), frame).with_stand_in().stand_in is None


def test_a_market_index_loaded_as_price_da_is_not_known_the_day_before(new_zone):
    prices = {"price_da": TimeSeries.of([utc("2025-01-14T18:00")], 30, [70])}
    with open_session(new_zone("GB"), "ingest", {}) as session:
        zone, writer = session.config.zones["GB"], session.writer
        for layout, seen in (("table", 1), ("Elexon market index", 0)):
            store_reading(writer, zone, Reading("a.csv", layout, prices), session.run_id)
            assert len(load_market(writer, zone).as_of(zone.gate(WINTER))["price_da"]) == seen


def test_a_portfolio_without_an_auction_earns_the_spot_price_and_does_not_foresee_it():
    frame = synthetic_frame(first=date(2024, 3, 10))[["price_rt", "wind", "wind_forecast"]]
    assets = {
        "store": nw.Battery(power_mw=10, energy_mwh=20),
        "farm": nw.Wind(series="wind", scale=0.01),
    }
    zone, day, quick = Zone.as_traded("NSW1"), ORDINARY_DAY, {"models": ["naive"], "error_days": 7}
    noon = pd.Timestamp(zone.day(day).start + 12 * HOUR, unit="s", tz="UTC")

    def run(frame):
        result = nw.backtest(nw.Portfolio(assets=assets), frame, zone, day, day, forecast=quick)
        rows = result.dispatch.query("policy == 'optimised'")
        return result, rows.pivot(index="ts", columns="asset", values="mw")

    result, power = run(frame)
    cash = result.ledger.query("policy == 'optimised'").cash.sum()
    assert cash == pytest.approx(power.sum(axis=1) @ frame.price_rt[power.index])
    for later in (-900, 900):
        _, other = run(frame.assign(price_rt=frame.price_rt.where(frame.index < noon, later)))
        pd.testing.assert_frame_equal(other[other.index < noon], power[power.index < noon])
