"""Numbers and text as readers and spreadsheets should get them."""

import math
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

WORDS = {
    "price_da": "day-ahead price",
    "price_rt": "real-time price",
    "price_up": "upward price",
    "price_down": "downward price",
    "day_ahead": "day-ahead",
    "fcr": "FCR",
    "afrr_up": "aFRR up",
    "afrr_down": "aFRR down",
    "mfrr_up": "mFRR up",
    "mfrr_down": "mFRR down",
}
"""What a legend or a sentence calls the built-in prices and markets."""


def number(value: float | None, digits: int = 3, *, signed: bool = False) -> str:
    """About `digits` significant digits, with every digit before the point and no exponent."""
    if value is None or not math.isfinite(value):
        return "" if value is None else str(value)
    size = math.floor(math.log10(abs(value))) if value else 0
    decimals = min(max(digits - 1 - size, 0), digits + 2)
    if round(value, decimals) == 0:
        return "0"
    text = f"{value:{'+' if signed else ''},.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals and digits > 3 else text


def about(value: float, digits: int = 3, *, signed: bool = False) -> str:
    """Rounded to `digits` significant digits, for a figure that is known no better."""
    return number(float(f"{value:.{digits}g}"), digits, signed=signed)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def cell(value: Any, timezone: str = "UTC") -> str:
    """A value as a table shows it."""
    if isinstance(value, datetime):
        return f"{value.astimezone(ZoneInfo(timezone)) if value.tzinfo else value:%Y-%m-%d %H:%M}"
    if isinstance(value, bool | date | str):
        return str(value)
    if isinstance(value, list):
        return ", ".join(cell(item, timezone) for item in value)
    if value is None or isinstance(value, int):
        return "" if value is None else f"{value:,}"
    return number(float(value))


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, behind an apostrophe if a spreadsheet would run it as a formula."""
    if not text.startswith(("=", "+", "-", "@", "\t", "\r")):
        return text
    try:
        float(text)
    except ValueError:
        return f"'{text}"
    return text
