"""α_LT from virtual tests at nominal values, beside the rows of EN 1993-1-1:2022."""

import math
from itertools import product

import numpy as np
from scipy.optimize import minimize_scalar

from calibrate.curves.families import second_generation
from calibrate.mechanics.beam import Bow
from calibrate.mechanics.ultimate import ISection, welded_stress
from validation.checks import Check, Topic
from validation.stored import Stored
from validation.ultimate_members import F_Y, E, beam_at, load_factors, plastic_moment, plates, rolled

# Each section with its row of the standard: the factor on √(W_el,y/W_el,z), and the limit.
_SECTIONS = {
    "Rolled, h/b > 1.2, t_f ≤ 40: IPE 200": (rolled("IPE 200"), 0.12, 0.34),
    "Rolled, h/b > 1.2, t_f ≤ 40: IPE 500": (rolled("IPE 500"), 0.12, 0.34),
    "Rolled, h/b > 1.2, t_f ≤ 40: HE 500 B": (rolled("HE 500 B"), 0.12, 0.34),
    "Rolled, h/b > 1.2, t_f > 40: UB 1016x305x494": (rolled("UB 1016x305x494"), 0.16, 0.49),
    "Rolled, h/b ≤ 1.2: HE 300 B": (rolled("HE 300 B"), 0.16, 0.49),
    "Welded, t_f ≤ 40: 300×300×12×24": (plates(300, 300, 12, 24), 0.21, 0.64),
    "Welded, t_f ≤ 40: 500×200×10×16": (plates(500, 200, 10, 16), 0.21, 0.64),
    "Welded, t_f > 40: 1000×400×20×50": (plates(1000, 400, 20, 50), 0.25, 0.76),
}
_BOWS = ("mode", "sine")
_SLENDERNESSES = np.array([0.4, 0.6, 0.8, 1.0, 1.2])


def _alpha(section: ISection, shape: str) -> float:
    changes = {"bow": Bow(1 / 1000, per_length=True, shape=shape)}
    changes |= {} if section.r else {"residual": welded_stress(F_Y)}
    beams = [beam_at(section, slenderness, "uniform-moment", **changes) for slenderness in _SLENDERNESSES]
    found, known = np.array(load_factors(beams)) / plastic_moment(section), section.properties
    lengths = np.array([beam.beam.length for beam in beams])
    slenderness_z = lengths / math.pi * math.sqrt(F_Y * known.A / (E * known.I_z))

    def squares(alpha: float) -> float:
        chi = second_generation(_SLENDERNESSES, alpha=alpha, slenderness_z=slenderness_z, f_M=1.0)
        return float(np.sum(np.log(found / chi) ** 2))

    assert np.isfinite(found).all()
    return float(minimize_scalar(squares, bounds=(0, 2), method="bounded").x)


def nominal_alphas() -> dict[str, float]:
    return {f"{name}, {shape} bow": _alpha(_SECTIONS[name][0], shape) for shape, name in product(_BOWS, _SECTIONS)}


ALPHAS = Stored(nominal_alphas, relative=5e-3, absolute=2e-3)


def alphas_of_2022() -> Topic:
    ours, checks = ALPHAS.read(), []
    for shape, (name, (section, factor, limit)) in product(_BOWS, _SECTIONS.items()):
        case, known = f"{name}, {shape} bow", section.properties
        checks.append(Check(case, ours[case], min(factor * math.sqrt(known.W_y / known.W_z), limit)))
    return Topic(
        "α_LT from virtual tests beside the 2022 rule",
        "Ours is the α_LT with which the formula of EN 1993-1-1:2022 fits five **simulated** beams best, by least "
        "squares on ln χ. They have nominal values in S235, a uniform moment, λ_LT from 0.4 to 1.2, a bow of L/1000 at "
        "the shear centre and the usual residual stresses. The reference is the standard's factor on "
        "√(W_el,y/W_el,z), up to its limit: 0.12 up to 0.34, 0.16 up to 0.49 (two rows), 0.21 up to 0.64, and 0.25 up "
        "to 0.76. We have these from a secondary source, and the row for h/b ≤ 1.2 is unconfirmed. We could not "
        f"confirm which imperfections the standard's own analyses had. {ALPHAS.note}",
        checks,
    )


TOPICS = [alphas_of_2022]
STORED = [ALPHAS]
