"""What the fields do to the study, and what the screens then show."""

import re
import tomllib

import pytest

from calibrate.app.studies.document import StudyDocument
from calibrate.app.studies.uploads import example_titles, from_disk
from calibrate.models import MODELS
from calibrate.models.steel import ANNEX_E_STANDING

BEAMS = "Beam,Section,Steel,Span [m],Length [kN],M_test [kNm]\nB1,IPE 300,S355,4,1,150\nB2,IPE 200,S235,3,1,40\n"
COMMENTED = """# Our bolts
title = "Bolts"   # as in the minutes
[data]
file = "bolts.csv"
r_e = "F_u"
[model]
formula = "0.6 * A_s * f_ub"   # clause 3.6
[variables.A_s]
cov = 0.02
# The committee's own choice
[annex_d]
fractiles = "exact"
"""


def test_an_opened_study_keeps_its_comments_and_its_other_keys(page, bolts):
    page.drop({"bolts.toml": COMMENTED.encode("utf-16"), "bolts.csv": bolts.to_csv(index=False)})
    page.set("formula", text="0.5 * A_s * f_ub")
    page.set("variable", "A_s", "cov")
    page.set("variable", "f_ub", "cov", text="0,04")
    page.set("proposal", text="1,25")
    assert all(comment in page.saved.text for comment in ("# Our", "# as in", "# clause 3.6", "# The committee's"))
    assert page.content == tomllib.loads(COMMENTED) | {
        "model": {"formula": "0.5 * A_s * f_ub"},
        "variables": {"f_ub": {"cov": 0.04}},
        "proposal": {"gamma_M": 1.25},
    }


@pytest.mark.parametrize(
    "text",
    [
        'data = { file = "a.csv", r_e = "F" }\nmodel = { formula = "x" }\n',
        'data.file = "a.csv"\nmodel.formula = "x"\ndata.r_e = "F"\n',
        '[data]\nfile = "a.csv"\nr_e = "F"\n[model]\nformula = "x"\n[data.units]\nF = "kN"\n',
        '[data]\nfile = "a.csv"\nr_e = "F"\nsources = []\n[[models]]\nformula = "x"\n',
    ],
)
def test_any_way_of_writing_tables_can_be_changed(text):
    document = StudyDocument(text)
    document.put(("data", "exclude", "B 1.2"), "slipped")
    document.put((*document.model_keys, "unit"), "kN")
    for name in ("b.csv", "c.csv"):
        document.append(("data", "sources"), {"file": name})
    document.put(("data", "sources", 1, "units", "F"), "N")
    study = StudyDocument(document.text).study
    assert (study.data.exclude, study.all_models[0].unit) == ({"B 1.2": "slipped"}, "kN")
    assert [(source.file, source.units) for source in study.data.sources] == [("b.csv", {}), ("c.csv", {"F": "N"})]


def test_the_users_own_files_are_only_copied(page, text_file, bolts):
    files = [text_file(COMMENTED, "study.toml"), text_file(bolts.to_csv(index=False), "bolts.csv")]
    before = [file.read_bytes() for file in files]
    page.study = f"studies/{page.folder.add(from_disk(files[0])).name}"
    page.set("title", text="Other")
    page.post(f"{page.study}/delete")
    assert ([file.read_bytes() for file in files], page.folder.studies()) == (before, [])


def test_a_restart_keeps_the_changes_and_the_way_back(bolt_page, restart):
    bolt_page.set("proposal", text="1.25")
    again = restart()
    assert "bolts" in again.get("").text
    assert again.content["proposal"] == {"gamma_M": 1.25}
    again.post(f"{again.study}/undo")
    assert "proposal" not in again.content


def test_the_reader_asks_for_the_sheet_and_shows_what_it_left_out(page, workbook):
    rows = [["Bolts, 2025"], [], ["No", "F_test [kN]", "F_calc [kN]"], ["A", 10, 9], ["B", 12, 11], ["Mean", 11, 10]]
    page.drop({"tests.xlsx": workbook({"One": rows, "Two": rows}).read_bytes()})
    assert 'each have a table. Choose one with the field "Sheet"' in page.words("tests")
    assert "Go to Tests" in page.words("rule")
    page.set("source", 0, "sheet", text="Two")
    words = page.words("tests")
    assert "Rows read as tests: 2. Left out: 2." in words
    assert "Read as No text F_test kN F_calc kN" in words
    assert "6 Mean 11 10 Row 6 is left out" in words
    assert page.content["data"] == {"file": "tests.xlsx", "sheet": "Two", "id": "No", "r_e": "F_test"}
    assert page.content["model"] == {"column": "F_calc"}
    assert "may be lost" not in page.html("tests")
    page.set("source", 0, "header_row", text="3")
    assert "may be lost" in page.html("tests")


@pytest.mark.parametrize(
    ("table", "field", "answer", "asked"),
    [
        ("id;F;G\nA;1,234;5\nB;2,345;6\n", ("decimal",), "comma", "1,234<select"),
        ("id,F\nA,12 kN\nB,13 kN\nC,14\n", ("units", "F"), "kN", "14<input"),
        ("id,F\nA,x\nB,y,z\n", ("header_row",), "1", "Names are here"),
    ],
)
def test_a_question_stands_beside_its_cell_until_it_is_answered(page, table, field, answer, asked):
    assert page.drop({"tests.csv": table}) is None
    assert asked in page.html("tests")
    assert "--" not in page.words("tests")
    page.set("source", 0, *field, text=answer)
    assert asked not in page.html("tests")


def test_a_wrong_value_is_refused_and_the_study_stays(bolt_page):
    before = bolt_page.saved.text
    assert "no known unit" in bolt_page.refusal("source", 0, "units", "F_u", text="kNN")["text"]
    assert bolt_page.refusal("proposal", text="-1")["key"] == "proposal.gamma_M"
    assert 'Did you mean "B1"' in bolt_page.refusal("exclude", "b1", text="slipped")["text"]
    assert "can be read in two ways" in bolt_page.refusal("proposal", text="1,250")["text"]
    assert "can be read in two ways" in bolt_page.refusal("input", "k", "value", text="1,250")["text"]
    assert bolt_page.saved.text == before


@pytest.mark.parametrize(
    ("field", "text", "key", "words"),
    [
        (["formula"], "0.6 * A_s * f_ubb", "model.formula", 'Did you mean "f_ub"'),
        (["formula"], "0.6 * (A_s", "model.formula", "bracket"),
        (["formula"], "f_ub", "model", "cannot be compared"),
        (["data", "where"], "A_s >", "data.where", ""),
        (["rule"], "name:en1993-ltb", "variables.profile", "a value for profile on the Rule screen"),
    ],
)
def test_a_check_names_the_field_and_saves_nothing(bolt_page, field, text, key, words):
    before = bolt_page.saved.text
    problem = bolt_page.post(f"{bolt_page.study}/checks", json={"field": field, "text": text}).json["problem"]
    assert (problem["key"], bolt_page.saved.text) == (key, before)
    assert words in problem["text"]
    assert ".toml" not in problem["text"]


def test_a_built_in_rule_takes_the_likely_columns(page):
    page.drop({"beams.csv": BEAMS})
    page.set("rule", text="name:en1993-ltb")
    matches = {"profile": {"column": "Section"}, "grade": {"column": "Steel"}, "L": {"column": "Span"}}
    assert page.content["variables"] == matches
    assert '<option value="Span" selected>' in page.html("rule")
    assert 'data-key="variables.loading"' in page.html("rule")
    assert "a value for loading on the Rule screen. Title" in page.words("rule")
    assert '<datalist id="values-loading"><option value="uniform-moment">' in page.html("rule")
    assert '<option value="class">class, by the rule' in page.html("rule")
    page.set("input", "loading", "value", text="uniform-moment")
    page.set("input", "z_g", "value", text="h / 2")
    page.set("input", "L", "value", text="4 m")
    assert page.content["model"] == {"name": "en1993-ltb", "loading": "uniform-moment", "L": "4 m"}
    assert page.content["variables"]["z_g"] == {"formula": "h / 2"}
    assert "L" not in page.content["variables"]
    assert 'class="problem"' not in page.html("rule").partition("</noscript>")[2]


def test_another_rule_keeps_only_the_keys_that_it_knows(page):
    page.post("examples/pfrp-ltb")
    page.study = "studies/pfrp-ltb"
    page.set("rule", text="name:en1993-ltb")
    assert page.content["model"] == {"name": "en1993-ltb", "alpha": 0.34, "plateau": 0.5, "loading": "midspan-point"}


@pytest.mark.slow
def test_every_rule_and_every_example_has_its_screens(bolt_page):
    for name in MODELS:
        bolt_page.set("rule", text=f"name:{name}")
        assert re.search(r"data-key=.variables\.\w+.>The model .* needs", bolt_page.html("rule")), name
    for name in example_titles():
        bolt_page.study = "studies/" + bolt_page.post(f"examples/{name}").json["go"].split("/")[3]
        assert "Rows read as tests" in bolt_page.html("tests")
        assert 'role="alert"' not in bolt_page.html("rule") + bolt_page.html("result"), name


def test_a_preset_fills_the_table_and_says_where_it_stands(bolt_page):
    assert "none of these names" in bolt_page.refusal("preset", text="S355")["text"]
    bolt_page.set("formula", text="0.6 * A_s * f_y")
    bolt_page.set("input", "f_y", "column", text="f_ub")
    bolt_page.set("preset", text="S355")
    assert bolt_page.content["variables"] == {"f_y": {"column": "f_ub", "cov": 0.05, "mean_to_nominal": 1.2}}
    assert bolt_page.content["note"] == ANNEX_E_STANDING
    bolt_page.set("preset", text="none")
    assert (bolt_page.content["variables"], "note" in bolt_page.content) == ({"f_y": {"column": "f_ub"}}, False)


def test_a_further_file_is_asked_for_its_units_and_names(bolt_page):
    bolt_page.add({"more.csv": "id,A_s [mm²],f_ub,Load [kN]\nC1,157,800,80\nC2,157,820,85\n"})
    assert "In MPa, as in the first file?" in bolt_page.words("tests")
    bolt_page.set("source", 1, "units", "f_ub", text="MPa")
    bolt_page.set("source", 1, "columns", "Load", text="F_u")
    added = {"file": "more.csv", "units": {"f_ub": "MPa"}, "columns": {"F_u": "Load"}}
    assert bolt_page.content["data"]["sources"] == [added]
    assert '<option value="F_u" selected>' in bolt_page.html("tests")
    bolt_page.set("source", 1, "columns", "Load")
    assert "columns" not in bolt_page.content["data"]["sources"][0]


def test_a_newer_version_of_a_file_can_be_undone(bolt_page, bolts):
    assert "is a PDF" in bolt_page.add({"bolts.csv": b"%PDF"}, "?replaces=0")
    assert bolt_page.add({"bolts.csv": bolts[:20].to_csv(index=False)}, "?replaces=0") is None
    assert re.search(r"bolts \(\d{4}-\d\d-\d\d \d\d.\d\d\).csv Rows read as tests: 20.", bolt_page.words("tests"))
    bolt_page.post(f"{bolt_page.study}/undo")
    assert "bolts.csv Rows read as tests: 24." in bolt_page.words("tests")


def test_scatter_and_source_are_cleared_apart(page, bolts):
    source, scatter = {"column": "f_ub", "unit": "MPa"}, {"by": "grade", "cov": {"8.8": 0.04, "A4": 0.05}}
    study = StudyDocument(COMMENTED)
    study.put(("variables",), {"f": source | scatter})
    page.drop({"bolts.toml": study.text, "bolts.csv": bolts.to_csv(index=False)})
    page.set("input", "f", "value")
    assert page.content["variables"] == {"f": source | scatter}
    page.set("variable", "f")
    assert page.content["variables"] == {"f": source}
    page.post(f"{page.study}/undo")
    page.set("input", "f")
    assert page.content["variables"] == {"f": scatter | {"unit": "MPa"}}
    for _ in range(2):
        page.set("variable", "f")
        assert page.content["variables"] == {"f": {"unit": "MPa"}}


def test_the_rule_screen_asks_for_a_unit_that_r_e_lacks(page):
    page.drop({"slabs.csv": "V_test,d [mm]\n1.1,200\n1.3,220\n"})
    page.set("source", 0, "units", "V_test", text="MN")
    assert "Its unit" in page.words("rule")
    assert "V_test [MN]" in page.words("rule")
    page.set("data", "r_e", text="d")
    assert "Its unit" not in page.words("rule")


def test_a_column_that_is_not_taken_can_be_chosen_where_the_warning_says(page):
    study = '[data]\nfile = "a.csv"\nr_e = "N_u"\n[model]\nname = "en1993-column"\ngrade = "S235"\naxis = "z"'
    tests = "".join(
        f"300,200,10,12,15,260,{L},{N}\n" for L, N in ((2000, 1800), (3000, 1500), (4000, 1150), (5000, 900))
    )
    page.drop({"columns.toml": study, "a.csv": "h,b,t_w,t_f,R,f_y,L,N_u [kN]\n" + tests})
    assert 'If it is r, say so with "R" as column for r on the Rule screen' in page.calculated()
    assert "Column of r" in page.html("rule")
    page.set("input", "r", "column", text="R")
    assert "is not taken as r" not in page.calculated()
