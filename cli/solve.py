"""`nightwind solve`."""

import json
from math import isfinite
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ..market.errors import InputError

_CLOSED_GAP = 1e-6


def solve(
    path: Annotated[
        Path,
        typer.Argument(
            metavar="PATH", help="A pglib-uc .json file, a MATPOWER .m file or a folder of tables."
        ),
    ],
    format: Annotated[
        Literal["table", "json"], typer.Option(help="json adds every unit's output.")
    ] = "table",
    gap: Annotated[
        float, typer.Option(min=0, max=1, help="The relative gap to prove for a commitment.")
    ] = 0.01,
    time_limit: Annotated[
        float | None,
        typer.Option(min=0, metavar="SECONDS", help="Keep the best commitment found by then."),
    ] = None,
) -> None:
    """Solve one unit commitment instance or network case. It needs no project."""
    is_commitment = path.suffix.lower() == ".json"
    result = _commitment(path, gap, time_limit) if is_commitment else _power_flow(path)
    cost, found = result["cost"], result["gap"]
    result["bound"] = None if found is None else cost - found * abs(cost)
    if format == "json":
        print(json.dumps(result))
        return
    proven = "unknown" if result["gap"] is None else f"{result['gap']:.3%}"
    bound = "unknown" if result["bound"] is None else f"{result['bound']:,.2f}"
    is_open = result["status"] == "optimal" and (result["gap"] or 0) > _CLOSED_GAP
    print(f"cost     {result['cost']:,.2f}\nbound    {bound}\ngap      {proven}")
    print(f"status   {'within the gap' if is_open else result['status']}")
    print(f"seconds  {result['seconds']:.2f}")
    if "lmp" in result:
        print(f"\n{'bus':>7}  {'lmp':>10}")
        for bus, price in result["lmp"].items():
            print(f"{bus:>7}  {price:>10.3f}")


def _commitment(path: Path, gap: float, time_limit_s: float | None) -> dict[str, Any]:
    from ..analyses.commitment import Problem, solve_commitment
    from ..sources.fleet import read_fleet

    fleet = read_fleet(path)
    try:
        schedule = solve_commitment(Problem.of(fleet), gap=gap, time_limit_s=time_limit_s)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    names, ended = [unit.name for unit in fleet.units], schedule.solve
    return {
        "cost": schedule.cost,
        "gap": ended.gap if isfinite(ended.gap) else None,
        "status": ended.status,
        "seconds": ended.seconds,
        "on": dict(zip(names, schedule.on[0].astype(int).tolist(), strict=True)),
        "output_mw": dict(zip(names, schedule.output_mw[0].tolist(), strict=True)),
        "reserve_mw": dict(zip(names, schedule.reserve_mw[0].tolist(), strict=True)),
    }


def _power_flow(path: Path) -> dict[str, Any]:
    from ..assets.power_flow import solve_case
    from ..sources.network import read_network

    network = read_network(path)
    try:
        solved = solve_case(network)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    keys = ("cost", "gap", "status", "seconds", "lmp", "output_mw")
    return {key: getattr(solved, key) for key in keys}
