"""The class of a steel cross-section: EN 1993-1-1:2005, Table 5.2, and its successor, as other programs have them."""

import numpy as np

from calibrate.arrays import Array, Labels, Numbers
from calibrate.errors import check_choice
from calibrate.mechanics.rows import GAP, at_most, on_rows, require_not_negative, require_positive
from calibrate.mechanics.sections import BOX, I_SHAPE, check_dimensions, section_properties, shape_codes

# The largest c/(t·ε) of classes 1, 2 and 3.
INTERNAL_PART = {"bending": (72, 83, 124), "compression": (33, 38, 42)}
INTERNAL_PART_OF_2022 = {"bending": (72, 83, 121), "compression": (28, 34, 38)}
_INTERNAL_PARTS = {"2005": INTERNAL_PART, "2022": INTERNAL_PART_OF_2022}
OUTSTAND = (9, 10, 14)
_TUBE = (50, 70, 90)


@on_rows
def section_class(
    shape: Labels | str,
    h: Numbers,
    b: Numbers,
    t_w: Numbers,
    t_f: Numbers,
    r: Numbers,
    f_y: Numbers,
    stress: str,
    edition: str = "2005",
) -> Array:
    """Return the class, 1 to 4, in "bending" about y or in "compression". Dimensions are in mm, and f_y in MPa."""
    check_choice("stress", stress, INTERNAL_PART)
    check_choice("edition", edition, _INTERNAL_PARTS)
    internal = _INTERNAL_PARTS[edition]
    code, epsilon = shape_codes(shape), _epsilon(f_y)
    check_dimensions(code, h, b, t_w, t_f)
    web = _part_class((h - 2 * (t_f + r)) / (t_w * epsilon), internal[stress])
    outstand = np.where(code == I_SHAPE, (b - t_w) / 2, b - t_w) - r
    flange = np.where(
        code == BOX,
        _part_class((b - 2 * (t_w + r)) / (t_f * epsilon), internal["compression"]),
        _part_class(outstand / (t_f * epsilon), OUTSTAND),
    )
    return np.where(code == GAP, np.nan, np.maximum(web, flange))


@on_rows
def eccentric_class(
    h: Numbers, b: Numbers, t_w: Numbers, t_f: Numbers, r: Numbers, f_y: Numbers, e: Numbers, edition: str = "2005"
) -> Array:
    """Return the class of an I-section under a compression N and a moment N·e about y, which grow together.

    α is the compressed share of the web when the section is fully plastic, and ψ the web's ratio of elastic stresses.
    """
    require_not_negative(e=e)
    ends = [section_class("I", h, b, t_w, t_f, r, f_y, stress, edition) for stress in ("bending", "compression")]
    section, c = section_properties("I", h, b, t_w, t_f, r), h - 2 * (t_f + r)
    # With the neutral axis at z from the middle, N = 2·z·t_w·f_y and N·e = (W_pl − t_w·z²)·f_y.
    z = section.W_pl_y / t_w / (e + np.sqrt(e**2 + section.W_pl_y / t_w))
    bending_over_axial = e * section.A * c / (2 * section.I_y)
    alpha, psi = np.minimum(0.5 + z / c, 1), (1 - bending_over_axial) / (1 + bending_over_axial)
    if edition == "2005":
        limits = 396 / (13 * alpha - 1), 456 / (13 * alpha - 1), 42 / (0.67 + 0.33 * psi)
    else:
        limits = 126 / (5.5 * alpha - 1), 188 / (6.53 * alpha - 1), 38 / (0.608 + 0.343 * psi + 0.049 * psi**2)
    return np.asarray(np.clip(_part_class(c / (t_w * _epsilon(f_y)), limits), *ends))


@on_rows
def tube_class(diameter: Numbers, t: Numbers, f_y: Numbers) -> Array:
    """Return the class, 1 to 4, of a circular hollow section."""
    require_positive(diameter=diameter, t=t)
    return _part_class(diameter / (t * _epsilon(f_y) ** 2), _TUBE)


def _epsilon(f_y: Numbers) -> Array:
    require_positive(f_y=f_y)
    return np.asarray(np.sqrt(235 / f_y))


def _part_class(slenderness: Array, limits: tuple[Numbers, Numbers, Numbers]) -> Array:
    found = np.select([at_most(slenderness, limit) for limit in limits], [1.0, 2.0, 3.0], 4.0)
    return np.where(np.isnan(slenderness), np.nan, found)
