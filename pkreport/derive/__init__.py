"""Columns and statuses that are worked out from selected records."""
