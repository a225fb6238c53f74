"""Rewrite the results on the studies' pages: `python benchmarks/results.py FOLDER [NAME...]`.

FOLDER keeps the script's own project between runs, so that only stale days are computed.
"""

import re
import sys
import textwrap
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from nightwind import sql
from nightwind.analyses.registry import analysis_named
from nightwind.market.project import Project
from nightwind.market.zone import Zone
from nightwind.reports.formatting import number
from nightwind.reports.scope import Scope
from nightwind.reports.standings import standings
from nightwind.warehouse.reader import Reader, open_published

from harness import nightwind
from markets import YEAR, danish_frame, new_project

PAGES = Path(__file__).parent.parent / "docs" / "analyses"
SCOPE = Scope(Zone.named("DK1"), date(2024, 1, 1), date(2024, 12, 31), None)
_BLOCK = re.compile(r"(<!-- results -->\n).*?(<!-- end -->)", re.S)


@dataclass(frozen=True)
class Table:
    metrics: str
    """Shown beside the headline."""
    variant: dict[str, Any] = field(default_factory=dict)
    """Other settings, for a second table."""
    every: str = "day"


TABLES = {
    "wind_bidding": Table(
        "imbalance_mwh curtailment_benefit expected_curtailment_benefit", {"position_band": 0.9}
    ),
    "procurement": Table("energy_cost reserve_capacity_mw coverage"),
    "scheduling": Table("reserve_up_mwh reserve_up_mw", {"reserve_capacity_price": 0}),
    "coupling": Table("unserved_mwh coupling_value"),
    "wind_storage": Table("imbalance_mwh cycles", {"trade_imbalance": "true"}),
    "tariff": Table("daily_peak_mw revenue"),
    "ev_charging": Table("bill peak_mw overload_mwh"),
    "thermostats": Table("max_error_mw subscribers_1 subscribers_2 rebate_cost"),
    "reserve_sharing": Table("rebuy_cost shortfall_mwh coverage", {"sizing": "forecast_error"}),
    "reserve_dispatch": Table("capacity_cost emission_cost rebuy_cost shortfall_mwh"),
    "market_survey": Table("negative_price_hours"),
    "demand_response": Table("production_cost emissions_t", {"renewable_share": 0}, "week"),
    "auction": Table("marginal_bid competitive_price volatility", every="month"),
    "commitment": Table("cost_of_anarchy shed_mwh gap", every="month"),
}


def compute(project: Project, names: list[str]) -> None:
    sections = [
        f'[{name}]\nenabled = {str(name in names).lower()}\nevery = "{table.every}"\n'
        for name, table in TABLES.items()
    ]
    off = [f"[{name}]\nenabled = false\n" for name in ("forecast", "nowcast")]
    project.config.write_text("".join(["[zones.DK1]\n[run]\nworkers = 1\n", *off, *sections]))
    nightwind("-C", project.root, "backfill", *YEAR)
    for name in names:
        if changes := [f"--set={name}.{key}={v}" for key, v in TABLES[name].variant.items()]:
            nightwind("-C", project.root, "backfill", *YEAR, "--variant", f"other_{name}", *changes)


def results(reader: Reader, name: str) -> str:
    parts, ranked = [], standings(reader, SCOPE, analysis_named(name))
    if ranked:
        parts.append(textwrap.fill(ranked.sentence(), 100))
    intervals = {row.policy: row.interval for row in ranked.rows[1:]} if ranked else {}
    parts.append(_table(reader, name, "base", intervals))
    if changes := TABLES[name].variant:
        parts.append(f"With {', '.join(f'`{key} = {_toml(v)}`' for key, v in changes.items())}:")
        parts.append(_table(reader, name, f"other_{name}", {}))
    return "\n" + "\n\n".join(parts) + "\n\n"


def _toml(value: object) -> str:
    return f'"{value}"' if isinstance(value, str) and value != "true" else str(value)


def _table(reader: Reader, name: str, variant: str, intervals: dict[str, Any]) -> str:
    def by_policy(query: str, **more: str) -> dict[str, dict[str, Any]]:
        rows = reader.rows(SCOPE.fill(query, analysis=name, variant=variant, **more)).dicts()
        return {row["policy"]: row for row in rows}

    board = by_policy("FROM scoreboard WHERE analysis = $analysis AND variant = $variant")
    (_, baseline), *others = board.items()
    columns = {
        f"`{baseline['metric']}`": {p: number(row["value"]) for p, row in board.items()},
        "Gain": {p: number(row["gain"], signed=True) for p, row in others},
        "95% interval": {p: " to ".join(map(number, ends or ())) for p, ends in intervals.items()},
    }
    if any(number(row["market_gain"]) != number(row["gain"]) for _, row in others):
        columns["`market_gain`"] = {p: number(row["market_gain"], signed=True) for p, row in others}
    for metric in TABLES[name].metrics.split():
        found = by_policy(sql.text("queries/period_metric"), metric=metric)
        columns[f"`{metric}`"] = {p: number(row["value"]) for p, row in found.items()}
    columns = {title: cells for title, cells in columns.items() if any(cells.values())}
    lines = [["Policy", *columns], ["---", *["--:"] * len(columns)]]
    lines += [[f"`{p}`", *(cells.get(p, "") for cells in columns.values())] for p in board]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main(folder: str, *chosen: str) -> None:
    names, path = list(chosen or TABLES), Path(folder).resolve()
    if path.exists() and not (path / "market.parquet").exists():
        raise SystemExit(f"{path} was not made by this script, which would replace its settings.")
    project = Project(path) if path.exists() else new_project(path, danish_frame())
    compute(project, names)
    with open_published(project) as reader:
        for name in names:
            page, text = PAGES / f"{name}.md", results(reader, name)
            page.write_text(_BLOCK.sub(rf"\1{text}\2", page.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
