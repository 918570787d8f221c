"""The committee's table and the acceptance limit, on synthetic beams."""

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.curves.families import general
from calibrate.errors import InputError
from calibrate.report.tables.collection import run_tables
from calibrate.report.wording import acceptance
from calibrate.study.conclusion.acceptance import acceptance_limit

STATED = {"mild": 0.21, "harsh": 0.49}
LOW, HIGH = "λ < 1", "λ ≥ 1"


@pytest.fixture(scope="module")
def beams():
    slenderness = np.tile(np.linspace(0.6, 1.5, 120), 2)
    chi = general(slenderness, alpha=np.repeat([0.2, 0.5], 120)) * np.random.default_rng(2).lognormal(0, 0.05, 240)
    kinds, bands = np.repeat(["rolled", "welded"], 120), np.where(slenderness.round(2) < 1, LOW, HIGH)
    return pd.DataFrame({"kind": kinds, "band": bands, "lam": slenderness, "chi_e": chi})


@pytest.fixture(scope="module")
def study(beams, tmp_path_factory):
    path = tmp_path_factory.mktemp("synthetic") / "beams.csv"
    moments = {"M_R [kN·m]": 100.0, "M_cr [kN·m]": 100 / beams["lam"] ** 2, "M_u [kN·m]": 100 * beams["chi_e"]}
    beams[["kind"]].assign(**moments).to_csv(path, index=False)
    return {
        "synthetic": True,
        "data": {"file": path, "r_e": "M_u", "group_by": "kind"},
        "models": [{"name": "ltb", "curve": "general", "alpha": a, "label": name} for name, a in STATED.items()],
        "fit": {"method": "recommended", "fixed_factors": [0.3, 1.0, 1.1]},
        "proposal": {"gamma_M": 1.1, "bands": [1.0], "basis": "subsets", "acceptance": "safebrictile"},
        "diagnostics": {"enabled": False},
    }


@pytest.fixture(scope="module")
def findings(study):
    return calibrate.run(study).findings


def by_hand(beams, kind, alpha):
    """Return γ_M* and f_a by band: D.21 for 100 tests or more, where no variable scatters."""
    found = {}
    for band, own in beams[beams["kind"] == kind].groupby("band"):
        r_e, r_t = own["chi_e"].to_numpy(), general(own["lam"].to_numpy(), alpha=alpha)
        Q = np.log(r_e / r_t).std(ddof=1)
        f_a = 1.03 + 0.75 * max(np.sqrt(np.expm1(Q**2)) - 0.04, 0)
        found[band] = np.exp(3.04 * Q + Q**2 / 2) * (r_t @ r_t) / (r_e @ r_t), f_a
    return found


def test_each_cell_of_the_table_follows_from_annex_d(findings, beams):
    rows = run_tables(findings, None)["curves-compared"].frame.to_dict("records")
    assert [(row["Group"], row["Model"]) for row in rows] == [(k, m) for k in ("rolled", "welded") for m in STATED]
    for row in rows:
        stated = by_hand(beams, row["Group"], STATED[row["Model"]])
        assert row["Stated α_LT"] == str(STATED[row["Model"]])
        assert [row[LOW], row[HIGH]] == pytest.approx([stated[LOW][0], stated[HIGH][0]])
        assert row["Needed"] == pytest.approx(max(factor for factor, _ in stated.values()), abs=1e-3)
        assert row["Accepted"] == pytest.approx(max(factor / f_a for factor, f_a in stated.values()), abs=1e-3)
        assert row["α_LT for 0.3"] == "none"
        for factor in (1.0, 1.1):
            alpha = float(row[f"α_LT for {factor}"])
            needs = [max(each for each, _ in by_hand(beams, row["Group"], a).values()) for a in (alpha, alpha - 0.02)]
            assert needs[0] <= factor < needs[1]


def test_the_acceptance_limit_is_marked_unconfirmed_and_leaves_the_verdict(findings, beams, study):
    factor, f_a = by_hand(beams, "welded", 0.21)[HIGH]
    assert "(unconfirmed)" in acceptance(findings)
    assert acceptance(findings).endswith(
        f"of {np.ceil(1000 * factor / f_a) / 1000:.3f} (γ_M* = {factor:.3f} over f_a = {f_a:.3f} for welded, {HIGH}), "
        "so 1.1 is not accepted."
    )
    within = study | {"fit": None, "proposal": study["proposal"] | {"gamma_M": 1.001 * factor / f_a}}
    conclusion = calibrate.run(within).findings.conclusion
    assert (conclusion.acceptance.is_accepted, conclusion.holds) == (True, False)


def test_the_three_parts_of_the_acceptance_limit():
    assert [acceptance_limit(V_r) for V_r in (0.01, 0.1, 0.3)] == pytest.approx([1.03, 1.03 + 0.75 * 0.06, 1.15])


def test_fixed_factors_need_their_method(study):
    with pytest.raises(InputError, match='is for the method "recommended"'):
        calibrate.run(study | {"fit": {"fixed_factors": [1.0]}})
