"""One build against another, or against a table that was programmed independently."""
