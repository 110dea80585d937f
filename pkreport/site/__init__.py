"""The review site: static files that work from `file://` and under any path of a host.

Everything but `write_site` and `write_portfolio` is a pure function that returns files by their
paths from the output folder, so that a build can cache it and run it in another process.
"""

from pkreport.site.assets import library_files
from pkreport.site.figures import figure_files, panel_script
from pkreport.site.layouts import page_sources, render_layouts
from pkreport.site.pages import write_site
from pkreport.site.portfolio import StudyCard, study_card, write_portfolio
from pkreport.site.subjects import profile_files, record_files

__all__ = [
    "StudyCard",
    "figure_files",
    "library_files",
    "page_sources",
    "panel_script",
    "profile_files",
    "record_files",
    "render_layouts",
    "study_card",
    "write_portfolio",
    "write_site",
]
