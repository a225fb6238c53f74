"""Options that several commands share."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated, Any

import typer

from ..market.errors import InputError
from ..market.project import Project


def _parse_date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date such as 2024-12-31.") from None
    if not 1980 <= day.year < 2100:
        raise typer.BadParameter(f"{text} is not between 1980 and 2099.")
    return day


def date_option(flag: str, help: str) -> Any:
    return typer.Option(flag, parser=_parse_date, metavar="DATE", help=help)


First = Annotated[date | None, date_option("--from", "First delivery day.")]
Last = Annotated[date | None, date_option("--to", "Last delivery day, included.")]
ZoneName = Annotated[
    str | None, typer.Option("--zone", metavar="ZONE", help="The zone to work on.")
]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Worker processes. Default: one per core.")
]


def project_of(context: typer.Context) -> Project:
    return Project.existing(context.obj)


def pairs(items: Iterable[str] | None, flag: str, form: str) -> dict[str, str]:
    """`LEFT=RIGHT` arguments as a mapping. The last `=` divides, since a heading may hold one."""
    parsed = {}
    for item in items or []:
        left, _, right = item.rpartition("=")
        if not left or not right:
            raise InputError(f"{flag} {item!r} is not of the form {form}.")
        if parsed.setdefault(left, right) != right:
            raise InputError(f"{flag} gives {left!r} twice.")
    return parsed
