"""Datasets: finding their files, and reading any format into the same plain columns."""
