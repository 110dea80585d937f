"""Functions from records to new records, each of which keeps its source rows."""
