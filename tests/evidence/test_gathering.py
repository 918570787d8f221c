import re
from dataclasses import replace
from json import loads

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from calibrate.annex_d.fractiles import Fractiles
from calibrate.annex_d.resistance import Rules, Sample, calibrate_resistance
from calibrate.errors import InputError
from calibrate.evidence import reliability as evidence_reliability
from calibrate.evidence.gathering import gather_evidence
from calibrate.evidence.result import Observations
from calibrate.evidence.settings import DiagnosticsSettings, ReliabilitySettings
from calibrate.evidence.wording import told_apart
from calibrate.output.text import to_json
from calibrate.reliability.form import ConvergenceError
from calibrate.report.tables.evidence import tables_of
from calibrate.settings.validation import validated

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def scatter(n, s=0.08, seed=0):
    """Return the normal's own fractiles in a random order: data that no check of shape can fault."""
    return s * np.random.default_rng(seed).permutation(stats.norm.ppf(np.arange(0.5, n) / n))


def group(Delta, name="All", rules=None, V_rt=0.03, **known):
    r_t = np.linspace(100, 300, len(Delta))
    sample = Sample.of(1.1 * r_t * np.exp(Delta), r_t, V_rt)
    ids = np.array([f"T{i}" for i in range(len(Delta))], dtype=object)
    return Observations(name, ids, sample, calibrate_resistance(sample, rules), **known)


def gather(*groups, rules=None, proposed=None, reliability=None, **diagnostics):
    """Return the evidence and the notices by code, having shown the evidence in every form."""
    settings = DiagnosticsSettings(**{"resamples": 200, **diagnostics}), ReliabilitySettings(**reliability or {})
    evidence, notices = gather_evidence(groups, rules or Rules(), *settings, proposed)
    assert len(loads(to_json(evidence))) == len(groups)
    shown = [n.message for n in notices] + [c for e in tables_of(evidence) for row in e.text_rows() for c in row]
    assert not {"nan", "inf", "None"} & {word.strip(",.;()") for text in shown for word in text.split()}
    assert not [n for n in notices if re.search(r"(?<![\d.])([\d.]+) (instead of|to) \1(?!\d)", n.message)]
    return evidence, {notice.code: notice.message for notice in notices}


def labels(*names, each):
    return np.array(names * each, dtype=object)


def test_sound_data_draw_no_notice():
    known = {"covariates": {"t": scatter(60, seed=5)}, "categories": {"lab": labels("A", "B", each=30)}}
    assert gather(group(scatter(60), **known), proposed=1.6)[1] == {}


def test_a_trend_is_told_with_its_direction_and_a_split_at_the_step():
    slenderness = np.tile([0.5, 0.8, 1.1, 1.7, 2.0, 2.3], 10)
    observed = group(scatter(60, 0.04) - 0.2 * (slenderness > 1.4), covariates={"slenderness": slenderness})
    (evidence,), notices = gather(observed)
    assert "higher at the smallest slenderness" in notices["trend"]
    split = evidence.diagnostics.splits[0]
    assert [subset.name for subset in split.subsets] == ["slenderness ≤ 1.4", "slenderness > 1.4"]
    assert split.V_delta == pytest.approx(0.04, abs=0.002)
    assert split.subsets[1].gamma_M == calibrate_resistance(observed.sample[slenderness > 1.4]).gamma_M
    assert "a split at slenderness = 1.4" in notices["trend"]
    assert "γ_M" not in notices["trend"]


def test_a_dip_at_middle_slenderness_is_found():
    x = np.tile(np.geomspace(0.4, 2.5, 10), 6)
    _, notices = gather(group(scatter(60, 0.04) + 0.2 * np.log(x) ** 2, covariates={"slenderness": x}))
    assert "lowest in the middle of the range of slenderness" in notices["trend"]


def test_categories_that_differ_in_mean_or_scatter():
    lab, rig = labels("A", "B", each=60), labels("x", "x", "y", "y", each=30)
    Delta = scatter(120, 0.03) * np.where(rig == "x", 1, 4) + 0.1 * (lab == "A")
    _, notices = gather(group(Delta, categories={"lab": lab, "rig": rig}))
    assert "r_e/r_t differs by lab" in notices["categories-differ"]
    assert "the scatter differs by rig" in notices["categories-differ"]


def test_a_number_that_only_stands_for_a_category_is_not_told_twice():
    position, z_g = labels("top", "bottom", each=15), np.tile([60.0, -60.0], 15)
    observed = group(scatter(30, 0.04) + z_g / 600, covariates={"z_g": z_g}, categories={"position": position})
    _, notices = gather(observed)
    assert "trend" not in notices
    assert "a split would lower V_δ" in notices["categories-differ"]


def test_an_outlier_is_flagged_and_kept():
    observed = group(np.append(scatter(29), -0.6))
    (evidence,), notices = gather(observed)
    assert list(notices) == ["outliers"]
    assert "T29" in notices["outliers"]
    assert evidence.annex_d.gamma_M == observed.calibration.gamma_M
    influence = evidence.diagnostics.influence
    assert influence.without_outliers.gamma_M_star == pytest.approx(influence.without.gamma_M_star[29])


def test_a_long_lower_tail_is_told_and_its_fit_is_labelled_a_departure():
    observed = group(-np.exp(scatter(150, 0.5)) / 5)
    assert "lower tail is too heavy" in gather(observed)[1]["not-lognormal"]
    evidence, notices = gather(observed, lower_tail=True)
    assert "r_d may be too high" in notices["not-lognormal"]
    assert evidence[0].diagnostics.lower_tail.estimate.gamma_M_star > observed.calibration.gamma_M_star
    (table,) = (table for table in tables_of(evidence) if table.key == "other-estimates")
    assert "departure from the standard" in table.frame["Basis"].iloc[-1]


def test_findings_of_many_groups_make_one_notice():
    groups = [group(np.append(scatter(29, seed=i), -0.9), f"G{i}") for i in range(7)]
    _, notices = gather(*groups, reliability={"enabled": False})
    assert "in group G0" in notices["outliers"]
    assert "likewise in G2, G3, G4, G5, G6" in notices["outliers"]


def test_on_many_tests_a_significant_but_negligible_effect_draws_no_notice():
    n = 40_000
    x, lab = np.random.default_rng(3).uniform(-1, 1, n), labels("A", "B", each=n // 2)
    Delta = scatter(n) + 0.005 * x + 0.005 * (lab == "A")
    (evidence,), notices = gather(group(Delta, covariates={"x": x}, categories={"lab": lab}))
    assert {check.subject for check in evidence.diagnostics.checks if check.verdict == "negligible"} == {"x", "lab"}
    assert notices == {}


def test_repeats_lower_the_number_of_tests_and_raise_the_factor():
    specimens = np.repeat(np.arange(10), 4)
    (evidence,), notices = gather(group(scatter(10, 0.1)[specimens], V_rt=0.0, specimens=specimens.astype(str)))
    repeats = evidence.diagnostics.repeats
    assert repeats.effective_n == pytest.approx(10)
    assert repeats.estimate.gamma_M == pytest.approx(
        np.exp((4.51 - 1.92) * np.std(scatter(10, 0.1)[specimens], ddof=1))
    )
    assert evidence.diagnostics.intervals.by_specimen
    assert "40 tests on 10 specimens count as 10 " in notices["repeated-tests"]
    assert repeats.estimate.gamma_M_star > evidence.annex_d.gamma_M_star
    assert "γ_M" not in notices["repeated-tests"]  # no rival to the governing factor


def test_a_stopped_test_far_above_the_rest_is_told():
    stopped = {"stopped": Sample.of(np.array([250.0, 0.0]), np.full(2, 100.0)), "stopped_ids": np.array(["S1", "S2"])}
    (evidence,), notices = gather(group(scatter(20), **stopped))
    assert evidence.diagnostics.stopped.ids == ("S1",)
    assert "stopped-tests" in notices


def test_a_stated_target_is_answered():
    observed = group(scatter(12, 0.1))
    assert "would take about" in gather(observed, target_gamma_M=1.2)[1]["more-tests"]
    assert "no number of tests" in gather(observed, target_gamma_M=1.05)[1]["more-tests"]
    assert "more-tests" not in gather(observed, target_gamma_M=1.5)[1]


@pytest.mark.parametrize(("n", "variation"), [(5, "unknown"), (30, "unknown"), (5, "known")])
def test_under_a_certain_load_the_calibrated_factor_gives_alpha_R_times_beta(n, variation):
    """This ties the resistance's distribution, with its statistical uncertainty, to the fractile factors."""
    rules, certain = Rules(Fractiles("exact", variation)), {"mean": 1, "cov": 0}
    settings = dict.fromkeys(("permanent", "imposed", "load_effect"), certain) | {"gamma_G": 1, "gamma_Q": 1}
    observed = group(scatter(n), rules=rules, V_rt=0.0)
    nominal = replace(observed.sample, g_nominal=observed.sample.r_t / 1.15)
    observed = replace(observed, sample=nominal, calibration=calibrate_resistance(nominal, rules))
    design = gather(observed, rules=rules, reliability=settings)[0][0].reliability.designs[0]
    assert design.beta == pytest.approx(3.04, abs=1e-3)
    assert design.beta_form == pytest.approx(3.04, abs=1e-4)
    assert design.alpha_R == pytest.approx(1)


def test_the_required_factor_meets_the_target_when_it_is_proposed():
    settings = {"load_ratios": [0.2, 0.5, 0.8], "weights": [5, 3, 0], "combination": "6.10a/b", "target_beta": 4.0}
    (evidence,), notices = gather(group(scatter(30)), proposed=1.0, reliability=settings)
    required = {r.target_beta: r.gamma_M_star for r in evidence.reliability.required}
    assert list(required) == [3.3, 3.8, 4.0, 4.3]
    assert f"γ_M* = {required[4.0]:.2f}" in notices["beta-below-target"]
    (evidence,), notices = gather(group(scatter(30)), proposed=required[4.0], reliability=settings)
    assert evidence.reliability.designs[1].beta @ [5, 3, 0] / 8 == pytest.approx(4.0)
    assert notices == {}


def test_where_form_fails_there_is_an_error_and_no_beta_and_other_groups_keep_theirs(monkeypatch):
    real = evidence_reliability.member_form

    def failing(resistance, *arguments):
        if np.any(resistance.model.degrees == 9):
            raise ConvergenceError("FORM found no design point.")
        return real(resistance, *arguments)

    monkeypatch.setattr(evidence_reliability, "member_form", failing)
    (failed, sound), notices = gather(group(scatter(10), "A"), group(scatter(30), "B"))
    assert all(d.form_error and np.isnan(d.beta_form).all() for d in failed.reliability.designs)
    assert all(np.isfinite(d.beta_form).all() for d in sound.reliability.designs)
    assert "in group A" in notices["form-failed"]


def table_of(evidence, key):
    return next(table for table in tables_of(evidence) if table.key == key)


def test_an_outlier_that_leaves_the_factor_as_it_is_says_so():
    observed = group(np.append(scatter(3000), -0.5))
    message = gather(observed, reliability={"enabled": False})[1]["outliers"]
    assert f"γ_M* would stay at {observed.calibration.gamma_M_star:.2f}" in message


def test_numbers_that_differ_never_read_the_same():
    assert told_apart(1.4712, 1.4704) == ("1.471", "1.470")
    assert told_apart(1.52, 1.47) == ("1.52", "1.47")
    assert told_apart(7.6, 8, decimals=0) == ("7.6", "8.0")


def test_the_pooled_tests_neither_change_nor_repeat_the_groups_findings():
    first, second = np.append(scatter(29), -0.9), scatter(6)
    groups = group(first, "A"), group(second, "B")
    alone, notices_alone = gather(*groups)
    evidence, notices = gather(*groups, group(np.append(first, second), "All tests", pooled=True))
    assert to_json(evidence[:2]) == to_json(alone)
    assert "outliers" in {check.kind for check in evidence[2].diagnostics.checks if check.verdict == "found"}
    assert notices == notices_alone
    influence = table_of(evidence, "influence").frame
    assert influence["Test"][influence["Group"] == "All tests"].tolist() == ["T29"]


def test_a_finding_of_the_pooled_tests_alone_is_told():
    Delta, make = scatter(40, 0.04) + np.tile([0, 0.2], 20), labels("A", "B", each=20)
    pooled = group(Delta, "All tests", categories={"make": make}, pooled=True)
    _, notices = gather(group(Delta[::2], "A"), group(Delta[1::2], "B"), pooled)
    assert "in all tests together, r_e/r_t differs by make" in notices["categories-differ"]


def test_each_check_names_its_method_and_library():
    known = {"categories": {"lab": labels("A", "B", each=15)}, "specimens": (np.arange(30) // 3).astype(str)}
    methods = set(table_of(gather(group(scatter(30), **known))[0], "compatibility").frame["Method"])
    assert methods == {
        "Anderson-Darling test (statsmodels)",
        "D'Agostino's skewness test (scipy.stats)",
        "Rosner's outlier test (calibrate)",
        "regression (statsmodels)",
        "analysis of variance (statsmodels)",
        "Brown-Forsythe, by analysis of variance (statsmodels)",
    }


def test_tests_that_scatter_as_steel_does_reach_its_beta():
    """Many tests with the steel member's θ_R and R, for which the fractile factors are nearly those of n = ∞."""
    s = np.sqrt(np.log1p(0.05**2))
    observed = group(scatter(5000, s) - s**2 / 2 + np.log(1.15 / 0.83 / 1.1), V_rt=0.05)
    settings = {"loads": ["wind", "snow", "imposed"], "combination": "6.10"}
    evidence, notices = gather(observed, proposed=1.0, reliability=settings, enabled=False)
    loads = evidence[0].reliability.eurocode_loads
    assert [under.beta["proposed"] for under in loads] == pytest.approx([u.steel_beta for u in loads], abs=0.005)
    assert "beta-below-steel" not in notices
    note = table_of(evidence, "eurocode-loads").note
    assert re.search(r"3\.5[12] \(wind\), 3\.17 \(snow\), 3\.94 \(imposed\) by eq. 6.10", note)
    assert "snow: CoV of Q 0.2, q_k = 0.821, ψ_0 = 0.5, θ_Q with mean 0.81 and CoV 0.26" in note

    evidence, notices = gather(observed, proposed=0.9, reliability=settings | {"loads": ["snow"]}, enabled=False)
    (snow,) = evidence[0].reliability.eurocode_loads
    told = (
        f"β is {snow.beta['proposed']:.2f} under the snow load by eq. 6.10, where steel reaches {snow.steel_beta:.2f}"
    )
    assert told in notices["beta-below-steel"]


def test_a_class_sets_the_target_and_acts_on_the_loads():
    observed = group(scatter(30))
    by_class = gather(observed, proposed=1.3, reliability={"consequence_class": "CC3"})[0][0].reliability
    by_factor = gather(observed, proposed=1.3 * 1.1)[0][0].reliability
    assert (by_class.target_beta, by_class.load_factors.k_F) == (4.3, 1.1)
    assert by_class.designs[2].beta == pytest.approx(by_factor.designs[2].beta)


@pytest.mark.parametrize(
    ("k_F", "beta", "twice"), [(1.1, 4.3, True), (0.9, 3.3, True), (1.1, 3.8, False), (1, 4.3, False)]
)
def test_a_class_on_both_loads_and_resistance_is_told(k_F, beta, twice):
    rules = Rules(Fractiles("exact", beta=beta))
    notices = gather(group(scatter(30), rules=rules), rules=rules, reliability={"k_F": k_F, "target_beta": 4.3})[1]
    assert ("class-counted-twice" in notices) == twice


def test_where_c7s_range_is_left_it_is_said():
    observed = group(scatter(30, 0.3), V_rt=0.0)
    evidence, notices = gather(observed, reliability={"load_ratios": [0, 1], "combination": "6.10"})
    c = observed.calibration
    sigma_E = np.array([np.sqrt(1.01**2 - 1), 0.6 * np.sqrt(1.01 * (1 + 0.35**2) - 1)])
    ratio = sigma_E / (c.gamma_M_star * np.array([1.35, 1.5]) * c.b * c.V_delta)
    assert ratio[0] < 0.16 < ratio[1]
    assert evidence[0].reliability.designs[0].sigma_ratio == pytest.approx(ratio)
    assert f"σ_E/σ_R falls to {ratio[0]:.2f}" in notices["alpha-r-out-of-range"]
    assert table_of(evidence, "reliability").frame["Load ratios outside C7"].tolist() == ["0"]


def test_everything_can_be_switched_off():
    evidence, notices = gather(group(np.append(scatter(29), -0.6)), enabled=False, reliability={"enabled": False})
    assert (evidence[0].diagnostics, evidence[0].reliability, notices, tables_of(evidence)) == (None, None, {}, [])
    assert gather() == ([], {})


@pytest.mark.parametrize(
    ("observed", "remark"),
    [
        (group(np.zeros(12)), "no scatter"),
        (group(scatter(4)), "one test fewer"),
        (group(scatter(6)), "fewer than 8"),
        (group(scatter(9), specimens=labels("a", each=9)), "one specimen"),
        (group(scatter(9), specimens=np.arange(9).astype(str)), "tested twice"),
        (group(np.tile([0.0, 0.2], 5), specimens=labels("a", "b", each=5)), "too small for a γ_M"),
    ],
)
def test_what_cannot_be_determined_is_said(observed, remark):
    assert remark in " ".join(gather(observed)[0][0].undetermined)


@given(st.data())
def test_odd_groups_never_stop_a_run(data):
    rules = data.draw(st.sampled_from([Rules(), Rules(Fractiles("exact")), Rules(Fractiles(variation="known"))]))
    n = data.draw(st.integers(rules.fewest_tests, 24))

    def column(*choices):
        return np.array(data.draw(st.lists(st.sampled_from(choices), min_size=n, max_size=n)))

    observed = group(
        column(0.0, 1e-13, 0.1, 0.11, -0.3, 7.0),
        rules=rules,
        V_rt=data.draw(st.sampled_from([0.0, 0.05])),
        covariates={"slenderness": column(1.0, 2.0, 3.0, np.nan), "z": column(0.0, -1e12, 1e-9), "t": np.ones(n)},
        categories={"lab": column("", "A", "B", "C")},
        specimens=data.draw(st.sampled_from([None, column("", "a", "b", "c")])),
        stopped=Sample.of(np.array([data.draw(st.sampled_from([1e-3, 1.1, 1e3]))]), np.ones(1)),
        stopped_ids=np.array(["S"]),
    )
    options = {"lower_tail": True, "bootstrap": data.draw(st.sampled_from(["auto", "studentised"]))}
    proposed = data.draw(st.sampled_from([1e-3, 1.3, 1e3]))
    gather(observed, rules=rules, proposed=proposed, reliability={"load_ratios": [0, 1]}, **options)


def test_a_load_model_keeps_its_own_defaults_for_keys_left_out():
    imposed = validated(ReliabilitySettings, {"imposed": {"cov": 0.5}}, "study.toml").load_models().imposed
    assert (imposed.distribution, imposed.mean, imposed.cov) == ("gumbel", 0.6, 0.5)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"weights": [1, 2]}, "2 weights for 7 load_ratios"),
        ({"load_ratios": [0.5], "weights": [0]}, "weights are zero"),
        ({"load_ratios": [0.5, 2]}, r"load_ratios\[2\]"),
        ({"loads": ["imposed", "Wind"]}, 'Did you mean "wind"'),
        ({"imposed": {"cov": 35}}, "imposed.cov"),
        ({"imposed": {"distribution": "gumble"}}, 'Did you mean "gumbel"'),
    ],
)
def test_faulty_settings_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        validated(ReliabilitySettings, table, "study.toml")
