"""Numbers and text as readers and spreadsheets should get them."""

import math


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


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, behind an apostrophe if a spreadsheet would run it as a formula."""
    if not text.startswith(("=", "+", "-", "@", "\t", "\r")):
        return text
    try:
        float(text)
    except ValueError:
        return f"'{text}"
    return text
