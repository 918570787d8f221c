"""Stage 3: Annex D on each group."""
