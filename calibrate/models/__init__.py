"""Resistance models: named inputs with units, leading to r_t."""
