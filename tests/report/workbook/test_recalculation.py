"""LibreOffice recalculates each workbook from nothing, and must find what the engine finds.

Every stored result is removed first, so a formula that LibreOffice did not evaluate has no value to pass with.
"""

import io
import re
from dataclasses import dataclass, field
from html import escape
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from xlsxwriter.utility import xl_rowcol_to_cell

from calibrate.report import wording
from calibrate.report.tables.curves import curves_frame
from calibrate.report.workbook import workbook_bytes
from calibrate.study.factors.groups import calibrate_groups

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("recalculation")]
NONE = "–"
SETTINGS = {
    "default": {},
    "table-known": {"variation": "known", "b_estimator": "mean-ratio"},
    "exact": {"fractiles": "exact", "beta": 3.3, "alpha_R": 0.7, "prior_V_r": 0.11},
    "exact-known": {"fractiles": "exact", "variation": "known", "beta": 4.3},
    "product": {"V_r_formula": "D.14b"},
    "series": {"fractiles_from": "series"},
    "stated-k_n": {"k_n": 1.9},
    "stated-both": {"fractiles": "exact", "k_n": 1.8, "k_dn": 3.56, "fractiles_from": "series"},
}
AS_WRITTEN = ("default", "table-known", "exact", "series")
SIZES = {"large": 77, "seven": 7, "six": 6, "four": 4, "three": 3, "two": 2, "one": 1}
"""100 in all, so that one test fewer leaves the rule for large series."""
LABELS = [
    "a",
    "A",
    "a*",
    "a?",
    "ab",
    "~",
    "1",
    "1.0",
    "01",
    ">0",
    "=1+1",
    "<r>&</r>",
    "TRUE",
    "All tests",
    '"',
]
MISTAKES = {
    "T1": ("r_e", "250", "check input"),
    "T2": ("r_e", 0, "check input"),
    "T3": ("A", None, "check input"),
    "T4": ("V_rt", None, "check input"),
    "T5": ("V_rt", -0.1, "check input"),
    "T6": ("Use", "no", "check Use"),
    "T7": ("Use", 2, "check Use"),
    "T8": ("Group", "FIRST", "check group"),
}


EVERY_CAUSE = {
    "data": {"id": "name", "r_e": "F", "group_by": ["series"], "specimen": "beam", "laboratory": "lab"}
    | {"stopped": "state == 'stopped'"},
    "diagnostics": {"enabled": False, "trends": ["age"], "categories": ["process"]},
}


CURVES = {"general": {}, "rolled": {"k_c": 0.9}, "second-generation": {"slenderness_z": 1.3, "f_M": 1.1}}


def buckling(curve, alpha):
    model = {"name": "ltb", "curve": curve, "alpha": alpha, **CURVES[curve]}
    return {"model": model, "variables": {"M_R": {"mean_to_nominal": 1.15}, "M_cr": {"mean_to_nominal": 1.03}}}


def typed(C=0.9, factor=1.5):
    """Return a rule with a look-up, a gap, a constant, a unit, a stated mean, and a factor on a material."""
    variables = {
        "C": {"value": C},
        "c": {"unit": "m"},
        "k": {"formula": "lookup(shape, 'round', 1.1, 'flat', 1 + w/c/10)"},
        "f": {"nominal": "f - 30"},
        "R": {"formula": "A * f", "mean": "A * 410"},
    }
    return {
        "model": {"formula": "C * k * R / 1000", "unit": "kN"},
        "variables": variables,
        "proposal": {"gamma_M": 1.3, "factors": {"f": factor}},
    }


def with_every_cause(frame):
    """Return the tests with weak groups, laboratories and categories, trends, a gap, and some stopped early."""
    rng, size = np.random.default_rng(8), len(frame)
    beam, age, process = rng.integers(24, size=size), rng.uniform(size=size), rng.choice(["hot", "cold"], size)
    y = rng.normal(0, 0.1, 6)[beam % 6] + rng.normal(0, 0.08, 24)[beam] + 0.9 * (age - 0.3) ** 2
    y += 0.25 * (process == "hot") - 0.3 * (frame["series"] == "b") + 0.0006 * frame["A [mm2]"]
    return frame.assign(
        **{"F [kN]": frame["F [kN]"] * np.exp(y)},
        beam=[f"B{number}" for number in beam],
        lab=[f"L{number % 6}" for number in beam],
        age=np.where(np.arange(size) == 5, np.nan, age),
        process=process,
        state=np.where(np.arange(size) % 11 == 10, "stopped", "failed"),
    )


@dataclass
class Copy:
    """A workbook as a member changes it, and the re-run that it must then agree with."""

    content: bytes
    sheets: dict
    rerun: object = None
    edits: dict = field(default_factory=dict)

    def set(self, test, header, value):
        rows = self.sheets["Tests"]
        headers = [name.split(" [")[0] for name in next(row for row in rows if row[0] == "Test")]
        self.edits["Tests", [row[0] for row in rows].index(test), headers.index(header)] = value
        return self

    def set_beside(self, sheet, label, value):
        self.edits[sheet, [row[0] for row in self.sheets[sheet]].index(label), 1] = value
        return self

    def save(self, path):
        with ZipFile(io.BytesIO(self.content)) as source, ZipFile(path, "w") as target:
            parts = {name: source.read(name).decode() for name in source.namelist()}
            for (sheet, row, column), value in self.edits.items():
                name, cell = (
                    f"xl/worksheets/sheet{list(self.sheets).index(sheet) + 1}.xml",
                    xl_rowcol_to_cell(row, column),
                )
                new = "" if value is None else f'<c r="{cell}"><v>{value}</v></c>'
                if isinstance(value, str):
                    new = f'<c r="{cell}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
                parts[name], found = re.subn(f'<c r="{cell}"[^>]*?(/>|>.*?</c>)', new, parts[name], count=1)
                if not found:
                    assert row == len(self.sheets[sheet])
                    parts[name] = parts[name].replace("</sheetData>", f'<row r="{row + 1}">{new}</row></sheetData>')
            for name, text in parts.items():
                # Charts would take most of LibreOffice's time.
                target.writestr(name, re.sub('(?<=</f>)<v>.*?</v>|<drawing r:id="rId1"/>', "", text))
        return path


@pytest.fixture(scope="module")
def recalculated(libreoffice, made_up, findings_of, nguyen, read, tmp_path_factory):
    """Return by name each Copy, and its sheets after recalculation."""
    copies = {}

    def original(findings):
        content = workbook_bytes(findings, None)
        sheets = read(content)

        def copy(name, rerun=findings):
            copies[name] = Copy(content, sheets, rerun)
            return copies[name]

        return copy

    def changed(frame, test, value):
        return frame.assign(**{"F [kN]": frame["F [kN]"].mask(frame["name"] == test, value)})

    frame = made_up(**SIZES)
    first = frame.groupby("series")["name"].first()
    for name, annex_d in SETTINGS.items():
        copy = original(findings_of(frame, annex_d=annex_d))
        if name in AS_WRITTEN:
            copy(name)
        off = [first["four"], first["one"], first["two"]] if name != "series" else [first["one"]]
        rest = changed(frame[~frame["name"].isin(off)], first["seven"], 20.0)
        edited = copy(f"{name}, edited", findings_of(rest, annex_d=annex_d)).set(first["seven"], "r_e", 20.0)
        for test in off:
            edited.set(test, "Use", 0)

    small = made_up(first=9, second=6)
    copy = original(findings_of(small))
    copy("result changed", findings_of(changed(small, "T3", 111.1))).set("T3", "r_e", 111.1)
    copy("switched off", findings_of(small.drop(3))).set("T3", "Use", 0).set("T3", "A", "no matter")
    copy("emptied", findings_of(changed(small, "T3", np.nan))).set("T3", "r_e", None)
    other = {"first": "second", "second": "first"}[small["series"][14]]
    copy("regrouped", findings_of(small.assign(series=[*small["series"][:14], other]))).set("T14", "Group", other)
    copy("proposal", findings_of(small, proposal={"gamma_M": 0.75})).set_beside("Summary", "Proposed factor", 0.75)
    pooled = findings_of(made_up(a=5, b=5, c=5))
    alone = min(group.calibration.gamma_M_star for group in pooled.groups)
    between = round((pooled.overall.calibration.gamma_M_star + alone) / 2, 2)
    assert pooled.overall.calibration.gamma_M_star < between < alone
    original(pooled)("every group fails").set_beside("Summary", "Proposed factor", between)
    copy("mistake").set("T3", "r_e", "3,79 kN")
    copy("typed over").set("T3", "δ", 1.0)
    copy("appended").edits["Tests", len(copies["appended"].sheets["Tests"]), 3] = 250.0
    mistakes = copy("mistakes")
    for test, (header, value, _) in MISTAKES.items():
        mistakes.set(test, header, value)
    nothing, reversed_ = copy("all off"), copy("sorted")
    rows = nothing.sheets["Tests"]
    headers, tests = rows[-16], rows[-15:]
    for here, there in zip(tests, reversed(tests), strict=True):
        nothing.set(here[0], "Use", 0)
        for at in (
            *range(4),
            *range(7, headers.index("State")),
            *range(headers.index("r_e of the run [kN]"), headers.index("No.") + 1),
        ):
            if headers[at].startswith("f, "):
                continue
            reversed_.edits["Tests", rows.index(here), at] = there[at]

    exact = {"fractiles": "exact", "beta": 3.8}
    copy = original(findings_of(small, annex_d=exact))
    copy("beta", findings_of(small, annex_d=exact | {"beta": 4.7})).set_beside("Constants", "β", 4.7)
    copy("no beta").set_beside("Constants", "β", None)

    near = made_up(many=5, three=3, two=2, one=1).assign(**{"F [kN]": np.linspace(300, 330, 11)})
    prior = {"prior_V_r": 0.11}
    copy = original(findings_of(near, annex_d=prior))
    copy("prior")
    far = near["name"][near["series"] == "two"].iloc[0]
    copy("prior, too far apart", findings_of(changed(near, far, 500.0), annex_d=prior)).set(far, "r_e", 500.0)

    plain = {"data": {"r_e": "e"}, "model": {"column": "t"}, "variables": {}, "proposal": {}}
    original(findings_of(pd.DataFrame({"e": [2.0, 4, 6, 8, 10], "t": [1.0, 2, 3, 4, 5]}), **plain))("no scatter")
    original(findings_of(made_up(**dict.fromkeys(LABELS, 4))))("labels")

    rich = with_every_cause(made_up(a=30, b=22, c=8))
    copy = original(findings_of(rich, **EVERY_CAUSE))
    copy("every cause")
    failed = rich[rich["state"] == "failed"]
    plain = EVERY_CAUSE | {"variables": {}}
    lowest, off = failed["name"].iloc[0], failed["name"].iloc[[3, 9, 20]]
    edited = original(findings_of(failed, **plain))(
        "governing, edited", findings_of(changed(failed[~failed["name"].isin(off)], lowest, 99.0), **plain)
    )
    for test in off:
        edited.set(lowest, "r_e", 99.0).set(test, "Use", 0)
    simulated = {"id": "name", "r_e": "F", "group_by": ["series"], "simulated": "series != 'c'"}
    original(findings_of(rich, data=simulated, simulation={"mean": 0.98, "cov": 0.04, "pairs": 9}))("two kinds")

    mixed = made_up(many=9, four=4, three=3, one=1)
    copy = original(findings_of(mixed, aisi={}))
    copy("aisi")
    one, off = (mixed["name"][mixed["series"] == name].iloc[0] for name in ("many", "four"))
    rerun = findings_of(changed(mixed[mixed["name"] != off], one, 200.0), aisi={"beta_0": 3.0})
    edited = copy("aisi, edited", rerun).set(one, "r_e", 200.0).set(off, "Use", 0)
    edited.edits["AISI", [row[0] for row in edited.sheets["AISI"]].index("β_0"), 3] = 3.0

    shaped = small.assign(shape=["round", "flat", "flat"] * 5, **{"w [cm]": [np.nan, 2.0, 3.0] * 5, "c": 0.04})
    copy = original(findings_of(shaped, **typed()))
    copy("typed")
    other = shaped.copy()
    other.loc[1, ["shape", "A [mm2]"]], other.loc[2, ["w [cm]", "f [MPa]"]] = ("round", 444.0), (5.0, 333.0)
    edited = copy("typed, edited", findings_of(other, **typed(C=0.8, factor=1.2))).set_beside("Constants", "C", 0.8)
    edited.set("T1", "shape", "round").set("T1", "A", 444.0).set("T2", "w", 50.0).set("T2", "f", 333.0)
    edited.set_beside("Constants", "f, partial factor", 1.2)
    copy("gap").set("T0", "shape", "flat")
    copy("r_t typed over").set("T3", "r_t", 200.0)

    predicted = small.assign(**{"t [kN]": small["A [mm2]"] * 0.5})
    given = {"model": {"column": "t"}, "variables": {"t": {"cov": 0.05, "mean_to_nominal": 1.2}}}
    other = predicted.assign(**{"t [kN]": predicted["t [kN]"].mask(predicted["name"] == "T3", 99.0)})
    original(findings_of(predicted, **given))("r_t changed", findings_of(other, **given)).set("T3", "r_t", 99.0)

    beams = small.assign(**{"F [kNm]": np.linspace(30, 95, 15), "M_cr [kNm]": np.geomspace(35, 3000, 15)})
    beams = beams.drop(columns=["F [kN]", "A [mm2]"]).assign(**{"M_R [kNm]": 100.0})
    other = beams.assign(**{"M_R [kNm]": beams["M_R [kNm]"].mask(beams["name"] == "T3", 80.0)})
    for curve in CURVES:
        edited = original(findings_of(beams, **buckling(curve, 0.34)))(
            curve, findings_of(other, **buckling(curve, 0.6))
        )
        edited.set("T3", "M_R", 80.0).set_beside("Constants", "α_LT", 0.6)

    copy = original(nguyen)
    copy("nguyen")
    stockiest = nguyen.tests.ids[nguyen.tests.slenderness.argmin()]
    copy("nguyen, switched off", None).set(stockiest, "Use", 0)

    source = tmp_path_factory.mktemp("edited")
    folder = libreoffice([copy.save(source / f"{at}.xlsx") for at, copy in enumerate(copies.values())])
    results = {}
    for at, (name, copy) in enumerate(copies.items()):
        with ZipFile(folder / f"{at}.xlsx") as archive:
            errors = [part for part in archive.namelist() if b' t="e"' in archive.read(part)]
        assert not errors, f"{name}: formulas give errors"
        results[name] = copy, read((folder / f"{at}.xlsx").read_bytes())
    return results


def close_to(value):
    if isinstance(value, str):
        return value
    return NONE if value is None or np.isnan(value) else pytest.approx(value, rel=1e-9, abs=1e-12)


def steps(sheets, symbol):
    return next(row[3:] for row in sheets["Steps"] if row[0].split(" [")[0] == symbol)


def table(sheets, name, first_header):
    top = [row[0] for row in sheets[name]].index(first_header)
    headers = [re.sub(r" \[.*", "", header) for header in sheets[name][top]]
    return pd.DataFrame(sheets[name][top + 1 :], columns=headers)


def summary(sheets):
    return "\n".join(str(row[0]) for row in sheets["Summary"])


def assert_groups_agree(sheets, groups, ids, unit):
    names, tests = steps(sheets, "Symbol"), table(sheets, "Tests", "Test").set_index("Test")
    for group in groups:
        c, at = group.calibration, names.index(group.name)
        expected = {"n": c.n, "b": c.b, "V_δ": c.V_delta, "k_n": c.k_n, "k_d,n": c.k_dn, "γ_M": c.gamma_M}
        expected |= {"γ_M*": c.gamma_M_star, "min γ_M": c.tests.gamma_M.min(), "max γ_M*": c.tests.gamma_M_star.max()}
        expected |= {"γ_m": c.gamma_m, "γ_Rd": c.gamma_Rd, "V_r": c.tests.V_r.mean()}
        expected["Holds"] = {True: "yes", False: "no", None: NONE}[group.verdict.holds]
        expected["Tests below"] = len(group.verdict.below)
        assert {key: steps(sheets, key)[at] for key in expected} == {k: close_to(v) for k, v in expected.items()}
        own, mark = tests.loc[ids[group.rows]], ", all" if group.name == "All tests" else ""
        of_tests = {"δ": c.delta, "Q": c.tests.Q, "r_k": c.tests.r_k / unit, "r_d": c.tests.r_d / unit}
        for symbol, values in (of_tests | {"γ_M": c.tests.gamma_M, "γ_M*": c.tests.gamma_M_star}).items():
            assert own[symbol + mark].tolist() == [close_to(value) for value in values], (group.name, symbol)


@pytest.mark.parametrize(
    "name", [*AS_WRITTEN, "prior", "no scatter", "labels", "nguyen", "every cause", "two kinds", "aisi", "typed"]
)
def test_every_formula_gives_the_value_that_the_engine_stored(recalculated, name):
    copy, sheets = recalculated[name]
    assert list(sheets) == list(copy.sheets)
    for sheet, rows in copy.sheets.items():
        for number, (stored, found) in enumerate(zip(rows, sheets[sheet], strict=True), start=1):
            assert found == [close_to(value) for value in stored], f"{sheet}, row {number}"


EDITED = ["result changed", "switched off", "emptied", "regrouped", "proposal", "beta", "prior, too far apart"]


@pytest.mark.parametrize("name", [*(f"{name}, edited" for name in SETTINGS), *EDITED])
def test_a_change_moves_the_result_as_a_rerun_does(recalculated, name):
    copy, sheets = recalculated[name]
    assert_groups_agree(sheets, copy.rerun.all_groups, copy.rerun.tests.ids, copy.rerun.unit.factor)
    assert "CHANGED since the run" in summary(sheets)
    assert "OUT OF DATE: the conclusion" in summary(sheets)
    assert sheets["Settings"][1][0].startswith("CHANGED since the run. This sheet is fixed")


def governing(sheets, meaning="The higher of the last two"):
    return next(row[1] for row in sheets["Governing steps"] if row[0] == meaning)


@pytest.mark.parametrize("name", [*(f"{name}, edited" for name in SETTINGS), *EDITED[:4], "beta", "sorted"])
def test_the_governing_factor_follows_a_change(recalculated, name):
    """What the sampled g(X) adds is typed, and stays as the first run found it."""
    copy, sheets = recalculated[name]
    assert governing(sheets) == pytest.approx(copy.rerun.conclusion.gamma_M_star, rel=2e-3)


def test_without_typed_inputs_the_governing_factor_follows_exactly(recalculated):
    copy, sheets = recalculated["governing, edited"]
    found = copy.rerun.conclusion.governing
    assert governing(sheets) == pytest.approx(found.gamma_M_star, rel=1e-9) != governing(copy.sheets)
    assert governing(sheets, "The mean over the tests") == pytest.approx(found.mean, rel=1e-9)
    assert copy.rerun.conclusion.sentences[1][:29] in summary(sheets)


@pytest.mark.parametrize("name", ["mistakes", "all off"])
def test_faulty_inputs_give_no_governing_factor(recalculated, name):
    assert governing(recalculated[name][1], "Governing factor") == NONE


@pytest.mark.parametrize("name", ["typed, edited", "r_t changed", *CURVES])
def test_a_changed_input_of_the_rule_moves_everything_as_a_rerun_does(recalculated, name):
    copy, sheets = recalculated[name]
    sample, unit = copy.rerun.tests.sample, copy.rerun.unit.factor
    tests = table(sheets, "Tests", "Test")
    for header, values in {"r_t": sample.r_t, "g(X_m)": sample.g_mean, "g(X_nom)": sample.g_nominal}.items():
        assert tests[header].tolist() == [close_to(value / unit) for value in values], header
    assert_groups_agree(sheets, copy.rerun.all_groups, copy.rerun.tests.ids, unit)
    assert re.search(r"Values of r_t changed: \d+; V_rt does not follow", summary(sheets))


def test_the_runs_curve_is_not_divided_by_another_curves_factor(recalculated):
    assert set(table(recalculated["general"][1], "Curves", "Group")["Design"]) == {NONE}


def test_a_gap_that_the_rule_needs_withholds_the_result(recalculated):
    assert "of the sheet Tests: T0." in summary(recalculated["gap"][1])


def test_a_procedure_follows_a_result_a_switch_and_a_constant(recalculated):
    copy, sheets = recalculated["aisi, edited"]
    lines = {row[0]: row[3:] for row in sheets["AISI"]}
    for name, values in copy.rerun.procedures["aisi"].by_group.items():
        at = lines["Symbol"].index(name)
        for symbol, key in {"n": "n", "P_m": "P_m", "C_c": "C_c", "C_P": "C_P", "φ": "phi", "Ω": "Omega"}.items():
            assert lines[symbol][at] == close_to(values[key]), (name, symbol)
    assert "Constants changed: 1." in summary(sheets)


def test_all_tests_do_not_hold_where_every_group_fails(recalculated):
    _, sheets = recalculated["every group fails"]
    assert steps(sheets, "Holds")[:4] == ["no"] * 4


@pytest.mark.parametrize("name", EDITED)
def test_the_live_sentences_are_those_of_a_rerun(recalculated, name):
    copy, sheets = recalculated[name]
    for sentence in (*wording.annex_d_result(copy.rerun), *wording.verdict(copy.rerun)):
        assert sentence in summary(sheets)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("result changed", "The live result has moved. Results changed: 1."),
        ("switched off", "The live result has moved. Tests switched off: 1."),
        ("emptied", "The live result has moved. Left out for want of a result: 1."),
        ("proposal", "CHANGED since the run. Another factor is proposed."),
        ("proposal", " more)."),
    ],
)
def test_the_summary_says_what_was_changed(recalculated, name, words):
    assert words in summary(recalculated[name][1])


def test_switching_off_crosses_the_rule_for_large_series(recalculated):
    copy, sheets = recalculated["series, edited"]
    before, after = steps(copy.sheets, "k_d,n")[-1], steps(sheets, "k_d,n")[-1]
    assert (before, after) == (3.04, pytest.approx(3.04 + 0.40 * 30 / 99))


def test_a_group_left_too_small_or_empty_has_no_factor(recalculated):
    sheets = recalculated["default, edited"][1]
    found = dict(zip(steps(sheets, "Symbol"), zip(steps(sheets, "n"), steps(sheets, "γ_M"), strict=True), strict=True))
    assert (found["four"], found["one"]) == ((3, NONE), (0, NONE))
    assert re.search("too few tests for a partial factor in: .*four", summary(sheets))
    assert set(steps(recalculated["all off"][1], "γ_M*")) == {NONE}


@pytest.mark.parametrize("name", ["mistake", "no beta"])
def test_a_mistyped_input_withholds_the_result_and_says_where(recalculated, name):
    sheets = recalculated[name][1]
    assert {*steps(sheets, "γ_M"), *steps(sheets, "γ_M*"), *steps(sheets, "Holds")} == {NONE}
    assert ("CHECK the sheet Constants" if name == "no beta" else "of the sheet Tests: T3.") in summary(sheets)
    assert "There is no result until the inputs are mended." in summary(sheets)


def test_each_kind_of_mistake_is_marked_in_its_row(recalculated):
    states = table(recalculated["mistakes"][1], "Tests", "Test").set_index("Test")["State"]
    assert states[states != "used"].to_dict() == {test: state for test, (*_, state) in MISTAKES.items()}


@pytest.mark.parametrize("name", ["typed over", "r_t typed over"])
def test_a_formula_that_is_typed_over_is_noticed(recalculated, name):
    assert "formulas are missing or typed over" in summary(recalculated[name][1])


def test_a_result_typed_below_the_table_is_noticed(recalculated):
    assert "in a row without formulas, and is NOT counted" in summary(recalculated["appended"][1])


def test_sorting_the_tests_changes_neither_result_nor_charts(recalculated):
    copy, sheets = recalculated["sorted"]
    assert sheets["Tests"][-1][0] == "T0"
    assert_groups_agree(sheets, copy.rerun.all_groups, copy.rerun.tests.ids, copy.rerun.unit.factor)
    assert "as the run left it" in summary(sheets)
    before, after = (table(found, "Chart data", "Group")["r_e"].tolist() for found in (copy.sheets, sheets))
    assert after == pytest.approx(before)


def test_a_test_that_is_off_leaves_the_charts(recalculated):
    points = table(recalculated["switched off"][1], "Chart data", "Group")
    assert points["No."][points["r_e"] < 0].tolist() == [4]


def test_without_scatter_gamma_M_is_one(recalculated):
    sheets = recalculated["no scatter"][1]
    assert (steps(sheets, "γ_M")[0], steps(sheets, "γ_M*")[0]) == (1, 0.5)


def test_prior_knowledge_needs_results_within_ten_percent(recalculated):
    for name, of_two in (("prior", 0.80), ("prior, too far apart", NONE)):
        sheets = recalculated[name][1]
        eta_k = dict(zip(steps(sheets, "Symbol"), steps(sheets, "η_k"), strict=True))
        expected = {"many": NONE, "three": 0.80, "two": of_two, "one": 0.70, "All tests": NONE}  # Table D3
        assert eta_k == pytest.approx(expected, abs=0.01)


def test_the_curves_follow_a_test_that_is_switched_off(recalculated, nguyen):
    sheets, tests = recalculated["nguyen, switched off"][1], nguyen.tests
    kept = tests.slenderness > tests.slenderness.min()
    groups, overall = calibrate_groups(tests.sample[kept], tests.groups[kept], tests.ids[kept], nguyen.study)
    assert_groups_agree(sheets, [*groups, overall], tests.ids[kept], nguyen.unit.factor)
    curves, before = table(sheets, "Curves", "Group"), curves_frame(nguyen)
    for group in (*groups, overall):
        c, found, own = group.calibration, curves[curves["Group"] == group.name], before[before["group"] == group.name]
        limit = np.where(found["Range"] == "tested", np.inf, min(c.b, 1) * found["Limit, design"].astype(float))
        assert found["Design"].tolist() == pytest.approx(
            np.minimum(own["chi_LT"] / c.gamma_M_star, limit).tolist(), rel=1e-9
        )
        assert found["Design"].iloc[0] == pytest.approx(0.734, abs=0.0015)
        limit = np.where(found["Range"] == "tested", np.inf, min(c.b, 1) * found["Limit, characteristic"].astype(float))
        characteristic = np.minimum(own["chi_LT"] * c.gamma_M / c.gamma_M_star, limit)
        assert found["Characteristic"].tolist() == pytest.approx(characteristic.tolist(), rel=1e-9)
        slenderness = tests.slenderness[kept][group.rows]
        tested = own["lambda_LT"].between(slenderness.min(), slenderness.max())
        assert (found["Range"] == "tested").tolist() == tested.tolist()
