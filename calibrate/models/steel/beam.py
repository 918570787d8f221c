"""Lateral-torsional buckling of a steel beam, with every choice made as EN 1993-1-1 makes it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from calibrate.arrays import Array, Labels, Mask, Numbers
from calibrate.curves.families import general, rolled, second_generation
from calibrate.mechanics.rows import RowNotice, at_most, choice_labels, flag
from calibrate.mechanics.section_class import section_class
from calibrate.mechanics.sections import I_SHAPE, section_properties, shape_codes
from calibrate.models import ltb
from calibrate.models.model import OUT_OF_SCOPE, TEXT, Check, Model, Quantity, Step, quantities_used, with_parameters
from calibrate.models.steel import ltb_tables, member
from calibrate.models.steel.grades import EDITIONS
from calibrate.models.steel.member import NO_LETTER, ROLLED, curve_alpha, fabrication_names, nominal_or_measured

_PLASTIC, _ELASTIC, _EFFECTIVE = _MODULI = ("plastic", "elastic", "effective")
_NEW_RULE, _GENERAL_CASE = _RULES = ("second-generation", "general")
_GENERAL, _ROLLED = {"edition": "2005", "case": "general"}, {"edition": "2005", "case": "rolled"}
_2022 = {"edition": "2022"}


def _nominal_section(
    edition: str,
    shape: Labels,
    fabrication: Labels,
    h: Array,
    b: Array,
    t_w: Array,
    t_f: Array,
    f_y_nom: Array,
    r: Numbers = 0.0,
    h_nom: Numbers = np.nan,
    b_nom: Numbers = np.nan,
    t_w_nom: Numbers = np.nan,
    t_f_nom: Numbers = np.nan,
    r_nom: Numbers = np.nan,
) -> tuple[Array, Array]:
    h, b, t_w, t_f, r = map(nominal_or_measured, (h_nom, b_nom, t_w_nom, t_f_nom, r_nom), (h, b, t_w, t_f, r))
    section = section_properties(shape, h, b, t_w, t_f, r)
    r = member.radius_for_the_class(shape, fabrication, t_w, t_f, r)
    return section_class(shape, h, b, t_w, t_f, r, f_y_nom, "bending", edition), section.W_y / section.W_z


def _modulus(section_class: Array) -> Labels:
    return np.select([section_class <= 2, section_class <= 3, section_class <= 4], _MODULI, "").astype(object)


def _chosen_modulus(modulus: Labels, W_pl_y: Array, W_y: Array, W_eff: Numbers = np.nan) -> tuple[Array, Labels]:
    name = choice_labels(modulus, _MODULI, "modulus")
    W_R = np.select([name == _PLASTIC, name == _ELASTIC, name == _EFFECTIVE], [W_pl_y, W_y, W_eff], np.nan)
    lacking = (name == _EFFECTIVE) & np.isnan(W_eff)
    return W_R, np.where(lacking, "class 4, and W_eff is not given", "").astype(object)


def _rule_of_2022(shape: Labels, k: Numbers = 1.0, k_w: Numbers = 1.0, loading: Labels | str = "") -> Labels:
    return _rule_for_the_solver(shape, k, k_w, loading)


def _rule_for_the_solver(
    shape: Labels,
    k: Numbers = 1.0,
    k_w: Numbers = 1.0,
    loading: Labels | str = "",
    z_j: Numbers = 0.0,
    c_z: Numbers = 0.0,
    c_w: Numbers = 0.0,
    x_brace: Numbers = 0.0,
) -> Labels:
    is_restrained = np.greater(c_z, 0) | np.greater(c_w, 0) | np.greater(x_brace, 0)
    in_scope = (shape_codes(shape) == I_SHAPE) & ltb.is_symmetric_between_forks(k, k_w, z_j, loading) & ~is_restrained
    return np.where(in_scope, _NEW_RULE, _GENERAL_CASE).astype(object)


def _is_new(rule: Labels) -> Mask:
    return np.asarray(choice_labels(rule, _RULES, "rule") == _NEW_RULE)


def _curve_of_2022(rule: Labels, shape: Labels, fabrication: Labels, h_over_b: Array) -> Labels:
    return np.where(_is_new(rule), NO_LETTER, ltb_tables.ltb_curve(shape, fabrication, h_over_b))


def _alpha_of_2022(curve: Labels, fabrication: Labels, h_over_b: Array, t_max: Array, W_y_over_W_z: Array) -> Array:
    has_letter = curve != NO_LETTER
    own = ltb_tables.second_generation_alpha(np.where(has_letter, "", fabrication), h_over_b, t_max, W_y_over_W_z)
    return np.where(has_letter, curve_alpha(np.where(has_letter, curve, "")), own)


# With f_M = 1 and λ_z = λ_LT, the second-generation formula is that of the general case. One family so serves both.
def _f_M(rule: Labels, diagram: Labels, psi: Numbers = np.nan) -> Array:
    return np.where(_is_new(rule), ltb_tables.second_generation_factor(diagram, psi), 1.0)


def _slenderness_z(rule: Labels, slenderness: Array, A: Array, f_y: Array, E: Array, I_z: Array, L_b: Array) -> Array:
    return np.where(_is_new(rule), ltb.flexural_slenderness(A, f_y, E, I_z, L_b), slenderness)


def _diagram_notices(diagram: Labels, factor: str) -> Iterator[RowNotice]:
    yield from flag(
        "factor-not-tabulated",
        ~np.isin(diagram, ltb_tables.TABULATED_DIAGRAMS),
        f"The standard has no {factor} for this moment diagram, so it is 1. That lowers r_t. If it is known, give it.",
    )


def _scope_notices(rule: Labels, curve: Labels) -> Iterator[RowNotice]:
    yield from flag(
        "general-case",
        ~_is_new(rule),
        "The new rule is for doubly symmetric I-sections between forks, with nothing to brace them in L_b. "
        "These beams take the general case, with the curves of 2005.",
    )
    yield from flag(
        "outside-validity",
        _is_new(rule) & (curve != NO_LETTER),
        "The new rule has no curve letters, but the given letter's α_LT is used. Leave curve out to follow the rule.",
    )


def _alpha_notices(curve: Labels, fabrication: Labels, h_over_b: Array) -> Iterator[RowNotice]:
    yield from flag(
        "unconfirmed-value",
        (curve == NO_LETTER) & (fabrication_names(fabrication) == ROLLED) & at_most(h_over_b, 1.2),
        "α_LT = 0.16·√(W_el,y/W_el,z) ≤ 0.49, for rolled sections with h/b ≤ 1.2, is not confirmed against the printed "
        "standard. To change it, give alpha.",
    )


def _rolled_case_notices(shape: Labels) -> Iterator[RowNotice]:
    yield from flag(
        "outside-validity",
        shape_codes(shape) > I_SHAPE,
        'The rolled case is for I-sections, and this is a channel or a box. It takes curve d. Choose case = "general".',
    )


_STEPS = (
    *member.STEPS,
    ltb.SECTION_STEP,
    *(
        Step(("section_class", "W_y_over_W_z"), partial(_nominal_section, edition), {"edition": edition}, fixed=True)
        for edition in EDITIONS
    ),
    Step(("modulus",), _modulus),
    Step(("W_R", OUT_OF_SCOPE), _chosen_modulus),
    Step(("M_R",), lambda W_R, f_y: W_R * f_y),
    *ltb.BUCKLING_STEPS,
    *(
        Step(
            ("curve",),
            with_parameters(partial(ltb_tables.ltb_curve, case=when["case"]), "shape", "fabrication", "h_over_b"),
            when,
        )
        for when in (_GENERAL, _ROLLED)
    ),
    Step(("alpha",), curve_alpha, {"edition": "2005"}),
    Step(("chi",), general, _GENERAL),
    Step(("k_c",), ltb_tables.rolled_case_factor, _ROLLED),
    Step(("chi",), rolled, _ROLLED),
    Step(("rule",), _rule_of_2022, _2022 | {"critical_moment": "formula"}, fixed=True),
    Step(("rule",), _rule_for_the_solver, _2022 | {"critical_moment": "solver"}, fixed=True),
    Step(("curve",), _curve_of_2022, _2022),
    Step(("alpha",), _alpha_of_2022, _2022),
    Step(("f_M",), _f_M, _2022),
    Step(("slenderness_z",), _slenderness_z, _2022),
    Step(("chi",), second_generation, _2022),
)
_CHECKS = (
    *ltb.BUCKLING_CHECKS,
    *member.CHECKS,
    Check(with_parameters(partial(_diagram_notices, factor="k_c"), "diagram"), _ROLLED, if_derived=("k_c",)),
    Check(with_parameters(partial(_diagram_notices, factor="f_M"), "diagram"), _2022, if_derived=("f_M",)),
    Check(_rolled_case_notices, _ROLLED),
    Check(_scope_notices, _2022),
    Check(_alpha_notices, _2022, if_derived=("alpha",)),
)
_QUANTITIES = (
    Quantity("W_y", "mm^3", "elastic section modulus, major axis", agrees_within=1.1),
    Quantity("W_eff", "mm^3", "effective section modulus, for class 4"),
    Quantity("modulus", TEXT, 'by the class: "plastic", "elastic" or "effective"'),
    Quantity("W_R", "mm^3", "the section modulus that is taken", agrees_within=1.3),
    Quantity("W_y_over_W_z", "", "ratio of the nominal elastic moduli"),
    Quantity("rule", TEXT, 'in 2022: "second-generation", or "general" outside its scope'),
)

EN1993_LTB = Model(
    name="en1993-ltb",
    title="Lateral-torsional buckling of a steel beam, by profile and grade",
    source="EN 1993-1-1:2005, 6.3.2, and EN 1993-1-1:2022, 8.3.2, both from secondary sources",
    validity=(
        "Uniform rolled or welded I-sections, channels and boxes, loaded through the shear centre's plane. Class, "
        "curve and α_LT follow from nominal values. Class 4 is left out, unless W_eff is given."
    ),
    quantities=quantities_used(_STEPS, *member.QUANTITIES, *ltb.QUANTITIES, *member.QUANTITIES, *_QUANTITIES),
    steps=_STEPS,
    checks=_CHECKS,
    switches={
        "edition": EDITIONS,
        "case": ("general", "rolled"),
        "critical_moment": ltb.LTB.switches["critical_moment"],
        **member.SWITCHES,
    },
    reported=(
        *(
            "fabrication",
            "f_y_nom",
            "section_class",
            "modulus",
            "rule",
            "curve",
            "alpha",
            "diagram",
            "C1",
            "k_c",
            "f_M",
        ),
        *ltb.LTB.reported,
    ),
    never_from_columns=(*member.NEVER_FROM_COLUMNS, "diagram", "rule", "W_y_over_W_z"),
    usual_inputs=("profile", "grade", "L", "loading"),
    nominal_values=member.NOMINAL_VALUES,
)
