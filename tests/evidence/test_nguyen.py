"""The evidence on Nguyen's tests, through the example study."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import calibrate
from calibrate.evidence import ReliabilitySettings
from calibrate.evidence.eurocode_loads import under_eurocode_loads
from calibrate.reliability import Lognormal, LogStudent, Resistance
from calibrate.report.tables.evidence import evidence_tables

STUDY = Path(__file__).parents[2] / "config" / "pfrp-ltb.toml"


@pytest.fixture(scope="module")
def findings():
    return calibrate.run(STUDY).findings


def diagnostics(findings, name):
    return next(group.evidence.diagnostics for group in findings.groups if group.name == name)


def warning(findings, code):
    return next(notice.message for notice in findings.warnings if notice.code == code)


def test_in_c1_the_tests_on_one_beam_resemble_each_other(findings):
    repeats = diagnostics(findings, "C1").repeats
    assert repeats.specimens == 5
    group = next(group for group in findings.groups if group.name == "C1")
    beams, Delta = (
        np.array([name.split("_")[0] for name in findings.tests.ids[group.rows]]),
        np.log(group.calibration.delta),
    )
    assert repeats.p == pytest.approx(stats.f_oneway(*(Delta[beams == beam] for beam in set(beams))).pvalue)
    by_annex_d = calibrate.run(calibrate.load_study(STUDY).with_changes(proposal={"basis": "annex-d"}, fit=None))
    assert "in group C1, 29 tests on 5 specimens" in warning(by_annex_d.findings, "repeated-tests")
    assert "repeated-tests" not in [notice.code for notice in findings.warnings]


def test_in_i_the_load_position_matters(findings):
    assert "in group I, r_e/r_t differs by load_position" in warning(findings, "categories-differ")
    assert diagnostics(findings, "I").splits[0].by == "load_position"


def test_the_five_stopped_tests_are_lower_bounds(findings):
    stopped = [diagnostics(findings, name).stopped for name in ("I", "C1", "C2")]
    assert sorted(name for fit in stopped for name in fit.ids) == sorted(test.id for test in findings.excluded)


def test_every_table_of_beta_names_the_assumed_loads(findings):
    notes = {table.key: table.note for table in evidence_tables(findings)}
    assert all("Q Gumbel, 0.6, 0.35" in notes[key] for key in ("reliability", "required-factors", "beta"))
    assert "eurocode-loads" in notes or 'loads = ["imposed", "wind", "snow"]' in notes["reliability"]
    assert "not from the standard" in notes["reliability-assumptions"]


def test_c2_under_the_eurocodes_loads(findings):
    """A separate calculation, with one variable for each load and to one decimal, gives 4.0, 3.6 and 3.3."""
    model = next(group.evidence.reliability.resistance for group in findings.groups if group.name == "C2")
    resistance = Resistance(LogStudent(model.median, model.scale, model.degrees), Lognormal(1.0, model.V_rt))
    settings = ReliabilitySettings(loads=["imposed", "wind", "snow"], combination="6.10")
    loads = list(under_eurocode_loads(resistance, {"proposed": 1.3}, settings))
    assert [under.beta["proposed"] for under in loads] == pytest.approx([4.0, 3.6, 3.3], abs=0.1)
    manual = (STUDY.parents[1] / "docs" / "evidence.md").read_text(encoding="utf-8")
    assert " | ".join(f"{under.beta['proposed']:.2f}" for under in loads) in manual
    assert " | ".join(f"{under.steel_beta:.2f}" for under in loads) in manual
