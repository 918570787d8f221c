"""The governing factor: one fixed model of r_e/r_t in closed form, and never below Annex D with its subsets."""

from calibrate.evidence.governing.series import Series
from calibrate.evidence.governing.steps import Governing, governing_of
from calibrate.evidence.governing.workings import Workings

__all__ = ["Governing", "Series", "Workings", "governing_of"]
