"""Runs of a study in the background, and what the page shows of them."""
