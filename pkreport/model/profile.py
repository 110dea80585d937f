"""Every subject's course on one study-day axis, held by column so that large studies are cheap."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from pkreport.model.plot import Key

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Lanes:
    """The records of one dataset, for all subjects, under one heading of the profile.

    `data` has a row per record, in any order, with these columns:

    - `subject`.
    - `lane`: names the line that the record stands on, such as a parameter or an event's term.
    - `day`: the study day, which may be fractional. A record without one is listed, not drawn.
    - `text`: the finished value, such as `129 U/L` or `Severe, serious`.
    - `row`: the source row number, counted from 1.

    It may add `about` (context, such as the visit) and `flag` (a word, such as `High` or
    `Serious`, on a record that must be seen; else empty). `values` need `y`, and may have `low`
    and `high`, the record's normal limits. `spans` need `end`, which is NaN while ongoing.
    An event with an `end`, as a dose given daily has, lasts until then, and a `summary` of doses is
    shown only on request. A sample may have `visit` and `hours` since the first dose. `change` says
    what differs from the last data cut.
    """

    title: str
    dataset: str
    draw: Literal["events", "values", "spans"]
    data: pd.DataFrame
    log: bool = False
    """Whether `values` stand on a log scale."""
    note: str = ""


@dataclass(frozen=True)
class Profiles:
    subjects: pd.DataFrame
    """Indexed by subject, in the order listed. Each column is a fact: its label, and text."""
    lanes: tuple[Lanes, ...]
    """From the top of the page down."""
    arm: str = ""
    """The column of `subjects` that holds the label of one of `arms`."""
    arms: tuple[Key, ...] = ()
    footnotes: tuple[str, ...] = ()
    empty: tuple[str, ...] = ()
    """The datasets that would have lanes, were there records to show."""
