"""The kinds of derivation that `derive` knows."""

from __future__ import annotations

import re
from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, SerializeAsAny

from pkreport.config.base import Name, Where
from pkreport.config.derive import DeriveOptions
from pkreport.config.lab_sheet import LabSheetOptions
from pkreport.config.nca import NcaOptions
from pkreport.config.plugins import load_plugin
from pkreport.errors import suggest
from pkreport.installed import plugins

DERIVATIONS: dict[str, type[DeriveOptions]] = {"lab_sheet": LabSheetOptions, "nca": NcaOptions}
"""By kind. The options name the function that computes it."""


class PluggedOptions(DeriveOptions):
    """What a plug-in's derivation takes besides its own keys."""

    computed_by = "pkreport.derivations.plugged:derive"

    where: Where | None = None
    """A SAS WHERE expression that selects the records."""


@cache
def _plugged_options(kind: str) -> type[PluggedOptions]:
    return load_plugin("derivation", kind).options(PluggedOptions)


def _of_its_kind(entry: Any) -> Any:
    if isinstance(entry, DeriveOptions):
        return entry
    kind = str(entry.get("kind") or "") if isinstance(entry, dict) else ""
    installed = plugins("derivation")
    if kind not in DERIVATIONS and kind in installed:
        return _plugged_options(kind).model_validate(entry)
    if kind not in DERIVATIONS:
        fault = f"{kind} is no kind of derivation" if kind else "needs a `kind` and its `data`"
        raise ValueError(fault + suggest(kind, [*DERIVATIONS, *installed]))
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
