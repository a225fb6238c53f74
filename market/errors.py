"""The errors that Nightwind raises on purpose. Each message is written for the user."""

from collections.abc import Iterable
from difflib import get_close_matches
from traceback import walk_tb

_OURS = ("nightwind", "importlib")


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


def explain(error: BaseException, *, foreign: bool = False) -> str:
    """An error in one line. One from a user's own code names its last line in their file."""
    text = str(error) if isinstance(error, NightwindError) else f"{type(error).__name__}: {error}"
    places = [
        (frame.f_code.co_filename, line)
        for frame, line in walk_tb(error.__traceback__)
        if foreign and frame.f_globals.get("__name__", "").partition(".")[0] not in _OURS
    ]
    own = [line for file, line in places if file == places[0][0]]
    return f"{places[0][0]}, line {own[-1]}: {text}" if own else text
