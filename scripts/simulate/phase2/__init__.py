"""SIM-201: a phase 2 study of an antibody, simumab, in rheumatoid arthritis."""
