"""Section properties and local buckling, beside the thesis, solid finite elements and finite strips."""

from itertools import pairwise

import cufsm_rs
import numpy as np

from calibrate.mechanics.local_buckling import Orthotropic, local_buckling, local_buckling_stress
from calibrate.mechanics.sections import section_properties
from validation.checks import Check, Topic

NGUYEN = {"I": ("I", 120, 60), "C1": ("channel", 120, 50), "C2": ("channel", 100, 50), "C3": ("channel", 100, 30)}
PANEL = Orthotropic(E_L=28000, E_T=10800, G_LT=4200, nu_LT=0.24)
SIZES = (
    (200, 200, 10, 10),
    (200, 140, 10, 10),
    (120, 60, 6, 6),
    (120, 50, 6, 6),
    (300, 90, 10, 10),
    (200, 200, 6, 10),
    (200, 100, 6, 10),
    (200, 150, 12, 8),
)


def sections() -> Topic:
    table_4_3 = {
        "I": (2.18e5, 1.68e4, 7.02e8),
        "C1": (2.78e5, 1.50e4, 6.29e8),
        "C2": (2.63e5, 1.35e4, 4.01e8),
        "C3": (5.94e4, 1.07e4, 9.14e7),
    }
    checks = [
        Check(
            f"{name} without fillets: {key}",
            float(getattr(section_properties(*NGUYEN[name], 6, 6), key)),
            None,
            value,
            0.005,
        )
        for name, row in table_4_3.items()
        for key, value in zip(("I_z", "I_t", "I_w"), row, strict=True)
    ]
    for name, solid, printed in (("I", 21248, (2.19e5, 2.15e4, 6.83e8)), ("C1", 16782, (2.79e5, 1.72e4, 6.35e8))):
        section = section_properties(*NGUYEN[name], 6, 6, 7.5)
        checks += [
            Check(f"{name}, r = 7.5 mm: I_z", float(section.I_z), None, printed[0], 0.005),
            Check(f"{name}, r = 7.5 mm: I_t", float(section.I_t), solid, printed[1], 0.02),
            Check(f"{name}, r = 7.5 mm: I_w", float(section.I_w), None, printed[2]),
        ]
    I_t = float(section_properties("I", 300, 150, 7.1, 10.7, 15).I_t)
    checks.append(Check("IPE 300: I_t", I_t, 197849, relative=0.02))
    text = (
        "In mm⁴ and mm⁶. The printed values are Nguyen's Tables 4.3 and 4.4; his eq. 4.7 has b² for b³. The "
        "references are solid finite elements. I_w is the thin-walled value with or without fillets, as in steel "
        "catalogues, while Table 4.4 has that of the solid section. The slow tests hold I_t within 2 % of "
        "sectionproperties over rolled and pultruded shapes."
    )
    return Topic("Section properties", text, checks)


def kollar() -> Topic:
    cases = (
        ("I", Orthotropic(29700, 10800, 4200, 0.25), Orthotropic(26600, 10800, 4200, 0.23), 151),
        ("C1", Orthotropic(29700, 11700, 4800, 0.21), Orthotropic(33100, 11700, 4800, 0.24), 100),
        ("C2", Orthotropic(34000, 11700, 4800, 0.23), Orthotropic(31600, 11700, 4800, 0.23), 129),
    )
    checks = []
    for name, flange, web, printed in cases:
        result = local_buckling(*NGUYEN[name], 6, 6, flange, web, half_wavelength=160)
        case = f"{name}, {'flange' if result.flange_first else 'web'} first: MPa"
        checks.append(Check(case, float(result.stress), printed=printed, relative=0.03))
    text = (
        "Kollár's formulas with the constants of Nguyen's Table 3.16. The half-wavelength in eq. 3.19 is 160 mm for "
        "all three: the text gives 180 mm for C1, but its printed flange stress follows from 160. Several printed "
        "intermediate values do not follow from Table 3.16, such as D_T of the I and of C1's web. A study has no "
        "half-wavelength and takes the outstand as endless, as in the next table."
    )
    return Topic("Local buckling (Nguyen's Table 3.17)", text, checks)


def finite_strip_stress(shape: str, h: float, b: float, t_w: float, t_f: float) -> float:
    """Return the first minimum of the signature curve in uniform compression, on the walls' centre lines."""
    nodes: dict[tuple[float, ...], int] = {}
    strips = []

    def wall(start: tuple[float, float], end: tuple[float, float], t: float) -> None:
        ids = [nodes.setdefault(tuple(point.round(6)), len(nodes) + 1) for point in np.linspace(start, end, 5)]
        strips.extend([first, second, t, 1] for first, second in pairwise(ids))

    tips = {"I": (-b / 2, b / 2), "channel": (b - t_w / 2,), "box": (b - t_w,)}[shape]
    for y in (0, *tips) if shape == "box" else (0,):
        wall((y, 0), (y, h - t_f), t_w)
    for z in (0, h - t_f):
        for y in tips:
            wall((0, z), (y, z), t_f)
    E_L, E_T, G_LT, nu_LT = PANEL
    model = cufsm_rs.Model(
        prop=[[1, E_T, E_L, nu_LT * E_T / E_L, nu_LT, G_LT]],
        node=[[number, *point, 1, 1, 1, 1, 1] for point, number in nodes.items()],
        elem=[[number, *strip] for number, strip in enumerate(strips, start=1)],
    )
    stress = cufsm_rs.strip(model, np.geomspace(0.7, 4.5, 24) * h, neigs=1).load_factors[:, 0]
    return float(stress[np.flatnonzero(np.diff(stress) > 0)[0]])


def finite_strips() -> Topic:
    checks = [Check("Finite strips, I 120×60×6×6: MPa", finite_strip_stress("I", 120, 60, 6, 6), 148.0, relative=0.005)]
    for shape in ("I", "channel", "box"):
        for sizes in SIZES:
            ours = float(local_buckling_stress(shape, *sizes, *PANEL))
            checks.append(Check(f"{shape} {'×'.join(map(str, sizes))}: MPa", ours, finite_strip_stress(shape, *sizes)))
    differences = [100 * (check.ours / check.reference - 1) for check in checks[1:]]
    text = (
        "Kollár's formulas beside finite strips (cufsm-rs-py), for h×b×t_w×t_f in mm, E_L = 28 GPa, E_T = 10.8 GPa, "
        "G = 4.2 GPa and ν_LT = 0.24. The first row checks the strip model against a separate analysis. The formulas "
        f"differ by {min(differences):.0f} % to +{max(differences):.0f} %. Where the flange buckles first they are "
        "mostly low. **For open sections with narrow flanges they are too high**, since eq. 3.30 makes a flange's "
        "restraint of the web grow as the flange narrows. Where b is less than h/2, use a stub-column test or finite "
        "strips."
    )
    return Topic("Local buckling beside finite strips", text, checks)


TOPICS = [sections, kollar, finite_strips]
