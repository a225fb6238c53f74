"""What-if variants: named changes to the settings of analyses."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from ..market.errors import InputError
from ..market.names import BASE_VARIANT, check_variant_name
from ..warehouse.variants import define_variant, stored_variants
from .config import Overrides
from .session import Session

_MOST_VARIANTS = 200


@dataclass(frozen=True)
class Variant:
    name: str
    overrides: Overrides = field(default_factory=dict)


BASE = Variant(BASE_VARIANT)


def named_variant(session: Session, name: str | None, overrides: Overrides | None) -> Variant:
    """The variant of `--variant` and `--set`. A name alone recalls its stored settings."""
    if name in (None, BASE_VARIANT):
        if overrides:
            raise InputError("--set needs --variant NAME. To change base, edit nightwind.toml.")
        return BASE
    overrides = overrides or stored_variants(session.writer).get(check_variant_name(name))
    if not overrides:
        raise InputError(f"There is no variant {name!r} yet. Define it with --set A.KEY=VALUE.")
    return _checked(session, Variant(check_variant_name(name), overrides))


def swept_variants(
    session: Session, choices: Mapping[str, Sequence[Any]], prefix: str | None, fixed: Overrides
) -> list[Variant]:
    """Base, and one variant for each combination of values, named for them."""
    combinations = [
        dict(zip(choices, values, strict=True)) for values in product(*choices.values())
    ]
    if not 0 < len(combinations) <= _MOST_VARIANTS:
        raise InputError(
            f"That is {len(combinations)} variants; a sweep takes 1 to {_MOST_VARIANTS}."
        )
    variants: dict[str, Variant] = {}
    for chosen in combinations:
        overrides = {**fixed, **chosen}
        parts = [f"{key}={value}" for key, value in (chosen if prefix else overrides).items()]
        name = re.sub(
            r"[^\w.,=+-]|\.\.", "_", ",".join([prefix, *parts] if prefix else parts), flags=re.A
        )
        variant = _checked(session, Variant(check_variant_name(name), overrides))
        if variants.setdefault(name, variant) != variant:
            raise InputError(f"Two values would both name the variant {name}. Sweep them apart.")
    return [BASE, *variants.values()]


def register(session: Session, variants: Sequence[Variant]) -> None:
    """Record the variants. One whose settings have changed loses the results of the old ones."""
    for variant in variants:
        if variant != BASE and define_variant(
            session.writer, variant.name, variant.overrides, session.run_id
        ):
            session.summary.messages.append(f"{variant.name} has new settings; its old results go.")


def _checked(session: Session, variant: Variant) -> Variant:
    for key in variant.overrides:
        analysis, dot, _ = key.partition(".")
        if not dot:
            raise InputError(f"{key!r} names no analysis. Write it like procurement.eta.")
        if not session.config.analysis(analysis).has_variants:
            raise InputError(f"All variants share {analysis}. Change {key} in nightwind.toml.")
        for zone in session.config.zones:
            session.config.tailored(
                analysis, session.config.settings(analysis, zone, variant.overrides)
            )
    return variant
