import time

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.study.data.loading import open_study
from calibrate.study.data.selection import repeated_tests

ROUNDINGS = {
    "0.1": lambda loads: loads.round(1),
    "3 digits": lambda loads: np.array([float(f"{load:.3g}") for load in loads]),
    "2 digits": lambda loads: np.array([float(f"{load:.2g}") for load in loads]),
    "25 kN": lambda loads: 25 * (loads / 25).round(),
    "whole kips": lambda loads: (4.448222 * (loads / 4.448222).round()).round(2),
}


def replicates(series, each, rounded, seed=0):
    """The ratio is equal wherever the result is, and must not pass for a further proof."""
    random = np.random.default_rng(seed)
    predicted = np.repeat(random.uniform(150, 900, series).round(1), each)
    tested = rounded(predicted * random.lognormal(0, 0.03, len(predicted)))
    return pd.DataFrame({"P_test [kN]": tested, "P_calc [kN]": predicted, "ratio": tested / predicted})


def count_in(frame, **data):
    return len(repeated_tests(open_study({"data": {"r_e": "P_test", **data}, "model": {"column": "P_calc"}}, frame)))


def test_tests_that_come_again_in_a_further_file_are_named_and_count_once(run_files, joints, said, uses):
    frames = joints[:20].drop(columns="No"), joints[15:].drop(columns="No")
    result = run_files(*frames)
    assert uses(result, joints)
    assert "(5 repeats): b.csv, row 2 repeats a.csv, row 17;" in said(result, "duplicate-rows")
    assert 'repeats = "keep"' in said(result, "duplicate-rows")
    assert result.excluded["place"].tolist() == [f"b.csv, row {row}" for row in range(2, 7)]
    assert said(run_files(*frames, repeats="drop"), "duplicate") == ""
    kept = run_files(*frames, repeats="keep")
    assert uses(kept, pd.concat(frames))
    assert "5 repeats" in said(kept, "duplicate-rows")


@pytest.mark.parametrize("change", ["numbers", "columns", "headers", "unit", "digits", "predictions"])
def test_a_copy_is_known_in_another_form(run_files, joints, in_kips, uses, change):
    copy = joints[::-1][:12]
    copy = {
        "numbers": copy.assign(No=range(1, 13)),
        "columns": copy[["P_calc [kN]", "P_test [kN]"]],
        "headers": copy.rename(columns={"t [mm]": "Dicke [mm]", "No": "Nr", "P_test [kN]": "p test (kN)"}),
        "unit": in_kips(copy),
        "digits": copy.round({"P_test [kN]": 0, "P_calc [kN]": 0}),
        "predictions": copy.assign(**{"P_calc [kN]": 1.05 * copy["P_calc [kN]"]}),
    }[change]
    assert uses(run_files(joints, copy), joints)


def test_the_copy_that_the_model_can_use_is_the_one_that_stays(run_files, joints, uses):
    assert uses(run_files(joints[:10].drop(columns="P_calc [kN]"), joints), joints)


def test_a_second_table_on_the_sheet_with_a_few_other_predictions(cli, text_file, joints):
    lower = joints[:9][["No", "grade", "P_test [kN]", "t [mm]", "P_calc [kN]"]].assign(No=range(13, 22))
    lower.loc[::3, "P_calc [kN]"] += 0.4
    file = text_file(joints[:12].to_csv(index=False) + "\n\n" + lower.to_csv(index=False))
    flags = ("run", file, "--re", "P_test", "--rt", "P_calc", "--outputs", "json")
    assert cli(*flags, "--json").json["groups"][0]["n"] == 12
    assert "--repeats keep" in " ".join(cli(*flags).out.split())
    assert cli(*flags, "--json", "--repeats", "keep").json["groups"][0]["n"] == 21


def test_rows_pasted_with_new_ids_count_until_the_study_drops_them(run_files, joints, said, uses):
    pasted = pd.concat([joints[:4]] * 10).assign(No=range(40))
    result = run_files(pasted, id="No")
    assert uses(result, pasted)
    assert "(36 repeats): 4 (row 6) repeats 0 (row 2);" in said(result, "duplicate-rows")
    assert uses(run_files(pasted, id="No", repeats="drop"), joints[:4])


def test_among_many_replicates_a_pasted_block_or_a_whole_row_is_still_found():
    tests = replicates(100, 3, ROUNDINGS["3 digits"])
    assert count_in(pd.concat([tests, tests[30:39]])) == 9
    numbered = tests.assign(No=range(300))
    assert count_in(pd.concat([numbered, numbered[40:41]])) == 1


def test_a_whole_copy_is_found_however_coarse(run_files, uses):
    tests = replicates(6, 3, ROUNDINGS["25 kN"])
    assert uses(run_files(tests, tests[::-1]), tests)


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize(("series", "each"), [(10, 3), (200, 2), (3, 40)])
def test_replicates_are_no_repeats(run_files, said, rounding, series, each):
    tests = replicates(series, each, ROUNDINGS[rounding])
    assert count_in(tests) == count_in(tests.sort_values(["P_calc [kN]", "P_test [kN]"])) == 0
    assert said(run_files(tests[::2], tests[1::2]), "duplicate") == ""


def test_two_laboratories_may_use_the_same_names_and_numbers(run_files, joints, said, uses):
    first, second = (joints[at : at + 15].assign(No=range(1, 16)) for at in (0, 15))
    assert said(run_files(first, second, id="No"), "duplicate") == ""
    second.loc[15, "P_test [kN]"] = first.loc[0, "P_test [kN]"]
    named = [frame.assign(name=[f"S{number}" for number in range(15)]) for frame in (first, second)]
    assert uses(run_files(*named, id="name"), pd.concat(named))


def test_simulations_with_equal_results_are_no_repeats(run_files, joints, said):
    plateau = joints.assign(**{"P_test [kN]": 512.3456, "P_calc [kN]": 498.7654})
    assert said(run_files(plateau[:15], plateau[15:], simulated=True), "duplicate") == ""
    assert count_in(plateau.assign(**{"t [mm]": 10}), simulated=True) == 0
    assert count_in(pd.concat([joints, joints[:3]]), simulated=True) == 3


def test_a_stopped_test_is_not_counted_twice_either(run_files, joints):
    joints["P_stop [kN]"] = np.where(joints["No"] == 3, joints["P_test [kN]"], np.nan)
    joints.loc[2, "P_test [kN]"] = np.nan
    reasons = run_files(joints, joints[:8], lower_bound="P_stop").excluded["reason"]
    assert reasons.str.startswith("repeats").tolist() == [False] + [True] * 8


def test_a_newer_workbook_renews_every_sheet(workbook, joints, uses):
    def saved(name, first, second):
        sheets = {"One": first, "Two": second}
        return workbook({sheet: [list(f), *f.to_numpy().tolist()] for sheet, f in sheets.items()}, name=name)

    data = {"file": saved("old.xlsx", joints[:5], joints[15:20]), "sheet": "One", "sources": [{"sheet": "Two"}]}
    study = {"data": data | {"r_e": "P_test"}, "model": {"column": "P_calc"}}
    result = calibrate.run(study, saved("new.xlsx", joints[:15], joints[15:]))
    assert uses(result, joints)
    assert "sources-replaced" not in [notice.code for notice in result.warnings]


@pytest.mark.slow
def test_the_search_is_quick_on_100_000_rows():
    tests = replicates(20_000, 5, ROUNDINGS["0.1"])
    loaded = open_study({"data": {"r_e": "P_test"}, "model": {"column": "P_calc"}}, pd.concat([tests, tests[:50]]))
    start = time.process_time()
    assert len(repeated_tests(loaded)) == 50
    assert time.process_time() - start < 3
