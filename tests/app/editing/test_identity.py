"""While a study's files change, the same tests stay left out, and none counts twice."""

import numpy as np
import pytest

import calibrate

HEADER = ["No", "F_test", "F_calc"]
SHEETS = {"One": [HEADER, ["A", 10, 9], ["B", 12, 11]], "Two": [HEADER, ["C", 9, 9], ["D", 13, 11]]}


def csv(frame):
    return frame.to_csv(index=False)


def results_in_use(page):
    return sorted(calibrate.run(page.saved.file).tests["r_e"])


def results_of(frame):
    return pytest.approx(sorted(frame["F_u [kN]"]))


def reasons(page):
    return page.saved.study().data.reasons


def numbered(frame):
    return frame.assign(id=np.arange(1, len(frame) + 1))


@pytest.fixture
def numbered_page(page, bolts):
    """With the first 16 bolts, numbered from 1, and without no. 7."""
    page.drop({"bolts.csv": csv(numbered(bolts[:16]))})
    page.set("data", "r_e", text="F_u")
    page.set("formula", text="0.6 * A_s * f_ub")
    page.set("exclude", "7", text="slipped")
    return page


def test_the_same_test_stays_left_out_while_its_id_changes(bolt_page, bolts):
    bolt_page.set("exclude", "B3", text="slipped")
    bolt_page.set("data", "id", text="grade")
    assert reasons(bolt_page) == {"A4 (row 5)": "slipped"}
    bolt_page.set("data", "id")
    assert reasons(bolt_page) == {"row 5": "slipped"}
    assert bolt_page.add({"more.csv": csv(bolts[:3].assign(**{"F_u [kN]": [50, 60, 70]}))}) is None
    bolt_page.set("exclude", "more.csv, row 2", text="bent")
    assert reasons(bolt_page) == {"bolts.csv, row 5": "slipped", "more.csv, row 2": "bent"}
    bolt_page.set("source", 1, "remove")
    assert reasons(bolt_page) == {"row 5": "slipped"}
    assert results_in_use(bolt_page) == results_of(bolts.drop(3))


@pytest.mark.parametrize(
    ("newer", "name"), [(lambda f: numbered(f[::-1]), "18"), (lambda f: f[::-1].drop(columns="id"), "row 19")]
)
def test_an_exclusion_follows_its_test_into_a_newer_file(numbered_page, bolts, newer, name):
    assert numbered_page.add({"new.csv": csv(newer(bolts))}, "?replaces=0") is None
    assert reasons(numbered_page) == {name: "slipped"}
    assert results_in_use(numbered_page) == results_of(bolts.drop(6))


def test_a_folder_with_an_exclusion_by_number_alone_is_kept_right_too(page, bolts):
    study = (
        '[data]\nfile = "a.csv"\nid = "id"\nr_e = "F_u"\nexclude = { 7 = "slipped" }\n[model]\nformula = "A_s * f_ub"'
    )
    page.drop({"old.toml": study, "a.csv": csv(numbered(bolts))})
    page.add({"new.csv": csv(numbered(bolts[::-1]))}, "?replaces=0")
    assert results_in_use(page) == results_of(bolts.drop(6))


def test_a_further_test_with_the_same_number_counts_and_can_be_left_out_alone(numbered_page, bolts):
    numbered_page.add({"more.csv": csv(numbered(bolts[16:]))})
    assert results_in_use(numbered_page) == results_of(bolts.drop(6))
    numbered_page.calculated()
    assert "2 (more.csv, row 3)" in numbered_page.html("result")
    numbered_page.set("exclude", "2 (more.csv, row 3)", text="bent")
    assert results_in_use(numbered_page) == results_of(bolts.drop([6, 17]))


def test_an_id_of_two_tests_leaves_out_both_and_takes_both_back(numbered_page, bolts):
    numbered_page.add({"more.csv": csv(numbered(bolts[16:]))})
    numbered_page.set("exclude", "2", text="bent")
    assert results_in_use(numbered_page) == results_of(bolts.drop([1, 6, 17]))
    numbered_page.set("exclude", "2")
    assert list(reasons(numbered_page).values()) == ["slipped"]


def test_a_test_that_is_gone_keeps_its_reason_until_it_is_back(numbered_page, bolts):
    numbered_page.add({"new.csv": csv(numbered(bolts.drop(6)))}, "?replaces=0")
    assert "is to be left out (slipped), but no single row has its values" in numbered_page.calculated()
    numbered_page.set("exclude", "7", text="bent")
    numbered_page.set("exclude", "7 (not found)", "reason", text="the grip slipped")
    numbered_page.add({"new.csv": csv(numbered(bolts))}, "?replaces=0")
    assert reasons(numbered_page) == {"7": "the grip slipped", "8": "bent"}


def test_an_exclusion_outlasts_a_question_of_the_reader_and_a_corrected_unit(numbered_page, workbook, bolts):
    rows = [["id", "grade", "A_s [mm²]", "f_ub [MPa]", "F_u"], *numbered(bolts[::-1]).to_numpy().tolist()]
    numbered_page.add({"new.xlsx": workbook({"One": rows[:4], "Two": rows}).read_bytes()}, "?replaces=0")
    numbered_page.set("source", 0, "sheet", text="Two")
    for unit in ("N", "kN"):
        numbered_page.set("source", 0, "units", "F_u", text=unit)
        assert reasons(numbered_page) == {"18": "slipped"}
    assert results_in_use(numbered_page) == results_of(bolts.drop(6))


def test_the_page_asks_about_repeats_and_asks_again_when_more_arrive(numbered_page, bolts):
    numbered_page.add({"more.csv": csv(numbered(bolts[13:20]))})
    for screen in ("tests", "result"):
        words = numbered_page.words(screen)
        assert "3 rows seem to repeat a test. Each test counts once. Are they the same tests?" in words
        assert "1 (more.csv, row 2) repeats 14 (bolts.csv, row 15)" in words
    assert results_in_use(numbered_page) == results_of(bolts[:20].drop(6))
    numbered_page.set("data", "repeats", text="keep")
    assert "Are they the same" not in numbered_page.words("tests")
    assert len(results_in_use(numbered_page)) == 15 + 7
    numbered_page.add({"all.csv": csv(bolts.drop(columns=["id", "grade"]))})
    assert "Are they the same tests?" in numbered_page.words("tests")
    assert results_in_use(numbered_page) == results_of(bolts.drop(6))


def test_a_newer_workbook_renews_every_sheet_that_is_in_use(page, workbook):
    content = workbook(SHEETS).read_bytes()
    page.drop({"tests.xlsx": content})
    page.set("source", 0, "sheet", text="One")
    page.add({"tests.xlsx": content})
    page.set("source", 1, "sheet", text="One")
    assert "2 rows seem to repeat a test" in page.words("tests")
    page.set("source", 1, "sheet", text="Two")
    newer = {name: [*rows, [name, 20 + len(rows[1][0]) * rows[1][1], 25]] for name, rows in SHEETS.items()}
    assert page.add({"new.xlsx": workbook(newer).read_bytes()}, "?replaces=0") is None
    assert results_in_use(page) == [9, 10, 12, 13, 29, 30]


def test_a_text_file_takes_the_place_of_one_sheet_only(page, workbook):
    study = '[data]\nfile = "a.xlsx"\nsheet = "One"\nr_e = "F_test"\n'
    study += 'sources = [{ sheet = "Two" }]\n[model]\ncolumn = "F_calc"'
    page.drop({"both.toml": study, "a.xlsx": workbook(SHEETS).read_bytes()})
    assert page.add({"one.csv": "No,F_test,F_calc\nA,11,9\nB,14,11\n"}, "?replaces=0") is None
    assert results_in_use(page) == [9, 11, 13, 14]
