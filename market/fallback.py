"""What a forecast had to do without, and how much less sure that makes it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fallback:
    lacking: tuple[str, ...] = ()
    """The series or models that were not there."""
    added_error: float = 0.0
    """Standard deviation of the error that this adds, in the unit of the series."""

    def __post_init__(self) -> None:
        # It is an estimate, and more digits would only carry rounding into fingerprints.
        object.__setattr__(self, "added_error", float(f"{self.added_error:.3g}"))

    def __bool__(self) -> bool:
        return bool(self.lacking)

    def __str__(self) -> str:
        if not self.lacking:
            return ""
        cost = f" (adds an error of about {self.added_error:g})"
        return f"without {', '.join(self.lacking)}{cost if self.added_error > 0 else ''}"


NO_FALLBACK = Fallback()
