"""What one day hands to the next."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from hashlib import blake2b
from math import isfinite
from typing import SupportsFloat

from ...market.errors import CheckFailed

State = Mapping[str, float]


@dataclass(frozen=True)
class Carried:
    """A day's bids close before the day before has ended, so it inherits two states."""

    expected: State = field(default_factory=dict)
    """As it could be foreseen at the gate."""
    ended: State = field(default_factory=dict)
    """As it turned out."""

    @classmethod
    def read(cls, text: str | None) -> "Carried":
        return cls(**json.loads(text or "{}"))

    @property
    def text(self) -> str:
        return json.dumps(vars(self), sort_keys=True)

    def mark(self, fingerprint: str) -> str:
        """The fingerprint of a day with these other inputs that starts from this state."""
        return f"{fingerprint}-{blake2b(self.text.encode(), digest_size=8).hexdigest()}"


NOTHING_CARRIED = Carried()


def rounded(state: Mapping[str, SupportsFloat]) -> dict[str, float]:
    """Without a solver's last digits, which would keep two runs from ever agreeing again."""
    values = {name: round(float(value), 9) + 0.0 for name, value in state.items()}
    for name in (name for name, value in values.items() if not isfinite(value)):
        raise CheckFailed(f"the carried {name} is not finite")
    return values
