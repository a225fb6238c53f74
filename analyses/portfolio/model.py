"""The one optimisation of a portfolio, in cvxpy. It is compiled once for each shape.

Batteries, flexible loads and reserve are scheduled once for all scenarios of output and load.
Plants are curtailed in each as the connection and the price demand. Power is positive to the grid.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...assets.compiled import Compiled
from ...assets.solver import reused
from ...market.arrays import Floats
from .products import Product

if TYPE_CHECKING:
    import cvxpy as cp

Terms = tuple[Any, Any, list[Any]]
"""An asset's power in each step, what it earns besides the price of that, and its constraints."""


@dataclass(frozen=True)
class Shape:
    """All that is not a parameter."""

    minutes: int
    today: int
    ahead: int
    batteries: tuple[tuple[float, float], ...]
    """The efficiency and the power of each."""
    products: tuple[tuple[Product, tuple[int, ...]], ...]
    """Each with the number of every step's block."""
    tasks: tuple[int, ...]
    """For each flexible load, how many it can hold."""
    plants: int
    scenarios: int
    features: frozenset[str]
    """Of export, import, fee, tariff, peak, position and one_way, those that it has."""

    @property
    def dt(self) -> Floats:
        return np.append(np.full(self.today, self.minutes / 60), np.ones(self.ahead))


@reused
def compiled(shape: Shape) -> Compiled:
    return Compiled(problem(shape))


def problem(shape: Shape) -> "cp.Problem":
    import cvxpy as cp

    dt, cases, features = shape.dt, shape.scenarios, shape.features
    steps, room = len(dt), {"up": [], "down": []}
    parts = [_battery(shape, n, room) for n in range(len(shape.batteries))]
    parts += [_flexible(shape, n) for n in range(len(shape.tasks))]
    scheduled = sum((power for power, _, _ in parts), cp.Constant(np.zeros(steps)))
    price = cp.Parameter(steps, name="price")
    value = sum(earned for _, earned, _ in parts) + price @ cp.multiply(dt, scheduled)
    limits = [limit for _, _, own in parts for limit in own]

    def each_case(row: Any) -> Any:
        return np.ones((cases, 1)) @ cp.reshape(row, (1, steps), order="F")

    net = each_case(scheduled) + cp.Parameter((cases, steps), name="fixed")
    for n in range(shape.plants):
        output = cp.Variable((cases, steps), name=f"output{n}")
        limits += [output >= 0, output <= cp.Parameter((cases, steps), name=f"available{n}")]
        value += cp.sum(output @ cp.multiply(dt, cp.Parameter(steps, name=f"worth{n}"))) / cases
        net += output

    penalty = cp.Parameter(name="penalty")
    if "export" in features:
        beyond = cp.Variable((cases, steps), name="beyond")
        spare = cp.Parameter(steps, name="export") - sum(room["up"])
        limits += [beyond >= 0, net - beyond <= each_case(spare)]
        value -= penalty * cp.sum(beyond @ dt)
    expected: Any = cp.sum(net, axis=0) / cases
    if "import" in features:
        # Where output falls short, charging is cut in real time, so the mean is what must fit.
        short = cp.Variable(steps, name="short")
        limits += [
            short >= 0,
            short <= cp.Parameter(steps, name="sheddable"),
            sum(room["down"]) - expected - short <= cp.Parameter(steps, name="import"),
        ]
        value -= penalty * (dt @ short)
    if "fee" in features:
        traded = cp.Variable(steps, name="traded")
        limits += [traded >= expected, traded >= -expected]
        value -= cp.Parameter(name="fee") * (dt @ traded)
    if "tariff" in features:
        drawn = cp.Variable((cases, steps), name="drawn")
        limits += [drawn >= 0, drawn >= -net]
        value -= cp.sum(drawn @ cp.multiply(dt, cp.Parameter(steps, name="tariff"))) / cases
    if "peak" in features:
        peak = cp.Variable((cases, 1), name="peak")
        limits += [peak >= cp.Parameter(name="paid"), peak @ np.ones((1, steps)) >= -net]
        value -= cp.Parameter(name="peak_charge") * cp.sum(peak) / cases
    if "position" in features:
        miss = expected[: shape.today] - cp.Parameter(shape.today, name="position")
        imbalance = cp.Variable(shape.today, name="imbalance")
        limits += [imbalance >= miss, imbalance >= -miss]
        value -= cp.Parameter(name="imbalance_cost") * (dt[: shape.today] @ imbalance)
    return cp.Problem(cp.Maximize(value), limits)


def _battery(shape: Shape, n: int, room: dict[str, list[Any]]) -> Terms:
    """Adds to `room` the power that its reserve sets aside each way."""
    import cvxpy as cp

    dt, (efficiency, power) = shape.dt, shape.batteries[n]
    charge, discharge = (cp.Variable(len(dt), name=f"{way}{n}") for way in ("charge", "discharge"))
    stored = cp.Variable(len(dt) + 1, name=f"stored{n}")
    astray = cp.Variable(2, name=f"astray{n}")
    least, most, start, end, budget, wear, straying = (
        cp.Parameter(name=f"{name}{n}")
        for name in ("least", "most", "start", "end", "budget", "wear", "straying")
    )
    taken = cp.multiply(dt / efficiency, discharge)
    limits = [
        *(charge >= 0, charge <= cp.Parameter(len(dt), name=f"may_charge{n}")),
        *(discharge >= 0, discharge <= cp.Parameter(len(dt), name=f"may_discharge{n}")),
        stored[1:] == stored[:-1] + cp.multiply(dt * efficiency, charge) - taken,
        *(stored >= least, stored <= most, stored[0] >= start, stored[0] <= start),
        *(astray >= 0, stored[-1] == end + astray[0] - astray[1]),
        cp.sum(taken[: shape.today]) <= budget,
        *([cp.sum(taken[shape.today :]) <= budget] if shape.ahead else []),
    ]
    value = -wear * (dt @ discharge) - straying * cp.sum(astray)
    if "one_way" in shape.features:
        # Binary in the steps where burning energy in its own losses would pay.
        charging = cp.Variable(len(dt), name=f"charging{n}")
        limits += [
            charging >= 0,
            charging <= 1,
            charge <= power * charging,
            discharge <= power * (1 - charging),
        ]
    aside, energy = {"up": [], "down": []}, {"up": [], "down": []}
    for number, (product, blocks) in enumerate(shape.products):
        key, count = f"{n}_{number}", blocks[-1] + 1
        capacity = cp.Variable(count, name=f"capacity{key}")
        limits += [capacity >= 0, capacity <= cp.Parameter(count, name=f"may_hold{key}")]
        value += cp.Parameter(count, name=f"block_price{key}") @ capacity
        for way in filter(product.goes, aside):
            aside[way].append(product.headroom * capacity[list(blocks)])
            energy[way].append(product.hold_minutes / 60 * capacity[list(blocks)])
    for way, sign in (("up", 1), ("down", -1)):
        if aside[way]:
            limits.append(sign * (discharge - charge) + sum(aside[way]) <= power)
            room[way] += aside[way]
            for level in (stored[:-1], stored[1:]):
                if way == "up":
                    limits.append(level - sum(energy[way]) / efficiency >= least)
                else:
                    limits.append(level + sum(energy[way]) * efficiency <= most)
    return discharge - charge, value, limits


def _flexible(shape: Shape, n: int) -> Terms:
    import cvxpy as cp

    dt, count = shape.dt, shape.tasks[n]
    served = cp.Variable((count, len(dt)), name=f"served{n}")
    unserved, total = (
        cp.Variable(count, name=f"unserved{n}"),
        cp.Variable(len(dt), name=f"total{n}"),
    )
    limits = [
        *(served >= 0, served <= cp.Parameter(served.shape, name=f"may_draw{n}")),
        *(unserved >= 0, served @ dt + unserved == cp.Parameter(count, name=f"energy{n}")),
        *(total == cp.sum(served, axis=0), total <= cp.Parameter(name=f"site_power{n}")),
    ]
    return -total, -cp.Parameter(name=f"unserved_price{n}") * cp.sum(unserved), limits
