"""Stage 6: the buckling curve, its levels and the decision table."""
