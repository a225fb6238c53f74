"""One colour for each policy, the same on every page."""

from collections.abc import Mapping, Sequence
from itertools import cycle

from ..analyses.core.declaration import PERFECT, AnyAnalysis

PALETTE = ("#1f6fb4", "#e08a1e", "#1b9a77", "#c4497f", "#7a5fc0", "#4db3d9", "#a3622f", "#8a9a1b")
_BASELINE, _TRUTH = "#8d95a3", "#20262f"
_FIXED = {"actual": _TRUTH, "observed": _TRUTH, "ensemble": PALETTE[0], "naive": _BASELINE}
_FIXED |= {"baseline": _BASELINE, PERFECT: _TRUTH}
_FIXED |= {"day-ahead": PALETTE[0], "imbalance": PALETTE[1], "costs": PALETTE[3]}


def policy_colours(analysis: AnyAnalysis) -> dict[str, str]:
    """Grey for the baseline, black for perfect foresight, and the palette in between."""
    names = [policy.name for policy in analysis.policies]
    return dict(zip(names, (_BASELINE, *PALETTE * 2), strict=False)) | {PERFECT: _TRUTH}


def colour_traces(names: Sequence[str], policies: Mapping[str, str]) -> dict[str, str]:
    """Traces that are not policies get colours that no policy in the chart has."""
    fixed = {name: colour for name, colour in {**_FIXED, **policies}.items() if name in names}
    free = cycle([colour for colour in PALETTE if colour not in fixed.values()] or PALETTE)
    return {name: fixed.get(name) or next(free) for name in names}
