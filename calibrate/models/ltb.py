"""Lateral-torsional buckling in the Eurocode's form: r_t = χ_LT · M_R."""

import numpy as np

from calibrate.arrays import Array, Labels, Numbers
from calibrate.curves.families import FAMILIES
from calibrate.mechanics.critical_moment import LOADINGS, lateral_buckling_load, moment_factors, three_factor_moment
from calibrate.mechanics.local_buckling import local_buckling_stress
from calibrate.mechanics.rows import refuse
from calibrate.mechanics.sections import section_properties
from calibrate.models import ltb_solver
from calibrate.models.model import RESISTANCE, TEXT, Model, Quantity, Step

_SECTION = ("A", "I_y", "I_z", "I_t", "I_w", "W_y", "W_pl_y", "W_z", "W_w")


def _section(shape: Labels, h: Array, b: Array, t_w: Array, t_f: Array, r: Numbers = 0.0) -> tuple[Array, ...]:
    section = section_properties(shape, h, b, t_w, t_f, r)
    return tuple(getattr(section, name) for name in _SECTION)


def _local_buckling(
    shape: Labels, h: Array, b: Array, t_w: Array, t_f: Array, E: Array, E_T: Array, G: Array, nu_LT: Array
) -> Array:
    return local_buckling_stress(shape, h, b, t_w, t_f, E, E_T, G, nu_LT)


def _no_C2(z_g: Numbers = 0.0) -> Numbers:
    refuse(np.abs(z_g) > 0, "a load at z_g = {z_g} mm needs C2. Give C2, or a loading by name.", z_g=z_g)
    return 0.0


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


def _flexural_slenderness(A: Array, f_R: Array, E: Array, I_z: Array, L_b: Array, k: Numbers = 1.0) -> Array:
    return np.asarray(np.sqrt(A * f_R / lateral_buckling_load(E, I_z, k * L_b)))


_QUANTITIES = (
    Quantity("shape", TEXT, 'the section\'s shape: "I", "channel" or "box"'),
    Quantity("h", "mm", "overall depth"),
    Quantity("b", "mm", "flange width"),
    Quantity("t_w", "mm", "web thickness"),
    Quantity("t_f", "mm", "flange thickness"),
    Quantity("r", "mm", "fillet radius", positive=False),
    Quantity("A", "mm^2", "area"),
    Quantity("I_y", "mm^4", "second moment of area, major axis"),
    Quantity("I_z", "mm^4", "second moment of area, minor axis"),
    Quantity("I_t", "mm^4", "torsion constant"),
    Quantity("I_w", "mm^6", "warping constant", positive=False),
    Quantity("W_y", "mm^3", "section modulus, major axis; elastic where derived"),
    Quantity("W_pl_y", "mm^3", "plastic section modulus, major axis"),
    Quantity("W_z", "mm^3", "elastic section modulus, minor axis"),
    Quantity("W_w", "mm^4", "warping modulus"),
    Quantity("E", "MPa", "modulus of elasticity along the beam"),
    Quantity("G", "MPa", "shear modulus"),
    Quantity("E_T", "MPa", "modulus of elasticity across the beam"),
    Quantity("nu_LT", "", "major Poisson's ratio"),
    Quantity("f_y", "MPa", "yield stress"),
    Quantity("sigma_loc", "MPa", "local buckling stress"),
    Quantity("f_R", "MPa", "the stress at the cross-section's resistance: the lesser of f_y and sigma_loc"),
    Quantity("M_R", "N*mm", "resistance of the cross-section"),
    Quantity("L", "mm", "span"),
    Quantity("L_b", "mm", "length between lateral restraints; L where not given"),
    Quantity("loading", TEXT, f"the loading by name: {', '.join(LOADINGS)}"),
    Quantity("C1", "", "factor for the moment diagram"),
    Quantity("C2", "", "factor for the load's height", positive=False),
    Quantity("k", "", "effective length factor for lateral rotation"),
    Quantity("k_w", "", "effective length factor for warping"),
    Quantity("z_g", "mm", "the load's height above the shear centre", positive=False),
    Quantity("M_cr", "N*mm", "elastic critical moment"),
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
)

_STEPS = (
    Step(_SECTION, _section),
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
    Step(("L_b",), lambda L: L),
    Step(("C1", "C2"), moment_factors),
    Step(("C2",), _no_C2),
    Step(("M_cr",), _critical_moment, when={"critical_moment": "formula"}),
    Step(("slenderness",), lambda M_R, M_cr: np.sqrt(M_R / M_cr)),
    Step(("slenderness_z",), _flexural_slenderness),
    *(Step(("chi",), family.chi, when={"curve": name}) for name, family in FAMILIES.items()),
    Step((RESISTANCE,), lambda chi, M_R: chi * M_R),
)

LTB = Model(
    name="ltb",
    title="Lateral-torsional buckling: a buckling curve on the elastic critical moment",
    source="EN 1993-1-1:2005, 6.3.2; for FRP, Nguyen (2014), chapter 6",
    validity=(
        "Uniform I, channel and box sections, symmetric about the axis of bending and loaded through the shear "
        "centre's plane. The named loadings are for one simply supported span."
    ),
    quantities=(*_QUANTITIES, *ltb_solver.QUANTITIES),
    steps=(*_STEPS, *ltb_solver.STEPS),
    switches={"curve": tuple(FAMILIES), "critical_moment": ("formula", "solver"), "modulus": ("elastic", "plastic")},
    reported=("M_R", "M_cr", "slenderness", "chi"),
    never_from_columns=("slenderness", "chi"),
)
