from datetime import date

import numpy as np
import pytest

from nightwind.analyses.demand_response import (
    ANALYSIS,
    Programme,
    latin_hypercube,
    outage_states,
    simulate,
)
from nightwind.analyses.demand_response.sampling import weeks_represented
from nightwind.market.calendar import date_range
from nightwind.market.errors import InputError

from networks import line, one_bus, two_buses, unit
from support import run_day

DAY_THEN_NIGHT = np.array([True, False, False]), np.array([False, True, True])


def lost_load(sizes_mw, rates, load_mw, samples):
    network = one_bus(*(unit(str(n), 1, size, 10 + n) for n, size in enumerate(sizes_mw)))
    available, probability = outage_states(np.array(rates), 3, samples, np.random.default_rng(0))
    programme = Programme(0, 20, *DAY_THEN_NIGHT, 0)
    days = simulate(network, programme, np.full((3, 1), load_mw), available)["none"]
    return (probability @ days.load_lost).mean(), (probability @ days.unserved_mw[..., 0]).mean()


def convolved(sizes_mw, rates, load_mw):
    table = np.ones(1)
    for size, rate in zip(sizes_mw, rates, strict=True):
        table = np.convolve(table, [rate, *[0] * (size - 1), 1 - rate])
    short = np.maximum(load_mw - np.arange(len(table)), 0)
    return table @ (short > 0), table @ short


def test_lolp_on_one_bus_equals_the_outage_convolution():
    small = [50, 40, 30, 20, 20], [0.1, 0.05, 0.2, 0.02, 0], 110
    assert lost_load(*small, samples=200) == pytest.approx(convolved(*small), rel=1e-9)
    large = list(range(10, 90, 4)), np.linspace(0.02, 0.15, 20), 800
    assert lost_load(*large, samples=4000) == pytest.approx(convolved(*large), rel=0.05)


def test_a_latin_hypercube_fills_each_stratum_once_and_pairs_them_at_random():
    levels = latin_hypercube(500, (2,), np.random.default_rng(0))
    assert (np.arange(500) == np.sort((levels * 500).astype(int), axis=0).T).all()
    assert abs(np.corrcoef(levels.T)[0, 1]) < 0.15


def test_payments_uplift_rent_and_recovery_by_hand():
    # 100 MW behind a 90 MW line by day: 10 of the 15 MW offered at 30 replace the unit at 50.
    demand = np.array([[0, 100], [0, 40], [0, 40]])
    programme = Programme(15, 30, *DAY_THEN_NIGHT, recovery_factor=0.6)
    markets = simulate(two_buses(line(rating_mw=90)), programme, demand, np.ones((1, 3, 2), bool))
    none, curtailment, recovery = markets.values()
    assert none.payments[0] == pytest.approx([100 * 50, 400, 400])
    assert none.congestion_rent[0] == pytest.approx([90 * 40, 0, 0])
    assert none.supplier_payments[0] == pytest.approx([90 * 10 + 10 * 50, 400, 400])
    assert curtailment.uplift[0] == pytest.approx([10 * 30, 0, 0])
    assert curtailment.payments[0] == pytest.approx([90 * 30 + 300, 400, 400])
    assert curtailment.congestion_rent[0] == pytest.approx([90 * 20, 0, 0])
    assert recovery.served_mw[0, :, 1] == pytest.approx([90, 43, 43])
    assert recovery.production_cost[0] == pytest.approx([900, 430, 430])


def test_lost_load_is_priced_at_the_cap_and_curtailment_averts_it():
    network, demand = one_bus(unit("only", 1, 95, 10)), np.array([[100], [120], [50]])
    programme = Programme(8, 30, *DAY_THEN_NIGHT, 0)
    markets = simulate(network, programme, demand, np.ones((1, 3, 1), bool), price_cap=700)
    assert markets["none"].payments[0] == pytest.approx([95 * 700, 95 * 700, 500])
    assert markets["curtailment"].unserved_mw[0, :, 0] == pytest.approx([0, 25, 0])


def test_a_day_on_rts_gmlc_adds_up():
    result = run_day("demand_response", samples=20, renewable_share=0.1, recovery_factor=0.5)
    value, profiles = result.outcome.metric_values, result.outcome.profile_values
    curtailed, recovered = (
        profiles["recovery", name][1] for name in ("curtailed_mw", "recovered_mw")
    )
    assert set(np.flatnonzero(curtailed)) == set(range(8, 18))
    assert set(np.flatnonzero(recovered)) == {22, 23, *range(6)}
    assert recovered.sum() == pytest.approx(0.5 * value["recovery", "curtailed_mwh"])
    for metric in ("production_cost", "emissions_t"):
        assert value["curtailment", metric] < value["recovery", metric] < value["none", metric]
    parts = [value["recovery", name] for name in ("supplier_payments", "congestion_rent", "uplift")]
    assert sum(parts) == pytest.approx(value["recovery", "payments"])


def test_nothing_is_curtailed_at_weekends_unless_asked():
    for weekends in (False, True):
        settings = {"samples": 2, "renewable_share": 0, "weekends": weekends}
        value = run_day("demand_response", day=date(2024, 3, 30), **settings).outcome.metric_values
        assert (value["curtailment", "curtailed_mwh"] > 0) == weekends


@pytest.mark.parametrize(("year", "days"), [(2024, 364), (2026, 371)])
def test_representative_weeks_stand_for_the_whole_year(year, days):
    settings = ANALYSIS.settings(enabled=True, representative_weeks=15)
    iso_year = date_range(date.fromisocalendar(year, 1, 1), date.fromisocalendar(year + 1, 1, 1))
    due = [day for day in iso_year[:-1] if settings.is_due(day)]
    assert len(due) == 15 * 7
    assert sum(weeks_represented(day, 15) for day in due) == days


@pytest.mark.parametrize("settings", [{"recover_until_hour": 9}, {"offer_price": 1000}])
def test_impossible_settings_are_refused(settings):
    with pytest.raises(InputError, match="demand_response"):
        ANALYSIS.settings.parse(settings, "demand_response")
