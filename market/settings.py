"""The base of every group of settings, and errors that name the offending key."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from .errors import InputError, unknown


class Settings(BaseModel):
    """Typed, frozen settings. A field's docstring becomes its comment and its documentation."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, allow_inf_nan=False
    )

    @classmethod
    def parse(cls, values: Mapping[str, Any], section: str, **context: Any) -> Self:
        """Validate `values`, or raise an `InputError` that names `section` and the key."""
        try:
            return cls.model_validate(values, context=context)
        except ValidationError as error:
            problems = error.errors()
            first = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
            key = ".".join([section, *map(str, first["loc"])])
            if first["type"] == "extra_forbidden":
                choices = [f"{section}.{name}" for name in cls.model_fields]
                raise unknown("setting", key, choices) from None
            if first["type"] == "missing":
                raise InputError(f"The setting {key} is missing.") from None
            field = cls.model_fields.get(str(first["loc"][0])) if first["loc"] else None
            secret = field is not None and not field.repr
            given = f" = {first['input']!r}" if first["loc"] and not secret else ""
            reason = first["msg"].removeprefix("Value error, ")
            raise InputError(f"Bad setting {key}{given}: {reason}.") from None
