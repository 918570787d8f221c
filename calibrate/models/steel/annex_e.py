"""The scatter of steel's properties that EN 1993-1-1:2022, Annex E, assumes."""

from dataclasses import dataclass

import numpy as np

from calibrate.errors import InputError
from calibrate.models.steel.grades import tabulated_strength

ANNEX_E_STANDING = (
    "The statistics of EN 1993-1-1:2022, Annex E, are not confirmed against the printed standard. Only those of "
    "S355's f_y were found in a secondary source."
)


@dataclass(frozen=True)
class Statistic:
    mean_to_nominal: float
    cov: float


STRENGTHS_UP_TO_GRADE = {
    275: {"f_y": Statistic(1.25, 0.055), "f_u": Statistic(1.20, 0.050)},
    420: {"f_y": Statistic(1.20, 0.050), "f_u": Statistic(1.15, 0.040)},
    460: {"f_y": Statistic(1.15, 0.045), "f_u": Statistic(1.10, 0.035)},
    700: {"f_y": Statistic(1.10, 0.035), "f_u": Statistic(1.10, 0.035)},
}
FOR_EVERY_GRADE = {
    "E": Statistic(1.00, 0.030),
    "h": Statistic(1.00, 0.009),
    "b": Statistic(1.00, 0.009),
    "t_w": Statistic(1.00, 0.025),
    "t_f": Statistic(0.98, 0.025),
}


def annex_e_statistics(grade: str) -> dict[str, Statistic]:
    """Return the statistics of f_y, f_u, E, h, b, t_w and t_f for a grade such as "S355". Show ANNEX_E_STANDING too."""
    if not isinstance(grade, str) or not grade.strip():
        raise InputError(f'Annex E goes by one grade, such as "S355", not by {grade!r}.')
    if np.isnan(strength := tabulated_strength(grade)):
        raise InputError(
            f'Annex E has no statistics of f_y for the grade "{grade}". State mean_to_nominal and cov for f_y under '
            '[variables.f_y]; with by = "grade", they may differ from grade to grade.'
        )
    return next(row for highest, row in STRENGTHS_UP_TO_GRADE.items() if strength <= highest) | FOR_EVERY_GRADE
