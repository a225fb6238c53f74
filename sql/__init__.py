"""The SQL files: migrations, views, queries and charts."""

from pathlib import Path

FOLDER = Path(__file__).parent


def files(folder: str) -> list[Path]:
    """The SQL files of one folder, in the order of their names."""
    return sorted((FOLDER / folder).glob("*.sql"))


def text(name: str) -> str:
    """A file by its path without the ending, such as `queries/coverage`."""
    return (FOLDER / f"{name}.sql").read_text(encoding="utf-8")


def literal(value: object) -> str:
    """Any value as a quoted SQL string, for the places that take no parameter."""
    return "'" + str(value).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
