"""Nothing stale, nothing lost, and each fault at its field."""

import html
import re

import pytest

from calibrate.app.results import jobs
from calibrate.app.web.guards import Guarded
from calibrate.models.steel import ANNEX_E_STANDING

BEAMS = "Beam,Section,Steel,Span [m],M_test [kNm]\nB1,IPE 300,S355,4,150\nB2,IPE 200,S235,3,40\n"


@pytest.fixture
def beam_page(page):
    page.drop({"beams.csv": BEAMS})
    page.set("data", "r_e", text="M_test")
    page.set("rule", text="name:en1993-ltb")
    page.set("input", "loading", "value", text="uniform-moment")
    return page


def problem_on_rule(page):
    found = re.search(r'role="alert" data-key="(.*?)">([^<]*)', page.html("rule"))
    return found and (found[1], html.unescape(found[2]))


def test_a_link_from_an_outdated_screen_gives_no_file(bolt_page):
    link = re.search(r'href="/the-key/(studies/bolts/study.zip[^"]*)"', bolt_page.html("downloads"))[1]
    assert bolt_page.get(link).status_code == 200
    bolt_page.set("proposal", text="1.25")
    assert bolt_page.get(link).status_code == 404
    assert f'data-version="{bolt_page.get("studies/bolts/version").text}"' in bolt_page.html("tests")


def test_the_released_addresses_of_the_last_step_answer(bolt_page, monkeypatch):
    write_outputs = jobs.write_outputs
    monkeypatch.setattr(jobs, "write_outputs", lambda findings, folder, **_: write_outputs(findings, folder, kinds=[]))
    assert "results.json" in bolt_page.calculated("papers")
    assert "groups" in bolt_page.get("studies/bolts/papers/results.json").json


def test_a_formula_comes_back_after_another_kind_of_rule(bolt_page):
    bolt_page.set("unit", text="N")
    bolt_page.set("rule", text="column:A_s")
    bolt_page.set("rule", text="formula:")
    assert bolt_page.content["model"] == {"formula": "0.6 * A_s * f_ub", "unit": "N"}


def test_a_preset_leaves_typed_values_and_its_note_goes_with_its_last_value(bolt_page):
    bolt_page.set("formula", text="0.6 * A_s * f_y")
    bolt_page.set("input", "f_y", "column", text="f_ub")
    bolt_page.set("variable", "f_y", "nominal", text="800")
    for grade, cov in (("S235", 0.055), ("S355", 0.05)):
        bolt_page.set("preset", text=grade)
        assert bolt_page.content["variables"] == {"f_y": {"column": "f_ub", "nominal": 800, "cov": cov}}
        assert bolt_page.content["note"] == ANNEX_E_STANDING
    bolt_page.set("variable", "f_y", "cov", text="0.07")
    assert "note" not in bolt_page.content


def test_an_emptied_reason_takes_no_test_back(bolt_page):
    bolt_page.set("exclude", "B3", text="slipped")
    assert "needs a reason" in bolt_page.refusal("exclude", "B3", "reason")["text"]


@pytest.mark.parametrize(
    ("field", "text", "key"),
    [
        (("input", "loading", "value"), "uniform", "variables.loading.value"),
        (("input", "profile", "value"), "IPE 301", "variables.profile.value"),
        (("input", "grade", "value"), "steel", "variables.grade.value"),
        (("variable", "f_y", "cov"), "4", "variables.f_y.cov"),
        (("data", "where"), "Span > 9000", "data.where"),
        (("key", "models", 0, "formula"), "Span * (", "models[1].formula"),
    ],
)
def test_a_fault_shows_on_the_rule_screen_at_its_field(beam_page, field, text, key):
    assert problem_on_rule(beam_page) is None
    beam_page.set(*field, text=text)
    found, words = problem_on_rule(beam_page)
    assert (found, "beams.csv" in words) == (key, False)


@pytest.mark.parametrize("key", ["data.laboratory", "diagnostics.trends", "diagnostics.categories", "fit.leave_out"])
def test_a_wrong_column_of_a_later_stage_shows_at_once(beam_page, key):
    beam_page.set("key", *key.split("."), text="none")
    assert problem_on_rule(beam_page)[0] == key


def test_a_wrong_label_in_a_column_names_its_row_and_its_input(beam_page):
    beam_page.add({"beams.csv": BEAMS.replace("IPE 200", "IPE 201")}, "?replaces=0")
    key, words = problem_on_rule(beam_page)
    assert (key, "row 3" in words) == ("variables.profile", True)


def test_an_incomplete_look_up_is_completed_at_its_field(bolt_page):
    bolt_page.set("key", "variables", "f_ub", "by", text="grade")
    bolt_page.set("key", "variables", "f_ub", "cov", text="8.8 = 0.04")
    assert problem_on_rule(bolt_page)[0] == "variables.f_ub.cov"
    bolt_page.set("labels", "f_ub", "cov", text="A4 = 0.05")
    assert problem_on_rule(bolt_page) is None
    assert bolt_page.content["variables"]["f_ub"]["cov"] == {"8.8": 0.04, "A4": 0.05}


def test_columns_that_were_matched_for_one_rule_do_not_stop_the_next(beam_page):
    beam_page.set("rule", text="formula:")
    beam_page.set("formula", text="1e8")
    assert (problem_on_rule(beam_page), "variables" in beam_page.content) == (None, False)


def test_a_first_r_t_stands_beside_its_r_e_while_the_user_types(bolt_page, bolts):
    r_e, r_t = bolts["F_u [kN]"][0], 0.6 * bolts["A_s [mm²]"][0] * bolts["f_ub [MPa]"][0] / 1000
    shown = re.search(r"Test B0: r_?e = (\S+) kN, r_?t = (\S+) kN, ratio (\S+)\. ", bolt_page.words("rule")).groups()
    assert list(map(float, shown)) == pytest.approx([r_e, r_t, r_e / r_t], rel=1e-3)
    assert "check the units" not in bolt_page.words("rule")
    answer = bolt_page.post("studies/bolts/checks", json={"field": ["unit"], "text": "kN"}).json
    assert (answer["is_doubtful"], "check the units" in answer["preview"]) == (True, True)


def test_the_steel_rule_shows_f_y_units_and_its_preset(beam_page):
    beam_page.set("switch", "statistics", text="annex-e")
    screen = beam_page.html("rule")
    assert screen.index('id="input-f_y"') < screen.index('id="other-inputs"')
    assert "Unit of the input f_y" in screen
    assert "Unit of the input L" not in screen.replace("input L_", "")
    assert 'placeholder="lookup' not in screen
    assert "mean/nominal 1.25 (S235), 1.2 (S355), CoV 0.055 (S235), 0.05 (S355)" in beam_page.words("rule")


def test_the_tests_screen_marks_what_the_study_leaves_out(bolt_page):
    bolt_page.set("exclude", "B3", text="slipped")
    words = bolt_page.words("tests")
    assert "Tests that the study does not use: 1." in words
    assert "Row 5 is left out: slipped" in words


def test_a_further_file_with_other_headers_is_asked_about(bolt_page):
    assert bolt_page.add({"more.csv": "id,Area [mm²],f_ub [MPa],F_u [kN]\nC1,157,800,80\nC2,157,820,85\n"}) is None
    assert "No test of this file is used, since it has no column A_s." in bolt_page.words("tests")
    words = bolt_page.calculated()
    assert ("more.csv has no such column. On the Tests screen" in words, "missing()" in words) == (True, False)
    bolt_page.set("source", 1, "columns", "Area", text="A_s")
    assert "No test of this file" not in bolt_page.words("tests")


def test_studies_can_be_told_apart(page):
    for last in (11, 12):
        page.drop({"lab.csv": f"r_e,r_t\n10,9\n{last},10\n"})
    for _ in range(2):
        page.post("examples/pfrp-ltb")
    assert sorted(saved.title[:7] for saved in page.folder.studies()) == ["Lateral", "lab", "lab (2)"]


def test_every_row_can_be_seen(page):
    page.drop({"many.csv": "id,r_e\n" + "".join(f"T{number},{number + 1}\n" for number in range(2100))})
    assert 'href="?from=2000"' in page.html("tests?all")
    assert "T2099" in page.html("tests?from=2000")


def test_a_curve_that_cannot_be_fitted_is_not_offered(page):
    page.post("examples/pfrp-ltb")
    page.study = "studies/pfrp-ltb"
    assert '<option value="elastic"' not in page.html("result")
    page.set("key", "fit")
    assert '<option value="elastic"' in page.html("result")


def test_port_80_answers_its_address_as_a_browser_sends_it():
    guarded = Guarded(lambda environ, start: [b"answered"], "127.0.0.1:80", "key")
    request = {"PATH_INFO": "/key/", "HTTP_HOST": "127.0.0.1", "HTTP_ORIGIN": "http://127.0.0.1"}
    assert guarded(request, None) == [b"answered"]
