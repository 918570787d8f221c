"""The order of the rows, their numbers, their headers and their files never change the factor without a word."""

import csv
from itertools import pairwise

import numpy as np
import pytest

import calibrate

SEEDS = range(8)
HEADERS = ["{} [{}]", "{} ({})", "{}, {}", "{} / {}", "{} in {}"]
PER_KILONEWTON = {"N": 1000, "kN": 1, "MN": 0.001}
TEXT_FILES = [
    {},
    {"sep": ";", "decimal": ",", "encoding": "cp1252", "lineterminator": "\r\n"},
    {"sep": "\t", "encoding": "utf-16"},
    {"encoding": "utf-8-sig", "quoting": csv.QUOTE_ALL},
]


def shuffled(frame, random):
    return frame.iloc[random.permutation(len(frame))]


def renumbered(frame):
    return frame.assign(No=range(1, len(frame) + 1))


def split(frame, random, overlap=0):
    cuts = [0, *np.sort(random.choice(np.arange(5, len(frame) - 4, 4), random.integers(1, 4), replace=False)), None]
    return [renumbered(frame[max(start - overlap, 0) : end]) for start, end in pairwise(cuts)]


def rewritten(frame, random):
    """With other units, other spellings of the headers, and the columns in another order."""
    for name in ("P_test", "P_calc"):
        unit, spelled = random.choice(list(PER_KILONEWTON)), random.choice([name, name.replace("_", "")])
        loads = (frame[f"{name} [kN]"] * PER_KILONEWTON[unit]).round(6)
        frame = frame.drop(columns=f"{name} [kN]").assign(**{random.choice(HEADERS).format(spelled, unit): loads})
    return frame[random.permutation(frame.columns)]


def entry_for(test):
    cells = {name: f"{test[f'{name} [kN]']} kN" for name in ("P_test", "P_calc")}
    return {str(test["No"]): {"reason": "slipped", "cells": cells}}


@pytest.mark.parametrize("seed", SEEDS)
def test_sorting_renumbering_and_splitting_keep_the_factor(run_files, joints, uses, seed):
    random = np.random.default_rng(seed)
    bad = int(random.integers(len(joints)))
    keys = {"id": "No" if seed % 2 else None, "exclude": entry_for(joints.loc[bad])}
    first, mixed = run_files(joints, **keys), shuffled(joints, random)
    for frames in ([mixed], [renumbered(mixed)], split(mixed, random), split(mixed, random, overlap=4)):
        again = run_files(*frames, **keys)
        assert uses(again, joints.drop(bad))
        assert again.overall["gamma_M_star"] == pytest.approx(first.overall["gamma_M_star"], rel=1e-9)
        changes = calibrate.compare(first, again)
        assert (changes.added, changes.removed, changes.changed) == ([], [], [])


@pytest.mark.parametrize("seed", SEEDS)
def test_renaming_and_saving_in_another_form_keep_the_factor(run_files, joints, uses, workbook, tmp_path, seed):
    random = np.random.default_rng(seed)
    bad = int(random.integers(len(joints)))
    exclude = entry_for(joints.loc[bad])
    first, files = run_files(joints, exclude=exclude), []
    for at, frame in enumerate(split(shuffled(joints, random), random, overlap=3)):
        frame = rewritten(frame, random)
        if random.random() < 0.3:
            files.append(workbook([["Joints"], [], list(frame), *frame.to_numpy().tolist()], name=f"{at}.xlsx"))
        else:
            files.append(tmp_path / f"{at}.csv")
            frame.to_csv(files[-1], index=False, **random.choice(TEXT_FILES))
    again = run_files(*files, exclude=exclude)
    assert uses(again, joints.drop(bad))
    assert again.overall["gamma_M_star"] == pytest.approx(first.overall["gamma_M_star"], rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_exclusion_by_number_alone_is_never_silent(run_files, joints, said, seed):
    random = np.random.default_rng(seed)
    assert said(run_files(*split(shuffled(joints, random), random), id="No", exclude={"3": "slipped"}), "exclusion")


def test_the_comparison_does_not_take_a_number_for_a_test(run_files, joints):
    old = run_files(joints[:20], id="No")
    changes = calibrate.compare(old, run_files(renumbered(joints[1:22][::-1]), id="No"))
    assert (changes.added, changes.removed, changes.changed) == (["1", "2"], ["1"], [])
    joints.loc[4, "P_test [kN]"] += 1
    changes = calibrate.compare(old, run_files(joints[:20], id="No"))
    assert (changes.added, changes.removed, changes.changed) == ([], [], ["5"])
    joints["P_calc [kN]"] += 1
    changes = calibrate.compare(old, run_files(renumbered(joints[5:21][::-1]), id="No"))
    assert (changes.added, changes.removed, len(changes.changed)) == (["1"], ["1", "2", "3", "4", "5"], 15)
