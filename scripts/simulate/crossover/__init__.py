"""SIM-102: the effect of food on simulastat, in a crossover of two periods."""
