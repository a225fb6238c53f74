"""Import paths and names of earlier releases, which lead to their present places."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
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
    "flows.compute": "flows.backfill",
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

RENAMED = {
    "analyses.commitment.planning": {"Plan": "CommitmentPlan"},
    "analyses.commitment.problem": {"Schedule": "Commitment"},
    "analyses.core.reserves.operating": {"Yardstick": "ZoneScale"},
    "analyses.core.reserves.providers": {"Unit": "ReserveUnit"},
    "analyses.core.reserves.recording": {"deliverable_mw": ".rebuying:deliverable_mw"},
    "analyses.demand_response.simulation": {"Programme": "CurtailmentOffers"},
    "analyses.procurement.planning": {"Plan": "PurchasePlan"},
    "analyses.reserve_dispatch.policies": {"Plan": "AllocationPlan"},
    "analyses.reserve_sharing.policies": {"Plan": "SharingPlan"},
    "analyses.scheduling.fleet": {"comparable_days": "..core.sessions:comparable_days"},
    "analyses.scheduling.planning": {"Plan": "BulkPlan"},
    "analyses.scheduling.problem": {"Schedule": "TaskSchedule"},
    "analyses.thermostats.analysis": {"Programme": "Enrolment"},
    "analyses.wind_bidding.analysis": {"Offers": ".planning:Offers"},
    "analyses.wind_storage.analysis": {"Position": ".policies:Position"},
    "assets.battery.physics": {"Schedule": "BatterySchedule"},
    "assets.deferrable.load": {"Schedule": "LoadSchedule"},
    "assets.programme": {"Program": "Programme"},
}
"""By a module's present place: the names that it had, and what each is now, here or elsewhere."""


def present_name(name: str) -> str | None:
    package, _, path = name.partition(".")
    for old in (path, path.rpartition(".")[0]) if package == "nightwind" else ():
        if old in MOVED:
            return f"nightwind.{MOVED[old]}{path.removeprefix(old)}"
    return None


class Redirect:
    """An entry for `sys.meta_path` that gives the very same module under both names."""

    def find_spec(self, name: str, path: Any = None, *_: Any) -> ModuleSpec | None:
        package, _dot, inner = name.partition(".")
        if package == "nightwind" and inner in RENAMED:
            if (spec := PathFinder.find_spec(name, path)) and spec.origin:
                spec.loader = _WithOldNames(name, spec.origin)
            return spec
        loader: Any = self
        return ModuleSpec(name, loader) if present_name(name) else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(present_name(module.__name__) or "")


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        for old, new in RENAMED[self.name.partition(".")[2]].items():
            place, _, name = new.rpartition(":")
            home = import_module(place, module.__package__) if place else module
            setattr(module, old, getattr(home, name))
