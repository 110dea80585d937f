"""A user's own outputs: their records, and their charts and tables made into blocks like ours."""
