"""Arrow's compute functions, which are generated at import and so unknown to a type checker."""

from typing import Any

import pyarrow as pa
import pyarrow.compute

from ...market.arrays import Bools, Ints

pc: Any = pyarrow.compute


def matches(text: pa.Array, pattern: str) -> Bools:
    """Which cells hold a match of the regular expression."""
    return pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False)


def distinct(text: pa.Array) -> tuple[list[str], Ints]:
    """The different cells in order of appearance, and each row's position among them."""
    encoded = text.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
