"""pkreport in Python: a study's figures, and each kind on a plain DataFrame."""

from pkreport.api.figure import Figure
from pkreport.api.frames import kind_function
from pkreport.api.parameters import nca
from pkreport.api.study import Study, load_study

__all__ = ["Figure", "Study", "kind_function", "load_study", "nca"]
