"""A name means one thing: no column is read under a name that is not its own without a word."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from calibrate import InputError
from calibrate.report.advice import pressing
from calibrate.study.data.loading import open_study
from calibrate.study.data.selection import select_tests
from calibrate.study.graph.symbols import differs_by_case
from calibrate.study.prediction.resistances import compute_resistances
from calibrate.tables import table_from_frame

PLATES = {"d": [16.0, 20, 24], "D_hole": [18.0, 22, 26], "t": [8.0, 10, 12], "F": [190e3, 240e3, 270e3]}
WELDED = {"h": 300, "b": 200, "t_w": 10, "t_f": 12, "L": [2000, 3000, 4000], "f_y": 260, "F": [15e5, 13e5, 11e5]}
COLUMN = {"name": "en1993-column", "grade": "S235", "axis": "z"}


def resistances(columns, model, data=(), **tables):
    model = {"formula": model} if isinstance(model, str) else model
    study = {"data": {"r_e": "F", **dict(data)}, "model": model, **tables}
    loaded = open_study(study, pd.DataFrame(columns))
    return compute_resistances(loaded, select_tests(loaded))


def r_t(found):
    return found.main.sample.r_t


def said(found):
    return " ".join(notice.message for notice in pressing(found.notices))


def welded_column(alpha=0.49, f_y=260):
    """EN 1993-1-1, (6.49)."""
    A, I_z = 2 * 200 * 12 + 276 * 10, (2 * 12 * 200**3 + 276 * 10**3) / 12
    slenderness = np.array(WELDED["L"]) / math.pi * math.sqrt(A * f_y / (210e3 * I_z))
    phi = (1 + alpha * (slenderness - 0.2) + slenderness**2) / 2
    return A * f_y / (phi + np.sqrt(phi**2 - slenderness**2))


@pytest.mark.parametrize(
    ("name", "header", "differs"),
    [
        *((name, header, True) for name, header in [("D", "d [mm]"), ("f_u", "F_u"), ("fy", "F_y"), ("as", "As")]),
        *((name, header, True) for name, header in [("vtest", "Vtest"), ("δ", "Δ"), ("FCTM", "fctm"), ("E_t", "E_T")]),
        ("D", "d (effective depth)", True),
        ("d", "d (effective depth)", False),
        *((name, header, False) for name, header in [("fy", "f_y"), ("load", "Load"), ("P_test", "P_Test")]),
        *((name, header, False) for name, header in [("age", "AGE"), ("failure_load", "Failure Load"), ("id", "ID")]),
    ],
)
def test_case_counts_in_a_symbol_and_not_in_a_word(name, header, differs):
    assert differs_by_case(name, table_from_frame(pd.DataFrame({header: [1.0, 2.0]})).columns[0]) is differs


@pytest.mark.parametrize(
    ("model", "data", "variables"),
    [
        ("(80 - D) * t * min(1, d / 16)", {}, {}),
        ("d * t * (80 - D)", {}, {}),
        ("net * d", {}, {"net": {"formula": "80 - D"}}),
        ("hole * d", {}, {"hole": {"column": "D"}}),
        ("D * t", {}, {"bolt": {"column": "d"}, "t": {"sd": "bolt / 100"}}),
        ("D * t", {"where": "d > 16"}, {}),
        ("d * t", {"where": "D > 16"}, {}),
        ("D * t", {"r_e": "F / d"}, {}),
        (lambda d, D=22: d * D, {}, {}),
    ],
)
def test_one_column_is_not_two_symbols(model, data, variables):
    with pytest.raises(InputError, match=r'no column "D". "d" differs from it by letter case, and is read as d'):
        resistances(PLATES, model, data, variables=variables)


@pytest.mark.parametrize("model", ["f * t", lambda f, t: f * t])
def test_a_symbol_does_not_read_the_test_result(model):
    with pytest.raises(InputError, match=r'no column "f".* the test result r_e'):
        resistances(PLATES, model)


@pytest.mark.parametrize("model", ["D * t", lambda D, t: D * t])
def test_a_lone_symbol_in_another_case_is_read_and_named(model):
    found = resistances(PLATES, model, {"r_e": "f"})
    assert r_t(found) == approx([128, 200, 288])
    assert 'column "d" is taken as D' in said(found)
    assert 'column "F" is taken as f' in said(found)


def test_a_default_argument_that_reads_the_test_result_is_named():
    assert 'argument F is read from "F", the test result' in said(resistances(PLATES, lambda t, F=0.0: t + F))


def test_words_and_spellings_draw_no_warning():
    found = resistances(PLATES | {"Width": 2, "f_u": 3}, "width * fu * Dhole + 0 * WIDTH * f_u")
    assert r_t(found) == approx([108, 132, 156])
    assert not said(found)


@pytest.mark.parametrize(
    ("formula", "header", "value", "words"),
    [
        ("t * PI", "PI", 30, "read from the column"),
        ("t * pi", "pi [MPa]", 30, "read from the column"),
        ("t * pi", "PI", math.pi, "is 3.14159"),
        ("t * [PI]", "PI", 30, ""),
        ("t * PI()", "PI", math.pi, ""),
        ("t * PI", "other", math.pi, "is 3.14159"),
        ("t * pi", "other", math.pi, ""),
        ("t * pi * [pi]", "pi", 30 * math.pi, ""),
        ("t * pi * p_i", "p_i", 30 * math.pi, ""),
    ],
)
def test_a_column_wins_over_pi(formula, header, value, words):
    found = resistances(PLATES | {header: 30.0}, formula)
    assert r_t(found) == approx(value * np.array(PLATES["t"]))
    assert words in said(found) if words else not said(found)


def test_a_variable_and_a_condition_may_be_named_pi():
    assert r_t(resistances(PLATES, "t * PI", variables={"PI": {"column": "d"}})) == approx([128, 200, 288])
    assert r_t(resistances(PLATES | {"PI": [2, 20, 30]}, "t", {"where": "PI > 10"})) == approx([10, 12])


def test_an_optional_input_is_not_filled_by_case():
    found = resistances(WELDED | {"R": 47.8, "K": 0.7}, COLUMN)
    assert r_t(found) == approx(welded_column())
    assert '"R" is not taken as r' in said(found)
    assert '"K" is not taken as k' in said(found)
    assert not said(resistances(WELDED | {"R": 47.8}, COLUMN, {"unused": "R"}))
    assert not said(resistances(WELDED | {"K": 1.0}, COLUMN, variables={"k": {"column": "K"}}))


def test_a_needed_input_is_filled_by_case_and_named():
    renamed = {{"b": "B", "L": "l", "f_y": "Fy"}.get(name, name): cells for name, cells in WELDED.items()}
    found = resistances(renamed | {"i_z [mm]": 47.8, "e [mm]": 5}, COLUMN, {"where": "l > 100 or l < 0"})
    assert r_t(found) == approx(welded_column())
    assert sorted(re.findall(r'"(\w+)" is taken as', said(found))) == ["B", "Fy", "l"]


def test_a_built_in_input_does_not_share_a_column_by_case():
    columns = {"H" if name == "h" else name: cells for name, cells in WELDED.items() if name != "b"}
    with pytest.raises(InputError, match=r'no column "h"'):
        resistances(columns, COLUMN, variables={"b": {"column": "H"}})


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        (
            "r",
            47.8,
            "changes the section's kind from welded to rolled, and its curve from c to b",
        ),
        ("curve", "a", "changes the section's curve from c to a"),
        ("section_class", 3, "changes the section's class from 1 to 3"),
        ("alpha", 0.3, "gives 0.3, where the rule has 0.49"),
        ("alpha", "a", "gives 0.21, where the rule has 0.49"),
        ("plateau", 0.4, "gives 0.4, where the rule has 0.2"),
        ("N_R", 1.5e6, "gives 1.5e+06 N, where the rule has 1.9656e+06 N"),
    ],
)
def test_a_column_that_changes_the_rule_is_named_until_it_is_confirmed(name, value, words):
    found = resistances(WELDED | {name: value}, COLUMN)
    assert f'the column "{name}" overrides the rule' in said(found)
    assert words in said(found)
    confirmed = resistances(WELDED | {name: value}, COLUMN, variables={name: {"column": name}})
    assert "overrides" not in said(confirmed)
    assert r_t(confirmed) == approx(r_t(found))


def test_a_column_without_its_unit_is_named_once():
    found = resistances(WELDED | {"N_cr": [8302, 3690, 2076]}, COLUMN)
    assert said(found).count('the column "N_cr" overrides the rule') == 1


def test_columns_that_agree_with_the_rule_draw_no_warning():
    found = resistances(WELDED | {"curve": "C", "alpha": 0.49, "N_R [kN]": 1966, "A": 7600, "E": 205e3}, COLUMN)
    assert "overrides" not in said(found)


def test_na_in_a_column_of_choices_leaves_the_choice_to_the_rule():
    found = resistances(WELDED | {"curve": ["a", "NA", "a"]}, COLUMN)
    assert r_t(found) == approx(welded_column(alpha=np.array([0.21, 0.49, 0.21])))
    assert "read as a label" not in said(found)


def test_a_column_that_is_listed_as_unused_and_is_read_is_named():
    assert '"k" is listed as unused, but is read' in said(resistances(WELDED | {"k": 0.7}, COLUMN, {"unused": "k"}))


@pytest.mark.parametrize(
    ("f_y", "tests"), [({}, "all tests"), ({"f_y": 235}, "all tests"), ({"f_y": [260, np.nan, 250]}, "row 2")]
)
def test_steel_without_a_measured_yield_stress_says_so(f_y, tests):
    columns = {name: cells for name, cells in WELDED.items() if name != "f_y"} | f_y
    assert f"for {tests}: there is no measured f_y" in said(resistances(columns, COLUMN))


def test_a_measured_yield_stress_may_hit_the_nominal_one():
    assert not said(resistances(WELDED | {"f_y": [260, 235, 250]}, COLUMN))
    assert not said(resistances(WELDED | {"f_y": 235}, COLUMN, {"simulated": True}))


BEARING = PLATES | {"f_u": [400.0, 420, 380], "PI": [1.1, 1.2, 1.3]}
STRAY = {"angle": 0.9, "gyration": 47.8}
STRAY_NAMES = ["D", "T", "f", "F_u", "pi", "R", "r", "K", "B", "H", "l", "Fy", "e", "E", "a", "A", "I_z", "i_z"]
STRAY_NAMES += ["alpha", "Alpha", "plateau", "N_cr", "n_cr", "N_R", "L_cr"]


@pytest.mark.parametrize(
    ("columns", "model"),
    [
        (BEARING, "(80 - D_hole) * t * f_u * PI * min(1, d / 16) * pi()"),
        (BEARING, lambda D_hole, t, f_u, d=16, PI=1.0: (80 - D_hole) * t * f_u * PI * d),
        (WELDED, COLUMN),
    ],
)
def test_renaming_columns_never_changes_r_t_silently(columns, model):
    """The factor follows from r_e and r_t. Two columns are respelt or lose their names, and two stray ones get any."""

    def words(found):
        return {*(notice.message for notice in pressing(found.notices)), *found.main.model.function_defaults}

    random, before, outcomes = np.random.default_rng(1), resistances(columns, model), set()
    for _ in range(60):
        new = dict(zip(STRAY, random.choice(STRAY_NAMES, 2, replace=False).tolist(), strict=True))
        for old in random.choice(list(columns), 2, replace=False).tolist():
            new[old] = str(random.choice([old.swapcase(), old.upper(), old.replace("_", ""), f"{old}_other"]))
        renamed = {new.get(name, name): cells for name, cells in (STRAY | columns).items()}
        try:
            after = resistances(renamed, model)
        except InputError:
            outcomes.add("refused")
            continue
        is_same = np.allclose(r_t(after), r_t(before)) and np.allclose(after.main.sample.r_e, before.main.sample.r_e)
        assert is_same or words(after) - words(before), new
        outcomes.add("same" if is_same else "named")
    assert outcomes == {"refused", "same", "named"}
