"""The generators of a MATPOWER case as a fleet on one bus."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...assets.generator import Fleet, Generator, PiecewiseCost, StartCost, Unit
from ...market.errors import InputError
from ..network import read_network
from ..network.m_file import parse_m_file
from ..network.table import read_folder

_PIECES = 6
"""Chords of a quadratic cost. They overstate it by at most its c2 * (range / 6)**2 / 4."""


def read_matpower(path: Path) -> Fleet:
    """Its dispatchable generators. The format has no minimum times, so all of them are fast."""
    generators = read_network(path).generators
    starts = _start_costs(path)
    thermal = [each for each in generators if each.kind == "dispatchable" and each.max_mw > 0]
    units = (replace(_unit(each), start_costs=(starts[each.name],)) for each in thermal)
    return Fleet(path.stem, tuple(units))


def _start_costs(path: Path) -> dict[str, StartCost]:
    """By generator. Every stop follows a start, so its cost is charged with the start."""
    is_script = path.suffix.lower() == ".m"
    tables = (
        parse_m_file(path) if is_script else read_folder(path if path.is_dir() else path.parent)
    )
    names = tables.get("gen_name", tables["gen"])
    return {
        name.text("name") or f"G{place}": StartCost(
            1, row.number("startup", absent=0) + row.number("shutdown", absent=0)
        )
        for place, (name, row) in enumerate(zip(names, tables["gencost"], strict=False), 1)
    }


def _unit(generator: Generator) -> Unit:
    low, high, curve = generator.min_mw, generator.max_mw, generator.cost
    if low < 0:
        raise InputError(f"Unit {generator.name}: a thermal unit cannot have a negative Pmin.")
    if isinstance(curve, PiecewiseCost):
        corners = np.clip([low, *curve.mw, high], low, high)
    else:
        corners = np.linspace(low, high, _PIECES + 1 if curve.quadratic else 2)
    output = np.unique(corners)
    cost = curve.at(output)
    return Unit(generator.name, tuple(output.tolist()), tuple(cost.tolist()))
