"""Sirjani, Bondi and Razzaq (2012): their three examples."""

import numpy as np

from calibrate import evaluate_model
from calibrate.models.sirjani import induced_strain, torsion_effects
from validation.checks import Check, Topic
from validation.frp_units import INCH, POUND, PSI, sheet

_PRINTED_K_T, _K_T = 0.6119 * INCH**4, 0.0612 * INCH**4
_BEAM = {"E": 2.53e6 * PSI, "G": 0.42e6 * PSI, "I_w": 9.2988 * INCH**6, "L": 144 * INCH}
_SIZES = {"h": 6 * INCH, "b": 3 * INCH, "t_w": 0.25 * INCH, "t_f": 0.25 * INCH}


def four_point_bending():
    def example(height):
        section = {"shape": "I", **_SIZES, "I_z": 1.132 * INCH**4, "I_t": _K_T}
        loads = {"a": 20 * INCH, "z_g": height * INCH, "P": 235.01 * POUND}
        return evaluate_model("sirjani", **_BEAM, **section, **loads)

    above, below = example(3.5), example(-3.5)
    checks = [
        Check("Buckling, load 3.5 in above, lb", above["r_t"] / POUND, 300, relative=0.003),
        Check("Buckling, load 3.5 in below, lb", below["r_t"] / POUND, 426, 376, relative=0.003),
        Check("The same against beam elements, above", above["r_t"] / POUND, 296.7, relative=0.02),
        Check("The same against beam elements, below", below["r_t"] / POUND, 419.4, relative=0.02),
        Check("L/r", below["slenderness"], printed=229.49, relative=0.001),
        Check("Induced strain, 10⁻⁶", below["eps_induced"] * 1e6, 318, 575.45, relative=0.003),
        Check("Flange-tip stress under 235 lb, psi", below["sigma_t"] / PSI, 888.39 + 2.53 * 318, 2344.29, 0.003),
    ]
    radius = np.sqrt((2 * 0.25 * 2**3 + 3.5 * 0.25**3) / 12 / 1.875)
    for span, peak in {row.L: row.eps_lateral for row in sheet("sirjani2012.xlsx", "Readings")}.items():
        fitted = float(induced_strain(span / radius)) * 1e6
        checks.append(Check(f"Table 1, L = {span} in: strain at the peak load, 10⁻⁶", fitted, printed=peak))
    return Topic(
        "Sirjani, Bondi and Razzaq: four-point bending (Example 1)",
        "The printed K_t = 0.6119 in⁴ is ten times the section's, and eq. 10 needs + before its sine. The printed "
        "376 lb is not reproduced. The constant of eq. 2 is 3000, not 30000. At this slenderness the paper's own rule "
        "picks eq. 1, but the example takes the magnitude of eq. 2, which is negative there. The paper leaves the "
        "96 in beam out of its fit.",
        checks,
    )


def applied_torque():
    def effects(I_t, warping):
        return torsion_effects(**_BEAM, **_SIZES, I_t=I_t, x_T=72 * INCH, T=300 * POUND * INCH, warping=warping)

    printed, free, fixed = effects(_PRINTED_K_T, "free"), effects(_K_T, "free"), effects(_K_T, "fixed")
    GI_t = 0.42e6 * 0.0612
    decay = np.sqrt(2.53e6 * 9.2988 / GI_t)
    per_factor = 2.53e6 * 4.3125 * 300 / (GI_t * decay) * PSI
    twist_fixed = np.degrees(300 / (2 * GI_t) * (72 - 2 * decay * np.tanh(36 / decay)))
    return Topic(
        "Sirjani, Bondi and Razzaq: a torque at midspan (Examples 2 and 3)",
        "With the section's own K_t the warping stress is three times the printed one, and the twist is far beyond "
        "the paper's 6° limit. Eq. 16 lacks the division by the flange's thickness, and S_w is about four times too "
        "large; at t = ¼ in the two errors nearly cancel. The references are the closed forms with tanh(L/2Γ) for free "
        "and tanh(L/4Γ) for fixed ends, and 1.5 times the mean shear stress of a flange.",
        [
            Check("Printed K_t: warping stress, psi", float(printed[1]) / PSI, printed=664.95, relative=0.002),
            Check("Warping stress, psi", float(free[1]) / PSI, 2069, 664.95, relative=0.002),
            Check("Twist, degrees", float(np.degrees(free[0])), 14, 1.9, absolute=0.5),
            Check("Warping shear stress, psi", float(free[2]) / PSI, 1.5 * 150 / 5.75 / 0.75, 54.39, relative=0.002),
            Check("Free ends: factor of eq. 23", float(free[1] / per_factor), np.tanh(72 / decay) / 2, 0.49, 1e-6),
            Check("Fixed ends: factor of eq. 21", float(fixed[1] / per_factor), np.tanh(36 / decay) / 2, 0.43, 1e-6),
            Check("Fixed ends: twist, degrees", float(np.degrees(fixed[0])), twist_fixed, relative=1e-6),
        ],
    )


TOPICS = [four_point_bending, applied_torque]
