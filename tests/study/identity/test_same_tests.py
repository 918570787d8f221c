"""The order of the rows, their numbers and their files never change the factor without a word."""

from itertools import pairwise

import numpy as np
import pytest

import calibrate

SEEDS = range(8)


def shuffled(frame, random):
    return frame.iloc[random.permutation(len(frame))]


def renumbered(frame):
    return frame.assign(No=range(1, len(frame) + 1))


def split(frame, random, overlap=0):
    cuts = [0, *np.sort(random.choice(np.arange(5, len(frame) - 4, 4), random.integers(1, 4), replace=False)), None]
    return [renumbered(frame[max(start - overlap, 0) : end]) for start, end in pairwise(cuts)]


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
