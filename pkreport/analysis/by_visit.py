"""The steps of selection in the orders that several kinds share."""

from __future__ import annotations

from dataclasses import replace

from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.repeats import settle_repeats, split_timepoints
from pkreport.analysis.schedule import keep_scheduled, order_visits
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.values import add_values


def select_at_visits(scope: Scope, overlay: bool = False) -> Slice:
    """Values at planned visits, ordered and grouped, with repeats still to settle.

    `overlay` puts parameters of one unit in one panel, as PARAMCD in `group` does.
    """
    records = select_records(scope)
    records = keep_scheduled(records)
    records = add_values(records)
    records = drop_excluded(records)
    records = order_visits(records)
    records = add_groups(records)
    return split_unlike(replace(records, overlaid=records.overlaid or overlay))


def select_by_visit(scope: Scope, overlay: bool = False) -> Slice:
    """A row for each subject, parameter and visit. Timepoints that repeat a visit become panels."""
    records = select_at_visits(scope, overlay)
    records = split_timepoints(records)
    return settle_repeats(records, ["visit", "timepoint"])


def check_visits(scope: Scope) -> None:
    """Refuses visits without an order or a label of their own, whatever the other columns."""
    records = select_records(scope, by=())
    order_visits(keep_scheduled(records))
