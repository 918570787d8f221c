import tomllib

import pytest

from calibrate.study.draft import draft_study
from calibrate.tables import ReadOptions, read_table

UNTIDY = (
    "Bolts\nSpecimen;grade;P_test [kN];P_calc [N]\nA1;a;11,0;10000\nA2;a;21,0;20000\nA3;b;33,0;30000\nA4;b;42,0;40000\n"
)


def test_inspect(cli, text_file):
    path = text_file(UNTIDY + "A5;b;3,79 (B);\nMean;;26,75;25000\n")
    (sheet,) = cli("inspect", path, "--json").json["sheets"]
    assert (sheet["rows"], sheet["header_row"], sheet["separator"], sheet["decimal"]) == (5, 2, ";", ",")
    loads = sheet["columns"][2]
    assert (loads["name"], loads["unit"], loads["min"], loads["max"], loads["faulty"]) == ("P_test", "kN", 11, 42, 1)
    text = cli("inspect", path).out
    for part in ("semicolon", "decimal mark: comma", "11 to 42", "kN to N", "cell A8", "cell C7"):
        assert part in text


def test_inspect_shows_every_sheet(cli, workbook):
    path = workbook({"Old": [["P"], [1]], "Empty": [], "New": [["P"], [2]]})
    assert [bool(sheet["error"]) for sheet in cli("inspect", path, "--json").json["sheets"]] == [False, True, False]
    assert "Old" not in cli("inspect", path, "--sheet", "New", "--unit", "P=kN").out
    assert "P=kN" in cli("inspect", path, "--unit", "kN").refusal
    assert "empty" in cli("inspect", workbook([])).refusal


def test_draft_with_plain_names_runs_and_says_what_it_assumed(cli, text_file):
    assert cli("init", "bolts", "--from", text_file(UNTIDY)).status == 0
    results = cli("run", "bolts/study.toml", "--json", "--outputs", "json").json
    assert results["groups"][0]["b"] == pytest.approx(3200 / 3000)
    assert results["groups"][0]["tests"][0]["id"] == "A1"
    assert "r_e = P_test and r_t = P_calc" in str(results)


@pytest.mark.parametrize("header", ["Test,Pu,Pn", "id,P_test,M_test", "id,Re,Rm"])
def test_draft_guesses_nothing_else(cli, text_file, header):
    cli("init", "bolts", "--from", text_file(f"{header}\n1,2,3\n2,5,6\n"))
    assert "r_e" in cli("run", "bolts/study.toml").refusal


def test_draft_keeps_the_options_and_any_name(workbook):
    options = ReadOptions(header_row=1, decimal="comma", units={'a "b"\\': "kN"})
    table = read_table(workbook({"It's": [['a "b"\\', "note\n[model]"], [1, "x\ny = 1"]]}), options)
    assert tomllib.loads(draft_study(table, "tests.xlsx", options))["data"] | {"id": ""} == {
        "file": "tests.xlsx",
        "sheet": "It's",
        "header_row": 1,
        "decimal": ",",
        "units": options.units,
        "id": "",
    }


def test_table_without_a_header_is_said_to_have_none(cli, text_file):
    path = text_file("# Tests on bolts, hall 2\n11.0,10\n21.0,20\n33.0,30\n42.0,40\n")
    assert "4 rows, 2 columns\nNo header" in cli("inspect", path).out
    assert "no row of column names" in cli("init", "bolts", "--from", path).out
    results = cli("run", path, "--re", "A", "--rt", "B", "--json", "--outputs", "json").json
    assert results["groups"][0]["b"] == pytest.approx(3200 / 3000)
    assert "no-header" in [warning["code"] for warning in results["warnings"]]


def test_na_is_a_group_but_no_shared_id(cli, text_file):
    rows = [f"{'NA' if n < 2 else n},{'NA' if n < 4 else 'EU'},{11 * n + 12 + n % 2},{10 * n + 10}" for n in range(8)]
    path = text_file("\n".join(["id,region,P,R", *rows]))
    flags = ["--re", "P", "--rt", "R", "--id", "id", "--group-by", "region", "--json", "--outputs", "json"]
    groups = {group["name"]: group for group in cli("run", path, *flags).json["groups"]}
    assert set(groups) == {"NA", "EU"}
    assert [test["id"] for test in groups["NA"]["tests"]] == ["row 2", "row 3", "2", "3"]
