"""No decision depends on what came after it, and each check catches a planted leak."""

from dataclasses import is_dataclass, replace

import numpy as np
import pytest

from nightwind.analyses.registry import all_analyses
from nightwind.market.data import MarketData

from support import ORDINARY_DAY, QUICK_SETTINGS, altered, altered_after, prepare, synthetic_market

DELIVERED = ["wind", "solar", "load"]
IMBALANCE_PRICES = ["price_rt", "price_up", "price_down"]
NOTHING_AT_THE_GATE = {"nowcast", "market_survey"}
NOTHING_IN_REAL_TIME = {"forecast", "market_survey", "commitment", "demand_response", "auction"}
"""The last three replay a day as a whole, as a market operator's clearing does."""


def each_but(exempt):
    chosen = [analysis.name for analysis in all_analyses() if analysis.name not in exempt]
    return pytest.mark.parametrize("name", chosen)


def numbers(value):
    """Every number inside a decision or an outcome, in order, but no stopwatch's."""
    if isinstance(value, MarketData):
        return []
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        value = [item for key, item in value.items() if key != "seconds"]
    if isinstance(value, list | tuple):
        return [number for item in value for number in numbers(item)]
    numeric = isinstance(value, int | float | np.ndarray | np.number)
    return np.ravel(value).tolist() if numeric and np.asarray(value).dtype != object else []


def decided_at_the_gate(name, data, *, leak=False):
    """With `leak`, the plan is shown the values of a week later, and forecasts that come true."""
    case, data = prepare(name, data, ORDINARY_DAY, **QUICK_SETTINGS.get(name, {}))
    if fleet := case.resources.get("fleet"):
        case = replace(case, resources={"fleet": replace(fleet, units=fleet.units[::12])})
    analysis, decided = case.analysis, []

    def plan(gate, settings, out):
        if leak:
            early = {n: replace(s, ts=s.ts - 7 * 86400) for n, s in data.series.items()}
            early |= {n: data[n.partition("@")[0]] for n in data.series if "@" in n}
            gate = replace(gate, known=replace(data, series=early).as_of(gate.zone.gate(day)))
        decided.extend(numbers([analysis.plan(gate, settings, out), out]))

    day, spy = ORDINARY_DAY, replace(analysis, plan=plan, settle=lambda *_: None)
    result = replace(case, analysis=spy).run_day(data, day)
    assert result.status == "settled", result.reason
    return decided


def plan_looks_ahead(name, *, leak):
    data = synthetic_market()
    other = altered_after(data, data.zone.gate(ORDINARY_DAY))
    first, second = (decided_at_the_gate(name, each, leak=leak) for each in (data, other))
    assert first
    return not np.array_equal(first, second, equal_nan=True)


@each_but(NOTHING_AT_THE_GATE)
def test_nothing_published_after_the_gate_changes_a_plan(name):
    assert not plan_looks_ahead(name, leak=False)


@each_but(NOTHING_AT_THE_GATE)
def test_a_leak_into_a_plan_is_caught(name):
    assert plan_looks_ahead(name, leak=True)


@pytest.mark.parametrize("name", sorted(NOTHING_AT_THE_GATE))
def test_those_exempt_decide_nothing_at_the_gate(name):
    assert decided_at_the_gate(name, synthetic_market()) == []


def done_before(now, name, data, *, leak):
    """With `leak`, each step is shown the wind, load and prices of four hours later."""
    case, data = prepare(name, data, ORDINARY_DAY, **QUICK_SETTINGS.get(name, {}))
    analysis = case.analysis

    def peeking(delivery, *rest):
        early = {n: replace(data[n], ts=data[n].ts - 4 * 3600) for n in DELIVERED}
        seen = replace(delivery.data, series={**delivery.data.series, **early})
        analysis.settle(replace(delivery, data=seen), *rest)

    case = replace(case, analysis=replace(analysis, settle=peeking)) if leak else case
    result = case.run_day(data, ORDINARY_DAY)
    assert result.status == "settled", result.reason
    done = [
        values[grid.ts < now]
        for (policy, _), (grid, values) in result.outcome.profile_values.items()
        if policy != "perfect"
    ]
    nowcasts = [rows for table, rows in result.outcome.other_rows if table == "nowcasts"]
    return np.concatenate(done + [rows["value"][rows["issued_at"] <= now] for rows in nowcasts])


def real_time_looks_ahead(name, *, sees_price, leak):
    data = synthetic_market(sees_real_time_price=sees_price)
    now = data.zone.day(ORDINARY_DAY).start + 13 * 3600
    other = altered(data, lambda _, series: series.ts >= now, DELIVERED)
    # A price published an hour after its interval is unknown two steps back from now.
    unseen = now if sees_price else now - 2 * 3600
    other = altered(other, lambda _, series: series.ts >= unseen, IMBALANCE_PRICES)
    first, second = (done_before(now, name, each, leak=leak) for each in (data, other))
    assert len(first)
    return not np.allclose(first, second, rtol=0, atol=1e-6)


@each_but(NOTHING_IN_REAL_TIME)
@pytest.mark.parametrize("sees_price", [True, False])
def test_nothing_after_a_step_changes_what_was_done_in_it(name, sees_price):
    assert not real_time_looks_ahead(name, sees_price=sees_price, leak=False)


@each_but(NOTHING_IN_REAL_TIME)
def test_a_leak_into_real_time_is_caught(name):
    assert real_time_looks_ahead(name, sees_price=False, leak=True)
