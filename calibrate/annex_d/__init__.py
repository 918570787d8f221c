"""EN 1990 Annex D, design assisted by testing, and the statistical evidence that stands beside it."""
