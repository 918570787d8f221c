"""What holds for the conclusion of any study, however small or odd. All data are synthetic."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest

import calibrate


def odd_study(seed):
    random = np.random.default_rng(seed)
    size = int(random.choice([4, 5, 8, 13, 24, 45]))
    specimen = random.integers(random.choice([1, 2, 3, 6, 100]), size=size)
    r_t = random.choice([1e-3, 1, 1e7]) * np.exp(random.choice([0, 0.01, 2]) * random.normal(size=size))
    errors = random.choice([0, 0.1]) * random.normal(size=100)[specimen]
    errors += random.choice([0, 1e-8, 0.05, 0.4]) * random.standard_t(3, size)
    tests = {
        "x": r_t,
        "r_e": r_t * np.exp(errors) * random.choice([1, 1, 1, 1000]),
        "beam": [f"B{number}" for number in specimen],
        "g": random.choice(list("ABCDE")[: random.integers(1, 6)], size),
        "kind": random.choice(["", "u", "v"], size),
        "halted": (random.uniform(size=size) < random.choice([0, 0.1, 0.6])) * 1,
    }
    options = {"specimen": "beam", "group_by": "g", "stopped": "halted > 0", "laboratory": "kind"}
    study = {
        "data": {"r_e": "r_e", **{key: value for key, value in options.items() if random.uniform() < 0.6}},
        "model": {"formula": "x"},
        "variables": {"x": {"cov": float(random.choice([0, 0.05, 0.6]))}},
        "annex_d": {"fractiles": str(random.choice(["table", "exact"]))},
        "proposal": {"gamma_M": 1.4, "basis": str(random.choice(["governing", "governing", "annex-d", "subsets"]))},
        "diagnostics": {"enabled": False},
        "reliability": {"enabled": False},
    }
    return study, pd.DataFrame(tests)


def check(seed):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            findings = calibrate.run(*odd_study(seed)).findings
        except calibrate.InputError as refusal:
            assert "needs at least" in str(refusal) or "no test is left" in str(refusal)
            return
    conclusion = findings.conclusion
    assert 2 <= len(conclusion.sentences) <= 4
    assert not {"nan", "inf"} & set(" ".join(conclusion.sentences).replace(",", " ").replace(".", " ").split())
    worst = conclusion.worst_subset.gamma_M_star if conclusion.subsets else conclusion.annex_d
    assert not conclusion.gamma_M_star < min(conclusion.annex_d, worst) * (1 - 1e-12)
    assert not conclusion.holds or conclusion.gamma_M_star <= 1.4
    for group in (group for group in findings.all_groups if group.governing):
        assert not group.governing.gamma_M_star > conclusion.governing.gamma_M_star
        assert not math.isinf(group.governing.gamma_M_star)


@pytest.mark.parametrize("seed", range(40))
def test_the_conclusion_is_consistent(seed):
    check(seed)
