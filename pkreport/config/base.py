"""What every part of the study file has in common."""

from __future__ import annotations

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict


class Settings(BaseModel):
    """A mapping in the study file. A field's docstring is its entry in the schema and manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        use_attribute_docstrings=True,
        populate_by_name=False,
        allow_inf_nan=False,
        defer_build=True,
    )


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


T = TypeVar("T")

Many = Annotated[tuple[T, ...], BeforeValidator(_listed)]
"""A list, where one item may stand without brackets."""
