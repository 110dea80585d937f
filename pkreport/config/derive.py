"""What every entry of `derive` has."""

from __future__ import annotations

from typing import ClassVar

from pkreport.config.base import Name, Settings


class DeriveOptions(Settings):
    """A dataset that is computed from others. Any figure's `data` may name it."""

    computed_by: ClassVar[str]
    """As `module:function`. It takes the source dataset and the options, and gives a `Derived`."""
    reveals_arm: ClassVar[bool] = False
    """A blinded build reads neither the result nor its source."""
    restates: ClassVar[bool] = False
    """It only rearranges records, so the design may be read from it as from a file."""

    kind: str
    """What is computed."""
    data: Name
    """The dataset that it is computed from."""


class UnitSettings(Settings):
    """Units for data that state none."""

    concentration: str = ""
    """Such as ng/mL."""
    dose: str = ""
    """Such as mg, or mg/kg."""
    time: str = ""
    """Such as h, min or day."""
    volume: str = ""
    """Of urine, such as mL."""
