"""The moment diagram over the unbraced length, and the presets of C1 and C2 that go with it."""

from collections.abc import Iterator

import numpy as np

from calibrate.arrays import Array, Indices, Labels, Mask, Numbers
from calibrate.mechanics.critical_moment import LINEAR, LOADINGS, loading_codes, moment_factors, three_factor_moment
from calibrate.mechanics.rows import GAP, RowNotice, flag, on_rows, refuse
from calibrate.models.ltb_solver import SOLVER_LOADINGS, loading_names, solver_moment
from calibrate.models.model import TEXT, Check, Quantity, Step

UNIFORM, OTHER = "uniform-moment", "other"
FIXED_ENDS = {"uniform-load": "uniform-load-fixed-ends", "midspan-point": "midspan-point-fixed-ends"}
DIAGRAMS = (*SOLVER_LOADINGS, *FIXED_ENDS.values(), OTHER)
WHOLE_SPAN = 0.85
"""From this share of the span on, L_b is the span less its end fixtures, and has the span's diagram."""
_FOR_THE_SOLVER_ONLY = [name for name in SOLVER_LOADINGS if name not in (*LOADINGS, LINEAR)]
_SAME_LENGTH = 1.02
_MOST_ABOVE_SOLVER = 1.03
_GRID = 0.02
"""Beams whose proportions differ by less than this share one run of the solver."""


@on_rows
def is_braced(L_b: Numbers, L: Numbers) -> Mask:
    """Return where L_b is only a part of the span."""
    return np.asarray(np.less(L_b, WHOLE_SPAN * L))


def _diagram(loading: Labels, L_b: Numbers = np.nan, L: Numbers = np.nan) -> Labels:
    return _diagram_of(loading_names(loading), L_b, L, np.nan)


def _diagram_of(name: Labels, L_b: Numbers, L: Numbers, x_P: Numbers) -> Labels:
    between_loads = np.select(
        [name == "third-points", name == "quarter-points", name == "two-point"], [L / 3, L / 2, L - 2 * x_P], np.nan
    )
    kept = ~is_braced(L_b, L) | np.isin(name, ["", UNIFORM, LINEAR])
    return np.select([kept, L_b <= _SAME_LENGTH * between_loads], [name, np.array(UNIFORM, object)], OTHER)


def _diagram_for_the_solver(
    loading: Labels,
    L_b: Numbers = np.nan,
    L: Numbers = np.nan,
    x_P: Numbers = 0.0,
    k_y: Numbers = 1.0,
    L_2: Numbers = 0.0,
    x_brace: Numbers = 0.0,
) -> Labels:
    simple = _diagram_of(loading_names(loading), L_b, L, x_P)
    with_fixed_ends = np.select([simple == name for name in FIXED_ENDS], list(FIXED_ENDS.values()), OTHER)
    is_divided = np.greater(L_2, 0) | (np.greater(x_brace, 0) & (simple != UNIFORM))
    return np.select(
        [simple == "", is_divided, np.isclose(k_y, 0.5), np.less(k_y, 1)],
        [simple, OTHER, with_fixed_ends, OTHER],
        simple,
    )


def _preset_C1(diagram: Labels, k: Numbers = 1.0, psi: Numbers = np.nan) -> Array:
    refuse(
        np.isin(diagram, _FOR_THE_SOLVER_ONLY),
        f'This loading has no preset C1 and C2. Give them, or choose critical_moment = "solver". The presets are: '
        f"{', '.join((*LOADINGS, LINEAR))}.",
    )
    refuse(
        diagram == OTHER,
        "L_b is much shorter than the span L, so the loading's C1 and C2 do not hold for it. Give C1 and C2 of that "
        'length; or loading = "linear" with psi, the ratio of its end moments (0 for a brace under a load at '
        'midspan); or critical_moment = "solver" with x_brace.',
    )
    return moment_factors(diagram, k, psi)[0]


def _preset_C2(diagram: Labels, k: Numbers = 1.0, z_g: Numbers = 0.0) -> Array:
    unknown = np.isin(diagram, [OTHER, *_FOR_THE_SOLVER_ONLY])
    _no_C2(np.where(unknown, z_g, 0))
    return moment_factors(np.where(unknown | (diagram == LINEAR), UNIFORM, diagram), k)[1]


def _no_C2(z_g: Numbers = 0.0) -> Numbers:
    refuse(np.abs(z_g) > 0, "a load at z_g = {z_g} mm needs C2. Give C2, or a whole span's loading by name.", z_g=z_g)
    return 0.0


def _linear_loading(psi: Array) -> Labels:
    return np.where(np.isnan(psi), "", LINEAR).astype(object)


def _length_notices(L_b: Array, L: Array) -> Iterator[RowNotice]:
    yield from flag(
        "properties-disagree",
        L_b > _SAME_LENGTH * L,
        "L_b = {L_b} mm is longer than the span L = {L} mm. Check that the two are not swapped.",
        L_b=L_b,
        L=L,
    )


def _psi_notices(loading: Labels, psi: Array) -> Iterator[RowNotice]:
    name = loading_names(loading)
    idle = ~np.isnan(psi) & (name != LINEAR) & ~((name == UNIFORM) & (psi == 1))
    yield from flag("unused-input", idle, 'psi has no effect with this loading. Choose loading = "linear".')


def _segment_notices(loading: Labels, diagram: Labels, z_g: Numbers = 0.0) -> Iterator[RowNotice]:
    height = ", and z_g has no effect" if np.any(np.abs(z_g) > 0) else ""
    yield from flag(
        "braced-segment",
        (diagram == UNIFORM) & (loading_names(loading) != UNIFORM),
        f"L_b is taken as the length between the two loads, where the moment is uniform: C1 = 1{height}. "
        "For any other length, give C1 and C2.",
    )


def _preset_notices(
    diagram: Labels,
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
    psi: Numbers = np.nan,
) -> Iterator[RowNotice]:
    """M_cr over that of the solver depends on the beam through two pure numbers only: for warping and for height."""
    warping = np.sqrt(E * I_w / (G * I_t)) / L_b
    height = z_g / L_b * np.sqrt(E * I_z / (G * I_t))
    rounded = [_GRID * np.round(np.arcsinh(value / 0.1) / _GRID) for value in (warping, height)]
    ratio = np.round(np.nan_to_num(psi), 2)
    cases = np.array(np.broadcast_arrays(loading_codes(diagram), *rounded, C1, C2, k, k_w, ratio))
    solvable = np.isfinite(cases).all(axis=0) & (cases[0] != GAP) & (np.abs(cases[5:7] - 0.75) <= 0.25).all(axis=0)
    solvable &= (diagram != UNIFORM) | np.not_equal(k, k_w)  # otherwise the formula is exact
    excess = np.ones(len(diagram))
    if solvable.any():
        distinct, first, which = np.unique(cases[:, solvable], axis=1, return_index=True, return_inverse=True)
        excess[solvable] = _over_solver(diagram[solvable][first], distinct)[which.ravel()]
    yield from flag(
        "preset-above-solver",
        excess > _MOST_ABOVE_SOLVER,
        "M_cr with this loading's C1 and C2 is up to {percent} % above that of the beam solver. "
        'Choose critical_moment = "solver", or give C1 and C2.',
        percent=np.round(100 * (excess.max() - 1)),
    )


def _over_solver(diagram: Labels, cases: Array | Indices) -> Array:
    _, warping, height, C1, C2, k, k_w, psi = cases
    beam = {"E": 1.0, "G": 1.0, "I_z": 1.0, "I_t": 1.0, "k": k, "k_w": k_w}
    beam |= {"I_w": (0.1 * np.sinh(warping)) ** 2, "z_g": 0.1 * np.sinh(height)}
    formula = three_factor_moment(**beam, L=1.0, C1=C1, C2=C2)
    return np.asarray(formula / solver_moment(**beam, L_b=1.0, loading=diagram, psi=psi))


QUANTITIES = (
    Quantity(
        "psi", "", "the smaller end moment of L_b over the larger", positive=False, within=(-1, 1), usually_absent=True
    ),
    Quantity("diagram", TEXT, "the moment diagram over L_b"),
    Quantity("C1", "", "factor for the moment diagram"),
    Quantity("C2", "", "factor for the load's height", positive=False),
)
_FORMULA = {"critical_moment": "formula"}
STEPS = (
    Step(("loading",), _linear_loading),
    Step(("diagram",), _diagram, _FORMULA, fixed=True),
    Step(("diagram",), _diagram_for_the_solver, {"critical_moment": "solver"}, fixed=True),
    Step(("C1",), _preset_C1, _FORMULA),
    Step(("C2",), _preset_C2, _FORMULA),
    Step(("C2",), _no_C2, _FORMULA),
)
CHECKS = (
    Check(_length_notices),
    Check(_psi_notices, explains=("psi",)),
    Check(_segment_notices, if_derived=("C1",), explains=("z_g",)),
    Check(_preset_notices, if_derived=("C1", "M_cr")),
)
