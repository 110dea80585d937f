"""Plain values that pass from figure kinds to writers. They pickle, and know no file format."""
