"""The user's own `sql/NAME.sql` files, each published as the view NAME."""

import re
from hashlib import sha256
from pathlib import Path

import duckdb

from ..market.project import Project
from ..sql import identifier, literal
from .migrations import set_meta
from .writer import WriteFailed, Writer

_COMMENT = "Your own view, from sql/"
_CREATE = re.compile(
    r"""\A(?:\s|--.*\n)*create\s+(?:or\s+replace\s+)?view\s+("[^"]+"|\w+)\s+as\b""", re.IGNORECASE
)


def digest(project: Project) -> str:
    files = [(path.name, path.read_bytes()) for path in _files(project)]
    return sha256(repr(files).encode()).hexdigest()


def refresh(writer: Writer, project: Project) -> list[str]:
    """Make the views anew, and return a message for each file that is broken."""
    with writer.transaction() as connection:
        ours = "SELECT view_name FROM duckdb_views() WHERE starts_with(comment, ?)"
        for (name,) in writer.execute(ours, _COMMENT):
            connection.execute(f"DROP VIEW {identifier(name)}")
        set_meta(connection, "user_views", digest(project))
    waiting = _files(project)
    # A view may read another, so go round for as long as one more succeeds.
    while True:
        broken = {path: error for path in waiting if (error := _create(writer, path))}
        if len(broken) in (0, len(waiting)):
            return [f"sql/{path.name} was not published: {error}" for path, error in broken.items()]
        waiting = list(broken)


def _files(project: Project) -> list[Path]:
    return sorted(path for path in project.sql.glob("*.sql") if path.is_file())


def _create(writer: Writer, path: Path) -> str | None:
    try:
        name, text = path.stem, path.read_text(encoding="utf-8-sig")
        if head := _CREATE.match(text):
            name, text = head[1].strip('"'), text[head.end() :]
        with writer.transaction() as connection:
            statements = connection.extract_statements(text)
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                return "it must hold exactly one SELECT"
            connection.execute(f"CREATE VIEW {identifier(name)} AS\n{statements[0].query}")
            connection.execute(
                f"COMMENT ON VIEW {identifier(name)} IS {literal(_COMMENT + path.name)}"
            )
    except (duckdb.Error, UnicodeDecodeError, WriteFailed) as error:
        return str(error.__cause__ or error).splitlines()[0]
    return None
