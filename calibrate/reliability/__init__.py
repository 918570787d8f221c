"""Distributions, FORM, and the reliability index of a designed member."""
