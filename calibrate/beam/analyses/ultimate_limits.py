"""What beam elements cannot show: plates that buckle locally, and webs that fail in shear."""

import math
from typing import NamedTuple

from calibrate.mechanics.rows import at_most
from calibrate.mechanics.section_class import INTERNAL_PART, OUTSTAND
from calibrate.mechanics.ultimate import ISection

_SHEAR_BUCKLING = 72


class Plate(NamedTuple):
    name: str
    slenderness: float
    """c/t"""
    limits: tuple[float, ...]
    """The largest c/t of classes 1, 2 and 3."""

    @property
    def section_class(self) -> int:
        return 1 + sum(not at_most(self.slenderness, limit) for limit in self.limits)


def _epsilon(f_y: float) -> float:
    return math.sqrt(235 / f_y)


def governing_plate(section: ISection, f_y: float, *, compressed: bool) -> Plate:
    """Return the plate of the highest class. With any axial force, the web counts as wholly compressed."""
    c = section.clear - 2 * section.r
    web = INTERNAL_PART["compression"] if compressed else _web_in_bending(section, c)
    plates = [
        Plate("web", c / section.t_w, tuple(limit * _epsilon(f_y) for limit in web)),
        *(
            Plate("flange", ((b - section.t_w) / 2 - section.r) / t, tuple(limit * _epsilon(f_y) for limit in OUTSTAND))
            for b, t in ((section.b, section.t_f), (section.b_bottom, section.t_f_bottom))
        ),
    ]
    return max(plates, key=lambda plate: plate.section_class)


def _web_in_bending(section: ISection, c: float) -> tuple[float, ...]:
    """Between unequal flanges, the web counts as twice its larger part on one side of the neutral axis."""
    plastic = (section.b * section.t_f - section.b_bottom * section.t_f_bottom) / (2 * section.t_w)
    elastic = float(section.properties.z_c) - section.t_f_bottom - section.clear / 2
    limits = zip(INTERNAL_PART["bending"], INTERNAL_PART["compression"], (plastic, plastic, elastic), strict=True)
    return tuple(max(bent * c / (c + 2 * abs(shift)), compressed) for bent, compressed, shift in limits)


def shear_resistance(section: ISection, f_y: float) -> float:
    """Return V_pl in N, lowered in proportion where the web is thin enough to buckle in shear."""
    flanges = section.b * section.t_f + section.b_bottom * section.t_f_bottom
    area = float(section.properties.A) - flanges
    if section.r:
        area += (section.t_w + 2 * section.r) * (section.t_f + section.t_f_bottom) / 2
    return area * f_y / math.sqrt(3) * min(1, _SHEAR_BUCKLING * _epsilon(f_y) * section.t_w / section.clear)
