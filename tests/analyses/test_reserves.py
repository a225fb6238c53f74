from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from nightwind.analyses.core.reserves.clearing import Tender, check_award, clear
from nightwind.analyses.core.reserves.providers import room_mw
from nightwind.analyses.core.reserves.rebuying import deliver, deliverable_mw
from nightwind.analyses.core.reserves.water_filling import water_fill
from nightwind.analyses.reserve_dispatch.policies import emission_prices
from nightwind.analyses.reserve_dispatch.settings import DEFAULT_UNITS, ReserveDispatchSettings
from nightwind.analyses.reserve_sharing.policies import tertiary_need_mw
from nightwind.market.errors import CheckFailed, InputError
from nightwind.market.timeseries import TimeSeries
from nightwind.models.distribution import Distribution

from support import ORDINARY_DAY, run_day, synthetic_market

UNITS = {unit.name: unit for unit in DEFAULT_UNITS}
PLANT = {"name": "plant", "technology": "gas", "up_cost": [0, 10], "down_cost": [0, 1]}


def tender(required, quadratic, linear, room):
    """One block and one product, the same in both directions."""
    curves = (np.tile(np.array(part, dtype=float), (2, 1, 1)) for part in (quadratic, linear))
    return Tender(np.full((1, 2, 1), float(required)), *curves, np.tile(room, (1, 2, 1)), 500.0)


def figures(name, data=None, **settings):
    result = run_day(name, data, **settings)
    assert result.status == "settled", result.reason
    return result.outcome.metric_values


def changed(**changes):
    """The synthetic market with each named series passed through a function of values and day."""
    data = synthetic_market()
    day, series = data.zone.day(ORDINARY_DAY), dict(data.series)
    for name, change in changes.items():
        old = series[name]
        today = (old.ts >= day.start) & (old.ts < day.end)
        series[name] = TimeSeries(old.ts, old.minutes, change(old.values, today))
    return replace(data, series=series)


@pytest.mark.parametrize("seed", range(5))
def test_the_award_is_where_the_supply_curve_meets_the_requirement(seed):
    a, b, room = np.random.default_rng(seed).uniform([0.01, -5, 30], [0.3, 60, 90], (5, 3)).T

    def supply(price):
        return np.clip((price - b) / (2 * a), 0, room)

    price = brentq(lambda p: supply(p).sum() - 150, -10, 500)
    award = clear(tender(150, a, b, room))
    assert award.held_mw[0, 0, 0] == pytest.approx(supply(price), abs=0.01)
    assert award.price == pytest.approx(price, abs=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_water_filling_agrees_with_the_solver_on_flat_dear_and_empty_offers(seed):
    rng = np.random.default_rng(seed)

    def some(high, *shape):
        return rng.uniform(0, high, shape) * (rng.random(shape) > 0.25)

    curves = some(0.3, 2, 1, 6), rng.uniform(-5, 120, (2, 1, 6))
    offer = Tender(some(300, 24, 2, 1), *curves, some(80, 24, 2, 6), 100.0)
    fast, plain = water_fill(offer), clear(offer)
    assert fast.held_mw == pytest.approx(plain.held_mw, abs=0.1)
    assert fast.shortfall_mw == pytest.approx(plain.shortfall_mw, abs=0.1)
    assert fast.price == pytest.approx(plain.price, abs=0.1)


def test_what_nobody_has_room_for_is_short_and_sets_the_price():
    award = clear(tender(100, [0.1, 0.1], [10, 20], [30, 0]))
    assert award.shortfall_mw == pytest.approx(70)
    assert award.price == pytest.approx(500)


@pytest.mark.parametrize(
    ("held", "fault"),
    [([70, 30], "dearer"), ([75, 20], "misses"), ([95, 5], "room"), ([101, -1], "negative")],
)
def test_the_check_refuses_a_wrong_award(held, fault):
    offer = tender(100, [0.1, 0.1], [10, 20], [90, 90])
    award = clear(offer)
    assert award.held_mw[0, 0, 0] == pytest.approx([75, 25], abs=1e-3)
    with pytest.raises(CheckFailed, match=fault):
        check_award(offer, replace(award, held_mw=np.tile(held, (1, 2, 1, 1))))


def test_room_follows_the_papers_intervals_and_a_load_gives_upward_by_consuming_less():
    free = {"ramp_up_mw": None, "ramp_down_mw": None}
    hydro, load, wind = (UNITS[name].model_copy(update=free) for name in ("hydro", "load", "wind"))
    assert room_mw(hydro, 190, 0.05) == pytest.approx([280 - 199.5, 180.5 - 100])
    assert room_mw(load, 130) == pytest.approx([130 - 30, 170 - 130])
    assert room_mw(wind, 200, 0.3) == pytest.approx([14, 126])
    assert room_mw(UNITS["hydro"], 190) == pytest.approx([50, 90])


def test_emissions_are_charged_upward_and_credited_downward():
    up, down = emission_prices(DEFAULT_UNITS, 0.1, 0.35)[:, 0]
    assert up == pytest.approx([2.17, 1.5, 0, 1.4625, 1.4625, 0])
    assert down == pytest.approx(-up)


def test_a_unit_short_of_room_gives_up_tertiary_first():
    held = np.array([10.0, 20, 30]).reshape(1, 1, 3, 1)
    assert deliverable_mw(held, np.full((1, 1, 1), 25)).ravel().tolist() == [10, 15, 0]


def test_tertiary_is_sized_to_the_error_that_secondary_leaves():
    need = tertiary_need_mw(Distribution.gaussian([1000, 1000], [100, 10]), 0.95, 90)
    assert need == pytest.approx(np.array([[106, 106], [0, 0]]), abs=0.01)
    tight, wide = (
        figures("reserve_sharing", sizing="forecast_error", coverage=level) for level in (0.5, 0.99)
    )
    assert tight["shared", "planned_cost"] < wide["shared", "planned_cost"]
    assert tight["shared", "uncovered_mwh"] > wide["shared", "uncovered_mwh"]


def test_sharing_by_hand_with_one_plant_and_one_link():
    plant = PLANT | {"usual_mw": 400, "max_mw": 1000}
    link = {"name": "sea", "up_cost": [0, 4], "down_cost": [0, 2], "products": {"tertiary": 1}}
    found = figures("reserve_sharing", units=[plant], links=[link])
    # 667 MW upward against 600 MW of room; the link is too dear downward.
    assert found["domestic", "cost"] == pytest.approx(24 * (600 * 10 + 67 * 500 + 327))
    assert found["shared", "cost"] == pytest.approx(24 * (567 * 10 + 100 * 4 + 327))
    assert found["shared", "tertiary_link_value"] == pytest.approx(24 * (10 - 4), rel=1e-4)
    assert found["shared", "link_share"] == pytest.approx(100 / (667 + 327), rel=1e-4)
    assert found["domestic", "shortfall_mwh"] == pytest.approx(24 * 67)


def test_link_value_is_the_saving_from_one_more_mw():
    less, now, more = (figures("reserve_sharing", tertiary_link_mw=mw) for mw in (99, 100, 101))
    saving = (less["shared", "planned_cost"] - more["shared", "planned_cost"]) / 2
    assert now["shared", "tertiary_link_value"] == pytest.approx(saving, rel=0.01)


def test_nothing_required_costs_nothing():
    found = figures("reserve_dispatch", up_mw=0, down_mw=0)
    assert found["robust", "cost"] == found["robust", "up_price"] == 0


def test_emissions_move_downward_reserve_to_coal_and_robustness_raises_the_planned_cost():
    found = figures("reserve_dispatch", uncertainty_scale=2)
    assert found["emissions", "hydro_down_share"] < found["cost_only", "hydro_down_share"]
    assert found["emissions", "emission_cost"] < found["cost_only", "emission_cost"]
    assert found["robust", "planned_cost"] > found["emissions", "planned_cost"]
    assert found["robust", "wind_up_share"] == 0 < found["robust_wind", "wind_up_share"]


def test_wind_that_fails_to_come_is_bought_again_and_changes_no_award():
    usual = figures("reserve_dispatch")
    calm = figures("reserve_dispatch", changed(wind=lambda mw, today: mw * ~today))
    promised = 24 * 150 * sum(usual["robust_wind", f"wind_{way}_share"] for way in ("up", "down"))
    assert calm["robust_wind", "planned_cost"] == usual["robust_wind", "planned_cost"]
    assert calm["robust_wind", "rebought_mwh"] >= promised - 1e-3 > 0
    assert calm["robust_wind", "shortfall_mwh"] == 0


def test_load_above_its_forecast_eats_a_plants_upward_room():
    plant = PLANT | {"usual_mw": 500, "max_mw": 1000, "sensitivity_mw": 100}
    settings = {"units": [plant], "up_mw": 400, "down_mw": 0}
    surge = changed(load=lambda mw, today: mw + 1e5 * today)
    assert figures("reserve_dispatch", **settings)["cost_only", "cost"] == pytest.approx(96_000)
    found = figures("reserve_dispatch", surge, **settings)
    assert found["cost_only", "cost"] == pytest.approx(24 * 400 * (10 + 500))


def test_a_zone_without_wind_has_none_to_award():
    data = synthetic_market()
    series = {name: each for name, each in data.series.items() if name.startswith("load")}
    found = figures("reserve_dispatch", replace(data, series=series))
    assert found["robust_wind", "cost"] == pytest.approx(found["robust", "cost"])


def test_a_larger_zone_gets_a_larger_system_at_the_same_prices():
    larger = changed(**{n: lambda mw, _: 20 * mw for n in synthetic_market().series})
    small, large = figures("reserve_sharing"), figures("reserve_sharing", larger)
    scale = large["shared", "scale"]
    assert small["shared", "scale"] == 1 < scale
    assert large["shared", "cost"] == pytest.approx(scale * small["shared", "cost"], rel=1e-4)


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ([PLANT | {"usual_mw": 9, "max_mw": 5}], "plant needs min_mw"),
        ([PLANT | {"max_mw": 5}] * 2, "two providers are named plant"),
        ([PLANT | {"max_mw": 5, "up_cost": [-1, 0]}], "up_cost"),
    ],
)
def test_impossible_units_are_refused(units, message):
    with pytest.raises(InputError, match=message):
        ReserveDispatchSettings.parse({"units": units}, "reserve_dispatch")


@pytest.mark.parametrize(
    ("room", "rebought", "short", "cost"), [([40, 90], 35, 0, 1995), ([40, 45], 20, 15, 1080)]
)
def test_only_what_nobody_has_room_for_is_short(room, rebought, short, cost):
    # Each way, the second goes from 25 MW for 562.5 to 60 MW for 1,560, or to 45 for 1,102.5.
    offer = tender(100, [0.1, 0.1], [10, 20], [90, 90])
    found = deliver(offer, water_fill(offer), np.array([0]), np.tile(room, (1, 2, 1)))
    assert found.rebought_mw[0, 0, 0] == pytest.approx([0, rebought])
    assert found.shortfall_mw[0, 0, 0] == pytest.approx(short)
    assert found.rebuy_cost(offer) == pytest.approx(cost)


def test_a_margin_leaves_less_to_buy_again():
    found = figures("reserve_sharing", margin=3)
    assert found["practice", "rebought_mwh"] < 0.1 * found["domestic", "rebought_mwh"]


@pytest.mark.parametrize("name", ["reserve_sharing", "reserve_dispatch"])
def test_the_default_fleet_meets_any_requirement(name):
    large = {"tertiary_down_mw": 3000} if name == "reserve_sharing" else {"up_mw": 3000}
    assert figures(name, **large)["practice", "shortfall_mwh"] == 0


@pytest.mark.parametrize(
    ("name", "policy", "price"),
    [
        ("reserve_sharing", "domestic", "tertiary_up_price"),
        ("reserve_dispatch", "cost_only", "up_price"),
    ],
)
def test_default_curves_are_scaled_to_the_observed_price(name, policy, price):
    data = synthetic_market()
    observed = TimeSeries(data["load"].ts, data["load"].minutes, 0 * data["load"].values + 6)
    data = replace(data, series={**data.series, "price_mfrr_up": observed})
    found = figures(name, data)
    assert found[policy, price] == pytest.approx(6, rel=0.1)
    assert found[policy, "observed_up_price"] == 6
    assert figures(name, data, calibrate=False)[policy, price] > 30


def test_spilled_wind_is_bought_at_the_day_ahead_price():
    farm = {"name": "farm", "technology": "wind", "max_mw": 1e5, "held_back": 1}
    farm |= {"up_cost": [0, 1], "down_cost": [0, 1]}
    dear = PLANT | {"usual_mw": 500, "max_mw": 1000, "up_cost": [0, 400]}
    found = figures("reserve_dispatch", units=[farm, dear], up_mw=10, down_mw=0)
    data = synthetic_market()
    price = data["price_da"].on(data.zone.day(ORDINARY_DAY).grid(60))
    assert found["robust_wind", "cost"] == pytest.approx(10 * (24 + price.sum()))
