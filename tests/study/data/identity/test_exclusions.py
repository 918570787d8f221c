import re
import tomllib

import pandas as pd
import pytest

from calibrate.errors import InputError


@pytest.fixture
def seventh(joints):
    """The entry that leaves out no. 7."""
    test = joints.loc[6]
    cells = {"P_test": f"{test['P_test [kN]']} kN", "P_calc": f"{test['P_calc [kN]']} kN", "t": test["t [mm]"]}
    return {"7": {"reason": "slipped", "cells": cells}}


def renumbered(frame):
    return frame.assign(No=range(1, len(frame) + 1))


def entries_in(message):
    return tomllib.loads("\n".join(re.findall(r'("[^"]*" = \{.*?\}) under \[data\.exclude\]', message)))


def test_a_number_alone_draws_a_warning_with_the_entry_that_holds(run_files, joints, said, uses):
    first = run_files(joints, id="No", exclude={"7": "slipped"})
    assert uses(first, joints.drop(6))
    again = run_files(renumbered(joints[::-1]), id="No", exclude=entries_in(said(first, "exclusion-by-number")))
    assert uses(again, joints.drop(6))
    assert (again.excluded["id"].tolist(), said(again, "exclusion")) == (["24"], "")


def test_the_test_is_found_without_ids_in_another_unit_and_under_other_headers(
    run_files, joints, seventh, in_kips, uses
):
    newer = joints[::-1].drop(columns="No")
    assert uses(run_files(newer, exclude=seventh), joints.drop(6))
    assert uses(run_files(in_kips(newer), exclude=seventh), joints.drop(6), 1e-4)
    german = newer.rename(columns={"P_test [kN]": "Last [kN]", "t [mm]": "Dicke [mm]"})
    assert uses(run_files(german, r_e="Last", exclude=seventh), joints.drop(6))


def test_a_revised_prediction_keeps_the_test_out_and_is_said(run_files, joints, seventh, said, uses):
    joints["P_calc [kN]"] *= 1.1
    result = run_files(renumbered(joints[::-1]), id="No", exclude=seventh)
    assert uses(result, joints.drop(6))
    assert "changed in P_calc" in said(result, "exclusion-changed")


@pytest.mark.parametrize("differing", [["P_test [kN]"], ["t [mm]", "P_calc [kN]"]])
def test_an_exclusion_never_falls_on_another_test(run_files, joints, seventh, said, uses, differing):
    joints.loc[6, differing] += 3
    result = run_files(joints, id="No", exclude=seventh)
    assert uses(result, joints)
    assert "left out (slipped), but no single row has its values" in said(result, "exclusion-not-found")


@pytest.mark.parametrize("column", ["No", "P_calc [kN]"])
def test_a_cell_under_an_unknown_header_is_not_sought_in_just_any_column(run_files, joints, said, uses, column):
    result = run_files(joints, exclude={"bad": {"reason": "bent", "cells": {"Q": float(joints.loc[3, column])}}})
    assert uses(result, joints)
    assert "bent" in said(result, "exclusion-not-found")


def test_cells_that_fit_two_different_tests_choose_neither(run_files, joints, said, uses):
    joints.loc[[3, 9], "P_test [kN]"] = 400
    result = run_files(joints, exclude={"the low one": {"reason": "bent", "cells": {"P_test": 400}}})
    assert uses(result, joints)
    assert "bent" in said(result, "exclusion-not-found")


def test_a_number_does_not_reach_into_a_further_file(run_files, joints, said, uses):
    result = run_files(joints[:20], renumbered(joints[20:]), id="No", exclude={"7": "slipped"})
    assert uses(result, joints.drop(6))
    assert "left out in a.csv, row 8, but not in b.csv, row 8" in said(result, "exclusion-ambiguous")


def test_one_of_two_tests_with_the_same_id_can_be_left_out(run_files, joints, said, uses):
    joints.loc[20, "No"] = 7
    both = run_files(joints, id="No", exclude={"7": "slipped"})
    assert uses(both, joints.drop([6, 20]))
    _, second = entries_in(said(both, "exclusion-ambiguous")).items()
    assert uses(run_files(joints, id="No", exclude=dict([second])), joints.drop(20))


def test_a_respelled_id_is_found_and_an_unknown_one_is_refused(run_files, joints, said, uses):
    joints["No"] = [f"b-{number:02}" for number in joints["No"]]
    result = run_files(joints, id="No", exclude={"B7": "slipped"})
    assert uses(result, joints.drop(6))
    assert '"b-07" is left out' in said(result, "exclusion-changed")
    with pytest.raises(InputError, match=r'no test has the id "B1\.1" \(slipped\)'):
        run_files(joints, id="No", exclude={"B1.1": "slipped"})


@pytest.mark.parametrize("order", [1, -1])
def test_a_copy_in_another_file_does_not_bring_the_test_back(run_files, joints, seventh, uses, order):
    frames = [joints[:20], renumbered(joints[4:])][::order]
    assert uses(run_files(*frames, id="No", exclude=seventh), joints.drop(6))


def test_a_copy_too_coarse_to_be_a_sure_repeat_is_still_pointed_out(run_files, joints, said):
    joints.loc[6, "P_test [kN]"] = 400
    entry = {"7": {"reason": "slipped", "cells": {"P_test": 400, "t": joints.loc[6, "t [mm]"]}}}
    result = run_files(joints[:20], pd.concat([joints[20:], joints[6:7]]), exclude=entry)
    assert "its values also stand in b.csv, row 12" in said(result, "exclusion-ambiguous")


def test_a_row_that_is_left_out_as_a_duplicate_leaves_its_test_in(run_files, joints, uses):
    twice = pd.concat([joints, joints[:1].assign(No="again")])
    result = run_files(twice, id="No", exclude={"again": "entered twice"}, repeats="drop")
    assert uses(result, joints)


def test_a_test_with_a_faulty_result_can_be_left_out(run_files, joints, said, uses):
    faulty = joints.astype({"P_test [kN]": object})
    faulty.loc[6, "P_test [kN]"] = "> 500"
    entries = entries_in(said(run_files(faulty, id="No", exclude={"7": "did not fail"}), "exclusion"))
    assert uses(run_files(renumbered(faulty[::-1]), id="No", exclude=entries), joints.drop(6))
