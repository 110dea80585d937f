"""The kinds of derivation that `derive` knows."""

from __future__ import annotations

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, SerializeAsAny

from pkreport.config.base import Name
from pkreport.config.derive import DeriveOptions
from pkreport.config.lab_sheet import LabSheetOptions
from pkreport.config.nca import NcaOptions
from pkreport.errors import suggest

DERIVATIONS: dict[str, type[DeriveOptions]] = {"lab_sheet": LabSheetOptions, "nca": NcaOptions}
"""By kind. The options name the function that computes it."""


def _of_its_kind(entry: Any) -> Any:
    if isinstance(entry, DeriveOptions):
        return entry
    kind = str(entry.get("kind") or "") if isinstance(entry, dict) else ""
    if kind not in DERIVATIONS:
        fault = f"{kind} is no kind of derivation" if kind else "needs a `kind` and its `data`"
        raise ValueError(fault + suggest(kind, DERIVATIONS))
    return DERIVATIONS[kind].model_validate(entry)


def _file_name(name: str) -> str:
    if not re.fullmatch(r"(?!(CON|PRN|AUX|NUL|COM\d|LPT\d)$)[A-Z_][A-Z0-9_]{0,31}", name):
        raise ValueError("names files: use up to 32 letters, digits and _, starting with a letter.")
    return name


DerivedName = Annotated[Name, AfterValidator(_file_name)]
Derivation = Annotated[
    SerializeAsAny[LabSheetOptions | NcaOptions | DeriveOptions],
    BeforeValidator(_of_its_kind, json_schema_input_type=LabSheetOptions | NcaOptions),
]
