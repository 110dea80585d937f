"""A study file for a folder of datasets, from a look at what they hold."""

from pkreport.init.proposal import propose_study, write_study_file

__all__ = ["propose_study", "write_study_file"]
