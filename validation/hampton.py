"""Hampton (2020): the ASCE pre-standard as he gives it, his shear factor, his formula and his biaxial check."""

import numpy as np

from calibrate import evaluate_model
from validation.checks import Check, Topic
from validation.frp_plates import finite_strip_stress, long_plate_stress
from validation.frp_units import INCH, KIP, KSI, sheet

KIP_INCH = KIP * INCH
_POWERS_OF_INCH = {"L": 1, "L_2": 1, "L_3": 1, "x_P": 1, "A": 2, "I_y": 4, "I_z": 4, "I_t": 4, "I_w": 6}


def _inputs(test):
    lengths = {name: np.nan_to_num(getattr(test, name)) * INCH**power for name, power in _POWERS_OF_INCH.items()}
    return lengths | {"E": test.E * KSI, "G": test.G * KSI}


def _tests():
    return list(zip(sheet("hampton2020.xlsx", "Tests"), sheet("hampton2020.xlsx", "Printed results"), strict=True))


def _sizes(h, b, t):
    return {"shape": "I", "h": h * INCH, "b": b * INCH, "t_w": t * INCH, "t_f": t * INCH}


def asce_buckling():
    checks = []
    for test, printed in _tests():
        ours = evaluate_model("asce", limit_state="ltb", **_inputs(test) | {"G": 450 * KSI})
        name = f"Test {test.test}"
        if test.test == 1:
            uniform = ours["M_ltb"] / ours["C_b"] / KIP_INCH
            checks += [
                Check("Test 1: M_cr for a uniform moment, kip·in", uniform, 32.85, 32.87, relative=0.003),
                Check("Test 1: C_b", ours["C_b"], 12.5 / 9.5, 1.32, relative=1e-9),
                Check("Test 1: M_n, kip·in", ours["M_ltb"] / KIP_INCH, 43.2, 43.02, relative=0.003),
            ]
            continue
        close = None if test.test == 9 else 0.003
        checks.append(Check(f"{name}: M_max/P, in", ours["M_per_P"] / INCH, printed=test.M_over_P, relative=close))
        if not np.isnan(printed.C_b):
            checks.append(Check(f"{name}: C_b", ours["C_b"], printed=printed.C_b))
        checks.append(Check(f"{name}: M_n, kip·in", ours["M_ltb"] / KIP_INCH, printed=printed.M_asce))
    return Topic(
        "ASCE pre-standard: lateral-torsional buckling of Hampton's beams",
        "Eq. 55 needs E² in its warping term, and is evaluated so. Ours use G = 450 and E = 2997 ksi throughout, "
        "where the thesis switches between 2997 and 3194 ksi, and C_b from eq. 57 on the elastic moment "
        "diagram. The printed C_b of tests 3, 6 and 9 do not follow from the printed moments.",
        checks,
    )


def asce_section():
    checks = []
    printed_values = {4: (119.025, 19.59, 28.66, 8, 45.10), 3: (63.4, 34.82, 50.96, 6, 80.17)}
    for (size, printed), I_y in zip(printed_values.items(), (7.935, 3.17), strict=True):
        panel = {"E": 2800 * KSI, "E_T": 3194 * KSI, "G": 450 * KSI, "nu_LT": 0.3, "F_L": 30 * KSI, "F_LT": 8 * KSI}
        ours = evaluate_model("asce", **_sizes(size, size, 0.25), **panel, I_y=I_y * INCH**4, L=75 * INCH)
        rows = (
            ("rupture, kip·in", ours["M_rupture"] / KIP_INCH, 0.001),
            ("flange buckling, ksi", ours["f_flange"] / KSI, None),
            ("web buckling, ksi", ours["f_web"] / KSI, None),
            ("shear, kips", ours["V_shear"] / KIP, 0.001),
            ("shear buckling, ksi", ours["f_shear"] / KSI, 0.001),
        )
        for (name, value, tolerance), target in zip(rows, printed, strict=True):
            checks.append(Check(f"{size}×{size}×¼: {name}", value, printed=target, relative=tolerance))
    return Topic(
        "ASCE pre-standard: rupture, local buckling and shear in Hampton's examples",
        "The thesis does not list its inputs. E_L = 2800, E_T = 3194, G = 450 ksi and ν = 0.3 give its shear buckling "
        "stress, once the denominator of k_LT has the square root that its dimensions need. (Those two moduli belong "
        "to the whole section's two axes; a real panel's E_T is far lower.) In the flange formula we read k_t·6 for "
        "k_t⁶, and take E_T where the thesis prints E_L in the web's spring and in the term with ν, as plate theory "
        "requires. The printed web stress does not follow from the printed formula: it is the formula's first factor "
        "times 804 ksi, which is a term of the flange formula. The pre-standard itself was not available, so its "
        "wording is not confirmed; the next table tests the formulas against plate theory.",
        checks,
    )


def asce_against_plate_theory():
    checks = []
    for name, (h, b, t, *panel) in {
        "WF4x4": (4, 4, 0.25, 4167, 1471, 676, 0.359),
        "I4x8": (8, 4, 0.375, 4902, 1754, 794, 0.346),
        "WF12x12A": (12, 12, 0.5, 3773, 1905, 913, 0.398),
    }.items():
        ours = evaluate_model("asce", catalogue=name, F_L=200, F_LT=50, L=3000)
        for case, value, reference, tolerance in (
            ("flange", ours["f_flange"], finite_strip_stress(h, b, t, *panel), 0.2),
            ("web in bending", ours["f_web"], long_plate_stress("bending", h, t, *panel), 0.2),
            ("web in shear", ours["f_shear"], long_plate_stress("shear", h, t, *panel), 0.1),
        ):
            checks.append(Check(f"{name}: {case}, ksi", value / KSI, reference, relative=tolerance))
    return Topic(
        "ASCE pre-standard: the local buckling formulas against plate theory",
        "The flange is compared with finite strips (CUFSM) of the whole section in bending, and the web with a Ritz "
        "solution of a long, simply supported orthotropic plate. The formulas are simplified, so the tolerance only "
        "shows that they are read rightly. They lie on the safe side: they leave out 1/(1 − ν_LT·ν_TL), and the web "
        "formula has G where plate theory has 2G.",
        checks,
    )


def proposed_formula():
    checks = []
    for test, printed in _tests()[:8]:
        # Section 4.10 rounds the torsion constant of the 4 in beam.
        rounded = {"I_t": 0.06 * INCH**4} if test.h == 4 else {}
        ours = evaluate_model("hampton", **_inputs(test) | rounded, alpha_s=test.alpha_s)
        tolerance = {1: 0.002, 2: 0.03, 3: 0.03, 4: 0.03}.get(test.test)
        if test.test == 6:
            checks.append(
                Check(f"Test {test.test}: M_x, kip·in", ours["M_x"] / KIP_INCH, printed=33.44, relative=0.002)
            )
        checks += [
            Check(f"Test {test.test}: shear factor", ours["SF"], printed=printed.SF, absolute=0.01),
            Check(f"Test {test.test}: M_tx, kip·in", ours["M_tx"] / KIP_INCH, None, printed.M_proposed, tolerance),
        ]
    for size, printed in ((4, 3.23), (3, 3.26)):
        ours = evaluate_model("hampton", **_sizes(size, size, 0.25), E=20000, G=3000, L=2000)
        checks.append(Check(f"{size}×{size}×¼: form factor α", ours["alpha_s"], printed=printed, relative=0.02))
    return Topic(
        "Hampton's shear factor and proposed formula (Table 59)",
        "f is printed with a misplaced bracket: L/π² multiplies both terms. For test 3 the thesis repeats the f of "
        "test 1. The shear factor divides the moment and multiplies the load, so it cancels in the predicted load.",
        checks,
    )


def biaxial_check():
    test, _ = _tests()[8]
    beam = _inputs(test) | _sizes(4, 4, 0.25) | {"F_L": 30 * KSI, "lateral_ratio": test.lateral_ratio}
    ninth = evaluate_model("hampton-biaxial", **beam, z_g=test.z_g * INCH)
    # A weak beam fails so far below its critical load that first-order statics holds.
    weak = evaluate_model(
        "hampton-biaxial", **beam | {"L": 75 * INCH, "L_2": 0, "L_3": 0, "x_P": 37.5 * INCH, "F_L": 0.01}
    )
    statics = 0.01 / KSI / (18.75 * (2 / test.I_y + test.lateral_ratio * 2 / test.I_z))
    return Topic(
        "Hampton's biaxial stress check",
        "Eq. 75 adds the bimoment E·I_w·φ″ to two stresses; the stress is E·ω·φ″, as in the thesis's Table 62. The "
        f"thesis finds its load from unconverged finite differences, and test 9 failed at {test.P_e} kips. Ours is "
        "over three times that, on the unsafe side of this one test, whose load position and height are inferred.",
        [
            Check("Far below buckling, against statics, lb", weak["r_t"] / KIP * 1e3, statics * 1e3, relative=0.001),
            Check("Test 9: load at 30 ksi, kips", ninth["r_t"] / KIP, printed=2.6),
        ],
    )


TOPICS = [asce_buckling, asce_section, asce_against_plate_theory, proposed_formula, biaxial_check]
