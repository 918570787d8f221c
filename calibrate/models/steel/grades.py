"""Steel grades, and their nominal yield strength by thickness. The values were read in other programs and articles."""

import re

import numpy as np

from calibrate.arrays import Array, Labels, Numbers
from calibrate.errors import InputError, check_choice
from calibrate.mechanics.rows import at_most, for_each_label, on_rows, refuse, require_positive

E_STEEL = 210_000.0
G_STEEL = 81_000.0
"""In MPa: EN 1993-1-1:2005, 3.2.6."""

_HIGH_STRENGTH_GRADES = (500, 550, 600, 620, 650, 690, 700)
_YieldTable = dict[int, dict[int, int]]
"""For each grade, f_y in MPa up to each thickness in mm."""
YIELD_TABLES: dict[str, _YieldTable] = {
    "en1993": {
        235: {40: 235, 80: 215},
        275: {40: 275, 80: 255},
        355: {40: 355, 80: 335},
        420: {40: 420, 80: 390},
        450: {40: 440, 80: 410},
        460: {40: 460, 80: 430},
        **{grade: {40: grade} for grade in _HIGH_STRENGTH_GRADES},
    },
    "en10025": {
        235: {16: 235, 40: 225, 100: 215, 150: 195},
        275: {16: 275, 40: 265, 63: 255, 80: 245, 100: 235, 150: 225},
        355: {16: 355, 40: 345, 63: 335, 80: 325, 100: 315, 150: 295},
        420: {16: 420, 40: 400, 63: 390, 80: 370, 100: 360, 150: 340},
        450: {16: 450, 40: 430, 63: 410, 80: 390, 150: 380},
        460: {16: 460, 40: 440, 63: 430, 80: 410, 100: 400, 150: 380},
        **{grade: {16: grade} for grade in _HIGH_STRENGTH_GRADES},
    },
}
GRADES = tuple(YIELD_TABLES["en1993"])
_UP_TO_80_IN_2022 = {235: 215, 275: 245, 355: 325, 420: 390, 460: 410, 500: 450, 550: 500, 600: 550, 620: 560, 690: 630}
_TABLE_OF_2022: _YieldTable = {grade: {40: steps[40]} for grade, steps in YIELD_TABLES["en1993"].items()} | {
    grade: {40: grade, 80: f_y} for grade, f_y in _UP_TO_80_IN_2022.items()
}
EDITIONS = ("2005", "2022")
_GRADE = re.compile(r"(?:S[\s-]*)?(\d{3})(?:\.0)?(?:[\s+-]*[A-Z].*)?", re.IGNORECASE)


@on_rows
def grade_strength(grade: Labels | str) -> Array:
    """Return the number in each grade's name: 355 for "S355", "s 355 J2+N" or "355". An empty name gives NaN."""
    return np.asarray(for_each_label(grade, _strength, np.nan))


@on_rows
def tabulated_strength(grade: Labels | str) -> Array:
    """Return `grade_strength`, but NaN for a grade that the tables lack, such as "Q345"."""
    return np.asarray(for_each_label(grade, _tabulated_strength, np.nan))


def _tabulated_strength(grade: str) -> float:
    found = _GRADE.fullmatch(grade.strip())
    return float(found[1]) if found and int(found[1]) in GRADES else np.nan


def _strength(grade: str) -> float:
    if np.isnan(strength := _tabulated_strength(grade)):
        known = ", ".join(f"S{number}" for number in GRADES)
        raise InputError(f'The grade "{grade}" is not known. Give its nominal f_y as f_y_nom, or choose from {known}.')
    return strength


@on_rows
def nominal_yield_strength(grade: Labels | str, t: Numbers, table: str = "en1993", edition: str = "2005") -> Array:
    """Return f_y in MPa of a section whose thickest part has t mm.

    `table` is "en1993" for that edition of EN 1993-1-1, or "en10025" for the finer steps of the product standard.
    """
    check_choice("yield_table", table, YIELD_TABLES)
    check_choice("edition", edition, EDITIONS)
    require_positive(t=t)
    by_grade = _TABLE_OF_2022 if (table, edition) == ("en1993", "2022") else YIELD_TABLES[table]
    strength, t = np.broadcast_arrays(grade_strength(grade), np.asarray(t, float))
    f_y = np.full(t.shape, np.nan)
    for number, steps in by_grade.items():
        if (rows := strength == number).any():
            f_y[rows] = np.select([at_most(t[rows], limit) for limit in steps], list(steps.values()), np.nan)
    refuse(
        np.isnan(f_y) & ~np.isnan(strength + t),
        "The table of yield strengths has no value for S{grade} with a thickness of {t} mm. Give f_y_nom.",
        grade=strength,
        t=t,
    )
    return f_y
