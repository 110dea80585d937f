"""One module for each file format. Each has `read(file)`, which returns a `StoredTable`."""
