"""Davalos, Barbero and Qiao (2002): their two examples and Tables 4 to 7."""

import numpy as np

from calibrate import evaluate_model
from calibrate.models import davalos
from calibrate.models.davalos_sections import SECTIONS
from validation.checks import Check, Topic
from validation.frp_plates import finite_strip_stress
from validation.frp_units import FOOT, INCH, KIP, KSI, POUND, PSI, sheet


def example_1():
    beam = {"shape": "I", "h": 400, "b": 200, "t_w": 20, "t_f": 20, "E": 26800, "G": 5600, "L": 9000}
    loads = evaluate_model("davalos", **beam, E_T=4467, nu_LT=0.35, F_L=120, F_LT=50)
    service = evaluate_model("davalos-deflection", **beam, P=35000)
    return Topic(
        "Davalos, Barbero and Qiao: Example 1, an I-beam",
        "The printed parts of the deflection do not add up to its total. D in eq. 9 is the stiffness about the minor "
        "axis. The example takes the major axis and calls a load of 35 kN safe; the beam buckles well below that.",
        [
            Check("D, MN·m²", service["D"] / 1e12, printed=11.442, relative=0.001),
            Check("F, MN", service["F"] / 1e6, printed=44.8, relative=0.001),
            Check("Deflection, mm", service["delta"], printed=48.22, relative=0.001),
            Check("of which bending", service["delta_b"], 46.46, 42.48, relative=0.001),
            Check("of which shear", service["delta_s"], 1.76, 1.607, relative=0.002),
            Check("Bending strain, 10⁻⁶", service["eps_x"] * 1e6, printed=1376, relative=0.001),
            Check("Shear strain, 10⁻⁶", service["gamma_xy"] * 1e6, printed=390.6, relative=0.001),
            Check("σ_cr, MPa", loads["sigma_cr"], printed=269.83, relative=0.002),
            Check("Local buckling, kN", loads["P_local"] / 1e3, printed=256.005, relative=0.002),
            Check("JG, N·m²", loads["JG"] / 1e6, printed=11947, relative=0.001),
            Check("I_ww, N·m⁴", loads["I_ww"] / 1e12, printed=28730, relative=0.001),
            Check("Global buckling, kN", loads["P_global"] / 1e3, 22.4, 83.37, relative=0.003),
        ],
    )


def example_2():
    sizes = {"shape": "box", "h": 4 * INCH, "b": 4 * INCH, "t_w": INCH / 4, "t_f": INCH / 4, "L": 9.5 * FOOT}
    beam = sizes | {"E": 4295 * KSI, "G": 548 * KSI}
    strengths = {"E_T": 430 * KSI, "nu_LT": 0.3, "F_L": 60.657 * KSI, "F_LT": 11.138 * KSI}
    loads = evaluate_model("davalos", **beam, **strengths)
    as_printed = evaluate_model("davalos", **beam, **strengths, zeta=2.0)
    service = evaluate_model("davalos-deflection", **beam, P=4000 * POUND)
    return Topic(
        "Davalos, Barbero and Qiao: Example 2, a box beam",
        "The example takes the I section's ζ for the box. Its check of shear sets one web's strength against half "
        "the load, which is the rule of Table 7 and half of what statics gives.",
        [
            Check("D, 10⁷ lb·in²", service["D"] / (POUND * INCH**2) / 1e7, printed=4.586, relative=0.001),
            Check("Deflection, in", service["delta"] / INCH, printed=2.796, relative=0.001),
            Check("Bending strain, 10⁻⁶", service["eps_x"] * 1e6, printed=4972, relative=0.001),
            Check("σ_cr, psi", loads["sigma_cr"] / PSI, 16864, 16773, relative=0.001),
            Check("σ_cr with the example's ζ, psi", as_printed["sigma_cr"] / PSI, printed=16773, relative=0.001),
            Check("Local buckling with that ζ, lb", as_printed["P_local"] / POUND, printed=3137.9, relative=0.002),
            Check("Bending failure, lb", loads["P_bending"] / POUND, printed=12120, relative=0.001),
            Check("Shear failure over 4,000 lb", loads["P_shear"] / POUND / 4000, printed=5.57, relative=0.001),
        ],
    )


def deflections():
    checks = []
    for row in sheet("davalos2002.xlsx", "Deflections"):
        delta = davalos.deflection(row.P, 12 * row.L, row.D_printed, row.F_printed)[0]
        checks.append(Check(f"{row.id}: deflection, in/kip", delta, printed=row.delta_printed, relative=0.01))
        if row.axis == "strong":
            profile = SECTIONS[row.section]
            ours = evaluate_model(
                "davalos-deflection", catalogue=row.section, b_w=(profile.h - profile.t) * INCH, L=1e3
            )
            D = ours["D"] / (KIP * INCH**2)
            checks.append(Check(f"{row.id}: D on centre lines, 10³ kip·in²", D / 1e3, printed=row.D_printed / 1e3))
    return Topic(
        "Davalos, Barbero and Qiao: stiffness and deflection (Tables 4 and 5)",
        "The deflections are eq. 5 with the printed D and F. Those D do not follow exactly from eq. 4 and Table 3. "
        "They are nearer to its values on centre lines than to those with the overall depth, which the examples use.",
        checks,
    )


def failure_loads():
    states = {"local buckling": "local-buckling", "global buckling": "global-buckling"}
    checks = []
    for row in sheet("davalos2002.xlsx", "Tests"):
        strengths = {name: value * KSI for name in ("F_L", "F_LT") if not np.isnan(value := getattr(row, name))}
        if row.failure in states or strengths:
            state = states.get(row.failure, row.failure)
            ours = evaluate_model("davalos", catalogue=row.section, L=row.L * FOOT, limit_state=state, **strengths)
            tolerance = 0.005 if row.failure == "shear" or row.id == "WF6x6 global" else None
            checks.append(Check(f"{row.id} (test: {row.P_e}), kips", ours["r_t"] / KIP, None, row.P_printed, tolerance))
    for name in ("WF4x4", "WF8x8", "WF12x12C", "I4x8"):
        ours = evaluate_model("davalos", catalogue=name, L=1e3, limit_state="local-buckling")["sigma_cr"] / KSI
        checks.append(
            Check(f"{name}: σ_cr against CUFSM, ksi", ours, finite_strip_stress(*SECTIONS[name][1:]), relative=0.05)
        )
    return Topic(
        "Davalos, Barbero and Qiao: failure loads (Tables 6 and 7)",
        "Ours use Table 3's moduli and Table 2's measured strengths. The global load of WF6x6 confirms that D in "
        "eq. 9 is about the minor axis. The shear loads are F_xy times the area of all webs, which for an I section is "
        "half of eq. 10. The other printed loads follow from inputs that the report does not give. Eq. 7 agrees with "
        "finite strips, so the printed local load of WF12x12 cannot come from it at the printed span.",
        checks,
    )


TOPICS = [example_1, example_2, deflections, failure_loads]
