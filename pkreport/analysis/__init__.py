"""Queries that give slices of records, and the summaries and counts of those slices."""
