"""A forecast made without some of its usual inputs, and the remark that records it.

The remark is stored with the forecast and travels with it, so whatever reads a forecast can also
read how much less sure than usual it is.
"""

import re
from dataclasses import dataclass

_PATTERN = re.compile(r"(?:^|; )without ([\w, ]+?)(?: \(adds an error of about (\S+)\))?(?:;|$)")


@dataclass(frozen=True)
class Fallback:
    lacking: tuple[str, ...] = ()
    """The series or models that were not there."""
    added_error: float = 0.0
    """Standard deviation of the error that this adds, in the unit of the series."""

    @classmethod
    def read(cls, remark: str) -> "Fallback":
        match = _PATTERN.search(remark)
        return cls(tuple(match[1].split(", ")), float(match[2] or 0)) if match else cls()

    def __str__(self) -> str:
        if not self.lacking:
            return ""
        cost = f" (adds an error of about {float(f'{self.added_error:.3g}'):g})"
        return f"without {', '.join(self.lacking)}{cost if self.added_error > 0 else ''}"
