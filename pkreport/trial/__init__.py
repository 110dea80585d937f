"""The trial, resolved once: its datasets, the meaning of their columns, and its design."""
