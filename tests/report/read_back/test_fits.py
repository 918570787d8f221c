"""The fitted constants and the recommended rule, read back from every output. The tests are synthetic."""

import json
from itertools import combinations

import numpy as np
import openpyxl
import pandas as pd
import pytest

import calibrate
from tests.report.conftest import parsed, without_figures
from tests.report.read_back.matching import Numbers, assert_rows, shows, up
from tests.report.read_back.readers import console_tables, csv_rows, html_tables, latex_table

STUDY = {
    "synthetic": True,
    "data": {"r_e": "V"},
    "model": {"formula": "C * x^p * (d/d_0)^q * d^2"},
    "variables": {"C": {"value": "1.8 MPa"}, "p": {"value": 0.33}, "q": {"value": -0.1}, "d_0": {"value": "200 mm"}},
    "fit": {"parameters": ["C", "p", "q"], "method": ["least-squares", "recommended"], "leave_out": "lab"},
    "proposal": {"gamma_M": 1.5},
    "diagnostics": {"enabled": False},
    "reliability": {"enabled": False},
}


@pytest.fixture(scope="module")
def slabs():
    random = np.random.default_rng(8)
    x, d = random.uniform(3, 60, 30), random.uniform(100, 400, 30)
    V = 2e-3 * x**0.4 * (d / 200) ** -0.25 * d**2 * random.lognormal(0, 0.08, 30)
    return pd.DataFrame({"x": x, "d [mm]": d, "lab": list("ABCDEF") * 5, "V [kN]": V})


@pytest.fixture(scope="module")
def result(slabs):
    return calibrate.run(STUDY, slabs)


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fits")
    with without_figures():
        result.write(folder, outputs=["report", "tables", "workbook"], full=True)
    return folder


def expected_tables(findings):
    """Return each table's title and rows, by its key."""
    fits = [({"Group": "all", "Method": fit.method, "Basis": fit.basis}, fit) for fit in findings.groups[0].constants]
    recommended = [
        {"Factor": kind, "Rule": Numbers(*rule.parameters.values()), "Its factor": rule.gamma_M_star}
        | {"Needed": rule.needed, "Remark": f"{rule.clause} {rule.remark}"}
        for kind, rule in zip(("free", "fixed"), findings.recommended, strict=True)
    ]
    constants = [
        labels
        | {"Constant": name, "Unit": "MPa" if name == "C" else None, "Stated": stated, "Fitted": found.value}
        | dict(zip(("From", "To"), found.interval or (None, None), strict=True))
        for labels, fit in fits
        for (name, found), stated in zip(fit.parameters.items(), (1.8, 0.33, -0.1), strict=True)
    ]
    models = [
        labels
        | {"b": fit.b, "V_δ": fit.V_delta, "V_δ, cross-validated": fit.V_delta_cross_validated, "Left out by": "lab"}
        | {"γ_M": fit.gamma_M, "γ_M*": fit.gamma_M_star, "Governing": up(fit.governing), "Remark": fit.remark}
        for labels, fit in fits
    ]
    correlations = [
        labels | {"Constant": one, "With": other, "Correlation": fit.correlation[other][one]}
        for labels, fit in fits
        for one, other in combinations("Cpq" if fit.method == "least-squares" else "pq", 2)
    ]
    return {
        "recommended": ("The recommended rule", recommended),
        "constants": ("The fitted constants", constants),
        "constant-fits": ("The model with the fitted constants", models),
        "correlations": ("Correlation between the fitted constants", correlations),
    }


@pytest.mark.parametrize("key", ["recommended", "constants", "constant-fits", "correlations"])
def test_the_tables(result, folder, key):
    title, rows = expected_tables(result.findings)[key]
    in_the_file = csv_rows((folder / "tables" / f"{key}.csv").read_bytes())
    assert_rows(in_the_file, [row | {"Data": "synthetic"} for row in rows], every_digit=True)
    assert_rows(latex_table((folder / "tables" / f"{key}.tex").read_bytes()).rows, rows)
    (in_the_report,) = (t for t in html_tables(parsed((folder / "report.html").read_bytes())) if t.title == title)
    assert_rows(in_the_report.rows, rows)

    sheet = list(openpyxl.load_workbook(folder / "summary.xlsx", data_only=True)["Fits"].values)
    header = tuple(label for label in in_the_file[0] if label != "Data")
    top = next(at for at, row in enumerate(sheet) if row[: len(header)] == header)
    cells = [["" if cell is None else str(cell) for cell in row] for row in sheet[top + 1 : top + 1 + len(rows)]]
    assert_rows([dict(zip(header, row, strict=False)) for row in cells], rows, every_digit=True)


def test_the_console(result, slabs):
    free, fixed = result.findings.recommended
    said = next(line for line in " ".join(result.summary().split()).split(". ") if line.startswith("Recommended"))
    assert shows(said, Numbers(*free.parameters.values(), free.gamma_M_star))
    assert f"take C = {fixed.parameters['C']:g} MPa" in " ".join(result.summary().split())
    shown = {table.title: table.rows for table in console_tables(result.summary(verbose=True))}
    title, rows = expected_tables(result.findings)["constants"]
    assert_rows(shown[title], rows)
    verbose = result.summary(verbose=True)
    assert f"- Row 1: {free.clause}" in " ".join(verbose.split())
    assert max(map(len, verbose.splitlines())) < 160
    assert "Fitted by least-squares" in " ".join(result.summary().split())

    plain = calibrate.run(STUDY | {"fit": {"parameters": ["C", "p"]}}, slabs)
    fit, text = plain.findings.groups[0].constants[0], " ".join(plain.summary().split())
    numbers = [number for each in fit.parameters.values() for number in (each.value, *each.interval)]
    said = text[text.index("Fitted by least-squares") : text.index("cross-validated")]
    assert shows(said, Numbers(*numbers, fit.V_delta, fit.V_delta_cross_validated))


def test_results_json_and_the_summary_sheet(result, folder):
    document, fit = json.loads((folder / "results.json").read_bytes()), result.findings.groups[0].constants[0]
    record, rule = document["groups"][0]["fit"], result.findings.recommended[0]
    assert {name: (each["value"], *each["interval"]) for name, each in record["parameters"].items()} == {
        name: (each.value, *each.interval) for name, each in fit.parameters.items()
    }
    assert (record["correlation"], record["V_delta_cross_validated"]) == (fit.correlation, fit.V_delta_cross_validated)
    assert document["recommended"][0] == vars(rule)
    assert result.fits["gamma_M_star"].tolist() == [fit.gamma_M_star, rule.gamma_M_star, 1.5]
    summary = openpyxl.load_workbook(folder / "summary.xlsx", data_only=True)["Summary"]
    assert rule.clause in [row[0] for row in summary.values]
