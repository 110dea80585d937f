"""What every part of the study file has in common."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated, Any, TypeVar

from PIL.ImageColor import colormap
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    ValidationInfo,
)

from pkreport.errors import suggest
from pkreport.expr import ExpressionError, parse
from pkreport.richtext import as_written, mark_up


class Settings(BaseModel):
    """A mapping in the study file. A field's docstring is its entry in the schema and manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        populate_by_name=False,
        allow_inf_nan=False,
        defer_build=True,
        coerce_numbers_to_str=True,
    )


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


T = TypeVar("T")

Many = Annotated[tuple[T, ...], BeforeValidator(_listed)]
"""A list, where one item may stand without brackets."""

Label = Annotated[str, AfterValidator(mark_up), PlainSerializer(as_written, return_type=str)]
"""Text to print, which may hold `_{subscripts}`, `^{superscripts}` and line breaks."""


class Written(str):
    """Text as a study file has it, which remembers the folder of that file."""

    folder: Path
    tag: str
    """What YAML would take it for, such as a number."""


def _resolved(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, str):
        return value
    folder = getattr(value, "folder", None) or (info.context or {}).get("folder", Path())
    path = (folder / value.replace("\\", "/")).resolve()
    if not path.exists():
        raise ValueError(f"{value} does not exist; give its path from the study file's folder.")
    return path


RelativePath = Annotated[
    Path, BeforeValidator(_resolved), PlainSerializer(lambda path: path.name, when_used="json")
]
"""A file or folder that exists: absolute in memory, and only its name in any output."""

Name = Annotated[str, AfterValidator(lambda name: name.strip().upper())]
"""The name of a dataset or a column, whose case does not matter."""


class ColumnName(str):
    """A column of the figure's own dataset. All of these are checked before any work starts."""


Column = Annotated[Name, AfterValidator(ColumnName)]


class ExpressionText(str):
    """An expression that is known to parse."""


def _parsed(text: str) -> str:
    try:
        parse(text)
    except ExpressionError as error:
        raise ValueError(f"{error}\n{error.pointer}".rstrip()) from None
    return ExpressionText(text.strip())


Where = Annotated[str, AfterValidator(_parsed)]


def _color(text: str) -> str:
    name = text.strip().lower()
    if name in colormap or re.fullmatch(r"#([0-9a-f]{3}){1,2}", name):
        return name
    if re.fullmatch(r"(cx)?[0-9a-f]{6}", name):  # SAS writes CXrrggbb.
        return f"#{name[-6:]}"
    raise ValueError(f'{text} is neither a colour name nor like "#1b2f8a"{suggest(name, colormap)}')


Color = Annotated[str, AfterValidator(_color)]
