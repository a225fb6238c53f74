"""`nightwind demo`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from ..market.errors import InputError
from ..market.project import Project
from .running import prefect_running, show

FIRST_DAY, LAST_DAY = date(2020, 3, 1), date(2020, 4, 30)


def demo(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")] = Path(
        "demo"
    ),
) -> None:
    """Load the sample market, backfill it and write the report, all offline."""
    project = Project((context.obj / folder).resolve())
    with prefect_running():
        from ..flows.backfill import backfill
        from ..flows.ingest import ingest_sample
        from ..flows.publish import report
        from ..sources import rts_gmlc
        from ..sources.sample import ZONE_NAME, ZONE_SETTINGS
        from ..tasks.config import Config
        from ..tasks.scaffold import add_zone

        if not project.config.exists():
            add_zone(project.root, ZONE_NAME, ZONE_SETTINGS)
        elif ZONE_NAME not in Config.load(project).zones:
            raise InputError(f"{project.root} holds another project. Give the demo its own folder.")
        (project.root / "RTS-GMLC-NOTICE.md").write_text(rts_gmlc.notice(), encoding="utf-8")
        show(ingest_sample(project.root, ZONE_NAME))
        show(backfill(project.root, FIRST_DAY, LAST_DAY, ZONE_NAME))
        print(f"Open {report(project.root).as_uri()}")
