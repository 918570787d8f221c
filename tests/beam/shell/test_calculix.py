"""Real runs of CalculiX, on coarse meshes. They are skipped where it is not installed."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from calibrate import run_beam
from calibrate.beam.display import files
from calibrate.beam.shell.buckling import buckle_shells
from calibrate.beam.shell.deck import Drive, path_deck
from calibrate.beam.shell.loads import nodal_forces
from calibrate.beam.shell.program import Solver
from calibrate.beam.shell.reading import tables
from calibrate.beam.shell.restraints import held_motions
from calibrate.mechanics import section_properties

pytestmark = pytest.mark.usefixtures("ccx")
CONFIG = Path(__file__).parents[3] / "config"
MOMENTS = [{"x": 0, "moment": 1e6}, {"x": "L", "moment": -1e6}]
ROUNDED = {"rel": 6e-4}


def written(result):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "figure_files", lambda _, stem: {f"{stem}.png": b""})
        return files.beam_files(result)


def test_table_5_2_of_the_thesis(frp, labelled):
    result = run_beam(frp | {"shell": {"element_size": 60, "element_length": 125}}, shell=True)
    shell, text = result.to_dict()["shell"], result.summary()
    assert shell["load_factor"] == approx(7.45, rel=0.02)
    assert (shell["M_cr"], shell["mode"]) == (approx(shell["load_factor"] * 375e3), "lateral-torsional")
    assert shell["elements"] == 12 * 6
    assert labelled(text, "Shell load factor") == approx(shell["load_factor"], **ROUNDED)
    assert labelled(text, "Shell M_cr [kN·m]") == approx(shell["M_cr"] / 1e6, **ROUNDED)
    assert f"{shell['M_cr'] / result.M_cr:.3f} of M_cr by the beam elements" in text
    assert "CalculiX, 72 elements" in text
    assert written(result).keys() >= {"shell-buckling.inp", "shell-buckling.png"}


def test_residual_stresses_arrive_in_their_size(steel, model_of, ccx, tmp_path):
    ultimate = {"f_y": 235, "residual_stress": 0.5}
    model = model_of(steel | {"length": 2000, "ultimate": ultimate, "shell": {"element_length": 340}})
    mesh, file = model.mesh, model.elastic.file
    held = held_motions(mesh, model.elastic.beam, file.shell)
    drive = Drive(nodal_forces(mesh, model.elastic), 1e-6, [(1e-3, 1e-3)])
    deck = path_deck(model, mesh.coordinates, held, drive, file.ultimate)
    printout = Solver(ccx, tmp_path).run("job", deck.replace("*END STEP", "*EL PRINT, ELSET=SHELLS\nS\n*END STEP"))
    stresses = tables(printout.text, "stresses", 8 * mesh.element_count)[-1].reshape(6, -1, 2, 2, 2)
    first, middle, _ = mesh.section.from_junction.T
    distances = middle[:, None] + np.outer(middle - first, [-1, 1]) / np.sqrt(3)
    assert stresses[2].mean(axis=(1, 3)) == approx(117.5 * (1 - 2 * distances), abs=2)


@pytest.mark.slow
@pytest.mark.parametrize("error", [1e-4, 1e3])
def test_a_wrong_estimate_does_not_hide_the_lowest_mode(frp, model_of, ccx, tmp_path, error):
    model = model_of(frp | {"shell": {"element_size": 60, "element_length": 125}})
    wrong = replace(model.beam_buckling, load_factor=error * model.beam_buckling.load_factor)
    misled = replace(model, beam_buckling=wrong, local_estimate=np.inf)
    assert buckle_shells(misled, Solver(ccx, tmp_path)).load_factor == approx(7.45, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"loads": [{"distributed": 1, "height": "top"}], "supports": [{"x": x, "fix": "warping"} for x in (0, "L")]},
        {"loads": MOMENTS, "supports": [{"x": x, "fix": "lateral_rotation"} for x in (0, "L")]},
        {
            "loads": [{"x": "L/2", "force": 1, "height": "top"}],
            "supports": [{"x": 0, "fix": "in_plane_rotation"}, {"x": "L"}],
        },
        {
            "loads": [{"x": "L", "force": 1}],
            "supports": [{"x": 0, "fix": ["in_plane_rotation", "lateral_rotation", "warping"]}],
        },
        {"loads": MOMENTS, "braces": [{"x": "L/2", "height": "bottom"}]},
        {"loads": MOMENTS, "braces": [{"x": "L/2", "fix": "twist"}]},
        {"loads": MOMENTS, "section": {"shape": "I", "h": 300, "b": 150, "t_w": 7.1, "t_f": 10.7, "b_bottom": 100}},
        {
            "loads": [{"x": 2000, "force": 1, "height": "top"}],
            "section": {"shape": "channel", "h": 200, "b": 75, "t_w": 8, "t_f": 11},
        },
    ],
)
def test_a_long_stiffened_beam_buckles_as_beam_theory_says(steel, changes):
    result = run_beam(
        steel | changes | {"length": 7000, "shell": {"element_length": 500, "stiffeners": True}}, shell=True
    )
    assert result.shell.buckling.load_factor == approx(result.load_factor, rel=0.04)


@pytest.mark.slow
def test_a_wide_thin_flange_buckles_locally(steel):
    """Between the plate formula's values for an outstand that is hinged and one that is clamped."""
    section = {"shape": "I", "h": 300, "b": 300, "t_w": 5, "t_f": 5}
    result = run_beam(steel | {"length": 1500, "section": section, "loads": MOMENTS}, shell=True)
    plate = np.pi**2 * 210e3 / (12 * 0.91) * (5 / 150) ** 2
    assert result.shell.buckling.kind == "local"
    assert 0.425 < result.shell.buckling.M_cr / result.analysis.profile.properties["W_y"] / plate < 1.28


@pytest.mark.slow
def test_the_second_order_results_and_their_displays(steel, console_table):
    settings = {"bow": 8, "load_factor": 25, "limit_twist": 1.5, "limit_stress": 100}
    shell = {"element_size": 150, "element_length": 800}
    result = run_beam(steel | {"length": 8000, "loads": MOMENTS, "second_order": settings, "shell": shell}, shell=True)
    content = result.to_dict()
    by_shells, by_beams = content["shell"]["second_order"], content["second_order"]
    assert by_shells["largest"]["twist"] == approx(by_beams["largest"]["twist"], rel=0.05)
    # The shells also bend in their plane. Twisted, that curvature takes I_z/I_y off the lateral one.
    section = section_properties("I", 300, 150, 7.1, 10.7)
    lateral = by_beams["largest"]["lateral"] * (1 - section.I_z / section.I_y)
    assert by_shells["largest"]["lateral"] == approx(lateral, rel=0.05)
    assert by_shells["largest"]["stress"] == approx(by_beams["largest"]["stress_total"], rel=0.05)
    for name, limit in by_shells["limits"].items():
        assert limit["load_factor"] == approx(by_beams["limits"][name]["load_factor"], rel=0.04)

    rows = console_table(result.summary(), "Shells, largest values")
    limits = by_shells["limits"]
    for title, state in {
        "At the loads": by_shells,
        "At a twist of 1.5°": limits["twist"],
        "At 100 MPa": limits["stress"],
    }.items():
        expected = {
            "Load factor": state["load_factor"],
            "Lateral deflection [mm]": state["largest"]["lateral"],
            "Twist [°]": np.degrees(state["largest"]["twist"]),
            "Flange stress [MPa]": state["largest"]["stress"],
        }
        assert {row["Shells, largest values"]: float(row[title]) for row in rows} == approx(expected, **ROUNDED)

    path, table = (
        result.shell.second_order.trace.path,
        pd.read_csv(io.BytesIO(written(result)["shell-second-order.csv"])),
    )
    expected = {
        "Load factor": path.load_factor,
        "Lateral deflection [mm]": path.lateral,
        "Twist [°]": np.degrees(path.twist),
        "Flange stress [MPa]": path.stress,
    }
    assert table.to_dict("list") == {label: approx(values.tolist()) for label, values in expected.items()}


@pytest.mark.slow
def test_the_ultimate_load_and_its_displays(steel, labelled):
    ultimate = {"f_y": 235, "bow_shape": "sine", "residual_stress": 0, "hardening": 0.001}
    result = run_beam(steel | {"ultimate": ultimate, "shell": {"element_length": 313}}, shell=True)
    found, text = result.to_dict()["shell"]["ultimate"], result.summary()
    assert (found["M_u"], found["load_factor"]) == approx((105.5e6, 105.5 / 1.25), rel=0.02)
    by_beams = result.to_dict()["ultimate"]["largest"]
    assert found["outcome"] == "peak"
    assert found["largest"]["deflection"] == approx(by_beams["deflection"], rel=0.25)
    assert labelled(text, "Shell ultimate") == approx(found["load_factor"], **ROUNDED)
    assert labelled(text, "Shell M_u [kN·m]") == approx(found["M_u"] / 1e6, **ROUNDED)
    table = pd.read_csv(io.BytesIO(written(result)["shell-ultimate.csv"]))
    assert table["Load factor"].max() == approx(found["load_factor"])


@pytest.mark.slow
def test_the_example_runs_from_the_command_line(cli):
    outcome = cli("beam", CONFIG / "shell-frp.toml", "--shell")
    assert "the lowest mode is local" in outcome.out
    assert "Warnings" not in outcome.out
    for name in ("shell-buckling.png", "shell-local.inp", "shell-second-order.inp", "shell-second-order.svg"):
        assert Path("outputs", "shell-frp", name).exists()
