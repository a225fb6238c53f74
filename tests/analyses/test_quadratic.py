import numpy as np
import pytest

from nightwind.assets.quadratic import QuadraticProgramme
from nightwind.market.errors import CheckFailed


def sharing(total):
    """Three units with marginal costs x, 2y and 1 + z, where z <= 1 and 0.5 <= x - y <= 9."""
    model, row = QuadraticProgramme(), np.zeros(3, int)
    units = model.columns(3, np.array([0, 0, 1]), np.array([1, 2, 1]), 0, np.array([9, 9, 1]))
    model.exactly(np.array([total]), (row, units, 1))
    model.at_most(np.array([9]), (row[:2], units[:2], np.array([1, -1])), low=0.5)
    return model


@pytest.mark.parametrize("quick_solver_gives_up", [False, True])
@pytest.mark.parametrize(
    ("total", "shares", "price"), [(7, [4, 2, 1], 4), (0.9, [0.7, 0.2, 0], 0.55)]
)
def test_load_is_shared_as_by_hand(monkeypatch, quick_solver_gives_up, total, shares, price):
    if quick_solver_gives_up:
        monkeypatch.setattr("piqp.PIQP_SOLVED", None)
    found = sharing(total).solve()
    assert found.values == pytest.approx(shares, abs=1e-5)
    assert found.prices == pytest.approx([price], abs=1e-5)


def test_an_impossible_programme_is_refused():
    with pytest.raises(CheckFailed, match="infeasible"):
        sharing(20).solve()
