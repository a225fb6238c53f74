"""The SQL files: migrations, views, queries and charts."""

import re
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


def relations() -> set[str]:
    """The names of Nightwind's own tables and views."""
    texts = (path.read_text("utf-8") for path in (*files("migrations"), *files("views")))
    return set(re.findall(r"^CREATE (?:TABLE|VIEW) (\w+)", "\n".join(texts), re.M))
