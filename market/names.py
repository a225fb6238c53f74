"""Names that users give to zones, variants and things of their own."""

import re

from .errors import InputError

BASE_VARIANT = "base"

_ZONE = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")
_VARIANT = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.,=+-]{0,199}")


def check_zone_name(name: str) -> str:
    if not _ZONE.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a zone. Use up to 64 letters, digits, '_' and '-', "
            "starting with a letter or digit."
        )
    return name


def check_variant_name(name: str) -> str:
    if not _VARIANT.fullmatch(name) or ".." in name:
        raise InputError(
            f"{name!r} cannot name a variant. Use up to 200 letters, digits and _ . , = + - "
            "starting with a letter or digit."
        )
    return name


def check_name(name: str, of: str) -> str:
    """For a series, model, portfolio, asset, strategy or analysis, all of which SQL may name."""
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name {of}. Use up to 64 letters, digits and '_', starting with a "
            "letter."
        )
    return name
