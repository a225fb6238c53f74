"""The `nightwind` command: parse, call a flow or a query, print."""

import sys

from ..market.errors import InputError, NightwindError


def main() -> None:
    from .app import app

    try:
        app(prog_name="nightwind")
    except NightwindError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        if error.filename is None:
            raise
        print(f"Error: Cannot use {error.filename}: {error.strerror}.", file=sys.stderr)
        sys.exit(1)
