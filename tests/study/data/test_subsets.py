import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate import InputError

MODEL = {"name": "en1993-ltb", "grade": "S355", "loading": "uniform-moment"}


@pytest.fixture(scope="module")
def beams():
    """Synthetic tests, with what the model derives for them."""
    inputs = {"profile": ["IPE 300", "IPE 400", "HEA 300"] * 12, "L": np.linspace(1500, 10250, 36)}
    derived = calibrate.evaluate_model("en1993-ltb", grade="S355", loading="uniform-moment", **inputs)
    M = derived["r_t"] * np.random.default_rng(2).lognormal(0, 0.05, 36)
    return pd.DataFrame({"profile": inputs["profile"], "L [m]": inputs["L"] / 1000, "M": M}), derived


def sizes(run, frame, **data):
    groups = run(frame, {"r_e": "M", "id": None, **data}, model=MODEL).findings.groups
    return {group.name: group.calibration.n for group in groups}


def test_groups_by_class_and_curve(run, beams):
    expected = {"class 1 / curve a": 12, "class 1 / curve b": 12, "class 3 / curve a": 12}
    assert sizes(run, beams[0], group_by=["class", "curve"]) == expected


def test_groups_by_ranges_and_by_a_condition(run, beams):
    frame, derived = beams
    counts = np.histogram(derived["slenderness"], [0, 0.8, 1.3, 9])[0].tolist()
    names = ["slenderness < 0.8", "0.8 ≤ slenderness < 1.3", "slenderness ≥ 1.3"]
    assert sizes(run, frame, group_by="slenderness", ranges={"slenderness": [1.3, 0.8]}) == dict(
        zip(names, counts, strict=True)
    )
    assert sizes(run, frame, group_by="L", ranges={"L": ["4 m"]}) == {"L < 4 m": 10, "L ≥ 4 m": 26}
    assert sizes(run, frame, group_by="L < 4000") == {"L < 4000": 10, "not L < 4000": 26}


def test_a_condition_on_columns_comes_before_the_model_sees_a_row(run, beams):
    frame, derived = beams
    frame = frame.assign(profile=["W12x26", *frame["profile"][1:]])
    expected = ((derived["slenderness"] > 0.4) & (derived["curve"] == "a"))[1:].sum()
    assert sizes(run, frame, where="slenderness > 0.4 and profile != 'W12x26' and curve == 'a'") == {"all": expected}


@pytest.mark.parametrize(
    ("data", "remedy"),
    [
        ({"group_by": "slenderness"}, "ranges ="),
        ({"where": "curve"}, "holds text"),
        ({"where": "curve > 1"}, "holds text"),
        ({"group_by": "profil"}, 'Did you mean "profile"'),
        ({"ranges": {"L": ["4 m"]}}, "not in group_by"),
        ({"group_by": "L", "ranges": {"L": [4]}}, '"4 m"'),
        ({"group_by": "L", "ranges": {"L": ["4 kN"]}}, "is a force"),
    ],
)
def test_refusals(run, beams, data, remedy):
    with pytest.raises(InputError, match=remedy):
        sizes(run, beams[0], **data)


def test_simulations_are_grouped_apart_from_tests(run, beams):
    frame = beams[0].assign(kind=["FE"] * 24 + ["test"] * 12)
    assert sizes(run, frame, simulated="kind == 'FE'") == {"Simulations": 24, "Tests": 12}
    assert sizes(run, frame, simulated="kind == 'FE'", group_by="curve")["curve b (simulated)"] == 8
    assert sizes(run, frame, simulated=True) == {"all": 36}
    with pytest.raises(InputError, match="a test or a simulation"):
        sizes(run, frame.assign(mesh=[np.nan] + [5] * 35), simulated="mesh > 0")


def test_rows_that_are_filtered_out_are_no_duplicates(run, bolts):
    frame = pd.concat([bolts.assign(ok="y"), bolts[:2].assign(ok="n"), bolts[:2].assign(ok="n")])
    assert run(frame, {"where": "ok == 'y'"}).warnings == []
    assert "duplicate-ids" in [notice.code for notice in run(frame).warnings]
