"""Every table of every output is read back by its headers, and compared with the result.

A table, or a column with digits, that no expected_*.py describes fails these tests.
"""

import ast
import dataclasses
import json
import math
import re
from collections.abc import Mapping
from itertools import combinations
from pathlib import Path
from statistics import mean, stdev

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.curves.symbols import COLUMN_SYMBOLS
from calibrate.report.outputs import write_outputs
from calibrate.report.tables.collection import run_tables
from calibrate.report.tables.comparison import comparison_sentences
from calibrate.report.wording import stated_curve
from calibrate.study.comparison import ConclusionChange
from tests.report.read_back import expected_conclusion, expected_evidence, expected_results
from tests.report.read_back.matching import EXPECTED, Numbers, assert_rows, expected_by_title, is_number, shows, up
from tests.report.read_back.readers import console_tables, csv_rows, latex_table
from tests.report.read_back.runs import asce_run, buckling_run, printed_by

BY_KEY = {expected.key: expected for expected in EXPECTED}


@pytest.fixture(scope="module")
def buckling(tmp_path_factory):
    return buckling_run(tmp_path_factory.mktemp("buckling"))


@pytest.fixture(scope="module")
def asce(tmp_path_factory):
    return asce_run(tmp_path_factory.mktemp("asce"))


@pytest.fixture(params=["buckling", "asce"])
def run(request):
    return request.getfixturevalue(request.param)


def assert_table(shown, run, **how):
    expected = expected_by_title(shown.title)
    rows, wanted = shown.rows, expected.rows(run)
    if rows and "Symbol" in rows[0]:
        rows = [{"Name" if label == "Symbol" else label: text for label, text in row.items()} for row in rows]
        wanted = [row | {"Name": row["Name"].replace("sigma", "σ").replace("alpha", "α")} for row in wanted]
    try:
        assert_rows(rows, wanted, found_by=expected.found_by, **how)
    except AssertionError as error:
        error.add_note(f'In the table "{shown.title}".')
        raise
    return expected.key


def test_the_console(run):
    factors, *others = run.console_tables
    assert_rows(factors.rows, BY_KEY["factors"].rows(run))
    keys = [assert_table(shown, run) for shown in others]
    if run.comparison:
        assert {"prior-knowledge", "models", "fit-overview", "change-factors", "change-causes"} <= set(keys)
    assert run.console.startswith(run.result.summary(verbose=True))


def test_the_report(run):
    keys = {assert_table(shown, run, some_rows=True) for shown in run.html_tables}
    assert keys >= set(run.table_files(".csv"))


def test_the_report_shows_each_outlier_and_the_most_influential_tests(buckling):
    (shown,) = (table for table in buckling.html_tables if table.title == "Influence of each test")
    rows = BY_KEY["influence"].rows(buckling)
    assert {row["Test"] for row in shown.rows if row["Outlier"] == "yes"} == {r["Test"] for r in rows if r["Outlier"]}
    for group in ("rolled", "welded"):
        changes = {row["Test"]: row["Change of γ_M* [%]"] for row in rows if row["Group"] == group}
        listed = [row["Test"] for row in shown.rows if row["Group"] == group]
        assert len(listed) >= 3
        assert listed[0] == min(changes, key=changes.get)


def test_the_csv_files(run):
    for key, content in run.table_files(".csv").items():
        assert key in BY_KEY, f"No test reads tables/{key}.csv. Say in an expected_*.py what it must hold."
        wanted = [row | {"Data": "synthetic"} for row in BY_KEY[key].rows(run)]
        if key == "factors" and run.findings.groups[0].buckling:
            wanted = [row | {"Stated α_LT": 0.41} for row in wanted]
        assert_rows(csv_rows(content), wanted, found_by=BY_KEY[key].found_by, every_digit=True)


def test_the_latex_files(run):
    files = run.table_files(".tex")
    assert files.keys() == run.table_files(".csv").keys()
    for key, content in files.items():
        assert assert_table(latex_table(content), run) == key
        assert rf"\input{{{key}.tex}}" in run.file("tables/all-tables.tex").decode()


def test_the_curves(buckling):
    rows = csv_rows(buckling.file("curves.csv"))
    assert_rows(rows, list(expected_results.curve_points(buckling)), every_digit=True)
    for row in rows:
        for suffix, plateau in (("", 0.2), ("_fitted", _first_fit(buckling, row["group"], "plateau"))):
            if row[f"chi_LT{suffix}"]:
                slenderness, alpha = float(row["lambda_LT"]), float(row[f"alpha_LT{suffix}"])
                Phi = 0.5 * (1 + alpha * max(slenderness - plateau, 0) + slenderness**2)
                assert float(row[f"chi_LT{suffix}"]) == pytest.approx(1 / (Phi + math.sqrt(Phi**2 - slenderness**2)))


def _first_fit(run, name, field):
    (fits,) = (group.buckling.fits for group in run.findings.all_groups if group.name == name)
    return getattr(fits[0], field) if fits else None


def test_decimal_commas_give_the_same_numbers(buckling, tmp_path):
    written = write_outputs(buckling.findings, tmp_path, kinds=["tables", "curves"], decimal_comma=True)
    for name in (name for name in written.files if name.endswith(".csv")):
        rows, with_points = csv_rows((tmp_path / name).read_bytes(), ";"), csv_rows(buckling.file(name))
        for row, other in zip(rows, with_points, strict=True):
            assert all(row[label] in (text, text.replace(".", ",")) for label, text in other.items())
    factors = pd.read_csv(tmp_path / "tables/factors.csv", sep=";", decimal=",")
    assert factors["γ_M*"][0] == pytest.approx(buckling.findings.groups[0].calibration.gamma_M_star)


def test_the_runs_give_every_table_that_the_source_can_make(buckling, asce):
    report = Path(calibrate.__file__).parent / "report"
    sources = [file for file in report.rglob("*.py") if "workbook" not in file.relative_to(report).parts]
    made = {
        call.args[0].value
        for file in sources
        for call in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call) and ast.unparse(call.func).startswith("ResultTable")
        if call.args and isinstance(call.args[0], ast.Constant)
    }
    shown = {
        expected_by_title(table.title).key
        for table in [*buckling.html_tables, *buckling.console_tables, *asce.html_tables]
    }
    assert {"factors", "beta", "change-causes"} <= made
    of_fits = {"recommended", "constants", "constant-fits", "correlations"}
    assert made - shown == {"property", "simulation-error", "curves-compared", *of_fits}  # tested elsewhere
    assert shown == BY_KEY.keys()


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda expected: expected.key)
def test_no_two_columns_could_change_places_unseen(buckling, expected):
    rows = expected.rows(buckling)
    headers = {label for row in rows for label, value in row.items() if is_number(value) and math.isfinite(value)}
    for one, other in combinations(sorted(headers), 2):
        pairs = [(row.get(one), row.get(other)) for row in rows]
        assert any(not (is_number(a) and is_number(b)) or a != pytest.approx(b, rel=0.01) for a, b in pairs), (
            one,
            other,
        )


def test_a_column_or_a_table_that_no_test_reads_fails():
    assert_rows([{"n": "4", "Remark": "few"}], [{"n": 4}])
    with pytest.raises(AssertionError, match="No test reads the columns"):
        assert_rows([{"n": "4", "New": "1.25"}], [{"n": 4}])
    with pytest.raises(AssertionError, match="No test reads the table"):
        expected_by_title("A new table")
    assert not any(shows(text, 1.2346) for text in ("1.234", "1", "1234.6", "–"))


def assert_record(record, source, /, **special):
    """Each key of a JSON object holds the attribute of that name, or else the value that `special` gives."""
    assert special.keys() <= record.keys()
    for key, value in record.items():
        assert key in special or hasattr(source, key), f'No test reads the key "{key}".'
        try:
            assert_json(value, special[key] if key in special else getattr(source, key))
        except AssertionError as error:
            error.add_note(f'In the key "{key}".')
            raise


def assert_json(value, wanted):
    if callable(wanted):
        wanted(value)
    elif dataclasses.is_dataclass(value):
        assert value == wanted
    elif dataclasses.is_dataclass(wanted):
        assert_record(value, wanted)
    elif isinstance(wanted, Mapping):
        assert_record(value, None, **wanted)
    elif isinstance(wanted, list | tuple | np.ndarray):
        for entry, wanted_entry in zip(value, wanted, strict=True):
            assert_json(entry, wanted_entry)
    elif is_number(wanted):
        assert value == (pytest.approx(wanted, rel=1e-12) if math.isfinite(wanted) else None)
    else:
        assert value == wanted


def _record(source, **special):
    return source and (lambda record: assert_record(record, source, **special))


def _group_record(run, group):
    c, buckling, prior = group.calibration, group.buckling, group.prior
    special = {name: getattr(c, name) for name in ("n", "b", "V_delta", "k_n", "k_dn", "gamma_M", "gamma_M_star")}
    special |= {
        "gamma_M_range": [c.tests.gamma_M.min(), c.tests.gamma_M.max()],
        "gamma_M_star_range": [c.tests.gamma_M_star.min(), c.tests.gamma_M_star.max()],
        "gamma_M_star_parts": {"gamma_m": c.gamma_m, "gamma_Rd": c.gamma_M_star / c.gamma_m},
        "prior": prior and _record(prior, mean_r_e=prior.mean_r_e / run.unit_factor, r_k=prior.r_k / run.unit_factor),
        "curve": buckling
        and {"family": "general", "alpha": 0.41, "plateau": 0.2, "slenderness_tested": buckling.tested},
        "fit": buckling.fits[0] if buckling and buckling.fits else None,
        "fits": buckling.fits if buckling else [],
        "decisions": buckling.decisions if buckling else [],
    }
    if run.findings.model.shows_phi:
        special |= {"phi": 1 / c.gamma_M, "phi_star": 1 / c.gamma_M_star}
    if group is not run.findings.overall:
        tests, cells = expected_results.per_test(run), run.findings.tests.cells
        rules = run.findings.predictions
        special["tests"] = [
            {name: value for name, value in tests[at].items() if name != "group"}
            | {"inputs": {name: series.values[at] for name, series in cells.items()}}
            | ({"predictions": {k: r_t[at] / run.unit_factor for k, r_t in rules.items()}} if len(rules) > 1 else {})
            for at in group.rows
        ]
    return _record(group, **special)


def test_results_json(run):
    document, findings = json.loads(run.file("results.json")), run.findings
    assert document == run.result.to_dict()
    assert_record(
        document,
        findings,
        format=1,
        version=calibrate.__version__,
        synthetic=True,
        conclusion=_record(findings.conclusion, reason=findings.conclusion.governing.reason),
        warnings=[_record(notice, keys=[remedy.key for remedy in notice.remedies]) for notice in findings.warnings],
        unit=run.unit,
        unit_factor=run.unit_factor,
        groups=[_group_record(run, group) for group in findings.groups],
        overall=findings.overall and _group_record(run, findings.overall),
        ranking=[
            _record(ranked, mean_design_resistance=ranked.mean_design_resistance / run.unit_factor)
            for ranked in findings.ranking
        ],
        read=[_record(reading, file="tests.csv") for reading in findings.readings],
        settings=findings.study.model_dump(mode="json", exclude_none=True),
    )


def test_the_comparison_as_json_and_by_its_own_command(buckling):
    comparison = buckling.comparison
    assert (set(comparison.added), comparison.removed) == ({"T2", "T3", "T20", "T30", "T42", "T43"}, ["T11"])
    assert len(comparison.below_old_r_k) > len(comparison.below_old_r_d) > 0
    ((changed,),), now = comparison.changes, buckling.r_e["T9"]
    assert (changed.before, changed.after) == pytest.approx((now + 1.5, now))
    assert_record(json.loads(buckling.file("comparison.json")), comparison)
    printed = printed_by(buckling.folder, "compare", "out/earlier/001", "out")
    opening, changes = printed.split("\n\n", 1)
    assert " ".join(opening.split()) == " ".join(buckling.findings.conclusion.sentences)
    assert changes.strip() in buckling.console
    keys = [assert_table(shown, buckling) for shown in console_tables(printed)]
    assert keys == ["change-governing", "change-factors", "change-causes", "change-settings", "changed-tests"]


def _fields(record, *left_out):
    return {
        field.name: getattr(record, field.name) for field in dataclasses.fields(record) if field.name not in left_out
    }


def expected_frames(run):
    """Return the rows of each of Result's DataFrames, by its name."""
    findings, curves = run.findings, expected_results.with_curves(run)
    numbers = ("n", "b", "V_delta", "k_n", "k_dn", "gamma_M", "gamma_M_star")
    groups = [{"name": g.name, **{key: getattr(g.calibration, key) for key in numbers}} for g in findings.all_groups]
    for row, group in zip(groups, findings.all_groups, strict=True):
        row["governing"] = group.governing and group.governing.gamma_M_star
    of_a_curve = ("alpha", "standard_curve", "interval", "plateau", "plateau_interval", "on_bound")
    examined = [g for g in findings.all_groups if g.evidence and g.evidence.diagnostics]
    return {
        "groups": groups[: len(findings.groups)],
        "all_groups": groups,
        "intervals": [
            {"group": g.name, "quantity": name, "value": getattr(g.calibration, name)}
            | {"low": min(getattr(found, name)), "high": max(getattr(found, name))}
            | {"confidence": found.confidence, "method": found.method}
            for g in examined
            if (found := g.evidence.diagnostics.intervals)
            for name in ("b", "V_delta", "gamma_M", "gamma_M_star")
        ],
        "checks": [{"group": g.name, **_fields(check)} for g in examined for check in g.evidence.diagnostics.checks],
        "reliability": [
            {"group": g.name, "source": d.source, "factor": d.factor, "combination": d.combination, "load_ratio": ratio}
            | {"beta": d.beta[at], "beta_form": d.beta_form[at], "alpha_R": d.alpha_R[at], "alpha_E": d.alpha_E[at]}
            for g in findings.all_groups
            if g.evidence and g.evidence.reliability
            for d in g.evidence.reliability.designs
            for at, ratio in enumerate(g.evidence.reliability.load_ratios)
        ],
        "tests": expected_results.per_test(run),
        "predictions": [
            {"id": name} | {model: r_t[at] / run.unit_factor for model, r_t in findings.predictions.items()}
            for at, name in enumerate(findings.tests.ids)
        ],
        "excluded": [_fields(test) for test in findings.excluded],
        "curves": [row | {"data": "synthetic"} for row in expected_results.curve_points(run)],
        "fits": [
            {"group": g.name, **_fields(fit, "beams"), **{key: getattr(fit, key) for key in of_a_curve}}
            for g, buckling in curves
            for fit in buckling.fits
        ],
        "decisions": [{"group": g.name, **_fields(row)} for g, buckling in curves for row in buckling.decisions],
        "ranking": [
            _fields(ranked) | {"mean_design_resistance": ranked.mean_design_resistance / run.unit_factor}
            for ranked in findings.ranking
        ],
    }


def test_the_data_frames(run):
    wanted = expected_frames(run)
    public = {name: getattr(run.result, name) for name in dir(run.result) if not name.startswith("_")}
    frames = {name: value for name, value in public.items() if isinstance(value, pd.DataFrame)}
    assert frames.keys() == wanted.keys(), "Each DataFrame of a Result needs its rows in expected_frames."
    for name, frame in frames.items():
        flat = frame.reset_index(drop=not any(frame.index.names)).astype(object)
        for row, values in zip(flat.where(flat.notna(), None).to_dict("records"), wanted[name], strict=True):
            assert_json(row, dict.fromkeys(row) | values)


def test_a_property(tmp_path):
    """Table D1 gives k_n = 2.33 for five values and 2.18 for six, and Table D2 gives k_d,n = 7.85 and 6.36."""
    groups = {
        "A": ([30.1, 31.9, 29.4, 33.0, 30.6], 2.33, 7.85),
        "B": ([21.0, 26.2, 24.9, 19.8, 23.3, 27.5], 2.18, 6.36),
    }
    lines = [f"{name},{value}" for name, (values, _, _) in groups.items() for value in values]
    (tmp_path / "coupons.csv").write_text("\n".join(["panel,E [GPa]", *lines]), encoding="utf-8")
    command = ("property", "coupons.csv", "--column", "E", "--group-by", "panel", "--eta-d", "0.9", "--gamma-m", "1.3")
    (shown,) = console_tables(printed_by(tmp_path, *command))
    document = json.loads(printed_by(tmp_path, *command, "--json"))
    assert shown.title.startswith("E [GPa]")
    for row, record, (name, (values, k_n, k_dn)) in zip(shown.rows, document["groups"], groups.items(), strict=True):
        m, measured = mean(values), stdev(values) / mean(values)
        V = max(measured, 0.1)
        X_k, X_d = m * (1 - k_n * V), 0.9 * m * (1 - k_dn * V)
        both = {"n": len(values), "k_n": k_n, "X_k": X_k, "X_d": X_d}
        headers = {"Group": name, "Mean": m, "V measured": measured, "V used": V, "k_d,n": k_dn}
        assert_rows([row], [both | headers | {"η_d·X_k/γ_m": 0.9 * X_k / 1.3}])
        keys = {"name": name, "mean": m, "V_sample": measured, "V": V, "floor_applied": measured < V, "k_dn": k_dn}
        assert_json(record, both | keys | {"gamma_m": 1.3, "X_d_from_X_k": 0.9 * X_k / 1.3})


def _sentence(texts, words):
    (found,) = (text for text in texts if words in text)
    return found


def test_the_sentences_that_open_the_report(buckling):
    findings = buckling.findings
    section = buckling.page.section("conclusion")
    opening = [item.text for item in section.find("li")]
    assert opening[:4] == list(findings.conclusion.sentences)
    paragraphs = [paragraph.text for paragraph in buckling.page.find("p", kind="")]
    by_annex_d = _sentence(paragraphs, "Annex D alone gives")
    opening += [item.text for item in buckling.page.section("rule").find("li")]
    opening += re.split(r"(?<=\.) (?=By Annex|Below|No test)", buckling.page.section("factors").find("p")[0].text)
    opening += [buckling.page.section(key).find("p", kind="")[-1].text for key in ("trust", "reliability")]
    opening = [*opening[4:], *re.split(r"(?<=\.) (?=By Annex|Below|No test|There are)", by_annex_d)]
    least, worst = sorted(findings.groups, key=lambda g: np.nan_to_num(g.calibration.gamma_M_star))[-2:]
    c, fit, evidence = worst.calibration, findings.overall.buckling.fits[0], worst.evidence
    (best, _) = (ranked for ranked in findings.ranking if ranked.group == findings.overall.name)
    before, now = buckling.earlier.conclusion, findings.conclusion
    *causes, total = (row["Change"] for row in expected_conclusion.change_by_cause(buckling))
    largest = max(causes, key=lambda change: change * total)
    alphas = sorted(g.buckling.fits[0].alpha for g in (least, worst))
    by_610, by_610ab = (design.mean_beta for design in evidence.reliability.designs if design.source == "calibrated")
    loads = (1, 0.1, 0.6, 0.35, 1, 0.1)
    for words, numbers in {
        "alone gives": (len(findings.tests.ids), 3, least.calibration.gamma_M_star, c.gamma_M_star, c.gamma_M),
        "belong to the stated": (0.41, 0.2),
        "is too low": (1.24, c.gamma_M_star),
        "To this fitted": (95, fit.alpha, fit.gamma_M_star, fit.gamma_M),
        "Fitted group by group": alphas,
        "The tests cover": (findings.tests.slenderness.min(), findings.tests.slenderness.max()),
        "confidence interval": (90, *evidence.diagnostics.intervals.gamma_M_star),
        "reach a mean β": (by_610, 6.1, by_610ab, 6.1, 3.6, *loads),
        "the most design resistance": (best.b, best.V_delta, up(best.factor)),
        "Since the earlier run": (6, 1, 1, 1, up(before.gamma_M_star), up(now.gamma_M_star), largest, 1.24),
    }.items():
        assert shows(_sentence(opening, words), Numbers(*numbers)), (_sentence(opening, words), numbers)
    assert "leaves out 2 tests" in buckling.page.section("data").text
    assert f"Group {worst.name} has the largest" in _sentence(opening, "alone gives")
    assert f"is too low for {worst.name}:" in _sentence(opening, "is too low")
    assert _sentence(opening, "holds for").endswith(f"for {least.name}.")
    assert _sentence(opening, "is too low") in " ".join(buckling.console.split())


def test_the_conclusion_for_one_group(asce):
    c = asce.findings.groups[0].calibration
    said = [paragraph.text for paragraph in asce.page.section("steps").find("p")]
    assert f"From 7 tests, Annex D alone gives γ_M* = {c.gamma_M_star:.3f}; γ_M is {c.gamma_M:.3f}." in said


def test_the_last_step_is_the_conclusion(run):
    first, *_, last = expected_conclusion.governing(run)
    assert (first["γ_M*"], last["γ_M*"]) == (run.findings.conclusion.annex_d, run.findings.conclusion.gamma_M_star)


def test_the_count_of_checks_that_found_something(buckling):
    checks, found = (
        list(rows(buckling)) for rows in (expected_evidence.compatibility, expected_evidence.findings_of_checks)
    )
    assert shows(buckling.page.section("compatibility").find("p")[0].text, Numbers(len(checks), len(found)))


def test_the_sentences_of_a_comparison(buckling):
    c, said = buckling.comparison, [item.text for item in buckling.page.section("changes").find("li")]
    assert _sentence(said, "below the old r_k").endswith(f": {', '.join(c.below_old_r_k)}.")
    assert _sentence(said, "below the old r_d").endswith(f": {', '.join(c.below_old_r_d)}.")
    for verb, ids in (("Added", c.added), ("Removed", c.removed), ("Changed", c.changed)):
        assert re.match(rf"{verb}: {len(ids)} tests? \({ids[0]}\b", _sentence(said, f"{verb}:"))


@pytest.mark.parametrize(
    ("held", "holds", "words"),
    [
        (None, True, "holds"),
        (None, False, "does not hold"),
        (True, True, "still holds"),
        (True, False, "no longer holds"),
        (False, True, "now holds"),
        (False, False, "still does not hold"),
    ],
)
def test_what_became_of_the_proposed_factor(buckling, held, holds, words):
    before, after = ({"proposed": 1.24, "holds": value} for value in (held, holds))
    group = dataclasses.replace(buckling.comparison.groups[0], before=before, after=after)
    said = comparison_sentences(dataclasses.replace(buckling.comparison, groups=[group]))
    assert said[-1] == f"By Annex D alone, the proposed factor 1.24 {words}."
    moved = ConclusionChange((), before | {"gamma_M_star": 1.2}, after | {"gamma_M_star": 1.3})
    said = comparison_sentences(dataclasses.replace(buckling.comparison, conclusion=moved))
    assert said[0] == f"The factor was 1.200, and is 1.300. The proposed factor 1.24 {words}."


@pytest.mark.parametrize(("alpha", "words"), [(0.21, "0.21 (curve a),"), (0.49, "0.49 (curve c),"), (0.41, "0.41,")])
def test_only_a_standard_curve_is_called_by_its_letter(beams, alpha, words):
    study, data = beams(["a"] * 5, model={"name": "ltb", "alpha": alpha}, diagnostics={"enabled": False})
    assert f"α_LT = {words} general case" in stated_curve(calibrate.run(study, data).findings)


def test_the_note_of_the_intervals_states_their_level(buckling):
    (shown,) = (table for table in buckling.html_tables if expected_by_title(table.title).key == "intervals")
    assert shows(shown.note.split(". ")[0], Numbers(90, 200, 0))


def test_a_column_is_shown_with_the_symbols_of_a_column(buckling):
    def of_a_column(group):
        return dataclasses.replace(group, buckling=dataclasses.replace(group.buckling, symbols=COLUMN_SYMBOLS))

    findings = buckling.findings
    findings = dataclasses.replace(
        findings,
        model=dataclasses.replace(findings.model, symbols=COLUMN_SYMBOLS),
        groups=[of_a_column(group) for group in findings.groups],
        overall=of_a_column(findings.overall),
    )
    tables = run_tables(findings, None)
    assert not any("_LT" in text for table in tables.values() for text in (table.title, *table.header))
    assert {"Column", "α", "λ", "η"} <= set(tables["imperfections"].header)
    assert "stated α = 0.41" in tables["factors"].note
