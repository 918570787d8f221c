"""What the steel models share: a member's nominal values, and those that stand in for measurements."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from calibrate.arrays import Array, Labels, Mask, Numbers
from calibrate.curves.families import STANDARD_CURVES
from calibrate.errors import InputError
from calibrate.mechanics.rows import RowNotice, choice_labels, flag, for_each_label, on_rows
from calibrate.mechanics.sections import BOX, shape_codes
from calibrate.models.model import OUT_OF_SCOPE, TEXT, Check, Quantity, Step, alias, with_parameters
from calibrate.models.steel.annex_e import annex_e_statistics
from calibrate.models.steel.grades import (
    E_STEEL,
    EDITIONS,
    G_STEEL,
    YIELD_TABLES,
    nominal_yield_strength,
    tabulated_strength,
)
from calibrate.models.steel.profiles import DIMENSIONS, profile_dimensions

ROLLED, WELDED, HOT_FINISHED, COLD_FORMED = FABRICATIONS = ("rolled", "welded", "hot-finished", "cold-formed")
NO_LETTER = "none"
NOMINAL_VALUES = {name: f"{name}_nom" for name in (*DIMENSIONS, "f_y", "E")}
SWITCHES = {"statistics": ("none", "annex-e"), "yield_table": tuple(YIELD_TABLES)}
_HOT_ROLLED = "hot-rolled"
_SPELLINGS = {
    ROLLED: ("gewalzt", "Walzprofil", "laminé", "rolled section"),
    WELDED: ("built-up", "fabricated", "plate girder", "welded section", "geschweißt", "Schweißprofil", "soudé"),
    HOT_FINISHED: ("HF", "hot-formed", "warmgefertigt", "EN 10210"),
    COLD_FORMED: ("CF", "cold-rolled", "cold-finished", "kaltgefertigt", "kaltgeformt", "EN 10219"),
    _HOT_ROLLED: ("HR", "warmgewalzt"),
}


@on_rows
def nominal_or_measured(nominal: Numbers, measured: Numbers) -> Array:
    """Return the nominal value. Where there is none, as for a welded section's plates, the given one stands for it."""
    return np.where(np.isnan(nominal), measured, nominal)


@on_rows
def fabrication_names(fabrication: Labels | str, is_hollow: Mask | bool = False) -> Labels:
    """Return each row's entry of FABRICATIONS, and "" for a gap. A hot-rolled hollow section is hot-finished."""
    spellings = {spelling: name for name, others in _SPELLINGS.items() for spelling in others}
    name = choice_labels(fabrication, tuple(_SPELLINGS), "fabrication", spellings)
    return np.where(name == _HOT_ROLLED, np.where(is_hollow, HOT_FINISHED, ROLLED), name)


@on_rows
def radius_for_the_class(
    shape: Labels | str, fabrication: Labels | str, t_w: Numbers, t_f: Numbers, r: Numbers
) -> Array:
    """Return r. A rectangular hollow section of unknown radius takes t/2, so that c = h − 3t; a welded box keeps 0."""
    is_named_hollow = for_each_label(shape, lambda name: name.strip().upper() in ("RHS", "SHS"), False)
    is_hollow = is_named_hollow | ((shape_codes(shape) == BOX) & for_each_label(fabrication, _is_of_a_tube, False))
    return np.where(is_hollow & ~np.greater(r, 0), np.minimum(t_w, t_f) / 2, r)


def _is_of_a_tube(fabrication: str) -> bool:
    with suppress(InputError):  # any word may stand there if the curve is given
        return bool(fabrication_names(fabrication, is_hollow=True) in (HOT_FINISHED, COLD_FORMED))
    return False


def _of_the_profile(profile: Labels) -> tuple[Labels | Array, ...]:
    shape, *dimensions = profile_dimensions(profile)
    return np.where(shape == "", "I", shape), *dimensions


def _fabrication(profile: Labels | str = "", r: Numbers = np.nan) -> Labels:
    return np.where(np.not_equal(profile, "") | np.greater(r, 0), ROLLED, WELDED).astype(object)


def _proportions(
    h: Array,
    t_w: Array,
    b: Numbers = np.nan,
    t_f: Numbers = np.nan,
    h_nom: Numbers = np.nan,
    b_nom: Numbers = np.nan,
    t_w_nom: Numbers = np.nan,
    t_f_nom: Numbers = np.nan,
) -> tuple[Array, Array]:
    h_over_b = nominal_or_measured(h_nom, h) / nominal_or_measured(b_nom, b)
    return h_over_b, np.fmax(nominal_or_measured(t_w_nom, t_w), nominal_or_measured(t_f_nom, t_f))


def _nominal_modulus(grade: Labels) -> Array:
    return np.where(grade == "", np.nan, E_STEEL)


def _grade_in_annex_e(grade: Labels) -> Labels:
    for_each_label(grade, lambda name: annex_e_statistics(name)["f_y"].cov, np.nan)
    return grade


@on_rows
def curve_alpha(curve: Labels | str) -> Array:
    """Return the imperfection factor of each row's curve, a0 to d: EN 1993-1-1:2005, Tables 6.1 and 6.3."""
    return np.asarray(for_each_label(curve, _alpha_of, np.nan))


def _alpha_of(letter: str) -> float:
    if letter.strip().lower() not in STANDARD_CURVES:
        advice = f' The {letter} case is chosen with case = "{letter}".' if letter in ("general", "rolled") else ""
        raise InputError(f'There is no curve "{letter}". Give a0, a, b, c or d.{advice}')
    return STANDARD_CURVES[letter.strip().lower()]


def _grade_notices(grade: Labels) -> Iterator[RowNotice]:
    yield from flag(
        "outside-validity",
        (grade != "") & np.isnan(tabulated_strength(grade)),
        "This grade is not in the tables of EN 1993-1-1. It is taken as a carbon steel with the given f_y_nom, and "
        "with a nominal E of 210 GPa unless E_nom is given.",
    )


QUANTITIES = (
    Quantity("profile", TEXT, 'a rolled profile by name, such as "IPE 300", "HEB 200" or "UB 457x191x67"'),
    Quantity("grade", TEXT, 'the steel\'s grade, such as "S355"; any name if f_y_nom is given'),
    Quantity("annex_e_grade", TEXT, "the grade, if Annex E has statistics for it"),
    Quantity("fabrication", TEXT, '"rolled" (a profile, or with r) or "welded"; hollow: "hot-finished", "cold-formed"'),
    Quantity("h_nom", "mm", "nominal depth", agrees_within=1.01),
    Quantity("b_nom", "mm", "nominal width", agrees_within=1.01),
    Quantity("t_w_nom", "mm", "nominal web thickness", agrees_within=1.02),
    Quantity("t_f_nom", "mm", "nominal flange thickness", agrees_within=1.02),
    Quantity("r_nom", "mm", "nominal fillet radius", positive=False),
    Quantity("h_over_b", "", "nominal h/b"),
    Quantity("t_max", "mm", "nominal thickness of the thickest part"),
    Quantity("f_y_nom", "MPa", "nominal yield stress", agrees_within=1.2),
    Quantity("f_y", "MPa", "yield stress, measured if given", agrees_within=1.8),
    Quantity("E_nom", "MPa", "nominal modulus of elasticity", agrees_within=1.15),
    Quantity("E", "MPa", "modulus of elasticity, measured if given", agrees_within=1.15),
    Quantity("G", "MPa", "shear modulus", agrees_within=1.15),
    Quantity("section_class", "", "class of the nominal cross-section, 1 to 4", within=(1, 4)),
    Quantity("class", "", "section_class, under the short name for where and group_by"),
    Quantity("curve", TEXT, "the buckling curve: a0, a, b, c or d"),
    Quantity(OUT_OF_SCOPE, TEXT, "why the rule does not cover a test"),
)
STEPS = (
    Step(("shape", *(NOMINAL_VALUES[name] for name in DIMENSIONS)), _of_the_profile),
    Step(("shape",), lambda: np.array("I", dtype=object)),
    *(alias(name, NOMINAL_VALUES[name]) for name in ("h", "b", "t_w", "t_f", "f_y", "E")),
    Step(("r",), lambda r_nom: np.nan_to_num(r_nom)),
    Step(("fabrication",), _fabrication, fixed=True),
    Step(("h_over_b", "t_max"), _proportions, fixed=True),
    *(
        Step(
            ("f_y_nom",),
            with_parameters(partial(nominal_yield_strength, table=table, edition=edition), "grade", "t_max"),
            {"yield_table": table, "edition": edition},
        )
        for table in YIELD_TABLES
        for edition in EDITIONS
    ),
    Step(("annex_e_grade",), _grade_in_annex_e),
    Step(("E_nom",), _nominal_modulus),
    Step(("E",), lambda f_y_nom: E_STEEL),
    Step(("G",), lambda E: G_STEEL / E_STEEL * E),
    alias("class", "section_class"),
)
CHECKS = (Check(_grade_notices),)
NEVER_FROM_COLUMNS = ("annex_e_grade", "class", "h_over_b", "t_max", "slenderness", "chi", OUT_OF_SCOPE)
