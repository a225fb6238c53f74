import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from nightwind.analyses.core.tariff import periods, usual_load
from nightwind.analyses.tariff import DemandCurves, modified_price
from nightwind.analyses.tariff.analysis import TariffSettings
from nightwind.market.data import MarketData
from nightwind.market.errors import InputError
from nightwind.market.timeseries import TimeSeries

from support import ORDINARY_DAY, run_day, synthetic_market

HOURS = np.arange(24.0)


@given(st.integers(0, 10**6))
def test_the_closed_form_solves_the_linear_programme(seed):
    rng = np.random.default_rng(seed)
    price, period = rng.normal(20, 40, 8) * rng.integers(0, 3, 8), rng.integers(-1, 2, 8)
    room = 0.2 * np.abs(price)
    bounds = np.column_stack([price - room * (period < 1), price + room * (period > -1)])
    best = linprog(-period, A_eq=np.ones((1, 8)), b_eq=[price.sum()], bounds=bounds)
    found = modified_price(price, period == 1, period == -1, 0.2)
    assert period @ found == pytest.approx(-best.fun, abs=1e-7)
    assert found.mean() == pytest.approx(price.mean())
    assert (found >= bounds[:, 0] - 1e-9).all()
    assert (found <= bounds[:, 1] + 1e-9).all()


def test_a_negative_off_peak_price_falls_further():
    assert modified_price([-10, 40, 50], [0, 0, 1], [1, 0, 0], 0.1) == pytest.approx([-11, 36, 55])


def test_the_default_curves_are_those_of_table_1():
    price = np.array([100.0, 200, 300, 500])
    paper = (5.5 - 0.00178 * price) + (6.25 - 0.00446 * price) + np.array([6, 5.5, 5, 4.5])
    assert 15 * DemandCurves().demand(price / 280) == pytest.approx(paper, abs=0.01)


@pytest.mark.parametrize(
    ("stated", "peak", "off_peak"),
    [
        ({}, [12, 13, 14], [0, 1, 2, 3, 22, 23]),
        ({"peak_start": 23}, [0, 1, 23], [2, 3, 4, 5, 6, 7]),
        ({"off_peak_start": 10}, [7, 8, 9], [10, 11, 12, 13, 14, 15]),
    ],
)
def test_periods_follow_the_load_unless_stated(stated, peak, off_peak):
    load = np.cos((HOURS - 12.6) / 12 * np.pi)
    load[2:8] -= 0.5 * ("peak_start" in stated)
    load[7:10] += 0.5 * ("off_peak_start" in stated)
    found = periods(HOURS, load, TariffSettings(**stated))
    assert [np.flatnonzero(steps).tolist() for steps in found] == [peak, off_peak]


def test_the_usual_load_is_that_of_the_same_weekday_and_clock_time():
    zone = synthetic_market().zone
    day = zone.day(ORDINARY_DAY).shift(7)
    past = day.past(35, 60)
    midnights = [day.shift(back).start for back in range(-35, 0)]
    weekday = (np.searchsorted(midnights, past.ts, side="right") - 1) % 7
    known = MarketData(
        zone, {"load": TimeSeries.regular(past, day.clock_hours(past) + 50 * weekday)}
    )
    assert usual_load(known, day, day.grid(60)) == pytest.approx(HOURS)


def test_demand_answers_a_tariff_of_the_same_mean_price_by_hand(steady_market):
    hours = [6, 11, 3, 4]
    data = steady_market({"load": np.repeat([5, 10, 20, 10], hours), "price_da": 50})
    curves = {"elasticities": [0.3], "demand_steps": [], "reference_price": 50}
    outcome = run_day("tariff", data, peak_load_mw=20, price_change=0.2, **curves).outcome
    # Six hours fall by 10 and three rise by 10, so the other fifteen rise by 2. A price that is
    # 10 higher takes 6% off demand.
    for name, expected in (("price", [40, 52, 60, 52]), ("demand_mw", [5.3, 9.88, 18.8, 9.88])):
        quarters = outcome.profile_values["modified", name][1]
        assert quarters == pytest.approx(np.repeat(expected, hours).repeat(4))
    names = "peak_mw", "demand_mwh", "revenue", "market_cost"
    for policy, expected in (
        ("original", [20, 240, 12_000, 12_000]),
        ("modified", [18.8, 236.4, 12_362.4, 11_820]),
    ):
        assert [outcome.metric_values[policy, name] for name in names] == pytest.approx(expected)


@pytest.mark.parametrize(
    "values",
    [
        {"peak_start": 23, "off_peak_start": 1},
        {"peak_start": 4, "off_peak_start": 1},
        {"price_change": -0.1},
        {"demand_steps": [[0, 1], [1, 2]]},
        {"demand_steps": [], "elasticities": []},
    ],
)
def test_impossible_settings_are_refused(values):
    with pytest.raises(InputError):
        TariffSettings.parse(values, "tariff")
