"""The pages that people write, and where each stands."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from pkreport.config.base import RelativePath, Settings


class PageSettings(Settings):
    file: RelativePath
    """The `.qmd` file."""
    before: str = ""
    """The id of the output that the page stands before. By default it stands before them all."""
    after: str = ""
    """The id of the output that the page follows."""

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.before and self.after:
            raise ValueError("a page stands either before or after an output; remove one key.")
        return self


def _page(value: Any) -> Any:
    return value if isinstance(value, dict) else {"file": value}


Page = Annotated[PageSettings, BeforeValidator(_page, json_schema_input_type=PageSettings | str)]
"""A file's path may stand alone."""
