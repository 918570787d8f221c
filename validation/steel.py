"""The steel models against worked examples of EN 1993-1-1. Our side is given only a profile's name and a grade."""

import math

from calibrate import evaluate_model
from validation.checks import Check, Topic

# The sources take their section properties from tables of three or four digits, and round χ to three.
_ROUNDED = 0.005
_SCALES = {"M_R": 1e6, "M_cr": 1e6, "N_R": 1e3, "N_cr": 1e3}
_SOURCES = (
    "*MSB04* is part 4 of ArcelorMittal's *Multi-Storey Steel Buildings*, and *P387* the Steel Construction "
    "Institute's *Worked examples for students*. Neither was opened: their values are model-transcribed from the "
    "tests of public programs that quote them, among them steelreuse."
)


def _checks(title, found, printed, scale, relative=_ROUNDED):
    scales = _SCALES | {"r_t": scale}
    return [
        Check(f"{title}: {name}", found[name] / scales.get(name, 1), printed=value, relative=relative)
        for name, value in printed.items()
    ]


def steel_beams_of_2005():
    rolled = {"case": "rolled", "loading": "uniform-load"}
    ipe_330 = evaluate_model("en1993-ltb", profile="IPE 330", grade="S235", L=5700, z_g=165, **rolled)
    ub = evaluate_model("en1993-ltb", profile="457x191x98 UKB", grade="S275", yield_table="en10025", L=6000, **rolled)
    ipe_500 = evaluate_model("en1993-ltb", profile="IPE 500", grade="S235", L=3750, loading="uniform-moment")
    msb04 = {"M_R": 189.01, "M_cr": 113.9, "slenderness": 1.288, "alpha": 0.49, "k_c": 0.94, "chi": 0.488, "r_t": 92.24}
    return Topic(
        "Steel beams by EN 1993-1-1:2005",
        f"Moments are in kN·m. {_SOURCES} *BuildSoft* is that firm's validation example DS EC 07. Our I_t is fitted to "
        "solutions of Prandtl's equation, and lies up to 2 % below the tables' for an IPE. The tolerance is therefore "
        "1 % for beams. P387's χ is only compared: it is quoted as 0.601 before the factor f, where its own M_cr and "
        "curve give 0.608.",
        [
            *_checks("MSB04 A.1, IPE 330, rolled case", ipe_330, msb04, 1e6, 0.01),
            *_checks("P387 2, UB 457×191×98", ub, {"f_y_nom": 265, "M_cr": 534.0}, 1e6, 0.01),
            *_checks("P387 2", ub, {"chi": 0.617, "r_t": 365}, 1e6, None),
            *_checks("BuildSoft, IPE 500", ipe_500, {"M_cr": 899.4, "slenderness": 0.757}, 1e6, 0.01),
        ],
    )


def _by_the_rule_of_2022(L, C1, f_M, A, I_z, I_t, I_w, W_pl, alpha):
    N_cr = math.pi**2 * 210e3 * I_z / L**2
    slenderness = math.sqrt(235 * W_pl / (C1 * N_cr * math.sqrt(I_w / I_z + 81e3 * I_t / N_cr)))
    slenderness_z = math.sqrt(235 * A / N_cr)
    phi = 0.5 * (1 + f_M * ((slenderness / slenderness_z) ** 2 * alpha * (slenderness_z - 0.2) + slenderness**2))
    return 235 * W_pl * min(f_M / (phi + math.sqrt(phi**2 - f_M * slenderness**2)), 1) / 1e6


def steel_beams_of_2022():
    tabulated = {"A": 6260, "I_z": 788.1e4, "I_t": 28.15e4, "I_w": 199.1e9, "W_pl": 804.3e3}
    alpha = 0.12 * math.sqrt(713.1e3 / (788.1e4 / 80))
    cases = {
        "uniform moment": ({"loading": "uniform-moment"}, 1.0, 1.0),
        "uniform load": ({"loading": "uniform-load"}, 1.127, 1.05),
        "load at midspan": ({"loading": "midspan-point"}, 1.348, 1.10),
        "end moments, ψ = 0": ({"psi": 0}, 1.77, 1.25),
    }
    checks = []
    for L in (3000, 5700):
        for name, (loading, C1, f_M) in cases.items():
            ours = evaluate_model("en1993-ltb", edition="2022", profile="IPE 330", grade="S235", L=L, **loading)["r_t"]
            reference = _by_the_rule_of_2022(L, C1, f_M, alpha=alpha, **tabulated)
            checks.append(Check(f"{L / 1000:g} m, {name}", ours / 1e6, reference, relative=0.01))
    return Topic(
        "Steel beams by EN 1993-1-1:2022",
        "The resistance of an IPE 330 of S235, in kN·m. No published worked example of this rule was found. The "
        "reference is a separate calculation from the section properties of MSB04, so it checks the program, and not "
        "our reading of the standard: see [how each value is confirmed](steel.md#how-well-the-values-are-confirmed).",
        checks,
    )


def steel_columns():
    def column(**inputs):
        return evaluate_model("en1993-column", **inputs)

    he_300 = {"profile": "HE 300 B", "grade": "S235", "L": 8000}
    uc_254 = column(profile="254x254x73 UKC", grade="S275", L=5000, axis="z")
    tube = column(shape="CHS", h=244.5, t_w=10, fabrication="hot-finished", grade="S355", L=4000, axis="y")
    ipe_500 = column(profile="IPE 500", grade="S235", L=3750, axis="z")
    return Topic(
        "Steel columns by EN 1993-1-1:2005",
        f"Forces are in kN. {_SOURCES} P387 reads χ from a graph, to two digits. *XC* is the test "
        "test_buckling_resistance_02 of the program XC, and *BuildSoft* that firm's example DS EC 07.",
        [
            *_checks("MSB04 A.5, HE 300 B, about y", column(**he_300, axis="y"), {"chi": 0.808}, 1e3),
            *_checks("MSB04 A.5, about z", column(**he_300, k=0.7, axis="z"), {"chi": 0.671, "r_t": 2349.5}, 1e3),
            *_checks("P387 5, UC 254×254×73", uc_254, {"chi": 0.61, "r_t": 1562}, 1e3, 0.005 / 0.61),
            *_checks("XC, CHS 244.5×10", tube, {"N_R": 7.370 * 355, "chi": 0.8778}, 1e3),
            *_checks("BuildSoft, IPE 500", ipe_500, {"N_cr": 3156.6}, 1e3),
        ],
    )


_IN_ITS_PLANE = {"twist": "prevented"}
# Profile, grade, L, e, ψ and further inputs; then the force in kN at which steelsnakes' checks reach 1.
_BEAM_COLUMNS = (
    ("HE 300 B", "S235", 6000, 200, 1, {}, 1064.2),
    ("HE 300 B", "S235", 6000, 200, 0, {}, 1139.7),
    ("HE 300 B", "S235", 2000, 300, 0.5, {}, 1108.3),
    ("HE 300 B", "S235", 1500, 300, -1, {}, 1126.0),
    ("HE 300 A", "S355", 8000, 150, 0, {}, 925.3),
    ("HE 300 A", "S355", 8000, 150, 1, _IN_ITS_PLANE | {"L_cr_z": 2000}, 1308.2),
    ("HE 200 B", "S355", 9000, 100, 0.5, _IN_ITS_PLANE | {"L_cr_z": 3000}, 688.5),
    ("HE 200 B", "S355", 5000, 100, 1, _IN_ITS_PLANE, 805.1),
    ("IPE 200", "S235", 3000, 400, 1, {}, 66.3),
    ("IPE 500", "S235", 3750, 1000, 0, {"case": "rolled"}, 418.2),
)


def steel_beam_columns():
    checks = []
    for profile, grade, L, e, psi, further, reference in _BEAM_COLUMNS:
        found = evaluate_model("en1993-beam-column", profile=profile, grade=grade, L=L, e=e, psi=psi, **further)
        inputs = [f"{L = }, {e = }, ψ = {psi}", *(f"{name} = {value}" for name, value in further.items())]
        case = f"{profile}, {grade}, {', '.join(inputs)}: class {found['section_class']:g}, {found['governs']}"
        checks.append(Check(case, found["r_t"] / 1e3, reference, relative=_ROUNDED))
    return Topic(
        "Steel beam-columns by EN 1993-1-1:2005, Annex B",
        "The axial force at failure, in kN; lengths are in mm. Each row names the check that governs. The reference is "
        "Wayne Maranga's program steelsnakes 0.0.1a11: the force at which the larger of its "
        "`check_bending_and_axial_compression` and `check_cross_section` reaches 1. It took its own section tables, "
        "class, curves, C_m and M_cr, and only C1 from us. Its numbers are copied here, and are not computed again. "
        "No reference was found for the edition of 2022.",
        checks,
    )


TOPICS = [steel_beams_of_2005, steel_beams_of_2022, steel_columns, steel_beam_columns]
