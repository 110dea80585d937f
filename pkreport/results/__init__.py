"""What is said of a study as a whole, and the files that hold its numbers and records."""

from pkreport.results.files import write_data

__all__ = ["write_data"]
