"""Buckling-curve families, and the ways to their imperfection factor."""
