"""What every entry of `derive` has."""

from __future__ import annotations

from pkreport.config.base import Name, Settings


class DeriveOptions(Settings):
    """A dataset that is computed from others. Any figure's `data` may name it."""

    kind: str
    """What is computed."""
    data: Name
    """The dataset that it is computed from."""
