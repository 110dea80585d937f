"""Tables and marks, made from results."""
