"""From a study file to a finished folder: what runs when, where, and what need not run again."""
