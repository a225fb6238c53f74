"""Small pglib-uc instances, and their optimum by trying every commitment against MODEL.pdf."""

import json
from itertools import product

import numpy as np
from scipy.optimize import linprog


def thermal(points, **changes):
    low, high = points[0][0], points[-1][0]
    return {
        "must_run": 0,
        "power_output_minimum": low,
        "power_output_maximum": high,
        "ramp_up_limit": high,
        "ramp_down_limit": high,
        "ramp_startup_limit": high,
        "ramp_shutdown_limit": high,
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "power_output_t0": 0,
        "unit_on_t0": 0,
        "time_up_t0": 0,
        "time_down_t0": 9,
        "startup": [{"lag": 1, "cost": 0}],
        "piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in points],
    } | changes


def instance(demand, units, reserves=None, wind=None):
    plants = {"power_output_minimum": [mw / 4 for mw in wind or []], "power_output_maximum": wind}
    return {
        "time_periods": len(demand),
        "demand": demand,
        "reserves": reserves or [0] * len(demand),
        "thermal_generators": units,
        "renewable_generators": {"wind": plants} if wind else {},
    }


def written(folder, case):
    path = folder / "case.json"
    path.write_text(json.dumps(case))
    return path


def random_instance(seed, hours=4):
    """Two units with every kind of limit, and a dear one that keeps the day feasible.

    For every fourth seed the two are identical, and have no ramp limits or warm starts.
    """
    rng = np.random.default_rng(seed)

    def pick(low, high):
        return int(rng.integers(low, high + 1))

    def unit(simple):
        mw = np.cumsum([pick(15, 30), pick(10, 30), pick(10, 30)])
        cost = np.cumsum([pick(300, 900), *(np.diff(mw) * np.cumsum([pick(5, 20), pick(1, 9)]))])
        low, down, on = int(mw[0]), pick(1, 2), pick(0, 1)
        starts = zip(down + np.arange(3), np.cumsum(rng.integers(20, 200, 3)), strict=True)
        starts = [{"lag": int(lag), "cost": int(price)} for lag, price in starts]
        ramps = {f"ramp_{way}_limit": pick(10, 40) for way in ("up", "down")}
        ramps |= {f"ramp_{way}_limit": low + pick(0, 30) for way in ("startup", "shutdown")}
        return thermal(
            list(zip(mw.tolist(), cost.tolist(), strict=True)),
            time_up_minimum=pick(1, 4 - 2 * simple),
            time_down_minimum=down,
            unit_on_t0=on,
            power_output_t0=on * (low + pick(0, 20)),
            time_up_t0=on * pick(1, 3),
            time_down_t0=(1 - on) * pick(1, 3),
            startup=starts[:1] if simple else starts,
            **({} if simple else ramps),
        )

    twins = seed % 4 == 0
    first = unit(twins)
    backstop = thermal([(0, 0), (300, 18_000)], must_run=1)
    units = {"A": first, "B": first if twins else unit(False), "C": backstop}
    demand, reserves, wind = ([pick(*span) for _ in range(hours)] for span in _SPANS)
    wind = [mw * pick(0, 2) for mw in wind]
    if seed % 2:
        # Reserve binds only if the dear unit cannot hold it all.
        backstop |= {"ramp_up_limit": 110, "ramp_startup_limit": 110}
    return instance(demand, units, reserves if seed % 3 else None, wind)


_SPANS = (110, 150), (0, 25), (40, 70)


def exhaustive_cost(case):
    hours, units = case["time_periods"], list(case["thermal_generators"].values())
    timelines = [
        [on for on in product((0, 1), repeat=hours) if _keeps_minimum_times(unit, on)]
        for unit in units
    ]
    best = np.inf
    for commitment in product(*timelines):
        fixed = sum(map(_fixed_cost, units, commitment))
        if fixed < best:
            best = min(best, fixed + _dispatch_cost(case, units, commitment))
    return best


def _keeps_minimum_times(unit, on):
    was_on = unit["unit_on_t0"]
    history = str(was_on) * unit["time_up_t0" if was_on else "time_down_t0"]
    text = str(1 - was_on) + history + "".join(map(str, on))
    short = ["0" + "1" * n + "0" for n in range(1, unit["time_up_minimum"])]
    short += ["1" + "0" * n + "1" for n in range(1, unit["time_down_minimum"])]
    stuck = was_on and not on[0] and unit["power_output_t0"] > unit["ramp_shutdown_limit"]
    return not (stuck or any(run in text for run in short) or (unit["must_run"] and 0 in on))


def _fixed_cost(unit, on):
    change, kinds = np.diff([unit["unit_on_t0"], *on]), unit["startup"]
    total = sum(on) * unit["piecewise_production"][0]["cost"]
    for t in np.flatnonzero(change > 0) + 1:
        allowed = [kinds[-1]["cost"]]
        for s in range(len(kinds) - 1):
            lag, next_lag = kinds[s]["lag"], kinds[s + 1]["lag"]
            barred = next_lag - unit["time_down_t0"] + 1 <= t <= next_lag - 1
            unmatched = t >= next_lag and all(change[t - i - 1] >= 0 for i in range(lag, next_lag))
            if not (barred or unmatched):
                allowed.append(kinds[s]["cost"])
        total += min(allowed)
    return total


def _dispatch_cost(case, units, commitment):
    """Equations 2, 3, 8, 9 and 17 to 24, over the weights of the corners and the reserves."""
    hours = case["time_periods"]
    size = hours * sum(len(unit["piecewise_production"]) + 1 for unit in units)
    columns = iter(np.eye(size + 1))
    one, cost, supply, reserve = np.eye(size + 1)[-1], 0, [0] * hours, [0] * hours
    at_most_zero, zero = [], []
    for unit, on in zip(units, commitment, strict=True):
        low, high = unit["power_output_minimum"], unit["power_output_maximum"]
        points, state = unit["piecewise_production"], [unit["unit_on_t0"], *on, 1]
        before = state[0] * (unit["power_output_t0"] - low) * one
        for t in range(hours):
            weights, r = np.array([next(columns) for _ in points]), next(columns)
            p = [point["mw"] - low for point in points] @ weights
            cost = cost + [point["cost"] - points[0]["cost"] for point in points] @ weights
            top = min(high, high if state[t] else unit["ramp_startup_limit"])
            top = min(top, high if state[t + 2] else unit["ramp_shutdown_limit"])
            zero.append(weights.sum(axis=0) - on[t] * one)
            at_most_zero += [
                p + r - on[t] * (top - low) * one,
                p + r - before - unit["ramp_up_limit"] * one,
                before - p - unit["ramp_down_limit"] * one,
            ]
            supply[t], reserve[t], before = supply[t] + p + low * on[t] * one, reserve[t] + r, p
    wind = case["renewable_generators"]["wind"]
    for t in range(hours):
        rest = case["demand"][t] * one - supply[t]
        at_most_zero += [
            rest - wind["power_output_maximum"][t] * one,
            wind["power_output_minimum"][t] * one - rest,
            case["reserves"][t] * one - reserve[t],
        ]
    bounds = [(0, None)] * size + [(1, 1)]
    found = linprog(cost, at_most_zero, [0] * len(at_most_zero), zero, [0] * len(zero), bounds)
    return found.fun if found.success else np.inf
