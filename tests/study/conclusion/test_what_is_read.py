"""The governing factor reads what the study names, and nothing else. All data are synthetic."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import calibrate
from tests.study.conclusion.made_up import run, scores, warnings_of

CONFIG = Path(__file__).parents[3] / "config"
CHECKS = {"enabled": True}


@pytest.fixture
def tests():
    """A fifth of them are 30 % weaker, and every further column tells which."""
    is_weak = np.arange(500) % 5 == 1
    y = np.repeat(0.08 * scores(100), 5) - 0.3 * is_weak
    columns = {"process": ("cold", "hot"), "notes": ("late", "fine"), "sway_units": ("kip", "kN"), "age": (7, 28)}
    return pd.DataFrame({"r_t": 100, "r_e": 100 * np.exp(y)} | {k: np.where(is_weak, *v) for k, v in columns.items()})


def test_other_columns_leave_the_factor_exactly_as_it_is(tests):
    whole, bare = (run(frame, diagnostics=CHECKS) for frame in (tests, tests[["r_t", "r_e"]]))
    assert whole.conclusion.gamma_M_star == bare.conclusion.gamma_M_star
    said = " ".join(message for code, message in warnings_of(whole).items() if "unit" not in code)
    assert "process" in said
    assert "categories" in said
    assert "notes" not in said
    assert "sway_units" not in said


@pytest.mark.parametrize(
    ("listed", "reason"), [({"categories": ["process"]}, "the weakest process"), ({"trends": ["age"]}, "high age")]
)
def test_a_listed_column_counts_even_without_the_checks(tests, listed, reason):
    conclusion = run(tests, diagnostics={"enabled": False, **listed}).conclusion
    assert conclusion.gamma_M_star == pytest.approx(math.exp(0.3 + 3.04 * 0.08), rel=0.005)
    assert reason in conclusion.sentences[1]


def test_the_order_of_rows_and_of_lists_changes_nothing():
    random = np.random.default_rng(2)
    tests = pd.DataFrame(random.uniform(1, 2, (40, 3)), columns=["r_t", "u", "v"])
    tests = tests.assign(r_e=tests.r_t * (tests.u / tests.v) ** 0.3 * random.lognormal(0, 0.05, 40))
    first = run(tests, diagnostics={"enabled": False, "trends": ["u", "v"]})
    second = run(tests[::-1], diagnostics={"enabled": False, "trends": ["v", "u"]})
    assert first.conclusion.gamma_M_star == pytest.approx(second.conclusion.gamma_M_star, rel=1e-12)


def from_laboratories(count, size=8):
    y = np.repeat(0.1 * scores(count), size) + 0.03 * np.tile(scores(size), count)
    return pd.DataFrame({"r_t": 100, "r_e": 100 * np.exp(y), "Author": np.repeat(list("abcdefgh")[:count], size)})


def test_a_column_like_a_laboratory_is_suggested_where_the_results_differ_by_it():
    tests = from_laboratories(6)
    share = (0.1**2 - 0.03**2 / 8) / (0.1**2 + 0.03**2 * 7 / 8)
    said = warnings_of(run(tests))["laboratory-not-named"]
    assert f"holds {100 * share:.0f} % of the variance" in said
    assert 'laboratory = "Author"' in said
    assert "laboratory-not-named" not in warnings_of(run(tests, data={"laboratory": "Author"}))
    assert "laboratory-not-named" not in warnings_of(run(tests.assign(r_e=np.tile(100 + scores(8), 6))))
    assert "laboratory-not-named" not in warnings_of(run(tests.rename(columns={"Author": "grade"})))


def test_specimens_of_one_name_in_two_laboratories_are_two_specimens():
    tests = from_laboratories(6).assign(beam=np.tile(["B1", "B2"], 24))
    data = {"laboratory": "Author", "specimen": "beam"}
    same, apart = (run(frame, data=data) for frame in (tests, tests.assign(beam=tests.Author + tests.beam)))
    assert same.conclusion.gamma_M_star == apart.conclusion.gamma_M_star
    assert [(level.level, level.count) for level in same.workings[0].model.clusters] == [
        ("specimens", 12),
        ("laboratories", 6),
    ]


def test_few_or_unnamed_laboratories_are_said():
    tests = from_laboratories(3).replace({"c": ""})
    said = warnings_of(run(tests, data={"laboratory": "Author"}))
    assert said["laboratory-blank"].startswith("Author is empty for 8 tests.")
    assert said["few-laboratories"].startswith("3 laboratories say little")


def test_the_lists_that_the_warnings_advise_can_be_typed_as_they_stand(tmp_path):
    study = (CONFIG / "pfrp-ltb.toml").read_text(encoding="utf-8").replace("../", f"{CONFIG.parent.as_posix()}/")
    path = tmp_path / "study.toml"
    path.write_text(study, encoding="utf-8")
    said = warnings_of(calibrate.run(path))
    lists = [re.search(r"use (\w+ = \[.*\]) under", said[code])[1] for code in ("trend", "categories-differ")]
    assert "r_t" in lists[0]
    path.write_text("\n".join([study, "[diagnostics]", *lists]), encoding="utf-8")
    assert not {"trend", "categories-differ"} & set(warnings_of(calibrate.run(path)))


def test_a_category_s_own_scatter_is_not_allowed_for_and_so_stays_a_warning():
    y = np.concatenate([0.03 * scores(100), 0.15 * scores(100)])
    tests = pd.DataFrame({"r_t": 100, "r_e": 100 * np.exp(y), "process": np.repeat(["hot", "cold"], 100)})
    for listed in ({}, {"categories": ["process"]}):
        said = warnings_of(run(tests, diagnostics=CHECKS | listed))["categories-differ"]
        assert "the scatter differs by process" in said
        assert "group_by" in said
