"""An I-section under compression and bending about y. r_t is the axial force at which N and M = N·e fail together."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from calibrate.arrays import Array, Labels, Numbers
from calibrate.curves.families import general
from calibrate.mechanics.critical_moment import lateral_buckling_load
from calibrate.mechanics.interaction import limiting_load
from calibrate.mechanics.rows import RowNotice, flag, refuse
from calibrate.mechanics.section_class import eccentric_class
from calibrate.mechanics.sections import I_SHAPE, shape_codes
from calibrate.models import ltb
from calibrate.models.ltb_solver import loading_names
from calibrate.models.member_checks import MEMBER_CHECKS, metres_notices
from calibrate.models.model import (
    OUT_OF_SCOPE,
    RESISTANCE,
    TEXT,
    Check,
    Model,
    Quantity,
    Step,
    alias,
    quantities_used,
    renamed,
)
from calibrate.models.moment_diagrams import OTHER, UNIFORM, is_braced
from calibrate.models.steel import annex_b, member
from calibrate.models.steel.beam import EN1993_LTB
from calibrate.models.steel.column import CURVE_CHECKS, member_curve
from calibrate.models.steel.grades import EDITIONS
from calibrate.models.steel.member import curve_alpha, nominal_or_measured

_FREE, _PREVENTED = {"twist": "free"}, {"twist": "prevented"}
_MODES = ("about y", "about z", "cross-section", "bending")
# The beam rule's quantities, beside those of the two axes.
_OF_THE_BEAM = {name: f"{name}_LT" for name in ("curve", "alpha", "plateau", "slenderness", "slenderness_z", "chi")} | {
    RESISTANCE: "M_b"
}


def _nominal_class(
    edition: str,
    h: Array,
    b: Array,
    t_w: Array,
    t_f: Array,
    f_y_nom: Array,
    e: Array,
    r: Numbers = 0.0,
    h_nom: Numbers = np.nan,
    b_nom: Numbers = np.nan,
    t_w_nom: Numbers = np.nan,
    t_f_nom: Numbers = np.nan,
    r_nom: Numbers = np.nan,
) -> Array:
    h, b, t_w, t_f, r = map(nominal_or_measured, (h_nom, b_nom, t_w_nom, t_f_nom, r_nom), (h, b, t_w, t_f, r))
    return eccentric_class(h, b, t_w, t_f, r, f_y_nom, np.abs(e), edition)


def _section_resistances(
    shape: Labels, section_class: Array, A: Array, W_pl_y: Array, W_y: Array, f_y: Array
) -> tuple[Array, Array, Labels]:
    refuse(
        shape_codes(shape) > I_SHAPE, "The rule for beam-columns is built in for I-sections only. Leave this test out."
    )
    stress, reason = np.where(section_class <= 3, f_y, np.nan), np.where(section_class > 3, "class 4", "")
    return A * stress, np.where(section_class <= 2, W_pl_y, W_y) * stress, reason.astype(object)


def _buckling_length(L: Array, k: Numbers, loading: Labels | str) -> Array:
    refuse(ltb.is_cantilever(loading), "A cantilever's buckling lengths exceed its length. Give L_cr_y and L_cr_z.")
    return k * L


def _flexural_steps(axis: str) -> Iterator[Step]:
    names = {name: f"{name}_{axis}" for name in ("I", "L_cr", "N_cr", "slenderness", "curve", "alpha", "chi")}
    steps = (
        Step(("N_cr",), lambda E, I, L_cr: lateral_buckling_load(E, I, L_cr)),
        Step(("slenderness",), lambda N_R, N_cr: np.sqrt(N_R / N_cr)),
        *(Step(("curve",), partial(member_curve, year, axis), {"edition": year}) for year in EDITIONS),
        Step(("alpha",), curve_alpha),
        Step(("chi",), lambda slenderness, alpha: general(slenderness, alpha=alpha)),
    )
    return (renamed(step, names) for step in steps)


def _flexural_quantities(axis: str) -> tuple[Quantity, ...]:
    return (
        Quantity(f"L_cr_{axis}", "mm", f"buckling length about {axis}", agrees_within=math.inf),
        Quantity(f"N_cr_{axis}", "N", f"elastic critical load about {axis}"),
        Quantity(f"slenderness_{axis}", "", f"λ_{axis} = √(N_R / N_cr_{axis})"),
        Quantity(f"curve_{axis}", TEXT, f"the buckling curve about {axis}: a0, a, b, c or d"),
        Quantity(f"alpha_{axis}", "", f"imperfection factor α about {axis}", positive=False, within=(0, 10)),
        Quantity(f"chi_{axis}", "", f"reduction factor χ_{axis}"),
    )


def _diagram_of_the_span(diagram: Labels, loading: Labels, L: Numbers, L_b: Numbers) -> Labels:
    """`diagram` is that of L_b, and tells nothing of the rest of the span."""
    return np.where(is_braced(L_b, L) & (loading_names(loading) != UNIFORM), OTHER, diagram)


def _C_my(diagram: Labels, loading: Labels, psi: Numbers = np.nan, L: Numbers = np.nan, L_b: Numbers = np.nan) -> Array:
    return annex_b.equivalent_moment_factor(_diagram_of_the_span(diagram, loading, L, L_b), psi)


def _moment_share(section_class: Array, A: Array, b: Array, t_f: Array) -> Array:
    """6.2.9: M ≤ M_pl·(1 − n)/(1 − 0.5a) is n + (1 − 0.5a)·M/M_pl ≤ 1. In class 3 the stresses add."""
    return np.where(section_class <= 2, 1 - 0.5 * np.minimum(1 - 2 * b * t_f / A, 0.5), 1.0)


def _failure(
    can_twist: bool,
    e: Array,
    section_class: Array,
    N_R: Array,
    M_R: Array,
    M_b: Array,
    chi_y: Array,
    chi_z: Array,
    slenderness_y: Array,
    slenderness_z: Array,
    C_my: Array,
    C_mLT: Array,
    moment_share: Array,
) -> tuple[Array, Array, Array, Array, Labels]:
    is_plastic, e = section_class <= 2, np.abs(e)

    def factors(N: Array) -> tuple[Array, Array]:
        k_yy = annex_b.k_yy(N / (chi_y * N_R), slenderness_y, C_my, is_plastic)
        if can_twist:
            return k_yy, annex_b.k_zy_with_twist(N / (chi_z * N_R), slenderness_z, C_mLT, is_plastic)
        return k_yy, annex_b.k_zy_without_twist(k_yy, is_plastic)

    def checks(N: Array) -> Array:
        (k_yy, k_zy), n, m = factors(N), N / N_R, N * e / M_b
        return np.array([n / chi_y + k_yy * m, n / chi_z + k_zy * m, n + moment_share * N * e / M_R, m])

    N = limiting_load(lambda N: checks(N).max(axis=0), start=1 / (1 / N_R + e / M_b))
    mode = np.where(np.isnan(N), "", np.array(_MODES, dtype=object)[checks(N).argmax(axis=0)])
    return N, N * e, *factors(N), mode


def _factor_notices(factor: str, diagram: Labels) -> Iterator[RowNotice]:
    yield from flag(
        "factor-not-tabulated",
        ~np.isin(diagram, annex_b.TABULATED_DIAGRAMS),
        f"No {factor} is built in for this moment diagram, so it is 1. That lowers r_t. If it is known, give it.",
    )


def _C_my_notices(diagram: Labels, loading: Labels, L: Numbers = np.nan, L_b: Numbers = np.nan) -> Iterator[RowNotice]:
    return _factor_notices("C_my", _diagram_of_the_span(diagram, loading, L, L_b))


def _symmetry_notices(z_j: Array) -> Iterator[RowNotice]:
    yield from flag("outside-validity", np.abs(z_j) > 0, "Annex B is for equal flanges, but z_j is not zero.")


def _eccentricity_notices(e: Array, L: Array) -> Iterator[RowNotice]:
    return metres_notices("e", e, L, is_height=True)


_OWN = {"section_class", "modulus", "W_R", "M_R", OUT_OF_SCOPE}
_STEPS = (
    *(Step(("section_class",), partial(_nominal_class, year), {"edition": year}, fixed=True) for year in EDITIONS),
    Step(("N_R", "M_R", OUT_OF_SCOPE), _section_resistances),
    Step(("chi_LT",), lambda: 1.0, _PREVENTED),
    *(renamed(step, _OF_THE_BEAM) for step in EN1993_LTB.steps if not _OWN.issuperset(step.gives)),
    *(alias(name, "L_cr") for name in ("L_cr_y", "L_cr_z")),
    Step(("L_cr_y",), lambda L, k_y=1.0, loading="": _buckling_length(L, k_y, loading)),
    Step(("L_cr_z",), lambda L_b, k=1.0, loading="": _buckling_length(L_b, k, loading)),
    *_flexural_steps("y"),
    *_flexural_steps("z"),
    Step(("C_my",), _C_my),
    Step(("C_mLT",), lambda: 1.0, _PREVENTED),
    Step(("C_mLT",), annex_b.equivalent_moment_factor),
    Step(("moment_share",), _moment_share),
    *(
        Step((RESISTANCE, "M_t", "k_yy", "k_zy", "governs"), partial(_failure, when is _FREE), when)
        for when in (_FREE, _PREVENTED)
    ),
)
_FOR_ANY_MEMBER = (*MEMBER_CHECKS, *member.CHECKS)
_CHECKS = (
    *_FOR_ANY_MEMBER,
    *(
        replace(renamed(check, _OF_THE_BEAM), when={**check.when, **_FREE})
        for check in EN1993_LTB.checks
        if check not in _FOR_ANY_MEMBER
    ),
    *(renamed(check, {"curve": "curve_z"}) for check in CURVE_CHECKS),
    Check(_C_my_notices, if_derived=("C_my",)),
    Check(partial(_factor_notices, "C_mLT"), _FREE, if_derived=("C_mLT",)),
    Check(_symmetry_notices),
    Check(_eccentricity_notices),
)
_QUANTITIES = (
    *(replace(quantity, name=_OF_THE_BEAM.get(quantity.name, quantity.name)) for quantity in EN1993_LTB.quantities),
    *_flexural_quantities("y"),
    *_flexural_quantities("z"),
    Quantity("e", "mm", "eccentricity: the largest first-order moment about y, over N", positive=False),
    Quantity("alpha_LT", "", "imperfection factor α_LT", positive=False, within=(0, 10)),
    Quantity("curve_LT", TEXT, "the curve for lateral-torsional buckling: a0, a, b, c or d"),
    Quantity("L_cr", "mm", "buckling length about both axes", usually_absent=True),
    Quantity("N_R", "N", "resistance of the cross-section to compression", agrees_within=2),
    Quantity("C_my", "", "equivalent uniform moment factor of the span", within=(0.4, 2)),
    Quantity("C_mLT", "", "equivalent uniform moment factor of L_b", within=(0.4, 2)),
    Quantity("moment_share", "", "the factor on M/M_R in the cross-section's check: 1 − 0.5a, or 1 in class 3"),
    Quantity("k_yy", "", "interaction factor for buckling about y, at r_t"),
    Quantity("k_zy", "", "interaction factor for buckling about z, at r_t"),
    Quantity("governs", TEXT, "the check that reaches 1 first"),
    Quantity("M_t", "N*mm", "the moment at failure, r_t · e", positive=False),
    Quantity(RESISTANCE, "N", "the axial force at failure"),
)

EN1993_BEAM_COLUMN = Model(
    name="en1993-beam-column",
    title="A steel I-section under compression and bending, by profile and grade",
    source="EN 1993-1-1:2005, 6.3.3 with Annex B, and its successor of 2022, both from secondary sources",
    validity=(
        "Uniform doubly symmetric I-sections of classes 1 to 3, bent about the major axis, in a frame that does not "
        "sway. The moment grows with the axial force. Class and curves follow from nominal values."
    ),
    quantities=quantities_used((*_STEPS, *_CHECKS), *_QUANTITIES),
    steps=_STEPS,
    checks=_CHECKS,
    switches={**EN1993_LTB.switches, "twist": ("free", "prevented")},
    reported=(
        *("fabrication", "f_y_nom", "section_class", "N_R", "M_R", "curve_y", "slenderness_y", "chi_y", "curve_z"),
        *("slenderness_z", "chi_z", "chi_LT", "C_my", "C_mLT", "k_yy", "k_zy", "governs", "M_t"),
    ),
    never_from_columns=(
        *(_OF_THE_BEAM.get(name, name) for name in EN1993_LTB.never_from_columns),
        *("slenderness_y", "slenderness_z", "chi_y", "chi_z", "M_b", "moment_share", "k_yy", "k_zy", "governs", "M_t"),
    ),
    usual_inputs=("profile", "grade", "L", "loading", "e"),
    nominal_values=member.NOMINAL_VALUES,
)
