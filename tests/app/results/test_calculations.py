"""From a study to its result and its downloads, and the order of the answers."""

import base64
import html
import io
import json
import math
import re
import zipfile

import numpy as np
import pytest

import calibrate
from calibrate.app.results import jobs
from calibrate.app.results.view import ResultView, sentences_before
from calibrate.app.wording import FormError, opening
from calibrate.app.worker import Ended
from calibrate.report.figures.pictures import CHARTS


@pytest.fixture
def only_the_leading_figure(monkeypatch):
    """Drawing takes most of a small run's time."""
    monkeypatch.setattr(jobs, "CHARTS", {"curves": CHARTS["curves"], "re-rt": CHARTS["re-rt"]})


def first_words(page):
    """Return the Result screen as it is when the conclusion arrives."""
    page.html("result")
    job, receive = page.worker.jobs[-1]

    def until_the_first_outcome(message):
        receive(message)
        if isinstance(message, ResultView):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        job(until_the_first_outcome)
    return page.words("result")


def test_the_result_stands_beside_the_one_before_even_after_a_restart(bolt_page, restart, only_the_leading_figure):
    assert "The rule needs" in first_words(bolt_page)
    before = calibrate.run(bolt_page.saved.file).groups.iloc[0]
    needed = f"Before (24 tests): The rule needed γ_M* = {math.ceil(1000 * before.governing) / 1000:.3f}."
    bolt_page.set("formula", text="0.5 * A_s * f_ub")
    bolt_page.set("exclude", "B3", text="slipped")
    words, now = restart().calculated(), calibrate.run(bolt_page.saved.file).groups.iloc[0]
    numbers = (now.b, now.V_delta, now.gamma_M, before.gamma_M, now.gamma_M_star, before.gamma_M_star)
    row = " ".join(f"{number:.3f}" for number in numbers)
    assert f"Group n b V_δ γ_M γ_M before γ_M* γ_M* before all 23 {row}" in words
    assert words.index("The rule needs γ_M*") < words.index(needed) < words.index(row)
    assert "Removed: 1 test (B3)." in words
    assert "B3 slipped" in words
    assert "Settings changed: Tests › Tests left out › B3, Rule › Formula." in words
    assert "may be missing" not in words
    assert "23 tests used, 1 left out. r_e: F_u. r_t: 0.5 * A_s * f_ub." in words
    assert words.index("No variable has a scatter") < words.index("What changed")

    bolt_page.set("proposal", text="1.25")
    waiting = bolt_page.html("result")
    assert 'class="beside outdated"' in waiting
    assert 'id="tables"' not in waiting


def test_each_point_lies_on_its_test_s_marker(bolt_page, bolts, only_the_leading_figure):
    bolt_page.calculated()
    screen = bolt_page.html("result")
    points = json.loads(html.unescape(re.search('data-points="(.*?)"', screen)[1]))
    svg = base64.b64decode(re.search('base64,(.*?)"', screen)[1]).decode()
    markers = np.array(re.findall(r'<use [^>]*? x="([\d.]+)" y="([\d.]+)"', svg), dtype=float)
    assert all(np.hypot(*(markers - (point["x"], point["y"])).T).min() < 0.1 for point in points)
    from_the_top = [test for point in sorted(points, key=lambda point: point["y"]) for test in point["tests"]]
    assert from_the_top[:3] == bolts.nlargest(3, "F_u [kN]").id.tolist()
    assert sorted(from_the_top) == sorted(bolts.id)
    facts = next(point["tests"]["B0"] for point in points if "B0" in point["tests"])
    r_e, r_t = bolts["F_u [kN]"][0], 0.6 * bolts["A_s [mm²]"][0] * bolts["f_ub [MPa]"][0] / 1000
    assert [float(number) for number in re.findall(r"\d+\.\d+", facts)] == pytest.approx([r_e, r_t, r_e / r_t], 1e-3)


def test_the_conclusion_and_the_curve_come_before_the_fits(page):
    page.post("examples/pfrp-ltb")
    page.study = "studies/pfrp-ltb"
    page.set("input", "alpha", "value", text="c")
    words = first_words(page)
    assert "The rule needs" in words
    assert "The recommended rule" not in words
    assert "All tests 109" in words
    assert "The checks are still running, so further warnings may be missing." in words
    page.post("stop")
    assert "The checks did not finish" in page.words("result?seen=0")
    assert "α_LT = 0.49 (curve c)" in words
    assert len(re.findall("Group (?:I|C)", page.html("result"))) == 109


def test_the_earlier_result_names_its_curve():
    curve = {"family": "general", "alpha": 0.34, "plateau": 0.5}
    before = {"overall": {"n": 109, "decisions": [{"alpha": 0.34}], "curve": curve}}
    assert sentences_before(before) == ['Before (109 tests, α = 0.34, plateau 0.5, family "general"):']


def test_a_rule_s_own_scatter_is_not_called_none(page):
    page.post("examples/steel-ltb-synthetic")
    page.study = "studies/steel-ltb-synthetic"
    assert page.content["models"][0]["statistics"] == "annex-e"
    words = first_words(page)
    assert "The data are synthetic" in words
    assert "No variable has a scatter" not in words


def test_a_plot_that_draws_only_some_tests_says_so(page):
    r_t = np.linspace(10, 50, 4000)
    r_e = r_t * np.random.default_rng(1).lognormal(0, 0.1, len(r_t))
    page.drop({"synthetic.csv": "r_e,r_t\n" + "".join(f"{e:.3f},{t:.3f}\n" for e, t in zip(r_e, r_t, strict=True))})
    assert "4,000 tests used, 0 left out. r_e: r_e. r_t: r_t. There are too many tests to draw" in first_words(page)


def test_a_warning_is_shortened_by_whole_sentences():
    long = "Then " + "and so on " * 20 + "it ends."
    assert opening(f"b is 1.02e-06. Check it. {long}") == "b is 1.02e-06. Check it."
    assert opening(f"{long} Check it.") == long


def test_a_late_answer_never_overwrites_a_newer_one(bolt_page):
    bolt_page.html("result")
    bolt_page.set("proposal", text="1.25")
    assert bolt_page.worker.stops == 1
    bolt_page.post(f"{bolt_page.study}/undo")
    bolt_page.html("result")
    (_, old), (_, new) = bolt_page.worker.jobs
    new(jobs.Stage("The newer stage"))
    for late in (jobs.Stage("The late stage"), jobs.Results(b"{}"), FormError("The late problem"), Ended()):
        old(late)
    words = bolt_page.words("result")
    assert "The newer stage Stop" in words
    assert "The late" not in words
    assert bolt_page.saved.result_before("") is None


def test_stopped_work_waits_until_it_is_asked_for_again(bolt_page):
    bolt_page.html("result")
    bolt_page.post("stop")
    assert "Stopped. Calculate again" in bolt_page.words("result?seen=1")
    assert (bolt_page.worker.stops, len(bolt_page.worker.jobs)) == (1, 1)
    assert "Reading the tests Stop" in bolt_page.words("result")
    assert len(bolt_page.worker.jobs) == 2


def test_a_fault_of_the_run_leads_to_its_field(bolt_page):
    bolt_page.set("variable", "f_ub", "cov", text="4")
    assert 'write 0.04 or "4 %" for 4 %. Go to Rule' in bolt_page.calculated()
    assert 'data-key="variables.f_ub.cov"' in bolt_page.html("rule")


def test_the_archive_gives_the_same_results_under_the_command(bolt_page, cli, tmp_path, monkeypatch):
    def only_results_and_tables(findings, folder, **_):
        return write_outputs(findings, folder, kinds=["tables"])

    write_outputs = jobs.write_outputs
    monkeypatch.setattr(jobs, "write_outputs", only_results_and_tables)
    bolt_page.set("title")
    bolt_page.set("exclude", "B3", text="slipped")
    assert "tables.zip" in bolt_page.calculated("downloads")

    def download(name):
        return bolt_page.get(f"{bolt_page.study}/{name}")

    zipfile.ZipFile(io.BytesIO(download("study.zip").data)).extractall(tmp_path / "elsewhere")
    assert cli("run", "elsewhere/bolts.toml", "--out", "out", "--outputs", "json").status == 0
    assert download("downloads/results.json").data == (tmp_path / "out" / "results.json").read_bytes()
    assert download("downloads/results.json").headers["Content-Disposition"].startswith("attachment")
    assert b"B3,slipped" in zipfile.ZipFile(io.BytesIO(download("downloads/tables.zip").data)).read("excluded.csv")
    assert download("downloads/..%5cstate.json").status_code == 404
    bolt_page.set("proposal", text="1.25")
    assert download("downloads/results.json").status_code == 404
