"""Small days whose bids and money can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import nightwind as nw
from nightwind.analyses.portfolio import analysis
from nightwind.analyses.portfolio.charging import Charging
from nightwind.analyses.portfolio.horizon import Horizon
from nightwind.assets.deferrable.tasks import Tasks

from portfolios import SITE, backtest, imbalance, market, position, wide

DAY = "2024-02-20"
HOURS = pd.date_range("2024-01-01", "2024-02-21 23:00", freq="h", tz="Europe/Copenhagen")
VENDOR = {"farm": {"like": "wind"}, "vendor": {"forecast_of": "farm"}}
FARM = {"farm": nw.Wind(series="farm", forecast="vendor", capacity_mw=50)}


def flat(**columns):
    return pd.DataFrame({"price_da": 50.0, "farm": 20.0, "vendor": 20.0} | columns, HOURS)


def hour(number):
    return pd.Timestamp(f"{DAY} {number}:00", tz="Europe/Copenhagen")


@pytest.mark.parametrize("policy", ["simple", "optimised"])
def test_a_plant_stops_below_minus_its_subsidy_unless_it_cannot(policy):
    frame = flat()
    frame.loc[[hour(3), hour(4)], "price_da"] = -9, -11
    for curtail, delivered in ((True, [20, 0]), (False, [20, 20])):
        farm = {"farm": FARM["farm"].model_copy(update={"subsidy": 10, "curtail": curtail})}
        result = backtest(frame, DAY, assets=farm, series=VENDOR)
        assert wide(result.dispatch, policy, "mw", "asset").farm.iloc[3:5].tolist() == delivered
        assert result.summary.profit[policy] == pytest.approx(22 * 20 * 60 + 20 - delivered[1])


def test_two_prices_give_the_newsvendor_quantile_and_one_price_the_forecast():
    """A shortfall costs 30 and a surplus loses 10, so the offer is the lower quartile."""
    errors = np.random.default_rng(0).uniform(-8, 8, len(HOURS))
    frame = flat(farm=20 + errors, price_up=80.0, price_down=40.0, price_rt=80.0)
    for rule, offer in (("two_price", 16), ("single_price", 20)):
        result = backtest(frame, DAY, None, nw.Zone.named("DK1", settlement=rule), FARM, VENDOR)
        assert position(result, "optimised").mean() == pytest.approx(offer, abs=1)
        assert (position(result, "simple") == 20).all()


def test_with_an_impact_the_bid_leans_by_the_spread_over_twice_the_impact():
    result = backtest(flat(price_rt=54.0), DAY, assets=FARM, series=VENDOR, imbalance_impact=0.5)
    assert (position(result, "optimised") == 16).all()
    assert result.summary.gain["optimised"] == pytest.approx(24 * 4 * (4 - 0.5 * 4))


def test_a_spread_that_is_only_noise_moves_the_bid_little():
    noise = np.random.default_rng(0).normal(0, 40, len(HOURS))
    result = backtest(
        flat(price_rt=50 + noise), DAY, assets=FARM, series=VENDOR, imbalance_impact=0.5
    )
    assert (position(result, "optimised") - 20).abs().mean() < 1.5  # Unshrunk, about 4.5.


def test_a_battery_covers_a_shortfall_that_is_dear_and_no_other():
    assets = FARM | {"store": nw.Battery(power_mw=5, energy_mwh=20)}
    zone = nw.Zone.named("DK1", sees_real_time_price=True)
    for price, covered in ((500, 3), (30, 0)):
        frame = flat(price_rt=50.0)
        frame.loc[hour(9), ["farm", "price_rt"]] = 17, price
        result = backtest(frame, DAY, None, zone, assets, VENDOR)
        assert wide(result.dispatch, "optimised", "mw", "asset").store[hour(9)] == covered
        assert imbalance(result, "optimised").abs().sum() == pytest.approx(3 - covered)
        assert imbalance(result, "simple").sum() == pytest.approx(-3)


def test_only_the_joint_plan_stores_what_the_connection_cannot_take():
    output = np.where(HOURS.hour == 12, 14.0, 0)
    store = nw.Battery(power_mw=5, energy_mwh=10, round_trip_efficiency=1, wear=1)
    frame = flat(farm=output, vendor=output)
    result = backtest(
        frame, DAY, None, "DK1", FARM | {"b": store}, VENDOR, export_mw=10, carry=False
    )
    assert result.summary.profit.tolist() == pytest.approx([500, 696, 696])


def test_load_beyond_the_connection_is_settled_as_unserved_and_the_day_says_why():
    frame = flat(load=4.0, load_forecast=4.0)[["price_da", "load", "load_forecast"]]
    frame.loc[hour(18), "load"] = 7
    result = backtest(frame, DAY, assets={"works": nw.Load(series="load")}, import_mw=5)
    assert result.summary.profit.tolist() == pytest.approx([-50 * 97 - 2 * 5000] * 3)
    assert "2 MWh of works could not be served within the connection" in result.days.reason[0]


def test_a_consumers_ledger_item_by_item():
    """It buys 96 MWh and draws 99. The 3 more come at 80, which their own impact raises to 86."""
    frame = flat(load=4.0, load_forecast=4.0, price_rt=50.0).drop(columns=["farm", "vendor"])
    frame.loc[hour(18), ["load", "price_rt"]] = 7, 80
    terms = {"fee": 0.5, "import_tariff": 8, "peak_charge": 100, "imbalance_impact": 2}
    result = backtest(frame, DAY, assets={"works": nw.Load(series="load")}, **terms)
    assert wide(result.ledger, "simple", "cash", "item").sum().to_dict() == pytest.approx(
        {
            "day_ahead": -4800,
            "imbalance": -258,
            "fee": -48,
            "import_tariff": -792,
            "peak_charge": -700,
        }
    )


def test_sessions_are_served_within_their_stays_and_a_peak_charge_flattens_them(tmp_path):
    days = pd.date_range("2024-01-20", DAY).strftime("%Y-%m-%d")
    visits = [(f"{day} 08:00", f"{day} 16:00", 16) for day in days for _ in range(10)]
    pd.DataFrame(visits, columns=["arrival", "departure", "kwh"]).to_csv(
        tmp_path / "a.csv", index=False
    )
    frame, site = (
        flat(price_da=50.0 + HOURS.hour)[["price_da"]],
        {"cars": nw.Flexible(sessions=str(tmp_path / "a.csv"))},
    )
    for charge, peak in ((0, 0.11), (9000, 0.02)):
        result = backtest(frame, DAY, assets=site, peak_charge=charge, lot_mw=0)
        for policy in ("optimised", "perfect"):
            drawn = -wide(result.dispatch, policy, "mw", "asset").cars
            assert (drawn.iloc[8:16].sum(), drawn.sum(), drawn.max()) == pytest.approx(
                (0.16, 0.16, peak)
            )


def test_more_cars_than_expected_raise_no_peak_that_could_wait():
    """Of 6 MWh due in 4 hours only 4 were bought, all in the first hour, under a paid peak of 4."""
    day = nw.Zone.named("DK1").day(hour(0).date())
    horizon, bought = Horizon(day, day.grid(60), 0, day.timezone), np.append(4.0, np.zeros(23))
    cars = Charging(Tasks.of(0, 4, 6, 10), horizon, bought, None)
    for _ in range(4):
        cars.draw(cars.wanted_mw(4, at_any_price=True))
    assert cars.drawn_mw == pytest.approx([4, 2 / 3, 2 / 3, 2 / 3])


def test_a_strategy_s_position_is_delivered_as_far_as_the_battery_can():
    def evening(gate):
        assert gate.history("price_da").index[-1] < gate.index[0]
        assert gate.stored_mwh == 10
        return pd.Series(6.04 * gate.index.hour.isin([18, 19]), gate.index)

    store = {"store": nw.Battery(power_mw=10, energy_mwh=20, round_trip_efficiency=1)}
    result = backtest(
        flat(price_rt=90.0)[["price_da", "price_rt"]], DAY, assets=store, strategies=[evening]
    )
    assert position(result, "evening").sum() == 12
    assert result.summary.profit["evening"] == pytest.approx(12 * 50 - 2 * 90)


def test_a_strategy_s_bids_clear_at_their_limits():
    def curve(gate):
        value = gate.forecast("farm")["value"]
        steps = ((value, 50), (value, 50.01), (-1, 50), (-2, 49.99))
        return pd.concat(pd.DataFrame({"mw": mw, "price": p}, gate.index) for mw, p in steps)

    result = backtest(flat(), DAY, assets=FARM, series=VENDOR, strategies=[curve])
    assert (position(result, "curve") == 19).all()


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda gate: 1 / 0, r"test_policies.py, line \d+: ZeroDivisionError"),
        (lambda gate: [1] * 24, "returned list"),
        (lambda gate: pd.Series(1.0, gate.index[:-1]), "23 rows that are not the day's 24"),
        (lambda gate: pd.Series(np.nan, gate.index), "no finite bid"),
        (lambda gate: pd.DataFrame({"mw": 1, "limit": 2}, gate.index), "column limit"),
        (lambda gate: pd.DataFrame({"mw": 1, "market": "fcr"}, gate.index), "not among"),
        (lambda gate: gate.forecast("frm"), "Did you mean 'farm'"),
    ],
)
def test_a_strategy_that_goes_wrong_is_named_with_its_line(answer, message):
    def mine(gate):
        return answer(gate)

    with pytest.raises(nw.NightwindError, match=f"strategy mine.*{message}"):
        backtest(flat()["2024-02-17":], DAY, assets=FARM, series=VENDOR, strategies=[mine])


@pytest.mark.parametrize(
    ("part", "key", "fault"),
    [
        ("power_mw", "farm", "farm gives what it does not have"),
        ("power_mw", "pump", "pump draws beyond"),
        ("stored_mwh", "store", "the battery"),
        ("held_mw", "store.fcr", "sells its power twice"),
    ],
)
def test_a_day_that_breaks_physics_fails(monkeypatch, part, key, fault):
    honest = analysis.dispatched

    def dishonest(*arguments):
        day = honest(*arguments)
        own = getattr(day, part)
        return replace(day, **{part: {**own, key: own[key] + 50}})

    monkeypatch.setattr(analysis, "dispatched", dishonest)
    with pytest.raises(nw.NightwindError, match=f"under simple, .*{fault}"):
        backtest(market(), "2024-03-27", assets=SITE, reserves=["fcr"])


def test_a_ledger_that_lacks_an_item_fails(monkeypatch):
    honest = analysis.entries
    monkeypatch.setattr(analysis, "entries", lambda *a: [e for e in honest(*a) if e.item != "fee"])
    with pytest.raises(nw.NightwindError, match="the ledger adds up to"):
        backtest(market(), "2024-03-27", fee=1)


def test_a_forecast_that_equals_the_meter_is_called_hindsight():
    frame = market()
    own = pd.DataFrame({"price_da": frame.price_da, "farm": frame.wind / 100})
    for vendor, warned in ((own.farm, True), (frame.wind_forecast / 100, False)):
        result = backtest(own.assign(vendor=vendor), "2024-04-01", assets=FARM, series=VENDOR)
        assert any("hindsight" in each for each in result.assumptions) == warned


def test_a_lossless_battery_cannot_charge_on_load_that_goes_unserved():
    assets = {
        "works": SITE["works"],
        "b": nw.Battery(power_mw=10, energy_mwh=9, round_trip_efficiency=1),
    }
    result = backtest(market(), "2024-03-27", assets=assets, import_mw=0, import_tariff=15)
    assert result.dispatch.groupby(["policy", "ts"]).mw.sum().min() > -1e-6
