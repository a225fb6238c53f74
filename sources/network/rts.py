"""A network from the `SourceData` tables of RTS-GMLC (Barrows et al. 2020)."""

from collections.abc import Mapping
from itertools import count, takewhile
from math import inf

import numpy as np

from ...assets.generator import Generator, PiecewiseCost, QuadraticCost
from ...assets.network import Branch, Bus, Link, Network
from ..tables import key
from .table import Row, Table, unit_kind

_TONNES_PER_POUND = 0.45359237e-3
_MAKE_NO_ENERGY = ("storage", "synccond")


def rts_network(tables: Mapping[str, Table]) -> Network:
    """Storage and synchronous condensers are left out."""
    buses = [
        Bus(row.whole("Bus ID"), row.number("MW Load"), row.number("MW Shunt G", absent=0))
        for row in tables["bus"]
    ]
    branches = [
        Branch(
            *_line(row),
            reactance_pu=row.number("X"),
            rating_mw=row.number("Cont Rating") or inf,
            tap_ratio=row.number("Tr Ratio", absent=0) or 1.0,
        )
        for row in tables["branch"]
    ]
    links = [
        Link(*_line(row), -row.number("MW Load"), row.number("MW Load"))
        for row in tables.get("dc_branch", ())
    ]
    units = [
        _generator(row)
        for row in tables["gen"]
        if key(row.text("Unit Type")) not in _MAKE_NO_ENERGY and row.number("PMax MW") != 0
    ]
    return Network(tuple(buses), tuple(branches), tuple(units), tuple(links))


def _line(row: Row) -> tuple[str, int, int]:
    ends = row.whole("From Bus"), row.whole("To Bus")
    return row.text("UID") or f"{ends[0]}-{ends[1]}", *ends


def _generator(row: Row) -> Generator:
    most, kind = row.number("PMax MW"), unit_kind(row.text("Fuel") + row.text("Unit Type"))
    shares, btu_per_kwh = np.transpose(heat_rates(row))
    mw = (shares * most).tolist()
    heat = np.cumsum(btu_per_kwh * np.diff(mw, prepend=0) / 1000).tolist()
    fuel_price, running = row.number("Fuel Price $/MMBTU"), row.number("VOM", absent=0)
    costs = [fuel_price * burnt + running * output for output, burnt in zip(mw, heat, strict=True)]
    pounds = row.optional("Emissions CO2 Lbs/MMBTU")
    heat_rate = heat[-1] / mw[-1] if mw[-1] else 0.0
    return Generator(
        row.text("GEN UID") or f"in {row.place}",
        row.whole("Bus ID"),
        most,
        PiecewiseCost(tuple(mw), tuple(costs))
        if len(mw) > 1
        else QuadraticCost(fuel_price * heat_rate + running),
        row.number("PMin MW"),
        kind,
        availability=1.0 if kind == "dispatchable" else row.number("MW Inj", absent=most) / most,
        outage_rate=row.optional("FOR"),
        co2_t_per_mwh=None if pounds is None else pounds * heat_rate * _TONNES_PER_POUND,
    )


def heat_rates(row: Row) -> list[tuple[float, float]]:
    """Shares of PMax, each with the heat rate in BTU/kWh of the output that leads up to it."""
    points = [(row.number("Output_pct_0"), row.number("HR_avg_0"))]
    for point in takewhile(lambda point: row.table.has(f"Output_pct_{point}"), count(1)):
        if (share := row.optional(f"Output_pct_{point}")) and share != points[-1][0]:
            points.append((share, row.number(f"HR_incr_{point}")))
    return points
