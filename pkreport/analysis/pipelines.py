"""The steps of selection in the orders that several kinds share."""

from __future__ import annotations

from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.repeats import settle_repeats, split_timepoints
from pkreport.analysis.schedule import keep_scheduled, order_visits
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Selection
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.values import add_values


def select_at_visits(scope: Scope, overlay: bool = False) -> Selection:
    """Values at planned visits, ordered and grouped, with repeats still to settle.

    `overlay` puts parameters of one unit in one panel, as PARAMCD in `group` does.
    """
    records = select_records(scope)
    keep_scheduled(records)
    add_values(records)
    drop_excluded(records)
    order_visits(records)
    add_groups(records)
    records.overlaid |= overlay
    split_unlike(records)
    return records


def select_by_visit(scope: Scope, overlay: bool = False) -> Selection:
    """A row for each subject, parameter and visit. Timepoints that repeat a visit become panels."""
    records = select_at_visits(scope, overlay)
    split_timepoints(records)
    settle_repeats(records, ["visit", "timepoint"])
    return records


def check_visits(scope: Scope) -> None:
    """Refuses visits without an order or a label of their own, whatever the other columns."""
    records = select_records(scope, by=())
    keep_scheduled(records)
    order_visits(records)
