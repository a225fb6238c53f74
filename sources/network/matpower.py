"""A network from MATPOWER's tables, wherever they were read from."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

from ...assets.generator import Generator, PiecewiseCost, QuadraticCost
from ...assets.network import Branch, Bus, Link, Network
from ...market.errors import InputError
from .table import Row, Table, unit_kind

_ISOLATED = 4
_PIECEWISE, _POLYNOMIAL = 1, 2
_FROM, _TO = ("fbus", "F_BUS"), ("tbus", "T_BUS")


def matpower_network(tables: Mapping[str, Table]) -> Network:
    """Rows out of service are dropped, and so are isolated buses with whatever is at them."""
    for name in ("bus", "gen", "branch", "gencost"):
        if name not in tables:
            raise InputError(
                f"The table {name} is missing; a case has bus, gen, branch and gencost."
            )
    buses, isolated = [], set()
    for row in tables["bus"]:
        number = row.whole("bus_i")
        if row.whole("type", "BUS_TYPE") == _ISOLATED:
            isolated.add(number)
        else:
            buses.append(Bus(number, row.number("Pd"), row.number("Gs", absent=0)))

    def in_service(name: str) -> list[tuple[int, Row]]:
        return [
            (place, row)
            for place, row in enumerate(tables.get(name, ()), 1)
            if row.number("status", "BR_STATUS", absent=1) > 0
            and isolated.isdisjoint((row.whole(*_FROM), row.whole(*_TO)))
        ]

    links = []
    for place, row in in_service("dcline"):
        ends = row.whole(*_FROM), row.whole(*_TO)
        limits = row.number("Pmin"), row.number("Pmax")
        links.append(Link(f"DC{place}", *ends, *limits, row.number("loss1", absent=0)))
        lost = row.number("loss0", absent=0)
        buses = [replace(b, shunt_mw=b.shunt_mw + lost * (b.number == ends[1])) for b in buses]
    return Network(
        tuple(buses),
        tuple(_branch(place, row) for place, row in in_service("branch")),
        _generators(tables, isolated),
        tuple(links),
        next((row.number("baseMVA") for row in tables.get("baseMVA", ())), 100.0),
    )


def _branch(place: int, row: Row) -> Branch:
    ends = row.whole(*_FROM), row.whole(*_TO)
    low = row.number("angmin", absent=-inf, finite=False)
    high = row.number("angmax", absent=inf, finite=False)
    if low == high == 0:
        low, high = -inf, inf
    return Branch(
        row.text("name") or f"L{place}_{ends[0]}_{ends[1]}",
        *ends,
        reactance_pu=row.number("x", "BR_X"),
        rating_mw=row.number("rateA", finite=False) or inf,
        tap_ratio=row.number("ratio", "TAP", absent=0) or 1.0,
        shift_degrees=row.number("angle", "SHIFT", absent=0),
        angle_degrees=(low if low > -360 else -inf, high if high < 360 else inf),
    )


def _generators(tables: Mapping[str, Table], isolated: set[int]) -> tuple[Generator, ...]:
    units = list(tables["gen"])

    def per_unit(name: str) -> list[Row]:
        """A table with a row for each unit. Where there is none, gen itself may have the column."""
        rows = list(tables.get(name, units))
        # A second set of cost rows prices reactive power.
        if len(rows) not in (len(units), 2 * len(units) if name == "gencost" else len(units)):
            raise InputError(f"{name} has {len(rows)} rows for {len(units)} generators.")
        return rows

    costs, names, fuels, outages, emissions = map(
        per_unit, ("gencost", "gen_name", "genfuel", "outage_rate", "co2_t_per_mwh")
    )
    return tuple(
        Generator(
            names[place].text("name") or f"G{place + 1}",
            row.whole("bus", "GEN_BUS"),
            row.number("Pmax"),
            _cost(costs[place]),
            row.number("Pmin"),
            unit_kind(fuels[place].text("fuel")),
            outage_rate=outages[place].optional("outage_rate"),
            co2_t_per_mwh=emissions[place].optional("co2_t_per_mwh"),
        )
        for place, row in enumerate(units)
        if row.number("status", "GEN_STATUS", absent=1) > 0
        and row.whole("bus", "GEN_BUS") not in isolated
    )


def _cost(row: Row) -> QuadraticCost | PiecewiseCost:
    model, count = row.whole("model"), row.whole("n", "NCOST")
    if model not in (_PIECEWISE, _POLYNOMIAL) or count < 1:
        raise row.error("the model must be 1 (piecewise) or 2 (polynomial), and n at least 1")
    if model == _POLYNOMIAL and (named := _named_coefficients(row, count)):
        values = named
    else:
        values, needed = row.numbers_after("n", "NCOST"), count * (2 if model == _PIECEWISE else 1)
        if len(values) < needed or any(values[needed:]):
            raise row.error(f"n = {count} calls for {needed} values, but {len(values)} follow")
        values = values[:needed]
    if model == _PIECEWISE:
        return PiecewiseCost(tuple(values[::2]), tuple(values[1::2]))
    *higher, quadratic, linear, constant = 0.0, 0.0, *values
    if any(higher):
        raise row.error("the cost is more than quadratic; give it as a piecewise cost")
    return QuadraticCost(linear, quadratic, constant)


def _named_coefficients(row: Row, count: int) -> list[float] | None:
    """The columns c2, c1, c0 by their names, unless the row was filled from the left regardless."""
    if row.optional(f"c{count}") or row.optional(f"c{count + 1}"):
        return None
    named = [row.optional(f"c{power}") for power in reversed(range(count))]
    return None if None in named else [value or 0.0 for value in named]
