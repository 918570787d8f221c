"""What release 1.1.0 (commit cecd49a) wrote still opens whole. The samples are synthetic, and are never rewritten."""

import shutil
from pathlib import Path

import pytest

from calibrate.simulate import engines, simulate, simulation_text
from calibrate.simulate.table import results_table

FOLDER = Path(__file__).parent / "release-1.1.0"


def test_a_half_finished_simulation_goes_on_without_redoing_a_case(tmp_path, monkeypatch):
    folder = shutil.copytree(FOLDER / "simulation", tmp_path / "simulation")
    analysed, analyse_cases = [], engines.analyse_cases
    monkeypatch.setattr(engines, "analyse_cases", lambda cases: analysed.extend(cases) or analyse_cases(cases))
    simulation = simulate(FOLDER / "plan.toml", folder, workers=1)
    assert (len(simulation.cases), simulation.resumed, len(analysed)) == (16, 12, 4)
    assert (len(simulation.succeeded), len(simulation.failed)) == (8, 8)
    case, result = simulation.succeeded[0]
    assert case.name == "IPE 200/S235/midspan-point/top/λ 0.8/sample 1"
    assert result.values["ultimate"] == pytest.approx(45027472.572360404, rel=1e-12)

    table = results_table(simulation)
    assert table["L [mm]"].notna().all()  # also for the failed cases, of which the release kept no inputs
    assert table["twist_sim [°]"].notna().tolist() == [False] * 12 + [True] * 4
    assert "no twist and no deflection for 4 results" in simulation_text(simulation)
