"""The project that `nightwind demo` works in."""

from datetime import date

from ..market.errors import InputError
from ..market.project import Project
from ..sources import rts_gmlc
from ..sources.sample import ZONE_NAME, ZONE_SETTINGS
from .config import Config
from .scaffold import add_zone

FIRST_DAY, LAST_DAY = date(2020, 4, 7), date(2020, 4, 20)
"""Two weeks that hold the 15th, on which the monthly studies run."""

_SETTINGS = f"""
# A wind farm and a battery behind one connection. The farm is 2% of the system's wind.
[portfolios.hybrid]
zone = "{ZONE_NAME}"
start = {FIRST_DAY}
export_mw = 50

[portfolios.hybrid.assets.farm]
kind = "wind"
series = "wind"
scale = 0.02
capacity_mw = 50

[portfolios.hybrid.assets.store]
kind = "battery"
power_mw = 10
energy_mwh = 20

# The demo turns on what is off by default, and keeps the costliest parts small.
[zones.{ZONE_NAME}.nowcast]
enabled = true
every = "week"

[zones.{ZONE_NAME}.commitment]
enabled = true
scenarios = 4
effort = "quick"

[zones.{ZONE_NAME}.demand_response]
enabled = true
samples = 50

[zones.{ZONE_NAME}.auction]
enabled = true
"""


def create_demo(project: Project) -> None:
    """Set the project up, unless it is the demo's already."""
    if not project.config.exists():
        add_zone(project.root, ZONE_NAME, ZONE_SETTINGS)
        with project.config.open("a", encoding="utf-8") as config:
            config.write(_SETTINGS)
    elif ZONE_NAME not in Config.load(project).zones:
        raise InputError(f"{project.root} holds another project. Give the demo its own folder.")
    (project.root / "RTS-GMLC-NOTICE.md").write_text(rts_gmlc.notice(), encoding="utf-8")
