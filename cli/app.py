"""The list of commands. Each imports what it needs when it runs, so that `--help` is quick."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

COMMANDS = (
    "demo init add ingest unload restore fetch backfill sweep variants "
    "run serve solve report status query"
)
"""Each is a function in the module of its name."""

for _name in COMMANDS.split():
    app.command()(getattr(import_module(f".{_name}", __package__), _name))


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"nightwind {version('nightwind')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    folder: Annotated[Path, typer.Option("-C", metavar="DIR", help="The project folder.")] = Path(),
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Forecasts, bids, schedules and reserves for every delivery day of an electricity market."""
    context.obj = folder
