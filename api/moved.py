"""Import paths of earlier releases, which lead to the modules' present places."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "tasks.cluster": "runtime.cluster",
    "tasks.config": "runtime.config",
    "tasks.console": "runtime.console",
    "tasks.demo": "runtime.demo",
    "tasks.inbox": "runtime.inbox",
    "tasks.orphans": "runtime.orphans",
    "tasks.remote": "runtime.remote",
    "tasks.scaffold": "runtime.scaffold",
    "tasks.selection": "runtime.selection",
    "tasks.session": "runtime.session",
    "tasks.variants": "runtime.variants",
    "tasks.workers": "runtime.workers",
    "tasks.blocks": "runtime.stale",
    "flows.dispatch": "runtime.dispatch",
    "flows.server": "runtime.server",
    "flows.server_process": "runtime.server_process",
    "flows.deployments": "runtime.deployments",
    "market.fleet": "assets.generator",
    "market.network": "assets.network",
    "market.sessions": "assets.deferrable.sessions",
    "sources.tables.arrow": "sources.tables.table",
    "sources.tables.clocks": "sources.tables.stamps",
    "sources.layouts.core.repeats": "sources.layouts.core.instants",
    "models.fallback": "market.fallback",
    "analyses.core.solver": "assets.solver",
    "analyses.commitment.program": "assets.programme",
    "analyses.power_flow.system": "analyses.core.network",
    "analyses.power_flow": "assets.power_flow",
    "analyses.reserve_dispatch.water_filling": "analyses.core.reserves.water_filling",
    "analyses.reserves": "analyses.core.reserves",
    "analyses.scheduling.sessions": "analyses.core.sessions",
    "analyses.scheduling.tasks": "assets.deferrable.tasks",
    "analyses.tariff.periods": "analyses.core.tariff",
    "analyses.wind_bidding.offers": "assets.offers",
    "analyses.wind_storage.battery": "assets.battery.physics",
    "analyses.wind_storage.dispatch": "assets.battery.dispatch",
    "analyses.wind_storage.kernels": "assets.battery.kernels",
    "analyses.coupling.load": "assets.deferrable.load",
    "analyses.coupling.outlook": "assets.deferrable.outlook",
    "analyses.coupling.rules": "assets.deferrable.rules",
    "analyses.coupling.states": "assets.deferrable.states",
    "analyses.coupling.backward": "assets.deferrable.backward",
    "analyses.coupling.kernels": "assets.deferrable.kernels",
    "analyses.coupling.fitting": "analyses.core.processes",
    "analyses.tariff.pricing": "analyses.core.tariff",
}
"""A package takes its modules along, except those that have a line of their own."""


def present_name(name: str) -> str | None:
    package, _, path = name.partition(".")
    for old in (path, path.rpartition(".")[0]) if package == "nightwind" else ():
        if old in MOVED:
            return f"nightwind.{MOVED[old]}{path.removeprefix(old)}"
    return None


class Redirect:
    """An entry for `sys.meta_path` that gives the very same module under both names."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader) if present_name(name) else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(present_name(module.__name__) or "")
