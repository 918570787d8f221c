"""The governing factor on four public databases. They are not part of calibrate, so the results are stored."""

import os
from pathlib import Path

import calibrate
from validation.checks import Check, Topic
from validation.stored import Stored

FOLDER_VARIABLE = "CALIBRATE_PUBLIC_DATA"
LOWEST, HIGHEST = 0.8, 1.5

_PERIMETER = "lookup([Stütze], 'k', pi*c1, 'q', 4*c1, 'r', 2*(c1 + c2))"
_PUNCHING = f"0.18 * min(1 + sqrt(200/d), 2) * (min(rho_l, 2) * [fcm,cyl])^(1/3) * ({_PERIMETER} + 4*pi*d) * d"
DATABASES = {
    "Punching, by EN 1992-1-1": (
        {"file": "punching_Daten_Siburg.xlsx", "r_e": "V_test", "units": {"V_test": "MN"}},
        {"formula": _PUNCHING, "unit": "N"},
        "Forscher",
    ),
    "Bond, by the Model Code 2010": (
        {"file": "bond_Final_Subgroups_Bond_Database.xlsx", "sheet": "Steel_SCC", "r_e": "τ_R (MPa)"},
        {"column": "MC2010 (MPa)"},
        None,
    ),
    "Built-up columns, in three groups": (
        {"file": "CFS_Built-up_Columns_ML_Dataset.csv", "r_e": "Pt", "group_by": ["BC"]},
        {"column": "Pne"},
        None,
    ),
    "Shear walls": (
        {"file": "walls_raw_data.xlsx", "r_e": "v_test"},
        {"formula": "tw * lw * (0.17*sqrt(fc) + [ρt.fyt])", "unit": "N"},
        "Paper No",
    ),
}


def public_databases():
    results = {}
    for name, (data, model, laboratory) in DATABASES.items():
        data = data | {"file": str(Path(os.environ[FOLDER_VARIABLE]) / data["file"])}
        cases = {name: data} | ({f"{name}, with laboratories": data | {"laboratory": laboratory}} if laboratory else {})
        for case, own in cases.items():
            findings = calibrate.run({"data": own, "model": model}).findings
            results[f"{case}: Annex D"] = max(group.calibration.gamma_M_star for group in findings.groups)
            results[f"{case}: governing"] = findings.conclusion.gamma_M_star
    return results


RESULTS = Stored(public_databases, variable=FOLDER_VARIABLE)
STORED = [RESULTS]


def public_topic() -> Topic:
    results, checks = RESULTS.read(), []
    for case in (key.removesuffix(": governing") for key in results if key.endswith(": governing")):
        annex_d, governing = results[f"{case}: Annex D"], results[f"{case}: governing"]
        label = f"{case}: {governing:.3f} over {annex_d:.3f}"
        checks.append(Check(label, governing / annex_d, at_least=LOWEST, at_most=HIGHEST))
    return Topic(
        "The governing factor on public databases",
        "The governing factor over Annex D's, or over that of its worst group. The rules for the columns and the walls "
        "leave out a failure mode, so both factors are large. The files come from these repositories on GitHub, under "
        "the MIT licence: Parhamzn/EuroCode2-Enhanced-Punching-Shear-Formula (tests compiled by Siburg), "
        "Simwanda/bond-strength-reliability-FRP-UHPC, NumanAloko/ML-for-CFS-Built-up-Columns, and "
        "mt-tan/ML-Based-Framework-for-Failure-Forecast-and-Shear-Strength-Estimation-of-Conventional-RC-Shear-Walls. "
        "They were at hand when the method was developed. `validation/public_databases.py` has the rules and the "
        f"files' names. {RESULTS.note} For that, set `{FOLDER_VARIABLE}` to the folder that holds the files.",
        checks,
    )


TOPICS = [public_topic]
