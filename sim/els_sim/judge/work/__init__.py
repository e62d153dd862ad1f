"""The work: what a cycle truly cuts, against what the operator asked for."""
