"""Which records count: one pipeline from datasets to ordered, accounted records."""
