"""A starting basis for the relaxation, from a guess at each hour's price.

From an empty basis, the simplex method spends many pivots on loading the pieces that are
plainly cheaper than the price, one scenario and hour at a time. The guess affects speed alone.
"""

import numpy as np
from highspy import Highs, HighsBasis, HighsBasisStatus

from ...assets.programme import ABSENT
from ...market.arrays import Floats
from .model import Model


def set_starting_basis(solver: Highs, model: Model) -> None:
    """Pieces below the guessed price sit at their ceilings, and the nearest one sets the price."""
    output, guess = model.output, _guess_prices(model)
    pieces, ceilings = _by_hour(output.pieces), _by_hour(output.ceilings)
    cost = _by_hour(np.where(output.pieces == ABSENT, np.inf, output.marginal_cost))
    nearest = np.abs(cost - guess[..., None]).argmin(axis=-1, keepdims=True)
    price = np.take_along_axis(cost, nearest, axis=-1)
    priced = (guess > 0) & np.isfinite(price[..., 0])
    loaded = priced[..., None] & (cost < price)

    columns = np.full(solver.getNumCol(), HighsBasisStatus.kLower, dtype=object)
    rows = np.full(solver.getNumRow(), HighsBasisStatus.kBasic, dtype=object)
    columns[pieces[loaded]] = HighsBasisStatus.kBasic
    columns[np.take_along_axis(pieces, nearest, axis=-1)[priced]] = HighsBasisStatus.kBasic
    rows[ceilings[loaded]] = HighsBasisStatus.kUpper
    rows[model.balance[priced]] = HighsBasisStatus.kLower
    basis = HighsBasis()
    basis.col_status, basis.row_status, basis.alien = columns.tolist(), rows.tolist(), False
    solver.setBasis(basis)


def _by_hour(pieces: np.ndarray) -> np.ndarray:
    """As scenarios by hours by the pieces of every unit."""
    _, scenarios, _, hours = pieces.shape
    return pieces.transpose(1, 3, 0, 2).reshape(scenarios, hours, -1)


def _guess_prices(model: Model) -> Floats:
    """The full-load cost per MWh of the last unit needed, with deferrable load spread evenly."""
    problem = model.groups.problem
    load = problem.net_load_mw
    if problem.deferrable:
        load = load + problem.deferrable.energy_mwh / load.shape[1]
    average = np.array([unit.hourly_cost[-1] / unit.max_mw for unit in problem.units])
    order = np.argsort(average, kind="stable")
    capacity = (model.groups.sizes * [unit.max_mw for unit in problem.units])[order].cumsum()
    last = np.minimum(capacity.searchsorted(load), len(order) - 1)
    return np.where(load > 0, average[order][last], 0)
