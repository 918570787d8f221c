"""Every output opens with the same conclusion, and the short console holds back nothing but advice."""

import io
import json
import re
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from python_calamine import CalamineWorkbook

import calibrate
from calibrate import Notice, Result
from calibrate.report.advice import ADVISORY_CODES
from tests.report.conftest import parsed, without_figures
from tests.report.read_back.matching import Numbers, assert_rows, shows, up
from tests.report.read_back.readers import console_tables, csv_rows

QUICK = {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}
STUDY = {"data": {"r_e": "F", "group_by": ["kind"], "specimen": "beam"}, "model": {"column": "R"}, **QUICK}
SIMULATED = STUDY | {
    "data": STUDY["data"] | {"simulated": True},
    "simulation": {"mean": 1.02, "cov": 0.05, "pairs": 10},
    "proposal": {"gamma_M": 1.45},
}


def repeated_tests():
    """Return synthetic tests, three on each of eight beams, for which Annex D alone asks too little."""
    random, beam = np.random.default_rng(3), np.arange(24) // 3
    R = np.linspace(100, 330, 24)
    F = R * np.exp(random.normal(0, 0.06, 8)[beam] + random.normal(0, 0.02, 24))
    return pd.DataFrame({"kind": np.where(beam % 2, "a", "b"), "beam": beam, "R [kN]": R, "F [kN]": F})


@pytest.fixture(scope="module")
def result():
    return calibrate.run(SIMULATED, repeated_tests())


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    earlier = calibrate.run(SIMULATED, repeated_tests()[:-3])
    with without_figures():
        result.write(folder, baseline=earlier, outputs=["workbook", "report", "tables"])
    return folder


@pytest.fixture(scope="module")
def sheets(folder):
    book = CalamineWorkbook.from_filelike(io.BytesIO((folder / "summary.xlsx").read_bytes()))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def flowing(text):
    return " ".join(text.split())


def test_every_output_opens_with_the_same_sentences(result, folder, sheets):
    said = list(result.conclusion.sentences)
    assert flowing(result.summary().split("\n", 1)[1]).startswith(" ".join(said))
    assert flowing(calibrate.compare(result, result).summary()).startswith(" ".join(said))
    assert [row[0] for row in sheets["Summary"][2:6]] == said
    assert [item.text for item in parsed((folder / "report.html").read_bytes()).find("main")[0].find("li")[:4]] == said
    for name in ("results.json", "comparison.json"):
        assert json.loads((folder / name).read_bytes())["conclusion"]["sentences"] == said


def test_only_the_governing_factor_is_said_to_hold(result, sheets):
    assert (result.conclusion.holds_by_annex_d, result.conclusion.holds) == (True, False)
    assert "proposed 1.45 too low" in repr(result)
    texts = [flowing(result.summary(verbose=True)), *(str(row[0]) for row in [*sheets["Summary"], *sheets["Changes"]])]
    claims = [s for text in texts for s in re.split(r"(?<=\.) (?=[A-Z])", text) if re.search(r"\bholds\b", s)]
    assert len(claims) >= 4
    assert all("Annex D alone" in claim for claim in claims)


def test_the_range_of_validity(result):
    (line,) = (line for line in result.summary().splitlines() if line.startswith("Valid"))
    assert line.startswith("Valid where tested: r_t 100.0 to 330.0 kN")


def test_the_error_of_the_simulation(result, folder, sheets):
    """Table D1 gives k_n = 1.92 for ten values."""
    expected = {"Mean": 1.02, "CoV": 0.05, "Pairs": 10, "γ_FE": 1 / (1.02 * (1 - 1.92 * 0.05))}
    assert_rows(csv_rows((folder / "tables/simulation-error.csv").read_bytes()), [expected], every_digit=True)
    (shown,) = (t for t in console_tables(result.summary(verbose=True)) if t.title == "The error of the simulation")
    assert_rows(shown.rows, [expected])
    header, values = sheets["Governing"][-2:]
    assert dict(zip(header[:4], values, strict=False)) == approx(expected)
    assert "the mean 1.020 and the CoV 0.050, from 10 pairs" in flowing(result.summary())


def test_simulated_results_are_labelled_everywhere(result, folder, sheets):
    assert result.summary().splitlines()[0].endswith("(simulated data)")
    assert "24 simulated results" in result.conclusion.sentences[0]
    assert "(simulated)" in repr(result)
    assert all(rows[1][0].startswith("SIMULATED DATA: 24 of the 24") for rows in sheets.values())
    assert "SIMULATED DATA" in parsed((folder / "report.html").read_bytes()).find("header")[0].text
    assert {row["Data"] for file in folder.glob("tables/*.csv") for row in csv_rows(file.read_bytes())} == {"simulated"}
    assert result.plot("factors", ax=Figure().add_subplot()).texts[-1].get_text() == "SIMULATED DATA: not measured"


@pytest.mark.parametrize("group", [None, "a"])
def test_the_figure_goes_from_annex_d_to_the_governing_factor(result, group):
    governing = result.findings.groups[1].governing if group else result.conclusion.governing
    factors = [step.gamma_M_star for step in governing.steps]
    axes = result.plot("governing", group, ax=Figure().add_subplot())
    names = [label.get_text() for label in axes.get_yticklabels()]
    assert names == [*(step.label for step in governing.steps), "Governing factor"]
    assert [bar.get_x() for bar in axes.patches] == approx(factors[:-1])
    assert [bar.get_x() + bar.get_width() for bar in axes.patches] == approx(factors[1:])
    written = [float(text.get_text()) for text in axes.texts[:-1]]
    assert written == approx([factors[0], *np.diff(factors), up(governing.gamma_M_star)], abs=5e-4)


def test_the_comparison_says_how_the_conclusion_moved(result, folder, sheets):
    moved = json.loads((folder / "comparison.json").read_bytes())["conclusion"]
    assert moved["after"]["gamma_M_star"] == result.conclusion.gamma_M_star != moved["before"]["gamma_M_star"]
    (sentence,) = (row[0] for row in sheets["Changes"] if str(row[0]).startswith("The factor was"))
    before, after, moves = moved["before"]["gamma_M_star"], result.conclusion.gamma_M_star, moved["causes"]
    assert np.sum(list(moves.values()), axis=0) == approx([before, after])
    cause = sentence.split('"')[1]
    assert shows(sentence, Numbers(up(before), up(after), moves[cause][1] - moves[cause][0], 1.45))


def test_a_factor_by_the_earlier_method_is_not_split_by_cause(result, tmp_path):
    old = result.to_dict()
    del old["conclusion"]["basis"]
    old["conclusion"]["gamma_M_star"] = 2.0
    (tmp_path / "results.json").write_text(json.dumps(old), encoding="utf-8")
    said = flowing(calibrate.compare(tmp_path, result).summary())
    assert "versions with different methods" in said
    assert "Why the governing factor changed" not in said


def test_a_result_without_a_conclusion_can_be_compared(result, tmp_path):
    old = result.to_dict()
    for record in (*old["groups"], old["overall"]):
        del record["governing"]
    del old["conclusion"]
    (tmp_path / "results.json").write_text(json.dumps(old), encoding="utf-8")
    assert "The earlier result has no governing factor" in calibrate.compare(tmp_path, result).summary()
    assert "The later result has no conclusion" in calibrate.compare(result, tmp_path).summary()


def test_tests_that_give_no_factor_still_give_every_output(tmp_path):
    result = calibrate.run(SIMULATED, repeated_tests().assign(beam=1, kind="a"))
    with without_figures():
        result.write(tmp_path, baseline=result)
    assert "The study gives no factor" in result.summary(verbose=True)
    assert "Valid where tested" not in result.summary()
    assert "The tests still give no factor" in calibrate.compare(result, result).summary()


def test_only_the_listed_warnings_are_held_back(result):
    notices = [Notice(code, f"<{code}>") for code in (*ADVISORY_CODES, "outliers", "a-new-code")]
    warned = Result(replace(result.findings, warnings=notices))
    assert re.findall("<(.*)>", warned.summary()) == ["outliers", "a-new-code"]
    assert f"{len(ADVISORY_CODES)} more warnings" in warned.summary()
    assert len(re.findall("<.*>", warned.summary(verbose=True))) == len(warned.to_dict()["warnings"]) == len(notices)


def test_each_code_that_is_held_back_exists():
    package = Path(calibrate.__file__).parent
    files = [*(package / "study").rglob("*.py"), *(package / "evidence").rglob("*.py")]
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    assert all(f'"{code}"' in source for code in ADVISORY_CODES)


def test_the_flagship_fits_24_lines(nguyen):
    """One more line says where the files are."""
    lines = nguyen.result.summary().splitlines()
    assert len(lines) <= 23
    assert "Excluded, 5 tests" in " ".join(lines)


def test_the_numbers_are_printed_before_the_files_are_written(cli):
    repeated_tests().to_csv("tests.csv", index=False)
    with patch("calibrate.report.outputs.write_outputs", side_effect=calibrate.InputError("The disk is full.")):
        outcome = cli("run", "tests.csv", "--re", "F", "--rt", "R")
    assert outcome.status == 2
    assert "The rule needs γ_M*" in outcome.out
