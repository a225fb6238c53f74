"""Options that several commands share."""

import tomllib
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


Only = Annotated[
    list[str] | None,
    typer.Option(metavar="A,B", help="Only these analyses, on every day, even if they are off."),
]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Compute on this Dask scheduler's workers.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="A.KEY=VALUE", help="A setting to change in the variant."),
]


def names(given: str | list[str] | None) -> list[str] | None:
    """The names between commas, of one text or of every use of a flag."""
    texts = [given] if isinstance(given, str) else given
    return [name.strip() for text in texts for name in text.split(",")] if texts else None


def assignments(items: Iterable[str] | None, form: str) -> dict[str, str]:
    """`KEY=TEXT` arguments as a mapping, divided at the first `=`."""
    parsed: dict[str, str] = {}
    for item in items or []:
        key, _, text = item.partition("=")
        if not key or not text:
            raise InputError(f"{item!r} is not of the form {form}.")
        if parsed.setdefault(key.strip(), text) != text:
            raise InputError(f"{key} is given twice.")
    return parsed


def setting_value(text: str) -> Any:
    """A value as `nightwind.toml` would read it; text needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def setting_values(text: str) -> list[Any]:
    """Values between commas."""
    listed = setting_value(f"[{text}]")
    return listed if isinstance(listed, list) else list(map(setting_value, text.split(",")))


def changes(items: Iterable[str] | None) -> dict[str, Any]:
    return {key: setting_value(text) for key, text in assignments(items, "A.KEY=VALUE").items()}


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
