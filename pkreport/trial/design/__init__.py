"""The design of a study, resolved once from its table of subjects and periods."""

from pkreport.trial.design.model import SEQUENCE, Design, Part, Period
from pkreport.trial.design.resolve import study_design

__all__ = ["SEQUENCE", "Design", "Part", "Period", "study_design"]
