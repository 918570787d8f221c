"""What a Python user holds. The tests here are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import calibrate
from calibrate import InputError
from calibrate.annex_d.property import property_values
from calibrate.annex_d.resistance import Sample, calibrate_resistance
from calibrate.report.figures.pictures import CHARTS
from tests.report.read_back.matching import up

CONFIG = Path(__file__).parents[1] / "config"
MARKUP = "<i>$x$"
SLENDERNESS = np.linspace(0.5, 2, 16)
BEAMS = pd.DataFrame(
    {
        "kind": ["A", MARKUP] * 8,
        "M_R [kN·m]": 100.0,
        "M_cr [kN·m]": 100 / SLENDERNESS**2,
        "M_e [kN·m]": 100 / np.sqrt(1 + SLENDERNESS**4) * np.random.default_rng(1).lognormal(0, 0.07, 16),
    }
)
STUDY = {
    "title": MARKUP,
    "synthetic": True,
    "data": {"r_e": "M_e", "group_by": "kind"},
    "model": {"name": "ltb", "alpha": 0.34},
    "models": [{"column": "M_cr"}],
    "variables": {"M_R": {"cov": 0.05, "mean_to_nominal": 1.25}},
    "fit": {"method": "least-squares"},
}
QUICK = {"diagnostics": {"enabled": False}, "reliability": {"enabled": False}}
PLAIN = {"data": {"r_e": "M_e"}, "model": {"column": "M_cr"}, **QUICK}


@pytest.fixture(scope="module")
def result():
    return calibrate.run(STUDY, BEAMS)


@pytest.fixture(autouse=True)
def no_windows():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def drawn(axes, label):
    (line,) = [line for line in axes.lines if line.get_label().startswith(label)]
    return line.get_xydata().T


def new_axes():
    return Figure().add_subplot()


def test_every_result_has_a_short_repr_and_html_with_its_text_escaped(result, tmp_path):
    fewer = calibrate.run(STUDY | QUICK, BEAMS[2:])
    written = result.write(tmp_path, baseline=fewer, outputs="json")
    many = np.random.default_rng(0).lognormal(0, 0.1, 900)
    held = [result, written, written.comparison, calibrate.compare(fewer, result), result.findings.study]
    held += [calibrate.run_beam(CONFIG / "beam-ipe300.toml"), property_values(many)]
    for value in [*held, calibrate_resistance(Sample.of(many, np.ones(900)))]:
        assert len(repr(value)) < 300
        assert 0 < len(value._repr_html_()) < 10_000
        assert "<i>" not in value._repr_html_()
    assert f"16 tests in 2 groups (synthetic), governing gamma_M_star {up(result.conclusion.gamma_M_star):.3f}" in repr(
        result
    )
    assert "2 tests added, 0 removed" in repr(written.comparison)
    assert str(result) == result.summary()


def test_the_row_of_all_tests(result):
    ungrouped = calibrate.run(STUDY | QUICK | {"data": {"r_e": "M_e"}}, BEAMS)
    assert set(result.groups.index) == {"A", MARKUP}
    assert result.all_groups.n.to_dict() == {"A": 8, MARKUP: 8, "All tests": 16}
    assert result.overall.drop("governing").to_dict() == pytest.approx(ungrouped.overall.drop("governing").to_dict())
    assert result.overall["governing"] == result.conclusion.gamma_M_star
    assert ungrouped.intervals.empty and ungrouped.checks.verdict.empty and ungrouped.reliability.beta.empty


@pytest.mark.parametrize("name", CHARTS)
def test_each_figure_is_drawn_whole_or_on_the_users_axes(result, name):
    assert isinstance(result.plot(name), Axes)
    for group in (None, MARKUP):
        axes = new_axes()
        assert result.plot(name, group=group, ax=axes) is axes
        assert axes.has_data()
        assert "SYNTHETIC DATA: not measured" in [text.get_text() for text in axes.texts]
    axes.figure.draw_without_rendering()


def test_what_a_notebook_sets_at_its_first_figure_stays_set(result, monkeypatch):
    real = pyplot.figure
    monkeypatch.setattr(pyplot, "figure", lambda **options: (pyplot.ion(), real(**options))[1])
    with pyplot.ioff():
        result.plot("factors")
        assert pyplot.isinteractive()


def test_the_tests_stand_where_the_data_say(result):
    own, nominal = BEAMS[BEAMS.kind == "A"], 100 / 1.25
    for axes in (result.plot("curves", "A"), result.plot("curves-A", panel="fitted")):
        slenderness, chi = drawn(axes, "Tests")
        assert slenderness == pytest.approx(np.sqrt(nominal / own["M_cr [kN·m]"]))
        assert chi == pytest.approx(own["M_e [kN·m]"] / nominal)
    assert axes.get_title("left").startswith("Fitted")
    axes = result.plot("re-rt")
    (r_t, r_e), (x, y) = drawn(axes, "Tests"), drawn(axes, r"r$\rm_e$ = b")
    assert sorted(r_e) == pytest.approx(sorted(BEAMS["M_e [kN·m]"]))
    assert y == pytest.approx(x * (r_e @ r_t) / (r_t @ r_t))


def test_each_series_is_the_one_that_its_label_names(result):
    row, axes = result.groups.loc["A"], result.plot("curves", "A", ax=new_axes())
    curves = result.curves.query("group == 'A'")
    assert drawn(axes, "χ")[1] == pytest.approx(curves["chi_LT"])
    assert drawn(axes, "Design")[1] == pytest.approx(curves["chi_d_governing"])
    assert drawn(axes, "Characteristic")[1] == pytest.approx(curves["chi_k"])
    axes = result.plot("factors", "A", ax=new_axes())
    shown = {line.get_label(): list(line.get_xdata()) for line in axes.lines}
    interval = result.intervals.set_index(["group", "quantity"]).loc["A", "gamma_M_star"]
    assert shown == {
        r"γ$\rm_M$*, Annex D alone": [row.gamma_M_star],
        "Governing factor": [up(row.governing)],
        r"95 % interval of γ$\rm_M$*": [interval.low, interval.high],
    }
    for factor in ("gamma_M", "gamma_M_star"):
        assert drawn(result.plot("planning", panel=factor, ax=new_axes()), "A")[:, 0] == pytest.approx([8, row[factor]])
    for panel in ("r_d", "gamma_M_star", "b", "V_delta"):
        bars = result.plot("models", "A", panel=panel, ax=new_axes()).patches
        ranked = result.ranking.rename(columns={"mean_design_resistance": "r_d"}).query("group == 'A'")
        assert [bar.get_width() for bar in bars] == list(ranked[panel])
    betas = result.reliability.query("group == 'A' and combination == '6.10'")
    ratios, beta = drawn(result.plot("reliability", panel="calibrated 6.10", ax=new_axes()), "A")
    assert (list(ratios), list(beta)) == (list(betas.load_ratio), list(betas.beta))


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"name": "curve"}, '"curves"'),
        ({"name": "qq", "group": "a"}, '"A"'),
        ({"name": "curves", "panel": "x"}, "fitted"),
    ],
)
def test_a_wrong_name_of_a_figure_gets_the_right_one(result, arguments, advice):
    with pytest.raises(InputError, match=advice):
        result.plot(**arguments)


def test_a_figure_that_the_study_does_not_have():
    with pytest.raises(InputError, match=r"nothing to draw.*re-rt"):
        calibrate.run(PLAIN, BEAMS).plot("curves")


def test_a_function_a_path_and_a_changed_study(tmp_path):
    BEAMS.to_csv(tmp_path / "beams.csv", index=False)
    halved = calibrate.run(
        PLAIN | {"data": {"r_e": "M_e", "file": tmp_path / "beams.csv"}, "model": lambda M_cr: M_cr / 2}
    )
    whole = calibrate.run(PLAIN, BEAMS)
    assert halved.overall.b == pytest.approx(2 * whole.overall.b)
    study = whole.findings.study
    changed = study.with_changes(data={"where": "kind == 'A'"})
    assert (calibrate.run(changed, BEAMS).overall.n, study.data.where) == (8, None)


WRONG = [2.5, b"x", "\0", [[1, 2], [3]], {1: 2}, object(), np.zeros((2, 2))]
CALLS = {
    "study": lambda result, wrong: calibrate.run(wrong),
    "data": lambda result, wrong: calibrate.run(PLAIN, wrong),
    "format": lambda result, wrong: calibrate.run(PLAIN | {"format": wrong}, BEAMS),
    "variable": lambda result, wrong: calibrate.run(PLAIN | {"variables": {"M_cr": {"cov": wrong}}}, BEAMS),
    "allow_python": lambda result, wrong: calibrate.run(PLAIN, BEAMS, allow_python=wrong),
    "compare": lambda result, wrong: calibrate.compare(wrong, result),
    "folder": lambda result, wrong: result.write(wrong),
    "outputs": lambda result, wrong: result.write("out", outputs=wrong),
    "baseline": lambda result, wrong: result.write("out", baseline=wrong),
    "figure": lambda result, wrong: result.plot(wrong),
    "group": lambda result, wrong: result.plot("qq", wrong),
    "ax": lambda result, wrong: result.plot("qq", ax=wrong),
    "beam": lambda result, wrong: calibrate.run_beam(beam=wrong),
    "model": lambda result, wrong: calibrate.evaluate_model(wrong),
    "changes": lambda result, wrong: result.findings.study.with_changes(wrong),
}


@pytest.mark.parametrize("call", CALLS)
def test_bad_input_raises_input_error(result, call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for wrong in WRONG:
        with pytest.raises(InputError):
            CALLS[call](result, wrong)
