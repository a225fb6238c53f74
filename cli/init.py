"""`nightwind init`."""

from typing import Annotated, Literal

import typer


def init(
    context: typer.Context,
    zone: Annotated[str, typer.Option(metavar="NAME", help="The zone, such as DK1.")],
    timezone: Annotated[
        str | None, typer.Option(metavar="TZ", help="Its IANA time zone, unless it is well known.")
    ] = None,
    currency: Annotated[
        str | None, typer.Option(metavar="CODE", help="Its currency, unless it is well known.")
    ] = None,
    settlement: Annotated[
        Literal["two_price", "single_price", "long_short"] | None,
        typer.Option(help="How imbalances settle on every day."),
    ] = None,
    inherit: Annotated[
        str | None, typer.Option(metavar="ZONE", help="A zone that supplies the series it lacks.")
    ] = None,
) -> None:
    """Create a project with a commented nightwind.toml, or add a zone to one."""
    from ..runtime.scaffold import add_zone

    given = {
        "timezone": timezone,
        "currency": currency and currency.upper(),
        "settlement": settlement,
        "inherit": inherit,
    }
    project = add_zone(context.obj, zone, {key: value for key, value in given.items() if value})
    print(f"Added the zone {zone} to {project.config}.")
    print("Next, get data with `nightwind fetch --from DATE` or `nightwind ingest FILE`.")
