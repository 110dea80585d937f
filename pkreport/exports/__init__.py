"""The files that hold the numbers and records of a build, written and read back."""
