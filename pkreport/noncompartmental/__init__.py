"""The arithmetic of noncompartmental analysis, for many profiles at once.

Nothing here knows a dataset. `analysis.analyse` takes a frame of samples and a frame of profiles,
and gives every parameter with its reason or flag, and the samples behind it.
"""
