"""Flexural buckling of a column: r_t = χ · N_R, with the curve of EN 1993-1-1, Table 6.2."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from calibrate.arrays import Array, Labels, Mask, Numbers
from calibrate.curves.families import general
from calibrate.curves.symbols import COLUMN_SYMBOLS
from calibrate.errors import check_choice
from calibrate.mechanics.critical_moment import lateral_buckling_load
from calibrate.mechanics.rows import RowNotice, at_most, choice_labels, flag, for_each_label, on_rows, refuse
from calibrate.mechanics.section_class import section_class, tube_class
from calibrate.mechanics.sections import BOX, CHANNEL, I_SHAPE, section_properties, shape_codes, tube_properties
from calibrate.models.member_checks import MEMBER_CHECKS
from calibrate.models.model import OUT_OF_SCOPE, RESISTANCE, TEXT, Check, Model, Quantity, Step, quantities_used
from calibrate.models.section_quantities import SECTION_QUANTITIES
from calibrate.models.steel import member
from calibrate.models.steel.grades import EDITIONS, tabulated_strength
from calibrate.models.steel.member import (
    COLD_FORMED,
    HOT_FINISHED,
    ROLLED,
    WELDED,
    curve_alpha,
    fabrication_names,
    nominal_or_measured,
)

_TUBES = ("chs", "tube", "pipe", "circular")
_HIGH_STRENGTH, _HIGHEST_OF_2022 = 460, 700
_PROPERTIES = ("A", "I_y", "I_z", "W_y", "W_z")


def _is_tube(shape: Labels | str) -> Mask:
    return np.asarray(for_each_label(shape, lambda name: name.strip().lower() in _TUBES, False))


def _without_tubes(shape: Labels | str) -> Labels:
    return np.where(_is_tube(shape), "", shape).astype(object)


def _is_about_y(axis: Labels | str) -> tuple[Mask, Mask]:
    """Return where the axis is y, and where it is missing."""
    spellings = dict.fromkeys(("y-y", "major", "strong"), "y") | dict.fromkeys(("z-z", "minor", "weak"), "z")
    name = choice_labels(axis, ("y", "z"), "axis", spellings)
    return name == "y", name == ""


@on_rows
def column_curve(
    shape: Labels | str,
    fabrication: Labels | str,
    axis: Labels | str,
    h_over_b: Numbers,
    t_f: Numbers,
    grade_number: Numbers,
    edition: str = "2005",
) -> Labels:
    """Return the curve's letter by Table 6.2 of 2005 or its successor. t_f is in mm; `grade_number` is 355 for S355."""
    check_choice("edition", edition, EDITIONS)
    code, (about_y, no_axis) = shape_codes(_without_tubes(shape)), _is_about_y(axis)
    is_hollow = _is_tube(shape) | (code == BOX)
    made, is_new = fabrication_names(fabrication, is_hollow), edition == "2022"
    rolled, welded = (code == I_SHAPE) & (made == ROLLED), (code == I_SHAPE) & (made == WELDED)
    is_deep, up_to_40, up_to_100 = ~at_most(h_over_b, 1.2), at_most(t_f, 40), at_most(t_f, 100)

    def letter(up_to_S420: tuple[str, str], from_S460: tuple[str, str]) -> Labels:
        return np.where(grade_number < _HIGH_STRENGTH, np.where(about_y, *up_to_S420), np.where(about_y, *from_S460))

    table = (
        (rolled & is_deep & up_to_40, letter(("a", "b"), ("a0", "a" if is_new else "a0"))),
        (rolled & up_to_100, letter(("b", "c"), ("a", "b" if is_new else "a"))),
        (rolled & (~is_deep | (is_new & (grade_number >= _HIGH_STRENGTH))), letter(("d", "d"), ("c", "c"))),
        (welded & up_to_40, letter(("b", "c"), ("b", "c"))),
        (welded, letter(("c", "d"), ("c", "d"))),
        (is_hollow & (made == HOT_FINISHED), letter(("a", "a"), ("a0", "a0"))),
        (is_hollow & (made == COLD_FORMED), letter(("c", "c"), ("c", "c"))),
    )
    found = np.select([rows for rows, _ in table], [letters for _, letters in table], "")
    is_gap = (
        no_axis | (made == "") | np.equal(shape, "") | np.isnan(t_f + grade_number) | (np.isnan(h_over_b) & ~is_hollow)
    )
    refuse(
        (found == "") & ~is_gap,
        'No curve is built in for this section. For a hollow one, give fabrication as "hot-finished" or "cold-formed". '
        "For any other, give curve.",
    )
    return np.where(is_gap, "", found).astype(object)


def _grade_number(f_y_nom: Array, grade: Labels | str) -> Array:
    return nominal_or_measured(tabulated_strength(grade), f_y_nom)


def member_curve(
    edition: str,
    axis: Labels | str,
    shape: Labels,
    fabrication: Labels,
    h_over_b: Array,
    t_max: Array,
    f_y_nom: Array,
    grade: Labels | str = "",
) -> Labels:
    """Return the curve's letter. A grade that the tables lack goes by its nominal f_y."""
    return column_curve(shape, fabrication, axis, h_over_b, t_max, _grade_number(f_y_nom, grade), edition)


def _section(
    shape: Labels, h: Array, t_w: Array, b: Numbers | None = None, t_f: Numbers | None = None, r: Numbers = 0.0
) -> tuple[Array, ...]:
    is_tube = _is_tube(shape)
    if b is None or t_f is None:
        refuse(~is_tube, "Only a circular tube needs no b and t_f. Give them, or name a profile.")
        b = t_f = np.nan
    walls = section_properties(
        _without_tubes(shape), *(np.where(is_tube, np.nan, size) for size in (h, b, t_w, t_f, r))
    )
    A, I, W = tube_properties(np.where(is_tube, h, np.nan), t_w)
    return tuple(
        np.where(is_tube, of_tube, getattr(walls, name))
        for name, of_tube in zip(_PROPERTIES, (A, I, I, W, W), strict=True)
    )


def _nominal_class(
    edition: str,
    shape: Labels,
    fabrication: Labels,
    h: Array,
    t_w: Array,
    f_y_nom: Array,
    b: Numbers = np.nan,
    t_f: Numbers = np.nan,
    r: Numbers = 0.0,
    h_nom: Numbers = np.nan,
    b_nom: Numbers = np.nan,
    t_w_nom: Numbers = np.nan,
    t_f_nom: Numbers = np.nan,
    r_nom: Numbers = np.nan,
) -> Array:
    h, b, t_w, t_f, r = map(nominal_or_measured, (h_nom, b_nom, t_w_nom, t_f_nom, r_nom), (h, b, t_w, t_f, r))
    r = member.radius_for_the_class(_without_tubes(shape), fabrication, t_w, t_f, r)
    of_walls = section_class(_without_tubes(shape), h, b, t_w, t_f, r, f_y_nom, "compression", edition)
    return np.where(_is_tube(shape), tube_class(h, t_w, f_y_nom), of_walls)


def _resistance(section_class: Array, A: Array, f_y: Array, A_eff: Numbers = np.nan) -> tuple[Array, Labels]:
    area = np.select([section_class <= 3, section_class <= 4], [A, A_eff], np.nan)
    lacking = (section_class > 3) & np.isnan(A_eff)
    return area * f_y, np.where(lacking, "class 4, and A_eff is not given", "").astype(object)


def _about_the_axis(axis: Labels, about_y: Array, about_z: Array) -> Array:
    is_y, no_axis = _is_about_y(axis)
    return np.where(no_axis, np.nan, np.where(is_y, about_y, about_z))


def _section_notices(shape: Labels, I_y: Array, I_z: Array) -> Iterator[RowNotice]:
    yield from flag(
        "minor-axis",
        I_z > 1.05 * I_y,
        "I_z is above I_y, but y is the major axis, and the curve depends on it. Check that the two are not swapped.",
    )
    yield from flag(
        "outside-validity",
        shape_codes(_without_tubes(shape)) == CHANNEL,
        "A channel may buckle by twisting at a lower load. That is not checked.",
    )


def _curve_notices(
    edition: str, shape: Labels, fabrication: Labels, f_y_nom: Array, grade: Labels | str = ""
) -> Iterator[RowNotice]:
    number = _grade_number(f_y_nom, grade)
    is_I, made = shape_codes(_without_tubes(shape)) == I_SHAPE, fabrication_names(fabrication)
    highest = np.where(is_I & (made == ROLLED) & (edition == "2022"), _HIGHEST_OF_2022, _HIGH_STRENGTH)
    yield from flag(
        "unconfirmed-value",
        (number > highest) | (is_I & (made == WELDED) & (number == _HIGH_STRENGTH)),
        "Welded sections of S460 take the curves of lower grades, and grades above S460 take those of S460. Neither "
        "is confirmed against the printed standard. To change it, give curve.",
    )


_STEPS = (
    *(step for step in member.STEPS if step.gives != ("G",)),
    Step(_PROPERTIES, _section),
    *(Step(("section_class",), partial(_nominal_class, year), {"edition": year}, fixed=True) for year in EDITIONS),
    Step(("N_R", OUT_OF_SCOPE), _resistance),
    Step(("I_axis",), lambda axis, I_y, I_z: _about_the_axis(axis, I_y, I_z)),
    Step(("W_axis",), lambda axis, W_y, W_z: _about_the_axis(axis, W_y, W_z)),
    Step(("L_cr",), lambda L, k=1.0: k * L),
    Step(("N_cr",), lambda E, I_axis, L_cr: lateral_buckling_load(E, I_axis, L_cr)),
    Step(("slenderness",), lambda N_R, N_cr: np.sqrt(N_R / N_cr)),
    *(Step(("curve",), partial(member_curve, year), {"edition": year}) for year in EDITIONS),
    Step(("alpha",), curve_alpha),
    Step(("chi",), general),
    Step((RESISTANCE,), lambda chi, N_R: chi * N_R),
)
CURVE_CHECKS = tuple(
    Check(partial(_curve_notices, year), {"edition": year}, if_derived=("curve",)) for year in EDITIONS
)
_QUANTITIES = (
    Quantity("shape", TEXT, '"I", "box" (RHS, SHS), "channel", or "CHS" with the diameter h and the wall t_w'),
    Quantity("axis", TEXT, 'the axis of buckling: "y" (major) or "z" (minor)'),
    Quantity("L", "mm", "length"),
    Quantity("k", "", "buckling length over L"),
    Quantity("L_cr", "mm", "buckling length", agrees_within=math.inf),
    Quantity("W_y", "mm^3", "elastic section modulus, major axis", agrees_within=1.15),
    Quantity("A_eff", "mm^2", "effective area, for class 4"),
    Quantity("I_axis", "mm^4", "second moment of area about the axis of buckling", agrees_within=1.15),
    Quantity("W_axis", "mm^3", "elastic section modulus about that axis, for α from a bow", agrees_within=1.15),
    Quantity("N_R", "N", "resistance of the cross-section", agrees_within=2),
    Quantity("N_cr", "N", "elastic critical load"),
    Quantity("slenderness", "", "λ = √(N_R / N_cr)"),
    Quantity("alpha", "", "imperfection factor α, or a curve's letter", positive=False, within=(0, 10)),
    Quantity("plateau", "", "plateau length λ_0", positive=False, within=(0, 1)),
    Quantity("chi", "", "reduction factor χ"),
    Quantity(RESISTANCE, "N", "buckling resistance χ · N_R"),
)

EN1993_COLUMN = Model(
    name="en1993-column",
    title="Flexural buckling of a column, by profile and grade",
    source="EN 1993-1-1:2005, 6.3.1, and the tables of EN 1993-1-1:2022, both from secondary sources",
    validity=(
        "Uniform I and hollow sections under a concentric load. Class and curve follow from nominal values. Class 4 is "
        "left out, unless A_eff is given. For another material, give N_R, N_cr, and curve or alpha."
    ),
    quantities=quantities_used(_STEPS, *member.QUANTITIES, *SECTION_QUANTITIES, *_QUANTITIES),
    steps=_STEPS,
    checks=(*MEMBER_CHECKS, *member.CHECKS, Check(_section_notices), *CURVE_CHECKS),
    switches={"edition": EDITIONS, **member.SWITCHES},
    reported=("axis", "fabrication", "f_y_nom", "section_class", "curve", "alpha", "N_R", "N_cr", "slenderness", "chi"),
    never_from_columns=member.NEVER_FROM_COLUMNS,
    usual_inputs=("profile", "grade", "L", "axis", "curve"),
    nominal_values=member.NOMINAL_VALUES,
    symbols=COLUMN_SYMBOLS,
    curve_clause="EN 1993-1-1, flexural buckling",
)
