"""The evidence beside Annex D's result, as tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from calibrate.diagnostics import FactorEstimate, ScatterSources
from calibrate.diagnostics.intervals import FEWEST_TO_RESAMPLE, MOST_UNITS, Intervals
from calibrate.diagnostics.planning import SamplePlan
from calibrate.evidence.result import Diagnostics, Evidence, Influence
from calibrate.evidence.wording import SYMBOLS
from calibrate.output.table import ResultTable
from calibrate.report.tables.reliability import reliability_tables
from calibrate.study.result import Findings

_Diagnosed = Sequence[tuple[Evidence, Diagnostics]]
_MOST_INFLUENTIAL = 200
_QUESTIONS = {
    "normality": "Does Δ depart from a normal distribution?",
    "lower-tail": "Is the lower tail of Δ too heavy?",
    "outliers": "Do any tests stand apart from the rest?",
    "trend": "Does Δ rise or fall with {}?",
    "curvature": "Does Δ follow a curve against {}?",
    "category": "Does the mean of Δ differ by {}?",
    "scatter": "Does the scatter of Δ differ by {}?",
    "specimens": "Do tests on one specimen resemble each other?",
}
_ANSWERS = {
    "passed": "not shown",
    "found": "YES",
    "negligible": "yes, but too little to matter",
    "undetermined": "too few tests to tell",
}


def evidence_tables(findings: Findings) -> list[ResultTable]:
    """Return the tables of a run's evidence."""
    return tables_of([group.evidence for group in findings.all_groups if group.evidence])


def tables_of(evidence: Sequence[Evidence]) -> list[ResultTable]:
    """Return the tables that have any rows."""
    tables = []
    if diagnosed := _diagnosed(evidence):
        tables += [build(diagnosed) for build in (_intervals, _other_estimates, _specimens)]
        tables.append(compatibility_table(evidence))
        tables += [build(diagnosed) for build in (_splits, _influence, _scatter, _planning, _goals)]
    tables += [*reliability_tables(evidence), _undetermined(evidence)]
    return [table for table in tables if not table.is_empty]


def _diagnosed(evidence: Sequence[Evidence]) -> _Diagnosed:
    return [(group, group.diagnostics) for group in evidence if group.diagnostics]


def _undetermined(evidence: Sequence[Evidence]) -> ResultTable:
    of_groups = {sentence for group in evidence if not group.pooled for sentence in group.undetermined}
    rows = [
        {"Group": group.name, "Remark": sentence}
        for group in evidence
        for sentence in group.undetermined
        if not (group.pooled and sentence in of_groups)
    ]
    return ResultTable.of("undetermined", "What could not be determined", rows)


def _method(intervals: Intervals) -> str:
    units = f"{intervals.units:,} {'specimens' if intervals.by_specimen else 'tests'}"
    blocks = f", in {MOST_UNITS} random blocks" if intervals.in_blocks else ""
    return f"{intervals.method} bootstrap of {units}{blocks}"


def _intervals(diagnosed: _Diagnosed) -> ResultTable:
    made = [(group, found.intervals) for group, found in diagnosed if found.intervals]
    rows = [
        {
            "Group": group.name,
            "Quantity": symbol,
            "Annex D": getattr(group.annex_d, name),
            "Lower limit": getattr(intervals, name)[0],
            "Upper limit": getattr(intervals, name)[1],
            "Method": _method(intervals),
        }
        for group, intervals in made
        for name, symbol in ({"b": "b", "V_delta": "V_δ"} | SYMBOLS).items()
    ]
    note = ""
    if made:
        intervals = made[0][1]
        note = (
            f"{100 * intervals.confidence:g} % confidence intervals, from {intervals.resamples:,} resamples with seed "
            f"{intervals.seed}. They show where each value would lie if b and V_δ were known, with the same fractile "
            "factors. The upper limit is no design value: the fractile factors already allow for the number of tests. "
            "The studentised bootstrap resamples the tests, or whole specimens. The parametric bootstrap draws them "
            f"from the lognormal model, and is the default below {FEWEST_TO_RESAMPLE} of them."
        )
    return ResultTable.of("intervals", "How precise the result is", rows, note)


def _others(found: Diagnostics) -> Iterator[tuple[str, FactorEstimate]]:
    if found.repeats:
        yield "With the effective number of tests", found.repeats.estimate
    if found.stopped:
        if found.stopped.failures_only:
            yield "Maximum likelihood, failures only", found.stopped.failures_only
        yield (
            f"Maximum likelihood, with stopped tests as lower bounds ({len(found.stopped.ids):,})",
            found.stopped.estimate,
        )
    if found.influence.without_outliers:
        yield f"Without the outliers ({len(found.influence.outliers):,})", found.influence.without_outliers
    if found.lower_tail:
        label = f"Lower tail alone ({found.lower_tail.tests:,} tests): a departure from the standard"
        yield label, found.lower_tail.estimate


def _other_estimates(diagnosed: _Diagnosed) -> ResultTable:
    rows = [
        {
            "Group": group.name,
            "Basis": basis,
            "n for k_n and k_d,n": float(estimate.n),
            "b": estimate.b,
            "V_δ": estimate.V_delta,
            "γ_M": estimate.gamma_M,
            "γ_M*": estimate.gamma_M_star,
        }
        for group, found in diagnosed
        if (others := list(_others(found)))
        for basis, estimate in [("Annex D", group.annex_d), *others]
    ]
    note = (
        "Only the rows marked Annex D follow the standard. Each other row shows one cause alone, and is no factor to "
        "design with: the governing factor weighs the causes together."
    )
    if any(found.stopped or found.lower_tail for _, found in diagnosed):
        note += (
            " Maximum likelihood fits a lognormal distribution to r_e/r_t, so its b is their mean. Its n is that of a"
            " complete sample which would give the design value as precisely."
        )
    if any(found.lower_tail for _, found in diagnosed):
        note += " The fit to the lower tail uses of the other tests only that they lie higher."
    return ResultTable.of("other-estimates", "Estimates beside Annex D's", rows, note, {"n for k_n and k_d,n": 1})


def _specimens(diagnosed: _Diagnosed) -> ResultTable:
    rows = [
        {
            "Group": group.name,
            "Tests": group.n,
            "Specimens": repeats.specimens,
            "Correlation": repeats.correlation,
            "p": repeats.p,
            "Effective tests": repeats.effective_n,
            "γ_M": group.annex_d.gamma_M,
            "γ_M with effective tests": repeats.estimate.gamma_M,
            "γ_M*": group.annex_d.gamma_M_star,
            "γ_M* with effective tests": repeats.estimate.gamma_M_star,
        }
        for group, found in diagnosed
        if (repeats := found.repeats)
    ]
    note = (
        "The correlation is that of Δ between two tests on one specimen, from a one-way analysis of variance, whose "
        "p-value is statsmodels'. The effective number is that of independent tests which would give the mean as "
        "precisely."
    )
    return ResultTable.of("specimens", "Repeated tests on one specimen", rows, note, {"Effective tests": 1})


def compatibility_table(evidence: Sequence[Evidence], *, only_findings: bool = False) -> ResultTable:
    """Return the checks of each group, findings first. `only_findings` leaves out those that found nothing."""
    diagnosed = _diagnosed(evidence)
    rows = [
        {
            "Group": group.name,
            "Question": _QUESTIONS[check.kind].format(check.subject),
            "Answer": _ANSWERS[check.verdict],
            "Size [%]": np.nan if check.kind == "specimens" else 100 * check.effect,
            "p": check.p,
            "Adjusted p": check.p_adjusted,
            "Compared": "" if check.stratum == "all tests" else check.stratum,
            "Method": check.method,
        }
        for group, found in diagnosed
        for check in sorted(found.checks, key=lambda check: check.verdict != "found")
        if check.verdict in ("found", "negligible") or not only_findings
    ]
    significance = diagnosed[0][1].significance if diagnosed else np.nan
    note = (
        "Δ = ln(r_e/(b·r_t)). p is the chance of so strong a sign in sound data. The adjusted p allows for all the "
        f"checks of the study (weighted Benjamini-Hochberg), and the answer is yes where it is {significance:g} or "
        'less. "Not shown" is no proof of absence, least of all with few tests. The size is in hundredths of Δ, so '
        "about a percentage of the resistance: the change over the range tested, the gap between categories, or the "
        "lowest values less the fitted normal's."
    )
    if any(group.pooled for group in evidence):
        note += " The checks on all tests together are adjusted on their own, as they use the same tests again."
    return ResultTable.of("compatibility", "Compatibility of tests and model", rows, note, {"Size [%]": 1})


def _splits(diagnosed: _Diagnosed) -> ResultTable:
    rows = [
        {
            "Group": group.name,
            "Split by": split.by,
            "V_δ unsplit": group.annex_d.V_delta,
            "V_δ split": split.V_delta,
            "Subset": subset.name,
            "n": subset.n,
            "b": subset.b,
            "V_δ": subset.V_delta,
            "γ_M": subset.gamma_M,
            "γ_M*": subset.gamma_M_star,
            "γ_M (series)": subset.gamma_M_series,
            "γ_M* (series)": subset.gamma_M_star_series,
        }
        for group, found in diagnosed
        for split in found.splits
        for subset in split.subsets
    ]
    note = (
        "These splits lower V_δ by more than chance would. γ_M and γ_M* use each subset's own number of tests, and so "
        "may rise; those marked (series) use that of the whole series, as Annex D permits. The splits were chosen by "
        "looking at the data, which flatters them: adopt one only with a physical reason."
    )
    return ResultTable.of("splits", "Suggested splits into subsets", rows, note)


def _influence_rows(group: Evidence, influence: Influence) -> Iterator[dict[str, Any]]:
    ids, without, outliers = influence.ids, influence.without, set(influence.outliers)
    change = 100 * (without.gamma_M_star / group.annex_d.gamma_M_star - 1)
    # Every test's removal raises the fractile factors alike, which is no influence of its own.
    own = np.abs(change - np.median(change))
    flagged = np.fromiter((name in outliers for name in ids), bool, len(ids))
    for at in np.lexsort((-own, ~flagged))[:_MOST_INFLUENTIAL]:
        if flagged[at] or not group.pooled:
            yield {
                "Group": group.name,
                "Test": ids[at],
                "Residual": without.residual[at],
                "Outlier": bool(flagged[at]),
                "b without": without.b[at],
                "V_δ without": without.V_delta[at],
                "γ_M without": without.gamma_M[at],
                "γ_M* without": without.gamma_M_star[at],
                "Change of γ_M* [%]": change[at],
            }


def _influence(diagnosed: _Diagnosed) -> ResultTable:
    rows = [row for group, found in diagnosed for row in _influence_rows(group, found.influence)]
    note = (
        "The group's result without each test: outliers first, then by influence. The residual is the test's Δ in "
        "standard deviations of the others. Outliers are flagged by Rosner's test at "
        f"{100 * diagnosed[0][1].significance:g} % for each group. Nothing is removed: a study excludes a test by its "
        "id, with a reason."
    )
    if any(group.n > _MOST_INFLUENTIAL and not group.pooled for group, _ in diagnosed):
        note += f" The first {_MOST_INFLUENTIAL} of a group are listed; results.json holds them all."
    if any(group.pooled for group, _ in diagnosed):
        note += " For all tests together, only the outliers are listed."
    decimals = {"Residual": 2, "Change of γ_M* [%]": 2}
    return ResultTable.of("influence", "Influence of each test", rows, note, decimals)


def _scatter_rows(scatter: ScatterSources) -> Iterator[dict[str, Any]]:
    of_V_r, of_V_rt = "Share of V_r² [%]", "Share of V_rt² [%]"
    yield {"Source": "Model, V_δ", "CoV": scatter.V_delta, of_V_r: 100 * scatter.model_share, of_V_rt: None}
    yield {"Source": "Material and geometry, V_rt", "CoV": scatter.V_rt, of_V_r: 100 * scatter.material_share}
    for variable in scatter.variables:
        yield {
            "Source": f"of which {variable.name}",
            "CoV": scatter.V_rt * abs(variable.of_V_rt) ** 0.5,
            of_V_r: 100 * variable.of_V_r,
            of_V_rt: 100 * variable.of_V_rt,
        }


def _scatter(diagnosed: _Diagnosed) -> ResultTable:
    rows = [{"Group": group.name, **row} for group, found in diagnosed for row in _scatter_rows(found.scatter)]
    note = (
        "The shares are of V_r² = V_δ² + V_rt² (D.15a), also where the study takes D.14b for V_r. V_rt and "
        "its parts are root mean squares over the group's tests."
    )
    decimals = {"CoV": 4, "Share of V_r² [%]": 1, "Share of V_rt² [%]": 1}
    return ResultTable.of("scatter", "Where the scatter comes from", rows, note, decimals)


def _planning_rows(plan: SamplePlan) -> Iterator[dict[str, Any]]:
    for n, gamma_M, gamma_M_star in zip(plan.n, plan.gamma_M, plan.gamma_M_star, strict=True):
        if n >= plan.n_now:
            yield {"Tests": int(n), "Remark": "now" if n == plan.n_now else "", "γ_M": gamma_M, "γ_M*": gamma_M_star}
    yield {"Remark": "limit", "γ_M": plan.gamma_M_limit, "γ_M*": plan.gamma_M_star_limit}


def _planning(diagnosed: _Diagnosed) -> ResultTable:
    rows = [{"Group": group.name, **row} for group, found in diagnosed for row in _planning_rows(found.plan)]
    note = (
        "Further tests are taken to be independent, and to leave b and V_δ as they are, so that only the fractile "
        "factors fall. With the tables of Annex D, they fall no further from 100 tests on."
    )
    return ResultTable.of("planning", "The factors to expect with more tests, by Annex D alone", rows, note)


def _goals(diagnosed: _Diagnosed) -> ResultTable:
    outcomes = {None: "no number of tests would reach it", 0: "reached already"}
    rows = [
        {
            "Group": group.name,
            "Factor": SYMBOLS[goal.factor],
            "Target": goal.target,
            "Now": getattr(group.annex_d, goal.factor),
            "More tests": goal.more_tests,
            "Outcome": outcomes.get(goal.more_tests, "within reach"),
        }
        for group, found in diagnosed
        for goal in found.plan.goals
    ]
    note = "New tests will move b and V_δ either way, so the number given has about an even chance of being enough."
    return ResultTable.of("more-tests", "Tests needed to reach a factor, by Annex D alone", rows, note)
