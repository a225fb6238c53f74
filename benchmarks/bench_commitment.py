"""The pglib-uc cases, and a stochastic commitment of the paper's size beside plain HiGHS."""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from nightwind.analyses.commitment import Deferrable, Problem, audit, solve_commitment
from nightwind.analyses.commitment.merit_order import MeritOrder, importance_sample
from nightwind.analyses.commitment.model import build_model
from nightwind.analyses.commitment.system import starting_as
from nightwind.assets.generator import Fleet
from nightwind.sources import rts_gmlc
from nightwind.sources.fleet import read_fleet

from harness import Row, command, real_file, timed

CASES = ("rts_gmlc/2020-01-27", "rts_gmlc/2020-07-06", "ca/2014-09-01_reserves_3")
UNITS, SCENARIOS, GAP, SPEED_UP = 124, 12, 0.01, 5
DAY = date(2020, 4, 15)


def measure() -> Iterator[Row]:
    yield _stochastic()
    for name in CASES:
        yield _pglib(name)


def _pglib(name: str) -> Row:
    problem = Problem.of(read_fleet(real_file(f"systems/pglib_uc/{name}.json")))
    schedule, seconds = timed(lambda: solve_commitment(problem, gap=GAP))
    checked = audit(problem, schedule).total
    return Row(
        f"pglib-uc {name}, {len(problem.units)} units",
        f"{schedule.cost:,.0f} at a {schedule.solve.gap:.2%} gap, {seconds:.1f} s",
        f"independent check: no violation, {checked:,.0f}",
        "1% gap, the same cost",
        schedule.solve.gap <= GAP and abs(checked / schedule.cost - 1) < 1e-6,
    )


def _stochastic() -> Row:
    usage = command(sys.executable, __file__)
    seconds, gap = json.loads(usage.output)
    plain = build_model(stochastic_day()).programme.load(relaxed=False)
    plain.setOptionValue("mip_rel_gap", GAP)
    plain.setOptionValue("time_limit", 1.05 * SPEED_UP * seconds)
    _, plain_seconds = timed(plain.run)
    finished = plain.getInfo().mip_gap <= GAP
    return Row(
        f"Stochastic commitment, {UNITS} units x {SCENARIOS} scenarios x 24 hours",
        f"{seconds:.1f} s to a {gap:.2%} gap, {usage.gigabytes:.2f} GB",
        f"HiGHS on the same extensive form: {'' if finished else 'over '}{plain_seconds:.0f} s",
        f"1% gap, {SPEED_UP} times as fast, under 60 s and 3 GB",
        gap <= GAP and plain_seconds >= SPEED_UP * seconds and seconds < 60 and usage.gigabytes < 3,
    )


def stochastic_day() -> Problem:
    """A spring weekday of RTS-GMLC with the paper's thermal capacity and moderate wind.

    Units are drawn from its fleet and resized, so that no two are alike. Each possible day adds
    one day's forecast errors of 2020 to this day's forecast.
    """
    rng, rts = np.random.default_rng(0), read_fleet().units
    units = []
    for number, index in enumerate(np.resize(rng.permutation(len(rts)), UNITS)):
        unit, fuel = rts[index].scaled(rng.uniform(0.9, 1.1)), rng.uniform(0.95, 1.05)
        costs = tuple(fuel * cost for cost in unit.hourly_cost)
        units.append(replace(unit, name=f"G{number}", hourly_cost=costs))
    fleet = Fleet("Benchmark", tuple(units)).scaled(28_381.5)
    load, wind = _possible_days("load", fleet.capacity_mw / 1.1), _possible_days("wind", 6688)
    cost = MeritOrder.of(fleet.units).cost(load - wind, 5000).sum(axis=1)
    picked, probability = importance_sample(cost, SCENARIOS)
    energy = 0.061 * load.sum(axis=1).mean()
    problem = Problem(
        fleet.units,
        (load - wind)[picked],
        probability,
        lost_load_price=5000,
        slow=np.array([unit.min_up_hours > 3 for unit in fleet.units]),
        deferrable=Deferrable(energy, energy / 8),
    )
    mean_day = problem.given(probability @ problem.net_load_mw)
    return starting_as(problem, solve_commitment(mean_day, effort="quick"))


def _possible_days(kind: str, peak_mw: float) -> np.ndarray:
    ahead = rts_gmlc.site_series(kind, "DAY_AHEAD").to_numpy().sum(axis=1).reshape(-1, 24)
    real = rts_gmlc.site_series(kind, "REAL_TIME").to_numpy().sum(axis=1).reshape(-1, 24, 12)
    days = ahead[DAY.timetuple().tm_yday - 1] + real.mean(axis=2) - ahead
    return peak_mw * np.clip(days / ahead.max(), 0, 1)


if __name__ == "__main__":
    ended = solve_commitment(stochastic_day(), gap=GAP).solve
    print(json.dumps([ended.seconds, ended.gap]))
