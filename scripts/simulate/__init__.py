"""The seeded simulator behind the example studies. No real compound, trial or person is in it."""
