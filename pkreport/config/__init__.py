"""The study file: read, merged with what it extends, and validated. Knows no figure kind."""
