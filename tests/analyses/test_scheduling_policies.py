from itertools import product

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nightwind.analyses.scheduling import (
    Device,
    Outlook,
    Problem,
    ReservePrices,
    Schedule,
    Tasks,
    schedule,
)
from nightwind.market.errors import CheckFailed, InputError

CAUSAL = ("nominal", "edf", "llf", "dpas", "lpas", "rhc")
THEOREM_TASKS = Tasks.of(0, [2, 4], 2, [2, 1])
seeds = st.integers(0, 10**6)


def random_problem(seed):
    """Any size and step, with impossible and empty tasks, deficits and storage."""
    rng = np.random.default_rng(seed)
    steps, count, hold = rng.integers(1, 9), rng.integers(0, 7), int(rng.choice([1, 1, 3]))
    dt, size = rng.choice([1 / 12, 1 / 6, 1]), 10.0 ** rng.integers(-3, 4)
    times = np.sort(rng.uniform(0, steps, (2, count)).round(rng.integers(3)), axis=0) * hold * dt
    rate = rng.uniform(0.2, 3, count) * size
    energy = rate * (times[1] - times[0]) * rng.choice([0, 0.1, 0.5, 0.8, 1, 1.5], count)
    devices = tuple(
        Device(2 * size * dt, *rng.uniform(0, 2, 2) * size, rng.choice([0, 1, 2]) * size * dt)
        for _ in range(rng.integers(3))
    )
    generation = rng.normal(1, 2, steps * hold) * size
    return Problem(Tasks.of(*times, energy, rate), generation, dt, devices, hold=hold)


@pytest.mark.parametrize("generation", [(2, 2, 0, 0), (2, 0, 1, 1)])
def test_theorem_3_1_needs_no_reserve_with_foresight(generation):
    best = schedule("perfect", Problem(THEOREM_TASKS, generation))
    assert best.reserve_mw == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("policy", CAUSAL)
def test_theorem_3_1_defeats_every_causal_policy(policy):
    one, other = (schedule(policy, Problem(THEOREM_TASKS, g)) for g in [(2, 2, 0, 0), (2, 0, 1, 1)])
    assert one.task_mw[:, 0] == pytest.approx(other.task_mw[:, 0])
    assert max(one.reserve_cost, other.reserve_cost) > 50


@given(seeds)
def test_theorem_3_2_edf_needs_no_reserve_without_rate_limits(seed):
    rng = np.random.default_rng(seed)
    arrival = rng.integers(0, 9, 8)
    departure = rng.integers(arrival + 1, 11)
    inside = (np.arange(10) >= arrival[:, None]) & (np.arange(10) < departure[:, None])
    feasible = inside * rng.exponential(size=inside.shape) ** 3
    tasks = Tasks.of(arrival, departure, feasible.sum(axis=1), 1e9)
    result = schedule("edf", Problem(tasks, feasible.sum(axis=0)))
    assert result.reserve_mw == pytest.approx(0, abs=1e-5)


@given(seeds)
def test_no_policy_misses_a_deadline_breaks_a_limit_or_beats_perfect(seed):
    problem = random_problem(seed)
    tasks, dt = problem.tasks, problem.step_h
    outlook = Outlook(np.full(problem.steps, problem.size_mw), 2.0, problem.size_mw * (seed % 2))
    results = [schedule(policy, problem, outlook) for policy in ("perfect", *CAUSAL)]
    starts = np.arange(problem.steps) * dt
    for result in results:
        assert result.reserve_cost >= results[0].reserve_cost * (1 - 1e-6) - 1e-9
        for power, (arrival, departure, energy, rate) in zip(
            result.task_mw, zip(*vars(tasks).values(), strict=True), strict=True
        ):
            hours = np.maximum(np.minimum(starts + dt, departure) - np.maximum(starts, arrival), 0)
            assert power.sum() * dt == pytest.approx(min(energy, rate * hours.sum()), 1e-6, 1e-12)
            assert (power * dt <= rate * (hours + 1e-7)).all()


@pytest.mark.parametrize("policy", CAUSAL)
def test_later_generation_and_arrivals_change_no_earlier_decision(policy):
    rng = np.random.default_rng(3)
    arrival = np.array([0, 0.5, 1, 2.5, 3, 3.2, 4])
    outlook, devices = Outlook(np.ones(8), 3.0, 0.5), (Device(1, 1, 1, 0.5),)
    energy, generation = rng.uniform(1, 3, 7), rng.normal(1, 1, 16)
    # Step 2 holds intervals 4 and 5, of which a policy sees only the first.
    other = np.where(np.arange(16) > 4, generation + 2, generation)
    first, second = (
        schedule(policy, Problem(Tasks.of(arrival, 8, e, 1), g, 0.5, devices, hold=2), outlook)
        for e, g in ((energy, generation), (np.where(arrival >= 3, 0.2, energy), other))
    )
    assert first.task_mw[:, :3].tolist() == second.task_mw[:, :3].tolist()
    assert first.device_mw[:, :3].tolist() == second.device_mw[:, :3].tolist()
    assert first.flexible_mw.tolist() != second.flexible_mw.tolist()


@pytest.mark.parametrize(
    ("policy", "generation", "expected"),
    [
        ("nominal", 2.5, [0.5, 1.5]),
        ("edf", 2.5, [2, 0.5]),
        ("llf", 2.5, [0.5, 2]),
        ("dpas", 2.25, [0.75, 1.5]),
        ("lpas", 2.25, [0.5, 1.75]),
        ("dpas", 1, [0.5, 0.5]),
        ("lpas", 1, [0, 1]),
        ("edf", -1, [0, 0]),
    ],
)
def test_heuristics_share_generation_as_worked_by_hand(policy, generation, expected):
    # The first task has the earlier deadline, the second the lesser laxity: 1.5 h against 3 h.
    problem = Problem(Tasks.of(0, [4, 6], [2, 9], 2), np.full(12, generation), 0.5)
    assert schedule(policy, problem).task_mw[:, 0] == pytest.approx(expected)


def test_zero_laxity_tops_up_just_before_it_is_too_late():
    result = schedule("llf", Problem(Tasks.of(0, 1, 0.6, 2), np.zeros(4), 0.25))
    assert result.reserve_mw == pytest.approx([0, 0, 0.4, 2])


@pytest.mark.parametrize(
    ("policy", "storage"), [("edf", [1.5, -1, -1, 0]), ("dpas", [1.5, -1, -0.25, -0.25])]
)
def test_storage_takes_a_surplus_then_covers_static_load_and_tasks(policy, storage):
    problem = Problem(Tasks.of(2, 6, 1, 1), [3, -2, 0, 0, 0, 0], devices=(Device(2, 5, 1, 0.5),))
    assert schedule(policy, problem).storage_mw[:4] == pytest.approx(storage)


@pytest.mark.parametrize("seed", range(6))
def test_perfect_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    generation, prices = rng.integers(-1, 4, 3), ReservePrices(2, 5)
    tasks = Tasks.of([0, 1], [3, 3], rng.integers(1, 3, 2), 1)
    problem = Problem(tasks, generation, devices=(Device(1, 1, 1, 0),), prices=prices)
    # Evening out whole numbers over two or three steps leaves sixths.
    sixths = np.array(list(product(range(7), repeat=3)))
    first = sixths[sixths.sum(axis=1) == 6 * tasks.energy_mwh[0]]
    second = sixths[(sixths.sum(axis=1) == 6 * tasks.energy_mwh[1]) & (sixths[:, 0] == 0)]
    load = first[:, None, None] + second[:, None] + np.diff(sixths, prepend=0)
    reserve = np.abs(load / 6 - generation)
    least = (2 * reserve.sum(axis=-1) + 5 * reserve.max(axis=-1)).min()
    assert schedule("perfect", problem).reserve_cost == pytest.approx(least)


@pytest.mark.parametrize("seed", range(5))
def test_rhc_with_a_true_forecast_and_no_later_arrivals_is_perfect(seed):
    rng = np.random.default_rng(seed)
    tasks = Tasks.of(0, [2, 3.3, 4, 4], rng.uniform(0.5, 2, 4), rng.uniform(1, 2, 4))
    generation = rng.normal(1, 1.5, 8)
    problem = Problem(tasks, generation, 0.5, (Device(1, 0.7, 0.4, 0.2),) * (seed % 3))
    found = schedule("rhc", problem, Outlook(generation), laxity_weight=0, horizon_step_h=0.5)
    assert found.reserve_cost == pytest.approx(schedule("perfect", problem).reserve_cost, rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_rhc_takes_the_first_step_of_the_plain_programme(seed):
    rng = np.random.default_rng(seed)
    tasks = Tasks.of(0, [3, 5, 6], rng.uniform(2, 4, 3), [1.5, 1, 2])
    expected, unarrived = rng.normal(2, 1, 6), np.triu(rng.uniform(0, 1, (6, 6)), 1)
    generation = expected + rng.normal(0, 1, 6)
    problem = Problem(tasks, generation, prices=ReservePrices(30, 20))
    found = schedule("rhc", problem, Outlook(expected, 2, 0.8, unarrived), laxity_weight=40)

    kept = np.exp(-np.arange(6) / 2)
    forecast = expected + kept * (generation[0] - expected[0]) - unarrived[0]
    reach = 0.8 * np.sqrt((1 - kept**2) * np.pi / 2)
    power = cp.Variable((3, 6), nonneg=True)
    reserve = cp.sum(power, axis=0) - forecast
    energy = cp.abs(reserve[0]) + sum(
        cp.huber(reserve[k], reach[k]) / (2 * reach[k]) for k in range(1, 6)
    )
    shortfall, limits = 0, []
    for p, (_, due, need, rate) in zip(
        power, zip(*vars(tasks).values(), strict=True), strict=False
    ):
        laxity = due - np.arange(1, 7) - (need - cp.cumsum(p)) / rate
        shortfall += rate * cp.sum_squares(6 - laxity[: int(due)]) / (2 * 6**2)
        limits += [cp.sum(p) == need, p <= rate * (np.arange(6) < due)]
    cost = 30 * (energy + 40 * shortfall) + 20 * cp.max(cp.abs(reserve))
    cp.Problem(cp.Minimize(cost), limits).solve("CLARABEL")
    assert found.task_mw[:, 0] == pytest.approx(power.value[:, 0], abs=3e-3)


def test_rhc_spreads_a_deficit_that_the_heuristics_meet_at_the_last_moment():
    problem = Problem(Tasks.of(0, 4, 4, 4), np.zeros(16), 0.25)
    assert schedule("rhc", problem).reserve_mw == pytest.approx(1, abs=1e-4)
    assert schedule("edf", problem).reserve_mw.max() == 4


@pytest.mark.parametrize("policy", [*CAUSAL, "perfect"])
def test_an_impossible_task_gets_all_that_it_can(policy):
    result = schedule(policy, Problem(Tasks.of([0.5, 1], [2, 1], [5, 1], 2), np.zeros(3)))
    assert result.flexible_mw == pytest.approx([1, 2, 0])
    assert result.unserved_mwh == pytest.approx([2, 1])


def test_cost_and_switches_are_as_defined():
    problem = Problem(Tasks.of(0, 3, 1.5, 1), [0, 0, 0, 0, 0, 4], 0.5, prices=ReservePrices(10, 7))
    result = Schedule(problem, np.array([[0, 1, 0, 1, 1, 0.0]]), np.zeros((0, 6)))
    assert result.reserve_cost == 10 * 3.5 + 7 * 4
    assert result.switches.tolist() == [2]


@pytest.mark.parametrize(
    ("power", "storage", "fault"),
    [
        ([1, 0.5, 0, 0], [0, 0, 0, 0], "misses its deadline"),
        ([1, 0, 0, 1], [0, 0, 0, 0], "beyond its window"),
        ([2, 0, 0, 0], [0, 0, 0, 0], "rate limit"),
        ([1, 1, 1, 0], [0, 0, 0, 0], "more energy"),
        ([1, 1, 1, -1], [0, 0, 0, 0], "negative"),
        ([1, 1, 0, 0], [1, 1, 1, 0], "battery"),
        ([1, 1, 0, 0], [2, 0, 0, 0], "battery"),
        ([1, 1, 0, 0], [-1, 0, 0, 0], "battery"),
    ],
)
def test_the_check_catches_a_bad_schedule(power, storage, fault):
    problem = Problem(Tasks.of(0, 3, 2, 1), np.zeros(4), devices=(Device(2, 1, 1),))
    with pytest.raises(CheckFailed, match=fault):
        Schedule(problem, np.array([power]), np.array([storage])).check("edf")


def test_impossible_input_is_refused():
    with pytest.raises(InputError, match="Task 1 needs"):
        Tasks.of([0, 3], 2, 1, 1)
    with pytest.raises(InputError, match="departs after"):
        Problem(THEOREM_TASKS, [1, 1])
    with pytest.raises(InputError, match="finite"):
        Problem(THEOREM_TASKS, [1, 1, np.nan, 1])


def test_rhc_moves_a_task_that_has_yet_to_arrive():
    # The second task can wait for the last hour, so the first need not be served ahead of it.
    tasks = Tasks.of(arrival_h=[0, 1], departure_h=[2, 3], energy_mwh=2, rate_mw=2)
    generation = np.array([0.0, 2, 2])
    outlook = Outlook(generation, expected=tasks)
    found = schedule("rhc", Problem(tasks, generation), outlook, laxity_weight=0)
    assert found.task_mw == pytest.approx(np.array([[0, 2, 0], [0, 0, 2]]), abs=1e-4)


def test_tasks_to_come_are_merged_where_they_come_and_go_alike():
    tasks = Tasks.of([5, 0, 4.5, 5, 9], [9, 4, 8.5, 7, 10], [1, 1, 2, 0, 5], [3, 1, 1, 1, 2])
    merged = Outlook(np.zeros(10), expected=tasks).to_come(1)
    assert np.array(list(vars(merged).values())).T.tolist() == [[4.875, 8.875, 3, 4], [9, 10, 2, 2]]
