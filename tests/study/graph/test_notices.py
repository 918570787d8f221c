"""Every given input is used or named, is checked against the others, and stays within its rule's scope."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from calibrate import InputError, evaluate_model
from calibrate.models import MODELS, TEXT
from calibrate.study.data.loading import open_study
from calibrate.study.graph.model import build_model
from calibrate.study.graph.notices import input_notices

SIZES = {"shape": "I", "h": 300, "b": 150, "t_w": 7.1, "t_f": 10.7, "r": 15}
PROPERTIES = {"I_y": 8356e4, "I_z": 603.8e4, "I_t": 20.1e4, "I_w": 125.9e9, "W_y": 557e3}
REST = {"E": 210e3, "G": 81e3, "f_y": 235, "alpha": 0.21, "loading": "midspan-point"}
BEAM = SIZES | REST | {"L": 5000}


@pytest.fixture
def study(run):
    """Run `ltb` on six like tests with these further columns."""

    def run_ltb(columns=(), model=SIZES | REST, data=(), **tables):
        frame = pd.DataFrame({"id": list("abcdef"), "F_u": np.linspace(1e8, 1.1e8, 6), "L": 5000, **dict(columns)})
        return run(frame, data, model={"name": "ltb", **model}, **tables)

    return run_ltb


def said(result, code):
    return " ".join(notice.message for notice in result.warnings if notice.code == code)


def test_a_sound_study_draws_no_word_on_its_inputs(study):
    result = study({"I_z [cm4]": 603.8, "I_t [cm4]": 20.1, "x_brace": 0, "z_j": np.nan})
    assert [notice.code for notice in result.warnings] == ["few-tests"]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"z_j": 100}, 'z_j (read with critical_moment = "solver")'),
        ({"xbrace [m]": 2.5}, 'x_brace (read with critical_moment = "solver")'),
        ({"W_pl_y": 628e3}, 'W_pl_y (read with modulus = "plastic")'),
        ({"k_c": 0.9}, 'k_c (read with curve = "rolled")'),
        ({"slenderness": 0.9}, "works out its own"),
        ({"curve": "rolled"}, "a switch"),
        ({"M_cr": 1.5e8}, "L (what would be derived from it is given too)"),
        ({"psi": 0.5}, "psi has no effect"),
        ({"C2": 0.5}, "C2 (no effect"),
    ],
)
def test_a_column_that_is_not_read_is_named(study, columns, words):
    assert words in said(study(columns), "unused-input")


def test_a_setting_that_is_not_read_is_named_and_a_column_can_be_declared_unused(study):
    assert "solver" in said(study(model=SIZES | REST | {"x_P": 1000}), "unused-setting")
    assert "solver" in said(study(variables={"z_j": {"value": 50}}), "unused-setting")
    assert "modulus (nothing" in said(study({"M_R": 1.4e8}, SIZES | REST | {"modulus": "plastic"}), "unused-setting")
    assert not said(study({"z_j": 100}, data={"unused": "z_j"}), "unused-input")


EVERY_INPUT = SIZES | {
    **{"E": 25000, "G": 3500, "E_T": 8000, "nu_LT": 0.3, "F_L": 240, "F_LT": 30, "f_y": 235, "sigma_loc": 230},
    **{"E_web": 24000, "E_T_web": 7000, "G_web": 3000, "A": 5381, "I_y": 8356e4, "W_pl_y": 628e3, "W_z": 80.5e3},
    **{"L": 6000, "L_b": 6000, "x_P": 2900, "z_g": 50, "z_j": 20, "x_brace": 2000, "z_brace": 40, "L_overhang": 200},
    **{"c_z": 1e7, "c_w": 1e11, "c_brace": 50, "c_brace_twist": 1e6, "k_w": 0.9, "psi": 0.5, "a": 2000, "x_T": 2500},
    **{"alpha": 0.3, "plateau": 0.25, "beta": 0.8, "k_c": 0.9, "f_M": 1.1, "lateral_ratio": 0.05, "K_Y": 0.9, "M": 1e6},
    **{"loading": "midspan-point", "grade": "S235", "axis": "z", "W_eff": 5e5, "A_eff": 5000, "L_cr": 3000},
    "e": 100,
}


def every_switch():
    for name, model in MODELS.items():
        positions = [{switch: other} for switch, (_, *others) in model.switches.items() for other in others]
        yield from (pytest.param(name, each, id=f"{name} {each}") for each in [{}, *positions])


@pytest.mark.parametrize(("name", "switches"), list(every_switch()))
def test_every_given_number_changes_r_t_or_is_named(name, switches):
    quantities = {quantity.name: quantity for quantity in MODELS[name].quantities}
    given = {key: value for key, value in EVERY_INPUT.items() if key in quantities}
    numbers = [key for key in given if quantities[key].unit != TEXT]

    def prepared(frame):
        loaded = open_study({"data": {"r_e": ""}, "model": {"name": name, **switches}}, frame)
        return build_model(loaded, loaded.study.all_models[0])

    # The first row is the test, and each further one has one input changed.
    factors = (0.97, 0.001, 1000)
    rows = [given, *(given | {key: given[key] * factor} for key, factor in product(numbers, factors))]
    model, first = prepared(pd.DataFrame(rows)), np.array([0])
    graph = model.builder.graph.leading_to(model.required)
    values = model.with_details(graph.evaluate(first), first)
    words = " ".join(notice.message for notice in input_notices(model, first, values, np.array(["A"])))
    named = set(words.translate(str.maketrans('(),.:;"', "       ")).split())

    def differs(row):
        try:
            return graph.evaluate(np.array([row]))[model.target] != approx(values[model.target], rel=1e-9)
        except InputError:
            return True

    for at, key in enumerate(numbers):
        if key not in named and not (key == "z_g" and "shear centre" in words):
            assert any(differs(1 + len(factors) * at + step) for step in range(len(factors))), key


def test_a_scatter_that_given_properties_cut_off_is_named(study):
    model = {key: value for key, value in (SIZES | REST).items() if key != "t_f"}
    t_f = {"t_f": {"value": 10.7, "cov": 0.025}}
    assert "t_f do not reach I_z," in said(study({"I_z": 603.8e4}, model, variables=t_f), "scatter-cut-off")
    assert not said(study({"I_z": 603.8e4}, model, variables=t_f | {"I_z": {"cov": 0.03}}), "scatter-cut-off")
    assert not said(study({}, model, variables=t_f), "scatter-cut-off")


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"I_w": 125900}, "look like cm^6"),
        ({"I_w [cm6]": 0.1259}, "look like dm^6"),
        ({"I_w [cm6]": 125.9}, "10^3"),
        ({"I_t": 20.1}, "look like cm^4"),
        ({"I_z [cm4]": 603.8e4}, "look like mm^4"),
        ({"W_y": 34}, "look like in^3"),
        ({"M_cr": 155}, "look like kN*m"),
        ({"I_z": 8e6}, "Check both"),
    ],
)
def test_a_given_property_is_compared_with_the_derived_one(study, columns, words):
    assert words in said(study(columns), "given-and-derived-differ")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"I_y": 603.8e4, "I_z": 8356e4}, "swapped"),
        ({"I_w": 0}, "no warping"),
        ({"I_w": 125900}, "no warping"),
        ({"I_t": 20.1}, "No real section has I_t"),
        ({"W_y": 557}, "No real section has W_y"),
        ({"z_g": 0.15}, '"0.15 m"'),
        ({"L": 5}, "metres"),
        ({"L_b": 9000}, "longer than the span"),
        ({"E": 210, "G": 81}, "E = 210 MPa is unusual"),
        ({"G": 81}, "G = 81 MPa"),
        ({"f_y": 0.235}, "f_y = 0.235 MPa"),
    ],
)
def test_what_no_real_member_has(changes, words):
    beam = PROPERTIES | REST | {"L": 5000}
    assert evaluate_model("ltb", **beam)["notice"] == ""
    assert words in evaluate_model("ltb", **beam | changes)["notice"]


@pytest.mark.parametrize(("key", "value"), [("sd", 21), ("mean", 215), ("nominal", 200)])
@pytest.mark.parametrize("E", [({"E [GPa]": 210}, {}), ({"E": 210}, {"unit": "GPa"}), ({}, {"value": "210 GPa"})])
def test_a_statistic_without_a_unit_takes_its_variables(study, key, value, E):
    model, (column, variable) = {name: v for name, v in (SIZES | REST).items() if name != "E"}, E
    bare, stated = (
        study(column | {header: value}, model, variables={"E": {**variable, key: "other"}})
        for header in ("other", "other [GPa]")
    )
    assert bare.groups["gamma_M_star"].item() == approx(stated.groups["gamma_M_star"].item())
    assert "taken in GPa" in said(bare, "unit-assumed")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"modulus": "plastic", "t_f": 5.5}, "class 3"),
        ({"t_f": 3, "t_w": 2, "r": 0}, "class 4"),
        ({"modulus": "plastic", "sigma_loc": 150}, "buckles locally"),
        ({"curve": "second-generation", "shape": "box"}, "for I-sections"),
        ({"curve": "rolled", "shape": "channel"}, "for I-sections"),
        ({"curve": "second-generation", "k": 0.5}, "between forks"),
        ({"loading": "uniform-load", "k": 0.5, "z_g": 150, "L": 2000}, "above that of the beam solver"),
    ],
)
def test_a_rule_outside_its_scope(changes, words):
    assert evaluate_model("ltb", **BEAM, modulus="plastic", curve="second-generation")["notice"] == ""
    assert words in evaluate_model("ltb", **BEAM | changes)["notice"]


def test_the_second_generation_has_no_letters(study):
    assert "no curve letters" in said(
        study({}, BEAM | {"curve": "second-generation", "alpha": "b"}), "outside-validity"
    )


@pytest.mark.parametrize(
    ("loading", "k"),
    [*product(["midspan-point", "uniform-load"], [1, 0.5]), ("quarter-points", 1), ("third-points", 1)],
)
def test_a_preset_is_warned_of_where_it_is_3_percent_above_the_solver(loading, k):
    L, z_g = (grid.ravel() for grid in np.meshgrid([1500, 3000, 6000, 12000], [-150, 0, 150]))
    beam = BEAM | {"L": L, "z_g": z_g, "loading": loading, "k": k}
    formula = evaluate_model("ltb", **beam)
    ratio = formula["M_cr"] / evaluate_model("ltb", **beam, critical_moment="solver")["M_cr"]
    clear = np.abs(ratio - 1.03) > 0.002
    assert [("solver" in text) for text in formula["notice"][clear]] == (ratio[clear] > 1.03).tolist()


@pytest.mark.parametrize(("loading", "L"), [("third-points", 7500), ("quarter-points", 5000)])
def test_the_length_between_braced_loads_has_a_uniform_moment(loading, L):
    braced = evaluate_model("ltb", **BEAM | {"loading": loading, "L": L, "L_b": 2500, "z_g": 150})
    assert braced["M_cr"] == evaluate_model("ltb", **BEAM | {"loading": "uniform-moment", "L": 2500})["M_cr"]


@pytest.mark.parametrize("loading", ["midspan-point", "uniform-load", "third-points"])
def test_any_other_braced_length_needs_its_own_factors(loading):
    braced = BEAM | {"loading": loading, "L_b": 2500}
    with pytest.raises(InputError, match="solver"):
        evaluate_model("ltb", **braced)
    uniform = evaluate_model("ltb", **BEAM | {"loading": "uniform-moment", "L": 2500})["M_cr"]
    assert evaluate_model("ltb", **braced, C1=1.77)["M_cr"] == approx(1.77 * uniform)


def test_a_row_with_its_own_factor_is_not_refused_for_want_of_a_preset():
    mixed = BEAM | {"L_b": [5000, 2500, 2500], "C1": [np.nan, 1.77, 1.77]}
    assert evaluate_model("ltb", **mixed)["C1"].tolist() == [1.348, 1.77, 1.77]
    with pytest.raises(InputError, match="row 3: L_b is much shorter"):
        evaluate_model("ltb", **mixed | {"C1": [np.nan, 1.77, np.nan]})


def test_only_defaults_that_matter_are_listed(study):
    def assumed(**changes):
        inputs = study(model=SIZES | REST | changes).findings.model.inputs
        return {entry.name: entry.assumed for entry in inputs if entry.assumed}

    assert assumed() == {"k": "1", "k_w": "1", "z_g": "0", "plateau": "0.2"}
    assert "z_g" not in assumed(loading="uniform-moment")
    assert not {"L_2", "x_brace", "c_brace", "z_brace"} & assumed(critical_moment="solver").keys()
