"""Writes the parts of the manual that come from the code. docs/contributing.md has the commands."""
