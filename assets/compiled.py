"""A linear cvxpy problem compiled once, and then handed straight to HiGHS with new numbers.

Calling `Problem.solve` again would spend several times longer in cvxpy than in the solver.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..market.arrays import Bools, Floats
from ..market.errors import CheckFailed

if TYPE_CHECKING:
    import cvxpy as cp

# With a few dozen binaries, branching ends sooner than the heuristics do.
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 2e-5,
    # A limit on nodes, unlike one on time, gives the same answer on every machine.
    "mip_max_nodes": 100,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
    },
}
_WIDEST_GAP = 0.02


class Compiled:
    """Parameters may stand in the objective and on the right-hand side, and nowhere else."""

    def __init__(self, problem: "cp.Problem") -> None:
        from highspy import Highs
        from scipy.sparse import csr_array

        for parameter in problem.parameters():
            parameter.value = np.zeros(parameter.shape)
        data: Any = problem.get_problem_data("HIGHS", enforce_dpp=True)[0]
        cone, height = data["param_prob"], data["A"].shape[0]
        width = data["A"].shape[1]
        self._parameters = _places(problem.parameters(), cone.param_id_to_col)
        self._variables = _places(problem.variables(), cone.var_id_to_col)
        # cvxpy keeps [A | b] column by column, for A x + b = 0 and then A x + b >= 0.
        tensor = cone.A.tocoo()
        side = tensor.row >= height * width
        assert (tensor.col[~side] == tensor.shape[1] - 1).all(), "a parameter multiplies a variable"
        entries = (tensor.row[side] - height * width, tensor.col[side])
        self._sides: Any = csr_array((-tensor.data[side], entries), (height, tensor.shape[1]))
        self._costs = csr_array(cone.q)[:width]
        matrix: Any = -csr_array(data["A"])
        matrix.eliminate_zeros()
        equal = np.arange(height) < data["dims"].zero
        # A row with one entry is a bound, which costs the simplex method nothing.
        single = (np.diff(matrix.indptr) == 1) & ~equal
        self._single, self._bounds = single, matrix[single]
        self._matrix, self._equal = matrix[~single].tocsc(), equal[~single]
        self._highs = Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)

    def solve(
        self, values: Mapping[str, ArrayLike], integers: Mapping[str, Bools] | None = None
    ) -> dict[str, Floats]:
        """The variables by name. It starts cold, so that no earlier solve sways the answer."""
        from highspy import HighsModelStatus, MatrixFormat, ObjSense

        numbers, matrix, highs = np.ones(self._sides.shape[1]), self._matrix, self._highs
        for name, (place, shape) in self._parameters.items():
            numbers[place].reshape(shape, order="F")[...] = values[name]
        sides, (height, width) = self._sides @ numbers, matrix.shape
        low, high, integer = np.full(width, -np.inf), np.full(width, np.inf), np.zeros(width, "i4")
        columns, factors = self._bounds.indices, self._bounds.data
        limits, below = sides[self._single] / factors, factors > 0
        np.maximum.at(low, columns[below], limits[below])
        np.minimum.at(high, columns[~below], limits[~below])
        for name, marked in (integers or {}).items():
            integer[self._variables[name][0]] = marked
        rows = sides[~self._single]
        highs.setOptionValue(
            "presolve", "on" if integer.any() or (low == high).mean() > 0.5 else "off"
        )
        highs.passModel(
            *(width, height, matrix.nnz, int(MatrixFormat.kColwise), int(ObjSense.kMinimize), 0.0),
            *(self._costs @ numbers, low, high, rows, np.where(self._equal, rows, np.inf)),
            *(matrix.indptr.astype("i4"), matrix.indices.astype("i4"), matrix.data, integer),
        )
        highs.run()
        status = highs.getModelStatus()
        near = status == HighsModelStatus.kSolutionLimit and highs.getInfo().mip_gap < _WIDEST_GAP
        if status != HighsModelStatus.kOptimal and not near:
            raise CheckFailed(f"the solver found no solution: {highs.modelStatusToString(status)}")
        found = np.clip(highs.getSolution().col_value, low, high)
        return {
            n: found[at].reshape(shape, order="F") for n, (at, shape) in self._variables.items()
        }


def _places(leaves: Any, firsts: Mapping[int, int]) -> dict[str, tuple[slice, tuple[int, ...]]]:
    return {
        leaf.name(): (slice(firsts[leaf.id], firsts[leaf.id] + leaf.size), leaf.shape)
        for leaf in leaves
    }
