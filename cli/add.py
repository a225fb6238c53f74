"""`nightwind add`."""

from typing import Annotated

import typer

from .options import assignments, project_of, setting_value


def add(
    context: typer.Context,
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help="battery, wind, solar, load or flexible.")
    ],
    name: Annotated[str, typer.Argument(metavar="NAME", help="What to call the asset.")],
    pairs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help="Its settings, and any of the portfolio's."),
    ] = None,
    portfolio: Annotated[
        str, typer.Option(metavar="NAME", help="The portfolio, which is created if need be.")
    ] = "portfolio",
) -> None:
    """Add one of your own assets to a portfolio in nightwind.toml."""
    from ..runtime.adding import add_asset

    values = {key: setting_value(text) for key, text in assignments(pairs, "KEY=VALUE").items()}
    print(*add_asset(project_of(context), kind, name, values, portfolio), sep="\n")
