import re
import subprocess
import sys

import pytest

import calibrate
from calibrate.report.advice import pressing
from calibrate.report.documents import document_files
from tests.report.conftest import parsed, without_figures


def test_the_conclusion_comes_first_and_names_the_curve(nguyen):
    first = nguyen.page.find("section")[0]
    assert first.attributes["id"] == "conclusion"
    assert [item.text for item in first.find("li")[:4]] == nguyen.result.conclusion.sentences
    assert first.find("li", kind="verdict")[0].text.startswith("The rule needs")
    assert "belong to the stated α_LT = 0.34" in first.text
    assert "Recommended for the tested range" in first.text
    (clause,) = first.find("p", kind="clause")
    assert clause.text == nguyen.result.findings.recommended[0].clause
    assert len(first.find("figure")) == 1


def test_the_main_part_is_short_and_the_appendices_are_folded_away(nguyen):
    main_part = [section for section in nguyen.page.find("section") if not section.find("details")]
    keys = [section.attributes["id"] for section in main_part]
    assert keys == ["conclusion", "warnings", "data", "model", "steps", "governing"]
    assert sum(len(section.find("figure")) for section in main_part) == 3
    assert all(len(step.find("div", kind="working")) == 1 for step in main_part[-2].find("div", kind="step"))
    assert not any("open" in details.attributes for details in nguyen.page.find("details"))
    others = nguyen.page.section("groups").find("div", kind="step")[1].find("div", kind="subject")
    assert [subject.text for subject in others] == ["I", "C1", "C2", "C3"]


def test_the_report_needs_no_other_file_and_holds_every_figure(nguyen):
    page = nguyen.page
    assert not page.find("script") + page.find("link")
    assert not re.search(r"url\(|@import", page.find("style")[0].text)
    assert sorted(nguyen.embedded) == sorted(nguyen.named(".svg").values())
    assert [link.attributes["href"] for link in page.find("a")] == [
        f"#{section.attributes['id']}" for section in page.find("section")
    ]


def test_the_evidence_and_the_other_tables_are_in_the_report(nguyen):
    captions = " ".join(caption.text for caption in nguyen.page.find("p", kind="caption"))
    for title in (
        *("The proposed factor", "Tests left out", "Estimates of α_LT", "The decision table in full"),
        *("What the checks found", "Suggested splits", "Influence of each test", "Where the scatter comes from"),
        *("How precise the result is", "Repeated tests", "Estimates beside Annex D's", "Tests needed"),
        *("Assumptions behind β", "Achieved reliability", "The factor that meets a target β", "Provenance"),
    ):
        assert title in captions
    assert len(set(re.findall(r"Table \d+\.", captions))) >= len(nguyen.named(".csv"))


def test_warnings_and_exclusions_are_all_there(nguyen):
    shown, serious = (
        [item.text for item in nguyen.page.section("warnings").find("li")],
        pressing(nguyen.result.warnings),
    )
    assert sorted(shown) == sorted(notice.message for notice in nguyen.result.warnings)
    assert shown[: len(serious)] == [notice.message for notice in serious]
    assert "leaves out 5 tests" in nguyen.page.section("data").text
    assert "I-1828_EC2_SC" in nguyen.page.section("inputs").text


def test_without_full_the_report_is_its_main_part_and_counts_the_exclusions(beams):
    study, data = beams(["a"] * 60, diagnostics={"enabled": False})
    study["data"]["where"] = "number < 10"
    findings = calibrate.run(study, data.assign(number=range(60))).findings
    with without_figures():
        short, full = (
            parsed(document_files(findings, None, ["report"], full=full)["report.html"]) for full in (False, True)
        )
    assert not short.find("details") + short.find("nav")
    assert [section.text for section in short.find("section")] == [
        section.text for section in full.find("section") if not section.find("details")
    ]
    assert [page.text.count("does not meet number < 10") for page in (short, full)] == [1, 1]


def test_names_are_set_as_symbols(nguyen):
    model = nguyen.page.section("model")
    assert "σ_loc" in model.text
    assert "CoV by shape: I 0.0036" in model.text
    assert "_loc" in [subscript.text for subscript in model.find("sub")]


def test_departures_are_listed(documents, beams):
    made = documents(
        *beams(["a"] * 8, annex_d={"k_dn": 3.5, "b_estimator": "mean-ratio"}), kinds=["report"], figures=False
    )
    departures = made.page.section("departures").text
    assert "k_d,n is set to 3.5" in departures
    assert "b is the mean of r_e/r_t" in departures
    assert "With only 8 tests, Annex D's factors prove little." in made.page.section("conclusion").text


def test_a_rerun_says_what_changed(documents, beams):
    study, data = beams(["a"] * 30)
    earlier = documents(study, data[:10], kinds=[]).result
    page = documents(study, data, kinds=["report"], earlier=earlier, figures=False).page
    assert "Since the earlier run: 20 tests added." in page.section("conclusion").text
    assert "Why γ_M* changed" in page.section("changes").text
    assert "Tests added, removed or changed" in page.section("details").text


def test_competing_models_are_ranked(documents, beams):
    other = {"formula": "M_R + M_cr", "label": "far too simple"}
    made = documents(*beams(["a"] * 12, models=[other]), kinds=["report", "figures"])
    assert '"ltb" leaves the most design resistance' in made.page.section("conclusion").text
    assert "far too simple" in made.page.section("models").text
    assert "far too simple" in made.words_of("figures/models.svg")


def test_fitted_constants_are_in_the_main_part(documents, beams):
    study, data = beams(["a"] * 12, model={"formula": "c * M_R"}, fit={"parameters": ["c"]})
    study["variables"] = {"c": {"value": 0.5}}
    page = documents(study, data, kinds=["report"], figures=False).page
    assert "Fitted by least-squares: c = " in page.section("conclusion").text
    assert "The fitted constants" in page.section("rule").text


def test_users_text_stays_text(hostile, hostile_names):
    page = hostile.page
    assert not page.find("script") + page.find(src="x")
    assert page.find("h1")[0].children == ["<b>{{7*7}}</b> $\\x$ (synthetic data)"]
    cells = [cell.children for cell in page.section("tests").find("td")]
    assert all([name] in cells for name in hostile_names)


def test_synthetic_data_are_labelled_everywhere(hostile, nguyen):
    assert hostile.page.find("p", kind="synthetic")
    texts = [content for name, content in hostile.files.items() if not name.endswith((".png", ".docx"))]
    assert all(b"synthetic" in content.lower() for content in texts)
    assert not any(b"synthetic" in content.lower() for name, content in nguyen.named(".svg").items())


@pytest.mark.slow
def test_the_same_inputs_give_the_same_bytes(hostile):
    assert (
        document_files(hostile.result.findings, None, ["report", "word", "figures", "tables"], full=True)
        == hostile.files
    )


@pytest.mark.slow
def test_another_process_writes_the_same_bytes_and_imports_no_pyplot(nguyen, config, tmp_path):
    script = (
        "import sys, calibrate; result = calibrate.run(sys.argv[1]);"
        "result.write(sys.argv[2], outputs=['tables']); assert not {'matplotlib', 'jinja2'} & set(sys.modules);"
        "result.write(sys.argv[2], full=True); assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, config / "pfrp-ltb.toml", tmp_path], check=True)
    assert {name: (tmp_path / name).read_bytes() for name in nguyen.files} == nguyen.files


@pytest.mark.parametrize(
    ("kind", "start"),
    [("report", "report.html"), ("word", "report.docx"), ("figures", "figures/"), ("tables", "tables/")],
)
def test_only_what_is_asked_for_is_made(documents, beams, kind, start):
    files = documents(*beams(["a"] * 4, diagnostics={"enabled": False}), kinds=[kind]).files
    assert files
    assert all(name.startswith(start) for name in files)


@pytest.mark.slow
def test_many_tests_in_many_groups_leave_a_small_report_that_shows_the_worst(documents, beams):
    study, data = beams([f"G{number % 100}" for number in range(20_000)], diagnostics={"enabled": False})
    data.loc[data.kind == "G77", "M_e"] *= 0.5
    data.loc[19_999, "M_e"] *= 0.6
    made = documents(study, data)
    assert len(made.files["report.html"]) < 3e6
    assert len(made.files["report.docx"]) < 6e6
    assert "figures/curves-G77.svg" in made.files
    assert "G77" in [cell.text for cell in made.page.section("factors").find("td")]
    assert made.page.section("tests").find("td")[0].text == "T19999"
    for admission in ("Of the 100 groups", "of 20,000 tests with the lowest δ", "too many tests to draw each"):
        assert admission in made.page.text
    assert made.files["tables/tests.csv"].count(b"\n") == 20_001


def test_the_calculation_is_worked_step_by_step(nguyen):
    steps = nguyen.page.section("steps").find("div", kind="step")
    assert steps
    assert all(step.find("div", kind="formulas") for step in steps)
    assert f"{nguyen.result.findings.overall.calibration.V_delta:.4f}" in "".join(step.text for step in steps)
