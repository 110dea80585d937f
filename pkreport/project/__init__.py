"""`quarto/`: the report as a Quarto book that a writer edits, and that renders without Python."""

from pkreport.project.book import book_files, is_editable
from pkreport.project.floats import output_files

__all__ = ["book_files", "is_editable", "output_files"]
