"""Stage 4: the governing factor, the verdict and its words."""
