"""Nguyen (2014): the critical loads of chapter 4, and the calibration of chapter 6."""

import tomllib
from functools import cache

import numpy as np
import pandas as pd

import calibrate
from calibrate.curves.imperfections import generalised_imperfection
from calibrate.study.examples import bundled
from validation.checks import Check, Topic

WORKBOOK = bundled("datasets") / "nguyen2014.xlsx"


def sheet(name: str) -> pd.DataFrame:
    return pd.read_excel(WORKBOOK, sheet_name=name, engine="calamine")


@cache
def _run(name: str, *, scatter: bool = True) -> calibrate.Result:
    study = tomllib.loads((bundled("config") / f"{name}.toml").read_text(encoding="utf-8"))
    if not scatter:
        kept = {key: v for key, v in study["variables"].items() if "value" in v or "formula" in v}
        study["variables"] = {key: {k: x for k, x in v.items() if k != "cov"} for key, v in kept.items()}
    return calibrate.run(study | {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}, WORKBOOK)


def critical_loads() -> Topic:
    tests = sheet("Tests").merge(sheet("Printed results")).merge(sheet("Section properties")).merge(sheet("Moduli"))
    M_cr = calibrate.evaluate_model(
        "ltb",
        E=1000 * tests["E_L [GPa]"],
        G=1000 * tests["G_LT [GPa]"],
        I_z=tests["I_z [mm^4]"],
        I_t=tests["I_t [mm^4]"],
        I_w=tests["I_w [mm^6]"],
        L_b=tests["L_b [mm]"],
        k=tests["end_condition"].map({"EC1": 1.0, "EC2": 0.5}),
        z_g=tests["load_position"].map({"TF": 0.5, "SC": 0.0, "BF": -0.5}) * tests["h [mm]"],
        loading="midspan-point",
        M_R=1.0,
        curve="elastic",
    )["M_cr"]
    checks = []
    for name, ours, printed in zip(
        tests["specimen"], 4 * M_cr / tests["L [mm]"] / 1000, tests["P_cr [kN]"], strict=True
    ):
        share = 0.05 if name.startswith("C2") and "EC2" in name else 0.01
        checks.append(Check(name, ours, printed=printed, relative=share))
    return Topic(
        "Nguyen, Tables 4.5 and 4.6: the 114 critical loads",
        "P = 4·M_cr/L in kN, by the three-factor formula on the unbraced length, with Table 4.4's section properties "
        "and Table 3.14's moduli. The printed loads "
        "of C2 with EC2 are 1 to 5 % below what the thesis's own inputs give.",
        checks,
    )


def published_resistances() -> Topic:
    study = calibrate.load_study(bundled("config") / "nguyen2014-as-published.toml").model_dump(exclude_unset=True)
    study["data"] |= {
        "r_e": "L * 1000",
        "result_unit": "kN·m",
        "lower_bound": None,
    }  # any r_e, so that all 60 get their r_t
    ours = calibrate.run(study | {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}).tests
    printed = sheet("Printed results").set_index("specimen")["r_t [kN*m]"]
    return Topic(
        "Nguyen, Tables 6.3 and 6.4: the 60 theoretical resistances",
        "r_t in kN·m, from `config/nguyen2014-as-published.toml`.",
        [
            Check(name, r_t, printed=printed[name], relative=0.01)
            for name, r_t in zip(ours["id"], ours["r_t"], strict=True)
        ],
    )


def as_published() -> Topic:
    groups = _run("nguyen2014-as-published").groups
    rows = {"I": ((1.294, 1.29), (0.101, 0.101), (1.15, None)), "C1": ((1.273, 1.27), (0.112, 0.112), (1.17, None))}
    checks = [
        Check(f"{name}: {symbol}", groups.at[name, key], *values, absolute=0.003 if key == "V_delta" else 0.01)
        for name, row in rows.items()
        for (key, symbol), values in zip({"b": "b", "V_delta": "V_δ", "gamma_M": "γ_M"}.items(), row, strict=True)
    ]
    return Topic(
        "Nguyen, chapter 6, as published",
        "`config/nguyen2014-as-published.toml`. The thesis prints γ_M from 1.14 to 1.18 for I, and from 1.16 to 1.19 "
        "for C1. Its errors:\n\n"
        "- Its k_d,n = 3.13 is the value for V known. That for V unknown is 3.44 at n = 30, so its γ_M is too low.\n"
        "- Eq. 6.23 lacks a square root, so the printed V_rt are of the size of V_rt², and were neglected.\n"
        "- Eqs. 6.14 to 6.16 have 0.5·V for 0.5·V², and raise moduli that are measured means already. The printed r_k "
        "and r_d lie 2 to 5 % below what the printed inputs give; the cause is not known.\n"
        "- C1-3454_EC1_TF is 1.12 kN in Table 4.5, but 1.00 kN in chapter 6.\n"
        "- The text counts 30 tests a section. I has 28 results, and C1 has 29.",
        checks,
    )


BY_THE_STANDARD = {  # n, b, V_δ, k_d,n, γ_M, and γ_M* for curves a to d
    "I": (28, 1.294, 0.101, 3.469, 1.191, (1.192, 1.101, 1.023, 0.921)),
    "C1": (29, 1.274, 0.117, 3.454, 1.223, (1.279, 1.183, 1.102, 0.996)),
    "C2": (28, 1.221, 0.131, 3.469, 1.254, (1.404, 1.299, 1.210, 1.091)),
    "C3": (24, 1.165, 0.079, 3.540, 1.152, (1.224, 1.137, 1.062, 0.962)),
    "All tests": (109, 1.261, 0.116, 3.04, 1.175, (1.226, 1.134, 1.056, 0.953)),
}


def by_the_standard() -> Topic:
    checks = []
    with_scatter = _run("pfrp-ltb").findings.all_groups
    for group, scattered in zip(_run("pfrp-ltb", scatter=False).findings.all_groups, with_scatter, strict=True):
        n, b, V_delta, k_dn, gamma_M, stars = BY_THE_STANDARD[group.name]
        c, curves = group.calibration, {d.curve: d for d in group.buckling.decisions if d.band is None}
        checks += [
            Check(f"{group.name}: n", c.n, n, absolute=0),
            Check(f"{group.name}: b", c.b, b, absolute=0.01),
            Check(f"{group.name}: V_δ", c.V_delta, V_delta, absolute=0.003),
            Check(f"{group.name}: k_d,n", c.k_dn, k_dn, absolute=0.01),
            Check(f"{group.name}: γ_M", c.gamma_M, gamma_M, absolute=0.01),
            Check(
                f"{group.name}: γ_M with the variables' scatter", scattered.calibration.gamma_M, gamma_M, absolute=0.03
            ),
            *(
                Check(f"{group.name}: γ_M*, curve {letter}", curves[letter].gamma_M_star, star, absolute=0.01)
                for letter, star in zip("abcd", stars, strict=True)
            ),
        ]
    return Topic(
        "Nguyen's tests by the standard",
        "`config/pfrp-ltb.toml`. The reference is a separate calculation with V_rt = 0, so the variables' scatter is "
        "switched off except where a row says otherwise.\n\n"
        "64 of the 109 results lie above M_cr: most are Southwell estimates of the elastic load, and the fillets are "
        "left out. Least squares therefore finds no imperfection. For I it ends on its bound, α_LT = 0; for the other "
        "groups, and for all tests (0.02), its interval includes zero. The separate calculation gave −0.07 for all "
        "tests. At that α_LT the curve has no real value for 10 of them, and it is a minimum only without those.",
        checks,
    )


TABLE_6_1 = {  # v_0, φ_0, M_cr in N·mm, η_LT, α_LT
    "I-1828": (0.78, 0.013, 1.62e6, 0.18, 0.11),
    "I-2438": (2.86, 0.036, 1.08e6, 0.51, 0.26),
    "I-2844": (1.95, 0.021, 8.87e5, 0.31, 0.14),
    "I-3454": (2.72, 0.024, 6.98e5, 0.36, 0.14),
    "C1-1828": (0.27, 0.006, 1.37e6, 0.05, 0.04),
    "C1-2438": (0.80, 0.013, 1.02e6, 0.11, 0.07),
    "C1-2844": (1.55, 0.021, 8.78e5, 0.18, 0.11),
    "C1-3454": (1.72, 0.019, 7.23e5, 0.16, 0.08),
}
SECTIONS_6_1 = {  # W_y, W_w, W_z, G·I_t, σ_Loc
    "I": (4.65e4, 3.92e5, 3.63e3, 4200 * 1.68e4, 134),
    "C1": (4.30e4, 3.30e5, 4.63e3, 4800 * 1.50e4, 100),
}


def imperfections() -> Topic:
    fits = _run("pfrp-ltb").findings.overall.buckling.fits
    from_dimensions = {beam.beam: beam.alpha for beam in next(fit for fit in fits if fit.beams).beams}
    checks = []
    for beam, (v_0, phi_0, M_cr, eta, alpha) in TABLE_6_1.items():
        W_y, W_w, W_z, GI_t, sigma = SECTIONS_6_1[beam.split("-")[0]]
        ours = float(generalised_imperfection(v_0, phi_0, W_y=W_y, W_z=W_z, W_w=W_w, GI_t=GI_t, M_cr=M_cr))
        checks += [
            Check(f"{beam}: η_LT", ours, printed=eta, absolute=0.02),
            Check(f"{beam}: α_LT", ours / (np.sqrt(W_y * sigma / M_cr) - 0.5), printed=alpha, absolute=0.025),
            Check(f"{beam}: α_LT from the measured dimensions", from_dimensions[beam], printed=alpha),
        ]
    return Topic(
        "Nguyen, Table 6.1: α_LT from the measured bow",
        "Eq. 6.9 on the table's printed columns, with Table 4.3's I_t. The scan garbles W_y of I; "
        "we read 4.65·10⁴ mm³. "
        "The table's M_cr is in N·mm, not kN·m. Its W_z divide I_z by half the depth instead of the distance to the "
        "flange tip, and its φ_0 do not follow from eq. 6.11. "
        "A run works from the measured dimensions, and so differs.",
        checks,
    )


TOPICS = [as_published, by_the_standard, imperfections, published_resistances, critical_loads]
