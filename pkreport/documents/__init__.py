"""PDF, RTF, Word and figure files.

`paginate` decides what goes on each page of an output. Each writer takes those pages, and returns
its files as bytes under their paths in the output folder.
"""

from pkreport.documents.binding import bound_outputs
from pkreport.documents.book import bind, check_names
from pkreport.documents.checks import check_documents
from pkreport.documents.export import export_files
from pkreport.documents.highlights import highlights
from pkreport.documents.page import Pages
from pkreport.documents.pagination import paginate
from pkreport.documents.pdf import pdf_sources, render_pdf
from pkreport.documents.profiles import profile_output
from pkreport.documents.rtf import rtf_files
from pkreport.documents.summary import summarize, summary_pages
from pkreport.documents.word import word_files

__all__ = [
    "Pages",
    "bind",
    "bound_outputs",
    "check_documents",
    "check_names",
    "export_files",
    "highlights",
    "paginate",
    "pdf_sources",
    "profile_output",
    "render_pdf",
    "rtf_files",
    "summarize",
    "summary_pages",
    "word_files",
]
