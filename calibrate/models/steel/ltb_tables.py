"""The curves and factors of EN 1993-1-1 for lateral-torsional buckling. docs/steel.md says how each is confirmed."""

import numpy as np

from calibrate.arrays import Array, Labels, Numbers
from calibrate.errors import check_choice
from calibrate.mechanics.critical_moment import LINEAR, check_psi
from calibrate.mechanics.rows import GAP, at_most, choice_labels, on_rows, refuse
from calibrate.mechanics.sections import I_SHAPE, shape_codes
from calibrate.models.moment_diagrams import DIAGRAMS
from calibrate.models.steel.member import ROLLED, WELDED, fabrication_names

# For h/b ≤ 2 and h/b > 2: Tables 6.4 and 6.5 of 2005.
_CURVES = {
    "general": {ROLLED: ("a", "b"), WELDED: ("c", "d")},
    "rolled": {ROLLED: ("b", "c"), WELDED: ("c", "d")},
}
_OTHER_SECTIONS = "d"
_K_C = {
    "uniform-moment": 1.0,
    "uniform-load": 0.94,
    "uniform-load-fixed-ends": 0.90,
    "midspan-point": 0.86,
    "midspan-point-fixed-ends": 0.77,
}
# Between fixed ends, the free moment under a uniform load is 1.5 times the end moment.
_F_M = {
    "uniform-moment": 1.0,
    "uniform-load": 1.05,
    "uniform-load-fixed-ends": 1 + 1.35 * 1.5 - 0.33 * 1.5**3,
    "midspan-point": 1.10,
    "midspan-point-fixed-ends": 1.10,
}
TABULATED_DIAGRAMS = (*_K_C, LINEAR)


@on_rows
def ltb_curve(shape: Labels | str, fabrication: Labels | str, h_over_b: Numbers, case: str = "general") -> Labels:
    """Return the curve's letter for the "general" or the "rolled" case: EN 1993-1-1:2005, Tables 6.4 and 6.5."""
    check_choice("case", case, _CURVES)
    code, made = shape_codes(shape), _rolled_or_welded(shape, fabrication)
    stocky = at_most(h_over_b, 2)
    letter = np.where(
        made == ROLLED, np.where(stocky, *_CURVES[case][ROLLED]), np.where(stocky, *_CURVES[case][WELDED])
    )
    is_gap = (code == GAP) | (made == "") | np.isnan(h_over_b)
    return np.select([is_gap, code == I_SHAPE], ["", letter], _OTHER_SECTIONS).astype(object)


@on_rows
def second_generation_alpha(fabrication: Labels | str, h_over_b: Numbers, t_f: Numbers, W_y_over_W_z: Numbers) -> Array:
    """Return α_LT of a doubly symmetric I-section: EN 1993-1-1:2022, 8.3.2.3. t_f is in mm; the moduli are elastic."""
    made, is_thin, s = _rolled_or_welded("I", fabrication), at_most(t_f, 40), np.sqrt(W_y_over_W_z)
    rolled = np.where(is_thin & ~at_most(h_over_b, 1.2), np.minimum(0.12 * s, 0.34), np.minimum(0.16 * s, 0.49))
    welded = np.where(is_thin, np.minimum(0.21 * s, 0.64), np.minimum(0.25 * s, 0.76))
    return np.select([np.isnan(h_over_b + t_f), made == ROLLED, made == WELDED], [np.nan, rolled, welded], np.nan)


def _rolled_or_welded(shape: Labels | str, fabrication: Labels | str) -> Labels:
    made = fabrication_names(fabrication)
    unknown = (shape_codes(shape) == I_SHAPE) & ~np.isin(made, ["", ROLLED, WELDED])
    refuse(unknown, 'The fabrication of an I-section is "rolled" or "welded".')
    return made


@on_rows
def rolled_case_factor(diagram: Labels | str, psi: Numbers = np.nan) -> Array:
    """Return k_c of EN 1993-1-1:2005, Table 6.6. A diagram that the table lacks takes 1."""
    return by_diagram(diagram, psi, _K_C, 1 / (1.33 - 0.33 * psi))


@on_rows
def second_generation_factor(diagram: Labels | str, psi: Numbers = np.nan) -> Array:
    """Return f_M of EN 1993-1-1:2022, 8.3.2.3. A diagram that its table lacks takes 1."""
    return by_diagram(diagram, psi, _F_M, 1.25 - 0.1 * psi - 0.15 * psi**2)


def by_diagram(diagram: Labels | str, psi: Numbers, table: dict[str, float], linear: Numbers) -> Array:
    """Return each row's factor: the table's, `linear` for end moments, and 1 for any other diagram."""
    name = choice_labels(diagram, DIAGRAMS, "diagram")
    check_psi(name == LINEAR, psi)
    factors = {**table, LINEAR: linear, "": np.nan}
    return np.select([name == known for known in factors], list(factors.values()), 1.0)
