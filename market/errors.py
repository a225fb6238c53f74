"""The errors that Nightwind raises on purpose. Each message is written for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class NightwindError(Exception):
    """Work that could not be done. The command line prints the message and exits with 1."""


class InputError(NightwindError):
    """A mistake in a file, setting or argument. The command line exits with 2."""


class MissingData(NightwindError):
    """A day lacks data that it needs, so it is `planned` or `skipped` and not `failed`."""


class CheckFailed(NightwindError):
    """A computed result breaks a rule that it must obey, so it is not stored."""


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """An error for a name that is not among `choices`, with the likeliest remedy."""
    names = list(choices)
    close = get_close_matches(name, names, n=1)
    remedy = f"Did you mean {close[0]!r}?" if close else f"Choose from: {', '.join(names)}."
    return InputError(f"Unknown {kind} {name!r}. {remedy if names else 'There are none.'}")
