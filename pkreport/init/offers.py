"""Everything that `init` may put in a report, by the role of the dataset that it is made from.

To offer another output, write a function that takes an `Offer`, and list it in `OFFERS`.
"""

from __future__ import annotations

from collections.abc import Callable

from pkreport.init.antibodies import add_antibodies
from pkreport.init.by_visit import prepare_measurements
from pkreport.init.concentrations import add_concentrations, prepare_concentrations
from pkreport.init.draft import Draft
from pkreport.init.events import add_events
from pkreport.init.measures import add_laboratory, add_other, add_signs
from pkreport.init.models import add_comparison, add_qtc_model
from pkreport.init.noncompartmental import add_review, prepare_nca
from pkreport.init.offer import Offer
from pkreport.init.parameters import add_parameters, prepare_parameters
from pkreport.init.standards import add_standards
from pkreport.init.subjects import add_demographics, add_populations
from pkreport.init.visits import settle_visits
from pkreport.trial.roles import Role

PREPARATIONS: tuple[tuple[Role, Callable[[Draft, str], None]], ...] = (
    ("subjects", add_populations),
    ("concentrations", prepare_concentrations),
    ("concentrations", prepare_nca),
    ("parameters", prepare_parameters),
    ("antibodies", settle_visits),
    ("laboratory", prepare_measurements),
    ("vitals", prepare_measurements),
    ("ecg", prepare_measurements),
    ("other", prepare_measurements),
)
"""Each runs once for a dataset, before the design is read, to define the columns that it lacks."""

_WITH_STANDARDS: tuple[Role, ...] = (
    *("subjects", "history", "medications", "events", "laboratory", "vitals", "ecg", "survival"),
)

OFFERS: tuple[tuple[Role, Callable[[Offer], None]], ...] = (
    ("subjects", add_demographics),
    ("concentrations", add_concentrations),
    ("parameters", add_parameters),
    ("parameters", add_comparison),
    ("parameters", add_review),
    ("antibodies", add_antibodies),
    ("laboratory", add_laboratory),
    ("vitals", add_signs),
    ("ecg", add_signs),
    ("ecg", add_qtc_model),
    ("events", add_events),
    ("other", add_other),
    *((role, add_standards) for role in _WITH_STANDARDS),
)
"""Each runs for every dataset of its role, in every chapter. It may raise LeftOut with a reason."""
