"""Offline review sites and documents for clinical trials."""

__version__ = "0.1.0"
