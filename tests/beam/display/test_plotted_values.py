"""The moments that a beam's figures draw, compared with its results."""

import numpy as np
import pytest
from pytest import approx

from calibrate.beam import run_beam
from calibrate.beam.display.figures import beam_figure, sweep_figure

BEAM = {
    "length": 3000,
    "section": {"shape": "I", "h": 120, "b": 60, "t_w": 5, "t_f": 6},
    "material": {"E": 30000, "G": 4000},
    "supports": [{"x": 0}, {"x": "L"}],
    "loads": [{"x": 1000, "force": 600}],
    "strength": {"rules": ["asce"], "F_L": 250, "F_LT": 30, "E_T": 9000, "nu_LT": 0.25},
}


@pytest.fixture(scope="module")
def result():
    return run_beam(BEAM, "length=2500,3500")


def test_the_moments_are_those_at_buckling(result):
    (moments,) = (axes for axes in beam_figure(result.analysis, "").axes if axes.get_ylabel() == "Sagging M [kN·m]")
    x, M = moments.lines[0].get_data()
    assert approx(result.M_cr / 1e6 * np.minimum(x / 1000, (3000 - x) / 2000), abs=1e-9) == M


def test_a_sweep_draws_each_limit_state_and_marks_the_lowest(result):
    drawn = {line.get_label(): line.get_ydata() for line in sweep_figure(result.sweep, "").axes[0].lines}
    for at, analysis in enumerate(result.sweep.analyses):
        moments = {state.label: state.M_max / 1e6 for state in analysis.limit_states.states}
        moments["governing"] = analysis.limit_states.governing.M_max / 1e6
        assert {label: values[at] for label, values in drawn.items()} == approx(moments)
