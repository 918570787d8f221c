"""When a path gives a number, on synthetic paths."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from calibrate import InputError
from calibrate.beam import BeamFile
from calibrate.beam.shell import analysis, shell_failure
from calibrate.beam.shell.buckling import ShellBuckling
from calibrate.beam.shell.path import LoadPath, Tracer
from calibrate.beam.shell.program import Printout, ProgramError


def path(loads, twists):
    loads, twists = np.array(loads, float), np.array(twists, float)
    return LoadPath(loads, twists, 10 * twists, 100 * loads, 20 * abs(twists))


def test_a_peak_counts_only_after_the_load_has_fallen():
    assert path([0, 1, 2, 2.1], [0, 1, 2, 3]).peak_load is None
    assert path([0, 1, 2, 1.999], [0, 1, 2, 3]).peak_load is None
    assert path([0, 1, 2, 1.9, 3], [0, 1, 2, 3, 4]).peak_load == 2


def test_a_limit_is_interpolated_on_the_rising_path():
    loads = np.array([0, 0.3, 0.6, 0.66, 0.72, 0.78, 0.84, 0.9])
    amplified = path(loads, -0.01 * loads / (1 - loads))
    expected = {"load_factor": 0.8, "twist": -0.04, "lateral": -0.4, "stress": 80, "deflection": 0.8}
    assert amplified.where("twist", 0.04) == approx(expected, rel=3e-3)
    assert amplified.where("twist", 0.1) is None
    assert path([0, 2, 1], [0, 1, 2]).where("twist", 1.5) is None


@pytest.fixture
def resistance(monkeypatch, steel, tmp_path):
    """Return the resistance of a beam that buckles at a factor of 10, if CalculiX printed this path."""

    def find(loads, twists, kind="lateral-torsional", fault="", **limits):
        buckling = ShellBuckling(load_factor=10.0, M_cr=1.0, kind=kind, mode=None, work=1.0)
        monkeypatch.setattr(analysis, "buckle_shells", lambda *_: buckling)
        monkeypatch.setattr(analysis, "find_program", lambda _: None)
        monkeypatch.setattr(analysis, "Solver", lambda *_: SimpleNamespace(run=lambda *_: Printout("", fault)))
        monkeypatch.setattr(Tracer, "_read", lambda *_: path(loads, twists))
        beam = steel | {"ultimate": {"f_y": 235, **limits}, "shell": {"element_length": 2500}}
        return shell_failure(BeamFile.model_validate(beam), None, tmp_path).load_factor

    return find


def test_a_peak_stands_though_the_run_fails_later(resistance):
    assert resistance([0, 5, 8, 7], [0, 0.01, 0.05, 0.1], fault="it diverged") == 8


@pytest.mark.parametrize(
    ("loads", "twists", "options", "reason"),
    [
        ([0, 5, 8], [0, 0.01, 0.05], {"fault": "too many cutbacks"}, "did not converge .too many cutbacks"),
        ([0, 5, 8], [0, 0.01, 0.05], {}, "has not fallen"),
        ([0, 5, 8, 7], [0, 0.5, 1.0, 1.2], {}, "deformed very far"),
        ([0, 5, 12, 11], [0, 0, 0, 0], {}, "still straight"),
        ([0, 5, 12, 11], [0, 0.01, -0.05, -0.1], {}, "unstable path"),
        ([0, 5, 12, 11], [0, 0.01, 0.05, 0.1], {"kind": "local"}, "give local_imperfection"),
    ],
)
def test_a_path_that_cannot_be_trusted_gives_no_number(resistance, loads, twists, options, reason):
    with pytest.raises(InputError, match=reason) as caught:
        resistance(loads, twists, **options)
    assert not isinstance(caught.value, ProgramError)


@pytest.mark.parametrize(("loads", "fault"), [([0, 5], "CalculiX ended with status -9"), ([0], "")])
def test_a_crash_is_not_taken_for_a_lack_of_convergence(resistance, loads, fault):
    with pytest.raises(ProgramError, match=f"broke off: {fault}"):
        resistance(loads, np.divide(loads, 100), fault=fault)


def test_the_first_of_the_limits_and_the_peak_ends_the_test(resistance):
    straight = [0, 2, 4, 6, 8, 7], [0, 0.1, 0.2, 0.3, 0.4, 0.5]
    assert resistance(*straight, limit_twist="0.25 rad") == approx(5)
    assert resistance(*straight, limit_twist="0.25 rad", limit_deflection=3) == approx(3)
    assert resistance(*straight, limit_twist="0.45 rad") == 8


def test_a_resistance_needs_a_criterion(frp, tmp_path):
    with pytest.raises(InputError, match="limit_stress or limit_twist"):
        shell_failure(BeamFile.model_validate(frp | {"second_order": {"bow": 1}}), None, tmp_path)
