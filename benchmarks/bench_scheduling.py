"""Scheduling at the paper's 10-minute steps, for large fleets."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from nightwind.analyses.scheduling import Device, Outlook, Problem, schedule
from nightwind.analyses.scheduling.fleet import seeded_fleet

from harness import Row, timed

STEPS, DT = 144, 1 / 6


def day(count: int) -> tuple[Problem, Outlook]:
    """Tasks of 7.7 kWh with 4 hours of laxity, storage, and supply that errs by a fifth."""
    rng = np.random.default_rng(0)
    energy_mwh = 0.0077 * count
    tasks, expected = (seeded_fleet(rng, count, energy_mwh, 4, 24) for _ in range(2))
    nominal = expected.nominal_profiles_mw(STEPS, DT).sum(axis=0)
    deviation, memory_h = 0.2 * energy_mwh / 24, 3.0
    kept, error = np.exp(-DT / memory_h), [0.0]
    for shock in rng.normal(0, deviation * np.sqrt(1 - kept**2), STEPS - 1):
        error.append(kept * error[-1] + shock)
    storage = Device(deviation, deviation / 2, deviation / 2, deviation / 2)
    outlook = Outlook(nominal, memory_h, deviation, expected=expected)
    return Problem(tasks, nominal + error, DT, (storage,)), outlook


def measure(optimised: int = 1_000, sorted_tasks: int = 100_000) -> Iterator[Row]:
    problem, outlook = day(optimised)
    work = f"rhc, {optimised:,} tasks, a day of 10-minute steps"
    published = "41 to 692 s in Subramanian (2013), table 3.2"
    result, seconds = timed(partial(schedule, "rhc", problem, outlook))
    measured = f"{seconds:.1f} s, reserve cost {result.reserve_cost:.1f}"
    yield Row(f"{work}, planning by the hour", measured, published, "under 30 s", seconds < 30)
    result, seconds = timed(partial(schedule, "rhc", problem, outlook, horizon_step_h=DT))
    measured = f"{seconds:.1f} s, reserve cost {result.reserve_cost:.1f}"
    yield Row("The same, planning every step", measured, "")
    problem, _ = day(sorted_tasks)
    times = {p: timed(partial(schedule, p, problem))[1] for p in ("edf", "llf", "dpas", "lpas")}
    yield Row(
        f"The heuristics, {sorted_tasks:,} tasks, checked",
        ", ".join(f"{policy} {seconds:.1f} s" for policy, seconds in times.items()),
        "0.05 to 0.2 s for the far smaller fleets of table 3.2",
        "under 5 s",
        max(times.values()) < 5,
    )
