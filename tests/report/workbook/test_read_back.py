"""Every table of every sheet, read by its headers and compared with the run's findings."""

import io
import re
from dataclasses import replace
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
import pytest

from calibrate import Notice, Result, compare
from calibrate.report.tables import results
from calibrate.report.tables.collection import run_tables
from calibrate.report.workbook import workbook_bytes
from tests.report.read_back.matching import up
from validation.annex_d import PRINTED, SIZES

NONE = "–"

LIVE = {"Summary", "Groups", "Steps", "Tests", "Curves", "Charts", "Constants", "Workings", "Chart data"}
LIVE |= {"Governing steps", "Governing tests"}


def shown(value):
    """Return what the cell of a value must equal."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return NONE if value is None or not np.isfinite(value) else pytest.approx(value, rel=1e-12, abs=1e-14)


def columns_below(rows, top, size):
    return {
        header: [row[at] for row in rows[top + 1 : top + 1 + size]] for at, header in enumerate(rows[top]) if header
    }


def table(rows, first_header, size):
    return columns_below(rows, [row[0] for row in rows].index(first_header), size)


def assert_columns(found, expected):
    """Both must have the same headers, so that a new column cannot go unread."""
    assert set(found) == set(expected)
    for header, values in expected.items():
        assert found[header] == [shown(value) for value in values], header


def as_columns(records):
    return {header: [record[header] for record in records] for header in records[0]}


class Run:
    def __init__(self, findings, read, unit, factor, comparison=None):
        self.findings, self.comparison, self.unit, self.factor = findings, comparison, unit, factor
        self.content = workbook_bytes(findings, comparison)
        self.sheets = read(self.content)


@pytest.fixture(scope="module")
def buckling(nguyen, read):
    return Run(nguyen, read, "kN·m", 1e6)


@pytest.fixture(scope="module")
def formula(made_up, findings_of, read):
    """Has what Nguyen's study lacks: many groups, small ones, rival models, prior knowledge, φ, an earlier run."""
    frame = made_up(**{f"G{number}": 4 + number % 3 for number in range(12)}, one=1)
    sections = {"annex_d": {"prior_V_r": 0.11}, "models": [{"formula": "A * f", "unit": "N", "label": "gross"}]}
    findings = findings_of(frame, **sections)
    findings = replace(findings, warnings=[*findings.warnings, Notice("long", "word " * 700 + "end")])
    findings = replace(findings, model=replace(findings.model, shows_phi=True))
    return Run(findings, read, "kN", 1e3, compare(Result(findings_of(frame[:-3])), Result(findings)))


@pytest.fixture(params=["buckling", "formula"])
def run(request):
    return request.getfixturevalue(request.param)


def headline(run, group):
    """Return what Summary, Groups and Steps all say of a group."""
    c = group.calibration
    values = {"n": c.n, "b": c.b, "V_δ": c.V_delta, "k_n": c.k_n, "k_d,n": c.k_dn, "γ_M": c.gamma_M}
    values |= {"γ_M*": c.gamma_M_star, "Holds": group.verdict.holds, "Tests below": len(group.verdict.below)}
    if run.findings.model.shows_phi:
        values |= {"1/γ_M": 1 / c.gamma_M, "1/γ_M*": 1 / c.gamma_M_star}
    if run.findings.study.annex_d.prior_V_r:
        prior = group.prior
        values |= {"η_k": prior and prior.eta_k, f"r_k, D8.4 [{run.unit}]": prior and prior.r_k / run.factor}
    return values


def factors_row(run, group):
    def span(values):
        return None if group.problem else f"{values.min():.2f}–{values.max():.2f}"

    tests = group.calibration.tests
    ranges = {"γ_M range": span(tests.gamma_M), "γ_M* range": span(tests.gamma_M_star)}
    ranges["Governing (fixed)"] = group.governing and up(group.governing.gamma_M_star)
    return {"Group": group.name, **headline(run, group), **ranges, "γ_M* of run": group.calibration.gamma_M_star}


def test_the_factors_on_the_summary(run):
    groups = run.findings.groups
    if len(groups) > 12:
        groups = sorted((g for g in groups if not g.problem), key=lambda g: -g.calibration.gamma_M_star)[:12]
    expected = as_columns([factors_row(run, group) for group in (*groups, run.findings.overall)])
    found = table(run.sheets["Summary"], "Group", len(groups) + 1)
    del found["Sheet"], found["What it holds"]
    assert_columns(found, expected)
    assert ["Proposed factor", 1.3] in [row[:2] for row in run.sheets["Summary"]]


def test_the_list_of_sheets(run):
    visible = [name for name in run.sheets if name not in ("Summary", "Workings", "Chart data")]
    assert table(run.sheets["Summary"], "Group", len(visible))["Sheet"] == visible


def test_the_factors_of_every_group(formula):
    groups = formula.findings.all_groups
    expected = as_columns([factors_row(formula, group) for group in groups])
    assert_columns(table(formula.sheets["Groups"], "Group", len(groups)), expected)


def test_the_ranking_on_the_summary(formula):
    expected = [
        {"Model": m.model, "n": m.n, "b": m.b, "V_δ": m.V_delta, "γ_M": m.gamma_M, "γ_M*": m.gamma_M_star}
        | {"Needed": up(m.factor), "Mean r_d [kN]": m.mean_design_resistance / 1e3, "r_d/r_e": m.design_to_test}
        for m in formula.findings.ranking
        if m.group == "All tests"
    ]
    rows = [row[: len(expected[0])] for row in formula.sheets["Summary"]]
    assert_columns(table(rows, "Model", 2), as_columns(expected))


def test_the_recommended_rule_on_the_summary(buckling):
    texts, (free, fixed) = [str(row[0]) for row in buckling.sheets["Summary"]], buckling.findings.recommended
    (sentence,) = (text for text in texts if "Recommended for" in text)
    assert f"α_LT = {free.parameters['alpha']:g} with the factor {free.gamma_M_star:g}." in sentence
    assert f"take α_LT = {fixed.parameters['alpha']:g}." in sentence
    assert free.clause in texts


def test_the_fitted_alpha_on_the_summary(buckling, read):
    findings = replace(buckling.findings, recommended=())
    (sentence,) = (row[0] for row in read(workbook_bytes(findings, None))["Summary"] if "Fitted α_LT" in str(row[0]))
    for group in findings.all_groups:
        assert f"{group.name}: {group.buckling.fits[0].alpha:.2f}" in sentence


def steps_column(run, number, group):
    findings, c, tests, unit = run.findings, group.calibration, group.calibration.tests, run.unit
    sample = findings.tests.sample[group.rows]
    r_e, r_t = sample.r_e / run.factor, sample.r_t / run.factor
    row = sum(size <= c.n for size in SIZES)
    values = {
        "Symbol": group.name,
        "No.": None if group is findings.overall else number,
        **headline(run, group),
        **{"Σ r_e·r_t": r_e @ r_t, "Σ r_t²": r_t @ r_t, "Δ_m": np.log(r_e / (c.b * r_t)).mean()},
        **{"s_Δ²": c.s_delta**2, "Q_δ": c.s_delta, "n_k": c.n, "n_k ≥ 100": c.n >= 100, "j": row},
        "w": (1 / SIZES[row - 1] - 1 / c.n) / (1 / SIZES[row - 1] - 1 / SIZES[row]),
        **{"k_∞": 1.64, "k_d,∞": 3.04, "Q_rt": tests.Q_rt.mean(), "V_r": tests.V_r.mean(), "Q": tests.Q.mean()},
        **{f"r_k [{unit}]": tests.r_k.mean() / run.factor, f"r_d [{unit}]": tests.r_d.mean() / run.factor},
        **{"min γ_M": tests.gamma_M.min(), "max γ_M": tests.gamma_M.max()},
        **{"min γ_M*": tests.gamma_M_star.min(), "max γ_M*": tests.gamma_M_star.max()},
        **{"γ_m": c.gamma_m, "γ_Rd": c.gamma_Rd, "Moved": False},
    }
    if group.buckling:
        values["min λ_LT"], values["max λ_LT"] = group.buckling.tested
    if findings.study.annex_d.prior_V_r:
        values |= {f"r_em [{unit}]": r_e.mean() if group.prior else None, "Spread": 0 if group.prior else None}
    return values


def test_the_steps(run):
    groups = run.findings.all_groups
    expected = as_columns([steps_column(run, number, group) for number, group in enumerate(groups, start=1)])
    lines = [(symbol, values[: len(groups)]) for symbol, meaning, _, *values in run.sheets["Steps"] if meaning]
    live_only = dict(reversed(lines))
    assert_columns(live_only, expected)
    assert_columns(dict(lines), expected)  # where a symbol comes twice, the second is the run's own


def of_each_test(run, groups, mark):
    sample, unit, columns = run.findings.tests.sample, run.unit, {}
    for group in groups:
        c, tests, Delta = group.calibration, group.calibration.tests, np.log(group.calibration.delta)
        own = {
            **{"δ{}": c.delta, "Δ{}": Delta, "(Δ − Δ_m)²{}": (Delta - Delta.mean()) ** 2, "V_r{}": tests.V_r},
            **{"Q{}": tests.Q, "α_rt{}": tests.Q_rt / tests.Q, "α_δ{}": tests.Q_delta / tests.Q},
            **{f"r_k{{}} [{unit}]": tests.r_k / run.factor, f"r_d{{}} [{unit}]": tests.r_d / run.factor},
            **{"γ_M{}": tests.gamma_M, "γ_M*{}": tests.gamma_M_star},
        }
        for header, values in own.items():
            columns.setdefault(header.format(mark), np.empty(len(sample)))[group.rows] = values
    return columns


def test_the_tests(run):
    findings, tests, sample, unit = run.findings, run.findings.tests, run.findings.tests.sample, run.unit
    n, names = len(sample), [group.name for group in findings.groups]
    r_e, r_t, Q_rt = sample.r_e / run.factor, sample.r_t / run.factor, findings.overall.calibration.tests.Q_rt
    below = {test for group in findings.groups for test in group.verdict.below}
    expected = {
        **{"Test": tests.ids, "Group": tests.groups, "Use": [1] * n, f"r_e [{unit}]": r_e, f"r_t [{unit}]": r_t},
        **{f"g(X_m) [{unit}]": sample.g_mean / run.factor, f"g(X_nom) [{unit}]": sample.g_nominal / run.factor},
        **{"V_rt": sample.V_rt, "State": ["used"] * n, "Group no.": [names.index(name) + 1 for name in tests.groups]},
        **{"r_e·r_t": r_e * r_t, "r_t²": r_t**2, "Q_rt": Q_rt, "Below factored": [test in below for test in tests.ids]},
        "γ_m": sample.g_nominal / sample.g_mean * np.exp(3.04 * Q_rt + Q_rt**2 / 2),
        **{f"r_e of the run [{unit}]": r_e, f"r_t of the run [{unit}]": r_t, "No.": range(1, n + 1)},
        **of_each_test(run, findings.groups, ""),
        **of_each_test(run, [findings.overall], ", all"),
    }
    if tests.slenderness is not None:
        expected["λ_LT"] = tests.slenderness
        expected |= {f"{name} [{unit}]": tests.details[name].values for name in ("M_R", "M_cr")}
        expected["χ_LT"] = tests.details["chi"].values
        alpha, plateau = (findings.overall.buckling.parameters[name] for name in ("alpha", "plateau"))
        expected["Φ"] = 0.5 * (1 + alpha * (np.maximum(tests.slenderness - plateau, 0)) + tests.slenderness**2)
    else:
        expected |= {"A [mm^2]": tests.cells["A"].values, "f [MPa]": tests.cells["f"].values}
        expected["f, nominal [MPa]"] = [405 / 1.1] * n
    assert_columns(table(run.sheets["Tests"], "Test", n), expected)


def curves_of(group):
    curves, size = group.buckling, len(group.buckling.slenderness)
    stated, fitted = curves.stated, curves.fitted
    return {
        **{"Group": [group.name] * size, "λ_LT": curves.slenderness, "χ_LT": stated.chi},
        **{"Characteristic": stated.characteristic, "Design": stated.design, "χ_LT / proposed": stated.chi / 1.3},
        "Range": ["extrapolation" if outside else "tested" for outside in curves.extrapolated],
        **{"Fitted α_LT": [curves.fits[0].alpha] * size, "χ_LT, fitted": fitted.chi},
        **{"Characteristic, fitted": fitted.characteristic, "Design, fitted": fitted.design},
        **{"Design, governing": stated.governing, "Design, governing, fitted": fitted.governing},
        **{"Limit, characteristic": stated.allowed_characteristic, "Limit, design": stated.allowed_design},
        "Elastic": 1 / np.maximum(curves.slenderness, 1) ** 2,
    }


def test_the_curves(buckling):
    parts = as_columns([curves_of(group) for group in buckling.findings.all_groups])
    expected = {header: np.concatenate(values).tolist() for header, values in parts.items()}
    assert_columns(table(buckling.sheets["Curves"], "Group", len(expected["Group"])), expected)


def test_each_chart_draws_the_curve_that_its_legend_names(buckling):
    headers = {"χ_LT, stated": "χ_LT", "Fitted (fixed)": "χ_LT, fitted"}
    headers |= {"Characteristic": "Characteristic", "Design, Annex D alone": "Design"}
    headers |= {"Design, governing (fixed)": "Design, governing"}
    groups, drawn = {f"Curves: {group.name}": group for group in buckling.findings.all_groups}, set()
    with ZipFile(io.BytesIO(buckling.content)) as archive:
        parts = [name for name in archive.namelist() if re.search(r"charts/chart\d+.xml$", name)]
        charts = [ElementTree.fromstring(archive.read(name)) for name in parts]
    for chart in charts:
        series = {
            found.findtext("{*}tx//{*}v"): [float(point.text) for point in found.iterfind("{*}yVal//{*}v")]
            for found in chart.iterfind(".//{*}ser")
        }
        if chart.findtext("{*}chart/{*}title//{*}t") == "The stated rule and its design level":
            assert list(series) == ["Tests", "χ_LT, stated", "Design, governing (fixed)", "Tested range"]
            governing = curves_of(buckling.findings.overall)["Design, governing"]
            assert series["Design, governing (fixed)"] == pytest.approx(governing)
            drawn.add("the rule")
        if group := groups.get(chart.findtext("{*}chart/{*}title//{*}v")):
            for name, header in headers.items():
                assert series[name] == pytest.approx(curves_of(group)[header]), name
            assert sorted(series["Tests"]) == pytest.approx(sorted(buckling.findings.tests.chi_e[group.rows]))
            drawn.add(group.name)
    assert len(drawn) == len(groups) + 1


def test_the_chart_data(run):
    tests, unit, rows = run.findings.tests, run.unit, run.sheets["Chart data"]
    order = np.concatenate([group.rows for group in run.findings.groups])
    r_e, r_t = tests.sample.r_e[order] / run.factor, tests.sample.r_t[order] / run.factor
    expected = {"Group": tests.groups[order], "No.": order + 1, "Place in Tests": order + 1}
    expected |= {f"r_t [{unit}]": r_t, f"r_e [{unit}]": r_e, "r_e/r_t": r_e / r_t}
    b, across = run.findings.overall.calibration.b, r_t.max()
    lines = {"r_e = r_t": [0, 0, across, across], "r_e = b·r_t, all tests": [0, 0, across, b * across]}
    if tests.slenderness is not None:
        chi, across = tests.chi_e[order], tests.slenderness.max()
        expected |= {"λ_LT": tests.slenderness[order], f"M_R [{unit}]": r_e / chi, "r_e/M_R": chi}
        for group in run.findings.all_groups:
            ends = sorted({row[1] for row in rows if row[0] == f"Curves: {group.name}"})
            assert ends == pytest.approx(group.buckling.tested)
    assert_columns(table(rows, "Group", len(order)), expected)
    for name, points in (lines | {"b, all tests": [0, b, across, b]}).items():
        assert [value for row in rows if row[0] == name for value in row[1:3]] == pytest.approx(points), name


def test_the_constants(formula, made_up, findings_of, read):
    rows = formula.sheets["Constants"]
    expected = {"n": [*SIZES[:-1], "∞"], "1/n": [1 / n for n in SIZES]}
    expected |= {symbol: PRINTED[symbol, "unknown"] for symbol in ("k_n", "k_d,n")}
    assert_columns(table(rows, "n", len(SIZES)), expected)
    assert {"k_∞": 1.64, "k_d,∞": 3.04, "V_r": 0.11}.items() <= {row[0]: row[1] for row in rows}.items()

    stated = {"fractiles": "exact", "beta": 4, "alpha_R": 0.75, "k_n": 1.8, "k_dn": 3.5}
    rows = read(workbook_bytes(findings_of(made_up(a=5), annex_d=stated)))["Constants"]
    expected = {"β": 4, "α_R": 0.75, "p_k": 0.95, "p_d": 0.99865, "k_∞": 1.64485, "k_d,∞": 3, "k_n": 1.8, "k_d,n": 3.5}
    expected |= {"f, mean [MPa]": 405, "f, mean/nominal": 1.1}
    assert {row[0]: row[1] for row in rows if row[1]} == pytest.approx(expected, abs=5e-6)


def test_the_workings(run):
    groups, rows = run.findings.groups, run.sheets["Workings"]
    assert table(rows, "Check", 15)["Number"] == [0] * 14 + [1.3]
    lists = {
        "Holds for": [group.name for group in groups if group.verdict.holds is True],
        "Too low for": [group.name for group in groups if group.verdict.holds is False],
        "Too few tests": [group.name for group in groups if group.problem],
        "Tests below": [test for group in groups for test in group.verdict.below],
        "Tests to check": [],
    }
    expected = {header: [len(names), *(names + [None] * 8)[:8]] for header, names in lists.items()}
    assert_columns(columns_below(rows, [row[1] for row in rows].index("Holds for"), 9), expected)


def test_the_data_of_the_tests(formula, made_up):
    frame = made_up(**{f"G{number}": 4 + number % 3 for number in range(12)}, one=1)
    expected = {
        "Test": frame["name"],
        "Group": frame["series"],
        "A [mm^2]": frame["A [mm2]"],
        "f [MPa]": frame["f [MPa]"],
    }
    assert_columns(table(formula.sheets["Test data"], "Test", len(frame)), expected)


def test_the_steps_of_a_built_in_model(buckling):
    tests = buckling.findings.tests
    found = table(buckling.sheets["Test data"], "Test", len(tests.ids))
    expected = {"λ_LT": "slenderness", "χ_LT": "chi", "M_cr [kN·m]": "M_cr", "M_R [kN·m]": "M_R"}
    for header, name in expected.items():
        assert found[header] == pytest.approx(tests.details[name].values), header
    assert np.multiply(found["χ_LT"], found["M_R [kN·m]"]) == pytest.approx(tests.sample.r_t / 1e6)


def test_the_warnings(formula):
    warnings = formula.findings.warnings
    expected = {"Code": [notice.code for notice in warnings], "Warning": [notice.message for notice in warnings]}
    assert_columns(table(formula.sheets["Warnings"], "Code", len(warnings)), expected)


def test_the_fixed_sheets_hold_the_tables_of_the_report(run):
    """The tests of the report hold each of these tables to the findings."""
    findings = run.findings
    tables = [*run_tables(findings, run.comparison).values()]
    tables += [results.settings(findings), results.provenance(findings), results.readings(findings)]
    on_live_sheets = {"factors", "verdict", "tests", "prior-knowledge"}
    places = {
        row[0]: (name, at) for name, rows in run.sheets.items() for at, row in enumerate(rows) if name not in LIVE
    }
    sheets_read = {"Test data", "Warnings"}
    for expected in (found for found in tables if found.key not in on_live_sheets and not found.is_empty):
        name, title = places[expected.title]
        rows, width = run.sheets[name], len(expected.header)
        top = next(at for at in range(title, title + 5) if rows[at][:width] == expected.header)
        assert_columns(columns_below(rows, top, len(expected.frame)), expected.frame.to_dict("list"))
        sheets_read.add(name)
    assert run.sheets.keys() - LIVE <= sheets_read
