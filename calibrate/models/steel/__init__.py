"""Structural steel by EN 1993-1-1: profiles, grades and their statistics."""

from calibrate.models.steel.annex_e import ANNEX_E_STANDING, FOR_EVERY_GRADE, Statistic, annex_e_statistics
from calibrate.models.steel.grades import E_STEEL, G_STEEL, grade_strength, nominal_yield_strength, tabulated_strength
from calibrate.models.steel.labels import true_label
from calibrate.models.steel.profiles import RolledProfile, profile_dimensions, rolled_profile, rolled_profiles

__all__ = [
    "ANNEX_E_STANDING",
    "E_STEEL",
    "FOR_EVERY_GRADE",
    "G_STEEL",
    "RolledProfile",
    "Statistic",
    "annex_e_statistics",
    "grade_strength",
    "nominal_yield_strength",
    "profile_dimensions",
    "rolled_profile",
    "rolled_profiles",
    "tabulated_strength",
    "true_label",
]
