"""The `document` key: how pages look in PDF, RTF and Word."""

from __future__ import annotations

from typing import Literal

from pkreport.config.base import Settings


class DocumentSettings(Settings):
    paper: Literal["letter", "a4"] = "letter"
    """The paper size. Pages are landscape."""
