"""Virtual tests from an example plan."""

import pytest

from calibrate.app.results import jobs
from calibrate.app.studies import plans

PLAN = """title = "Two beams"
[plan]
profiles = "IPE 200"
grades = "S235"
loadings = "uniform-moment"
slenderness = [1.0, 1.2]
"""


@pytest.fixture
def plan_page(page, text_file, monkeypatch):
    monkeypatch.setattr(plans, "examples", lambda: {"two": text_file(PLAN, "two.toml")})
    page.study = "simulations"
    return page


def test_the_first_screen_offers_the_example_plans(page):
    assert "simulations/steel-virtual-tests" in page.get("").text
    assert page.get("simulations/pfrp-ltb").status_code == 404


def test_a_plan_shows_its_progress_and_can_be_stopped(plan_page):
    assert "Start" in plan_page.words("two")
    assert plan_page.worker.jobs == []
    plan_page.post("simulations/two/start")
    plan_page.worker.jobs[-1][1](jobs.Cases(1200, 2880))
    assert "1,200 of 2,880 cases finished. Stop" in plan_page.words("two")
    plan_page.post("stop")
    assert "1,200 of 2,880 cases finished. Stopped. Go on" in plan_page.words("two")
    assert plan_page.post("simulations/two/open").status_code == 404


def test_a_finished_plan_opens_as_a_study(plan_page):
    plan_page.post("simulations/two/start")
    plan_page.worker.run()
    assert "2 cases: 2 with a result, 0 failed." in plan_page.words("two")
    plan_page.study = "/".join(plan_page.post("simulations/two/open").json["go"].split("/")[2:4])
    assert plan_page.content["data"]["simulated"] is True
    assert "Rows read as tests: 2." in plan_page.words("tests")
