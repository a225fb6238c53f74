"""The commitment model: units, load and the balance between them."""

from dataclasses import dataclass

import numpy as np

from ...assets.programme import Programme, values
from ...assets.solver import Solve
from ...market.arrays import Floats, Ints
from .groups import Groups
from .output import Output, add_output
from .problem import Commitment, Problem
from .switching import Switches, add_switches


@dataclass(frozen=True, eq=False)
class Model:
    """A problem as a programme, with the indices of the columns and rows that a schedule reads."""

    groups: Groups
    programme: Programme
    switches: Switches
    output: Output
    shed: Ints
    spilled: Ints
    flexible: Ints
    balance: Ints
    energy: Ints

    def schedule(
        self, solution: Floats, duals: Floats, objective: float, solve: Solve
    ) -> Commitment:
        groups = self.groups
        problem, weights = groups.problem, groups.problem.weights
        running = solution[self.switches.on].round().astype(int)
        on = groups.assign(running)
        minimum = np.array([[unit.min_mw] for unit in problem.units])
        output = running * minimum + values(solution, self.output.pieces).sum(axis=0)
        blocks = values(solution, self.flexible)
        if bids := problem.bids:
            objective += np.einsum("s,bst,tb", weights, blocks, bids.value) - bids.usual_worth
        return Commitment(
            on=on,
            output_mw=groups.share(output, on),
            reserve_mw=groups.share(values(solution, self.output.reserve), on),
            shed_mw=values(solution, self.shed),
            spilled_mw=values(solution, self.spilled),
            flexible_mw=blocks.sum(axis=0),
            price=values(duals, self.balance) / weights[:, None],
            deferrable_price=values(duals, self.energy) / weights,
            cost=float(objective),
            solve=solve,
        )


def build_model(problem: Problem) -> Model:
    groups, programme, net_load = Groups.of(problem), Programme(), problem.net_load_mw
    problem = groups.problem
    switches = add_switches(programme, problem, groups.sizes)
    output = add_output(programme, problem, switches)
    always = np.ones(net_load.shape, bool)
    may_fail = problem.lost_load_price is not None
    penalty = problem.weights[:, None] * (problem.lost_load_price or 0)

    shed = programme.columns(always & may_fail, cost=penalty)
    spilled = programme.columns(always, high=problem.spillable_mw)
    flexible = _add_flexible_load(programme, problem)
    minimum = np.array([[[unit.min_mw]] for unit in problem.units])
    supply = (_by_unit(switches.on), minimum), (_by_unit(output.pieces), 1), (shed, 1)
    use = (spilled, -1), (flexible, -1)
    balance = programme.rows(always, *supply, *use, low=net_load, high=net_load)

    needed = always & (np.asarray(problem.reserve_mw) > 0)
    lacking = programme.columns(needed & may_fail, cost=penalty)
    held = (_by_unit(output.reserve), 1), (spilled, problem.spill_is_reserve)
    programme.rows(needed, *held, (lacking, 1), low=problem.reserve_mw)

    defers = np.full(len(net_load), problem.deferrable is not None)
    due = problem.deferrable.energy_mwh if problem.deferrable else 0
    unserved = programme.columns(defers & may_fail, cost=penalty[:, 0])
    energy = programme.rows(defers, (flexible.swapaxes(1, 2), 1), (unserved, 1), low=due, high=due)
    return Model(groups, programme, switches, output, shed, spilled, flexible, balance, energy)


def _add_flexible_load(programme: Programme, problem: Problem) -> Ints:
    """Blocks by scenarios by hours. Deferrable load without bids is one block of no worth."""
    shape = problem.net_load_mw.shape
    if bids := problem.bids:
        programme.offset = bids.usual_worth
        worth = bids.value.T[:, None] * problem.weights[:, None]
        return programme.columns(np.ones(worth.shape), 0, bids.block_mw, -worth)
    rate = problem.deferrable.rate_mw if problem.deferrable else 0
    return programme.columns(np.full((1, *shape), rate > 0), 0, rate)


def _by_unit(columns: Ints) -> Ints:
    """With the units on a leading axis, so that a row sums over them."""
    return np.moveaxis(columns, -2, 0)
