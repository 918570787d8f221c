"""Stage 5: α of a buckling curve or any other constants, and the rule that is recommended."""
