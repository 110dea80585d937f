"""PDF, RTF, Word and figure files.

`paginate` decides what goes on each page of an output. Each writer takes those pages, and returns
its files as bytes under their paths in the output folder.
"""

from pkreport.documents.checks import check_documents
from pkreport.documents.export import export_files
from pkreport.documents.page import Pages
from pkreport.documents.pagination import paginate
from pkreport.documents.pdf import pdf_sources, render_pdf
from pkreport.documents.rtf import rtf_files
from pkreport.documents.word import word_files

__all__ = [
    "Pages",
    "check_documents",
    "export_files",
    "paginate",
    "pdf_sources",
    "render_pdf",
    "rtf_files",
    "word_files",
]
