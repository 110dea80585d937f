"""SIM-101: ascending oral doses of a small molecule, simulastat, in healthy volunteers."""
