"""`nightwind ingest`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..market.errors import InputError
from .options import ZoneName, pairs, project_of
from .running import prefect_running, show


def _flag(name: str, metavar: str, help: str) -> Any:
    """One of the options that settle what a file leaves open."""
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel="If a file is ambiguous")


def ingest(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files and folders.")],
    zone: ZoneName = None,
    area: Annotated[
        str | None,
        typer.Option("--area", metavar="AREA", help="The node or area to take; A+B adds two up."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="COLUMN=SERIES",
            help="Read a column as a series, or as ts, end, hour, area, issued or ignore.",
        ),
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="TZ", help="Time zone of timestamps that carry none.")
    ] = None,
    units: Annotated[
        list[str] | None,
        typer.Option("--unit", metavar="SERIES=UNIT", help="The file's unit: kW, kWh, ct/kWh..."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print what is understood, and store nothing.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Load a file again, undoing later revisions of it.")
    ] = False,
    confirm_scale: Annotated[
        bool, typer.Option("--confirm-scale", help="Load values far above or below those held.")
    ] = False,
    date_order: Annotated[
        str | None, _flag("--date-order", "dmy|mdy|ymd", "The order of day, month and year.")
    ] = None,
    stamps: Annotated[
        str | None, _flag("--stamps", "start|end", "Which end of its interval a time marks.")
    ] = None,
    step: Annotated[int | None, _flag("--step", "MINUTES", "The length of an interval.")] = None,
    keep_steps: Annotated[
        bool, _flag("--keep-steps", "", "Keep changes of step, and not just the finest step.")
    ] = False,
    duplicates: Annotated[
        str | None, _flag("--duplicates", "first|last", "Which of two conflicting values to keep.")
    ] = None,
    rates: Annotated[
        list[str] | None,
        _flag("--exchange-rate", "CODE=RATE", "The worth of another currency in the zone's."),
    ] = None,
    decimal: Annotated[str | None, _flag("--decimal", "point|comma", "The decimal mark.")] = None,
    missing: Annotated[
        list[str] | None, _flag("--missing", "TEXT", "A further marker of a missing value.")
    ] = None,
    totals: Annotated[
        str | None, _flag("--totals", "running|interval", "Whether energy is a running total.")
    ] = None,
    sheet: Annotated[str | None, _flag("--sheet", "NAME", "The one sheet to read.")] = None,
    encoding: Annotated[
        str | None, _flag("--encoding", "NAME", "A code page other than Windows-1252.")
    ] = None,
) -> None:
    """Read files and folders into the warehouse."""
    from ..runtime.config import Config
    from ..sources.layouts.options import check_options
    from ..sources.reading import ReadOptions

    options = ReadOptions(
        columns=pairs(columns, "--map", "COLUMN=SERIES"),
        timezone=timezone,
        area=area,
        units=pairs(units, "--unit", "SERIES=UNIT"),
        exchange_rates=_exchange_rates(rates),
        date_order=date_order,
        stamps=stamps,
        step_minutes=step,
        duplicates=duplicates,
        decimal=decimal,
        missing=missing or [],
        sheet=sheet,
        encoding=encoding,
        keep_steps=keep_steps,
        totals=totals,
    )
    project = project_of(context)
    config = Config.load(project)
    check_options(options, config.catalog)
    if dry_run:
        from ..runtime.intake import Order
        from ..runtime.remembered import entries
        from .dry_run import preview

        order = Order(options, entries(project), confirm_scale=confirm_scale)
        preview(project, paths, config.zone(zone), order)
        return
    with prefect_running(project):
        from ..flows.ingest import ingest

        files = [path.resolve() for path in paths]
        show(ingest(project.root, files, zone, options, force, confirm_scale))


def _exchange_rates(items: list[str] | None) -> dict[str, float]:
    given = pairs(items, "--exchange-rate", "CODE=RATE")
    try:
        return {code.upper(): float(rate) for code, rate in given.items()}
    except ValueError:
        raise InputError("--exchange-rate takes a currency and a number: DKK=0.134.") from None
