import json
import math
from pathlib import Path

import pandas as pd
import pytest

import calibrate
from calibrate.study.examples import bundled


def test_added_removed_and_changed(run, bolts):
    old = run(bolts[:20])
    bolts.loc[3, "F_u [kN]"] += 1
    bolts.loc[4, "f_ub [MPa]"] += 1
    found = calibrate.compare(old, run(bolts[1:]))
    assert (found.added, found.removed, sorted(found.changed)) == (["B20", "B21", "B22", "B23"], ["B0"], ["B3", "B4"])
    assert sorted(difference.name for differences in found.changes for difference in differences) == ["f_ub", "r_e"]


def test_tests_without_ids_are_matched_by_content(run, bolts):
    twice = pd.concat([bolts, bolts[:1]])[::-1]
    found = calibrate.compare(run(bolts[:-1], {"id": None}), run(twice, {"id": None}))
    assert (len(found.added), found.removed, found.changed) == (2, [], [])


def test_another_unit_or_model_changes_no_test(run):
    found = calibrate.compare(run(), run(data={"result_unit": "kips"}, model={"formula": "0.5 * A_s * f_ub"}))
    assert (found.added, found.removed, found.changed) == ([], [], [])
    assert {setting.name for setting in found.settings} == {"data.result_unit", "model.formula"}
    (group,) = found.groups
    assert group.parts == pytest.approx({"b": -group.before["gamma_M_star"] / 6, "scatter": 0, "n": 0, "other": 0})


def test_the_share_of_n_is_that_of_the_fractile_factor(run, bolts):
    (group,) = calibrate.compare(run(bolts[:10]), run(bolts[:20])).groups
    Q = math.sqrt(math.log(1 + group.after["V_delta"] ** 2))
    assert group.parts["n"] == pytest.approx(group.after["gamma_M_star"] * (1 - math.exp((4.51 - 3.64) * Q)))
    assert sum(group.parts.values()) == pytest.approx(group.after["gamma_M_star"] - group.before["gamma_M_star"])


def test_new_tests_are_set_against_the_old_values(run, bolts):
    old = run(bolts[:20], proposal={"gamma_M": 1.3})
    first = old.tests.iloc[0]
    fresh = pd.concat([bolts[:1]] * 3).assign(id=["safe", "low", "very low"])
    fresh["F_u [kN]"] = [1.001 * first["r_k"], 0.999 * first["r_k"], 0.7 * first["r_d"]]
    (group,) = calibrate.compare(old, run(pd.concat([bolts[:20], fresh]), proposal={"gamma_M": 1.3})).groups
    assert (group.below_old_r_k, group.below_old_r_d) == (["low", "very low"], ["very low"])
    assert (group.before["holds"], group.after["holds"]) == (True, False)


def test_a_re_run_without_the_memory_to_compare_says_so_and_keeps_both(cli, monkeypatch):
    cli("run", bundled("config") / "rerun-1-ec1.toml", "--outputs", "json", "--out", "o")
    first = Path("o/results.json").read_bytes()
    monkeypatch.setattr("calibrate.study.comparison._MEMORY_PER_BYTE", 10**12)
    printed = cli("run", bundled("config") / "rerun-2-ec1-ec2.toml", "--outputs", "json", "--out", "o").out
    assert "not enough memory to compare" in printed
    assert Path("o/earlier/001/results.json").read_bytes() == first != Path("o/results.json").read_bytes()


def test_a_re_run_keeps_the_earlier_result_and_compares_unasked(cli):
    def run(name, *more):
        return cli("run", bundled("config") / f"{name}.toml", "--outputs", "json", *more)

    run("rerun-1-ec1", "--out", "o")
    first = Path("o/results.json").read_bytes()
    assert "What changed" not in run("rerun-1-ec1", "--out", "o").out
    assert Path("o/results.json").read_bytes() == first
    assert "Added: 52 tests" in run("rerun-2-ec1-ec2", "--out", "o").out
    assert Path("o/earlier/001/results.json").read_bytes() == first
    compared = cli("compare", "o/earlier/001", "o/results.json", "--json").json
    assert compared == json.loads(Path("o/comparison.json").read_text())
    assert compared == run("rerun-2-ec1-ec2", "--baseline", "o/earlier/001", "--json").json["comparison"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "not the result"),
        ('{"format": 7}', "format 7"),
        ('{"groups": [1], "settings": 1, "unit_factor": 1}', "damaged"),
    ],
)
def test_what_is_no_result_is_refused(cli, content, message):
    Path("r.json").write_text(content)
    assert message in cli("compare", "r.json", "r.json").refusal


@pytest.mark.parametrize("groups", [[], [{"name": "all", "tests": []}]])
def test_a_result_without_tests_is_refused(cli, run, groups):
    whole = run().to_dict()
    Path("whole.json").write_text(json.dumps(whole))
    Path("empty.json").write_text(json.dumps(whole | {"groups": groups}))
    for files in (("whole.json", "empty.json"), ("empty.json", "whole.json")):
        assert "holds no tests" in cli("compare", *files).refusal
