"""Lateral-torsional buckling in the Eurocode's form: r_t = χ_LT · M_R."""

import math
from collections.abc import Iterator

import numpy as np

from calibrate.arrays import Array, Labels, Mask, Numbers
from calibrate.curves.families import FAMILIES
from calibrate.mechanics.critical_moment import LINEAR, LOADINGS, lateral_buckling_load, three_factor_moment
from calibrate.mechanics.local_buckling import local_buckling_stress
from calibrate.mechanics.rows import RowNotice, flag, on_rows
from calibrate.mechanics.section_class import section_class
from calibrate.mechanics.sections import I_SHAPE, section_properties, shape_codes
from calibrate.models import ltb_solver, moment_diagrams
from calibrate.models.member_checks import BEAM_CHECKS
from calibrate.models.model import RESISTANCE, TEXT, Check, Model, Quantity, Step, alias
from calibrate.models.section_quantities import SECTION_QUANTITIES

_SECTION = ("A", "I_y", "I_z", "I_t", "I_w", "W_y", "W_pl_y", "W_z", "W_w")
# A given modulus within these shares of the derived elastic one is taken to be the elastic one.
_LESS_THAN_ELASTIC, _MORE_THAN_ELASTIC = 0.995, 1.07


def _section(shape: Labels, h: Array, b: Array, t_w: Array, t_f: Array, r: Numbers = 0.0) -> tuple[Array, ...]:
    section = section_properties(shape, h, b, t_w, t_f, r)
    return tuple(getattr(section, name) for name in _SECTION)


def _local_buckling(
    shape: Labels, h: Array, b: Array, t_w: Array, t_f: Array, E: Array, E_T: Array, G: Array, nu_LT: Array
) -> Array:
    return local_buckling_stress(shape, h, b, t_w, t_f, E, E_T, G, nu_LT)


def _critical_moment(
    E: Array,
    G: Array,
    I_z: Array,
    I_t: Array,
    I_w: Array,
    L_b: Array,
    C1: Array,
    C2: Array,
    k: Numbers = 1.0,
    k_w: Numbers = 1.0,
    z_g: Numbers = 0.0,
) -> Array:
    return three_factor_moment(E=E, G=G, I_z=I_z, I_t=I_t, I_w=I_w, L=L_b, C1=C1, C2=C2, k=k, k_w=k_w, z_g=z_g)


@on_rows
def flexural_slenderness(A: Numbers, f_R: Numbers, E: Numbers, I_z: Numbers, L_b: Numbers, k: Numbers = 1.0) -> Array:
    """Return λ_z, for flexural buckling about the minor axis over the length k·L_b."""
    return np.asarray(np.sqrt(A * f_R / lateral_buckling_load(E, I_z, k * L_b)))


def _class_notices(
    shape: Labels,
    h: Array,
    b: Array,
    t_w: Array,
    t_f: Array,
    f_y: Array,
    f_R: Array,
    M_R: Array,
    r: Numbers = 0.0,
    sigma_loc: Numbers = np.nan,
) -> Iterator[RowNotice]:
    found = section_class(shape, h, b, t_w, t_f, r, f_y, "bending")
    over_elastic = M_R / (f_R * section_properties(shape, h, b, t_w, t_f, r).W_y)
    is_plastic = over_elastic > _MORE_THAN_ELASTIC
    yield from flag(
        "outside-validity",
        is_plastic & (found > 2),
        "M_R rests on the plastic modulus, but a steel section so slender is in class {found} (EN 1993-1-1, Table "
        '5.2) and does not reach it. Take the elastic or the effective modulus; the model "en1993-ltb" chooses it.',
        found=found,
    )
    yield from flag(
        "outside-validity",
        ~is_plastic & (over_elastic > _LESS_THAN_ELASTIC) & (found == 4) & np.isnan(sigma_loc),
        "M_R rests on the full elastic modulus, but a steel section so slender is in class 4 (EN 1993-1-1, Table 5.2) "
        "and buckles locally before it yields. Give the effective modulus as W_y, or give sigma_loc.",
    )


def _plastic_notices(sigma_loc: Array, f_R: Array) -> Iterator[RowNotice]:
    yield from flag(
        "outside-validity",
        f_R == sigma_loc,
        'The section buckles locally before it yields, so it does not reach its plastic modulus. Choose "elastic".',
    )


def _shape_notices(shape: Labels) -> Iterator[RowNotice]:
    yield from flag(
        "outside-validity",
        shape_codes(shape) > I_SHAPE,
        'This family of curves is for I-sections, and this is a channel or a box. Choose curve = "general".',
    )


def _fork_notices(
    k: Numbers = 1.0, k_w: Numbers = 1.0, z_j: Numbers = 0.0, loading: Labels | str = ""
) -> Iterator[RowNotice]:
    yield from flag(
        "outside-validity",
        ~is_symmetric_between_forks(k, k_w, z_j, loading),
        "The second-generation curve is for doubly symmetric sections between forks. "
        'For other beams, choose curve = "general".',
    )


@on_rows
def is_symmetric_between_forks(k: Numbers, k_w: Numbers, z_j: Numbers, loading: Labels | str) -> Mask:
    """Return where the ends are free to rotate laterally and to warp, and the flanges are equal."""
    return np.asarray(~((np.abs(k - 1) > 0) | (np.abs(k_w - 1) > 0) | (np.abs(z_j) > 0) | is_cantilever(loading)))


@on_rows
def is_cantilever(loading: Labels | str) -> Mask:
    """Return where the loading is that of a cantilever."""
    return np.isin(ltb_solver.loading_names(loading), ["cantilever-point", "cantilever-uniform"])


QUANTITIES = (
    *SECTION_QUANTITIES,
    Quantity("E", "MPa", "modulus of elasticity along the beam"),
    Quantity("G", "MPa", "shear modulus"),
    Quantity("E_T", "MPa", "modulus of elasticity across the beam"),
    Quantity("nu_LT", "", "major Poisson's ratio"),
    Quantity("f_y", "MPa", "yield stress"),
    Quantity("sigma_loc", "MPa", "local buckling stress"),
    Quantity("f_R", "MPa", "the stress at the cross-section's resistance: the lesser of f_y and sigma_loc"),
    Quantity("M_R", "N*mm", "resistance of the cross-section", agrees_within=2),
    Quantity("L", "mm", "span"),
    Quantity("L_b", "mm", "length between lateral restraints; L where not given", agrees_within=math.inf),
    Quantity("loading", TEXT, f"the loading by name: {', '.join(LOADINGS)}, or {LINEAR} with psi"),
    *moment_diagrams.QUANTITIES,
    Quantity("k", "", "effective length factor for lateral rotation"),
    Quantity("k_w", "", "effective length factor for warping"),
    Quantity("z_g", "mm", "the load's height above the shear centre", positive=False),
    Quantity("M_cr", "N*mm", "elastic critical moment", agrees_within=3),
    Quantity("slenderness", "", "λ_LT = √(M_R / M_cr)"),
    Quantity("slenderness_z", "", "λ_z, for flexural buckling about the minor axis"),
    Quantity(
        "alpha", "", "imperfection factor α_LT, or a curve's letter: a0, a, b, c or d", positive=False, within=(0, 10)
    ),
    Quantity("plateau", "", "plateau length λ_LT,0", positive=False, within=(0, 1)),
    Quantity("beta", "", "β of the rolled case", within=(0, 1)),
    Quantity("k_c", "", "the rolled case's factor for the moment diagram", within=(0, 1)),
    Quantity("f_M", "", "the second-generation rule's factor for the moment diagram", within=(1, 3)),
    Quantity("chi", "", "reduction factor χ_LT"),
    Quantity(RESISTANCE, "N*mm", "buckling resistance χ_LT · M_R"),
    *ltb_solver.QUANTITIES,
)

SECTION_STEP = Step(_SECTION, _section)
BUCKLING_STEPS = (
    alias("L_b", "L"),
    *moment_diagrams.STEPS,
    Step(("M_cr",), _critical_moment, when={"critical_moment": "formula"}),
    *ltb_solver.STEPS,
    Step(("slenderness",), lambda M_R, M_cr: np.sqrt(M_R / M_cr)),
    Step((RESISTANCE,), lambda chi, M_R: chi * M_R),
)
"""From a section's properties and M_R to r_t, but for the curve."""
BUCKLING_CHECKS = (*BEAM_CHECKS, *moment_diagrams.CHECKS, *ltb_solver.CHECKS)

_STEPS = (
    SECTION_STEP,
    Step(
        ("sigma_loc",),
        _local_buckling,
        warning="sigma_loc comes from Kollár's formulas, which can be too high for an I-section with narrow flanges. "
        "Prefer stub-column tests; the manual's validation page sets the formulas beside finite strips.",
    ),
    Step(("f_R",), lambda f_y, sigma_loc: np.minimum(f_y, sigma_loc)),
    Step(("f_R",), lambda f_y: f_y),
    Step(("f_R",), lambda sigma_loc: sigma_loc),
    Step(("M_R",), lambda W_y, f_R: W_y * f_R, when={"modulus": "elastic"}),
    Step(("M_R",), lambda W_pl_y, f_R: W_pl_y * f_R, when={"modulus": "plastic"}),
    Step(("slenderness_z",), flexural_slenderness),
    *BUCKLING_STEPS,
    *(Step(("chi",), family.chi, when={"curve": name}) for name, family in FAMILIES.items()),
)
_CHECKS = (
    *BUCKLING_CHECKS,
    Check(_class_notices, nominal=("f_y",)),
    Check(_plastic_notices, {"modulus": "plastic"}, if_derived=("M_R",)),
    Check(_shape_notices, {"curve": "rolled"}),
    Check(_shape_notices, {"curve": "second-generation"}),
    Check(_fork_notices, {"curve": "second-generation"}),
)

LTB = Model(
    name="ltb",
    title="Lateral-torsional buckling: a buckling curve on the elastic critical moment",
    source="EN 1993-1-1:2005, 6.3.2; for FRP, Nguyen (2014), chapter 6",
    validity=(
        "Uniform I, channel and box sections, symmetric about the axis of bending and loaded through the shear "
        "centre's plane. The named loadings are for one simply supported span."
    ),
    quantities=QUANTITIES,
    steps=_STEPS,
    checks=_CHECKS,
    switches={"curve": tuple(FAMILIES), "critical_moment": ("formula", "solver"), "modulus": ("elastic", "plastic")},
    reported=("M_R", "M_cr", "slenderness", "chi"),
    never_from_columns=("diagram", "slenderness", "chi"),
)
