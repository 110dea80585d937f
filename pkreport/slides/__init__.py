"""`report.pptx`: a slide for each panel, with real titles and tables that can be edited.

`read_frame` measures the template, `plan_slides` decides what goes on each slide of an output, and
`slide_files` writes them all.
"""

from pkreport.slides.deck import slide_files
from pkreport.slides.planning import Slides, plan_slides
from pkreport.slides.template import read_frame

__all__ = ["Slides", "plan_slides", "read_frame", "slide_files"]
