"""Every number of the console, the JSON and the CSV files, read back under its label."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from calibrate.beam import run_beam
from calibrate.beam.display import files

BEAM = {
    "length": 3000,
    "shear_deformation": True,
    "section": {"shape": "I", "h": 120, "b": 60, "t_w": 5, "t_f": 6},
    "material": {"E": 30000, "G": 4000},
    "supports": [{"x": 0}, {"x": "L"}],
    "loads": [{"x": 1000, "force": 600, "height": "top", "eccentricity": 3}],
    "second_order": {"bow": 2, "load_factor": 0.9, "limit_twist": 4, "limit_stress": 60},
    "strength": {"rules": ["asce", "davalos"], "F_L": 250, "F_LT": 30, "E_T": 9000, "nu_LT": 0.25, "gamma_M": 1.2},
}
# The console rounds to four figures.
ROUNDED = {"rel": 6e-4}


@pytest.fixture(scope="module")
def result():
    return run_beam(BEAM, "length=2500,3500")


@pytest.fixture(scope="module")
def tables(result):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "figure_files", lambda *_: {})
        written = files.beam_files(result)
    return {name: pd.read_csv(io.BytesIO(content)) for name, content in written.items() if name.endswith(".csv")}


def largest(values):
    return values[np.abs(values).argmax()]


def response_values(response):
    """Return each curve by its key in the JSON, with its heading and the size of that heading's unit."""
    stresses = response.stresses
    return {
        "vertical": ("Vertical deflection [mm]", 1, response.vertical),
        "lateral": ("Lateral deflection [mm]", 1, response.lateral),
        "twist": ("Twist [°]", np.pi / 180, response.twist),
        "M_y": ("M_y [kN·m]", 1e6, response.M_y),
        "M_z": ("M_z [kN·m]", 1e6, response.M_z),
        "bimoment": ("Bimoment [kN·m²]", 1e9, response.bimoment),
        "st_venant_torque": ("St Venant torque [kN·m]", 1e6, response.st_venant_torque),
        "stress_major": ("Stress from M_y [MPa]", 1, stresses.major),
        "stress_minor": ("Stress from M_z [MPa]", 1, stresses.minor),
        "stress_warping": ("Stress from warping [MPa]", 1, stresses.warping),
        "stress_total": ("Total stress [MPa]", 1, stresses.total),
    }


def peaks(response):
    return {key: largest(values) for key, (_, _, values) in response_values(response).items()}


def test_the_consoles_headline(result, labelled):
    analysis, text = result.analysis, result.summary()
    expected = {
        "Load factor": analysis.buckling.load_factor,
        "M_cr [kN·m]": analysis.buckling.M_cr / 1e6,
        "M_cr,0 [kN·m]": analysis.segment.M_cr_0 / 1e6,
        "Equivalent C1": analysis.buckling.M_cr / analysis.segment.M_cr_0,
        "C1, shear centre": analysis.C1_shear_centre,
    }
    assert {label: labelled(text, label) for label in expected} == approx(expected, **ROUNDED)
    assert "forks at x = 0 and 3000 mm" in text


def test_the_consoles_sentences(result):
    text, section = " ".join(result.summary().split()), result.analysis.profile.properties
    assert "the largest moment is 0.4 kN·m (sagging) at x = 1000 mm" in text
    assert "Reactions: 0.4, 0.2 kN" in text
    assert "E = 30000 MPa, G = 4000 MPa. Shear deformation is included" in text
    deflection = float(re.search(r"largest deflection (\S+) mm", text)[1])
    assert deflection == approx(result.analysis.diagrams.deflection.max(), **ROUNDED)
    for key, unit in {"A": "mm²", "I_y": "mm⁴", "I_z": "mm⁴", "I_t": "mm⁴", "I_w": "mm⁶"}.items():
        assert float(re.search(rf"\b{key} = (\S+) {unit}", text)[1]) == approx(section[key], **ROUNDED)


def test_the_consoles_second_order_table(result, console_table):
    imperfect, first = result.analysis.imperfect, "Second order, largest values"
    rows = console_table(result.summary(), first)
    cases = {
        "At the loads": imperfect.response,
        "At a twist of 4°": imperfect.at_limits["twist"],
        "At 60 MPa": imperfect.at_limits["stress"],
    }
    assert list(rows[0]) == [first, *cases]
    for title, response in cases.items():
        expected = {label: largest(values) / unit for label, unit, values in response_values(response).values()}
        expected["Load factor"] = response.load_factor
        assert {row[first]: float(row[title]) for row in rows} == approx(expected, **ROUNDED)


def test_the_consoles_limit_states(result, console_table):
    checked, text = result.analysis.limit_states, result.summary()
    rows = console_table(text, "Limit state")
    assert {row["Unit"] for row in rows} == {"kN·m", "kN", "MPa"}
    for row, state in zip(rows, checked.states, strict=True):
        unit, size = {"N*mm": ("kN·m", 1e6), "N": ("kN", 1e3), "MPa": ("MPa", 1)}[state.unit]
        assert (row["Limit state"], row["Rule"], row["Unit"]) == (state.name, state.rule, unit)
        assert float(row["Resistance"]) * size == approx(state.resistance, **ROUNDED)
        assert float(row["Effect"]) * size == approx(state.effect, **ROUNDED)
        assert float(row["Utilisation"]) == approx(state.effect / state.resistance, abs=6e-4)
        assert float(row["Load factor"]) == approx(state.resistance / state.effect, **ROUNDED)
    worst = max(checked.states, key=lambda state: state.utilisation)
    assert f"Governing: {worst.label}, with a utilisation of {worst.utilisation:.3f}." in text


def sweep_values(analysis):
    imperfect = analysis.imperfect
    return {
        "length [mm]": analysis.file.length,
        "Load factor": analysis.buckling.load_factor,
        "M_cr [kN·m]": analysis.buckling.M_cr / 1e6,
        "C1": analysis.C1,
        "Factor at twist limit": imperfect.limits["twist"].load_factor,
        "Factor at stress limit": imperfect.limits["stress"].load_factor,
        "Lateral deflection [mm]": largest(imperfect.response.lateral),
        "Twist [°]": np.degrees(largest(imperfect.response.twist)),
        "Total stress [MPa]": imperfect.response.stresses.total.max(),
    }


def test_the_consoles_sweep(result, console_table):
    text = result.summary()
    key = " ".join(text.split())
    for row, analysis in zip(console_table(text, "length [mm]"), result.sweep.analyses, strict=True):
        expected, checked = sweep_values(analysis), analysis.limit_states
        numbers = {state.label: re.search(rf"(\(\d+\)) {re.escape(state.label)}", key)[1] for state in checked.states}
        expected |= {numbers[state.label]: state.M_max / 1e6 for state in checked.states}
        assert row.pop("Governing") == numbers[checked.governing.label]
        assert {label: float(cell) for label, cell in row.items()} == approx(expected, abs=6e-4, **ROUNDED)


def test_the_sweeps_csv(result, tables):
    for row, analysis in zip(tables["sweep.csv"].to_dict("records"), result.sweep.analyses, strict=True):
        checked = analysis.limit_states
        assert row.pop("Governing") == checked.governing.label
        assert row == approx(sweep_values(analysis) | {f"{s.label} [kN·m]": s.M_max / 1e6 for s in checked.states})


def test_the_beams_csv(result, tables):
    diagrams, shape = result.analysis.diagrams, result.analysis.buckling.shape
    expected = {
        "x [mm]": diagrams.x,
        "M [kN·m]": np.minimum(0.4 * diagrams.x, 0.2 * (3000 - diagrams.x)) / 1e3,
        "V [kN]": diagrams.shear / 1e3,
        "Deflection [mm]": diagrams.deflection,
        "Mode, twist [rad]": np.interp(diagrams.x, shape.x, shape.twist),
        "Mode, lateral [mm]": np.interp(diagrams.x, shape.x, shape.lateral),
    }
    assert list(tables["beam.csv"]) == list(expected)
    for label, values in expected.items():
        assert tables["beam.csv"][label].to_numpy() == approx(values, abs=1e-9), label


def test_the_second_order_csv(result, tables):
    response = result.analysis.imperfect.response
    expected = {"x [mm]": response.x, "Load factor": 0.9}
    expected |= {label: values / unit for label, unit, values in response_values(response).values()}
    assert list(tables["second-order.csv"]) == list(expected)
    for label, values in expected.items():
        assert tables["second-order.csv"][label].to_numpy() == approx(values, abs=1e-9), label


def test_the_json(result):
    analysis, content = result.analysis, result.to_dict()
    expected = {
        "load_factor": analysis.buckling.load_factor,
        "M_cr": analysis.buckling.load_factor * 4e5,
        "C1": analysis.C1,
        "C1_shear_centre": analysis.C1_shear_centre,
        "M_max": 4e5,
        "x_M_max": 1000,
        "deflection": analysis.diagrams.deflection.max(),
    }
    assert {key: content[key] for key in expected} == approx(expected)
    assert content["reactions"] == approx([400, 200])
    assert content["segment"] == approx({"start": 0, "end": 3000, "M_max": 4e5, "M_cr_0": analysis.segment.M_cr_0})
    assert content["section"] == analysis.profile.properties
    assert content["limit_states"] == [vars(state) for state in analysis.limit_states.states]
    assert content["governing"] == vars(analysis.limit_states.governing)
    assert content["warnings"] == [{"code": notice.code, "message": notice.message} for notice in result.warnings]


def test_the_jsons_second_order(result):
    imperfect, content = result.analysis.imperfect, result.to_dict()["second_order"]
    assert content["load_factor"] == 0.9
    assert content["largest"] == approx(peaks(imperfect.response))
    for name, response in imperfect.at_limits.items():
        assert content["limits"][name]["load_factor"] == response.load_factor
        assert content["limits"][name]["largest"] == approx(peaks(response))


def test_the_jsons_sweep(result):
    content = result.to_dict()["sweep"]
    assert (content["input"], content["unit"]) == ("length", "mm")
    for row, analysis in zip(content["rows"], result.sweep.analyses, strict=True):
        imperfect, checked = analysis.imperfect, analysis.limit_states
        expected = {"value": analysis.file.length, "C1": analysis.C1}
        expected |= {"load_factor": analysis.buckling.load_factor, "M_cr": analysis.buckling.M_cr}
        expected |= {f"{name}_limit_load_factor": limit.load_factor for name, limit in imperfect.limits.items()}
        expected |= {key: peaks(imperfect.response)[key] for key in ("lateral", "twist", "stress_total")}
        assert row.pop("governing") == checked.governing.label
        assert row == approx(expected | {state.label: state.M_max for state in checked.states})
