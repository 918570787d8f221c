"""Seeded simulations on synthetic tests: the intervals of fitted constants, and the safety of the recommended rule."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy import special

from calibrate.study.result import Findings
from validation.checks import Check, Topic, limited
from validation.fit_populations import BEAM_LEVEL, SCATTER, TESTS_IN_A_LABORATORY, TRUE, Series, beams, slabs
from validation.stored import Stored, note_of, read_all

SEED, INTERVAL_RUNS, RULE_RUNS = 1990, 250, 100
SHORT_RUNS = 500
"""With few tests, the mean chance comes from the rare series whose scatter is far too small."""
DESIGN_FRACTILE, MOST_TIMES = 0.8 * 3.8, 1.5
SYMBOLS = {"alpha": "α"}
NAMED = {"parameters": ["C", "p"]}
BY_LABORATORY = NAMED | {"leave_out": "laboratory"}


@dataclass(frozen=True)
class Case:
    population: Callable[[np.random.Generator], Series]
    fit: Mapping[str, object] = field(default_factory=dict)
    proposed: float | None = None

    def studies(self, method: str, runs: int) -> Iterator[tuple[Series, Findings]]:
        random = np.random.default_rng(SEED)
        for _ in range(runs):
            series = self.population(random)
            yield series, series.run({"method": method, **self.fit}, self.proposed)


CONSTANT_INTERVALS = {
    "20 slabs": Case(partial(slabs, size=20), NAMED),
    "40 slabs from 8 laboratories": Case(partial(slabs, size=40, shared=True), BY_LABORATORY),
}
ALPHA_INTERVALS = {
    "20 beams": Case(partial(beams, size=20)),
    "40 beams from 8 laboratories": Case(partial(beams, size=40, shared=True)),
}
SHORT_SERIES = {"α, 12 beams": Case(partial(beams, size=12))}
ALPHA_RULES = {
    "α, 30 beams": Case(partial(beams, size=30), proposed=1.3),
    "α, 60 beams that fall 20 % below the curve towards the slender end": Case(partial(beams, size=60, drift=0.2)),
}
CONSTANT_RULES = {
    "C and p, 30 slabs": Case(partial(slabs, size=30), NAMED, proposed=1.5),
    "C and p, 60 slabs with a size effect d^−0.15 that the rule lacks": Case(
        partial(slabs, size=60, size_effect=0.15), NAMED
    ),
}
LABORATORY_RULES = {
    "C and p, 40 slabs from 8 laboratories": Case(partial(slabs, size=40, shared=True), BY_LABORATORY),
    "The same without `leave_out`": Case(partial(slabs, size=40, shared=True), NAMED),
}
UNCHECKED = "The same without `leave_out`"
MISSED = {"α, 12 beams", "α, 60 beams that fall 20 % below the curve towards the slender end"}


def _estimates(findings: Findings) -> Iterator[tuple[str, float | None, tuple[float, float]]]:
    """A missing interval holds nothing."""
    fit, missing = findings.groups[0].fits[0], (np.nan, np.nan)
    yield from ((name, each.value, each.interval or missing) for name, each in fit.parameters.items())


def recovery(cases: Mapping[str, Case], method: str, runs: int = INTERVAL_RUNS) -> dict[str, float]:
    results = {}
    for label, case in cases.items():
        found = [estimate for _, findings in case.studies(method, runs) for estimate in _estimates(findings)]
        for name in dict.fromkeys(name for name, _, _ in found):
            values, low, high = np.array([(value, *ends) for own, value, ends in found if own == name]).T
            key, true = f"{label}, {SYMBOLS.get(name, name)}", TRUE[name]
            results[f"{key}: median"] = float(np.median(values))
            results[f"{key}: estimates above the true value"] = 100 * float(np.mean(values > true))
            results[f"{key}: intervals that hold it"] = 100 * float(np.mean((low <= true) & (true <= high)))
    return results


def safety(cases: Mapping[str, Case], runs: int = RULE_RUNS) -> dict[str, float]:
    """A series that gets no rule designs no member, and is left out of the means."""
    results = {}
    for label, case in cases.items():
        margins: dict[str, list[tuple[float, float]]] = {}
        for series, findings in case.studies("recommended", runs):
            for rule in (rule for rule in findings.recommended if rule.parameters):
                u = np.log(series.medians * rule.gamma_M_star / series.r_t(**rule.parameters)) / SCATTER
                key = f"{label}, factor fixed at {rule.fixed_factor:g}" if rule.fixed_factor else label
                margins.setdefault(key, []).append((u.min(), u.mean()))
        for key, found in margins.items():
            worst, mean = np.array(found).T
            times = special.ndtr(-worst) / special.ndtr(-DESIGN_FRACTILE)
            results[f"{key}: times"] = float(times.mean())
            results[f"{key}: standard error"] = float(times.std(ddof=1) / np.sqrt(len(times)))
            results[f"{key}: cost"] = -100 * float(np.expm1(SCATTER * (DESIGN_FRACTILE - mean)).mean())
            results[f"{key}: series without a rule"] = runs - len(found)
    return results


def constant_intervals() -> dict[str, float]:
    return recovery(CONSTANT_INTERVALS, "least-squares")


def alpha_intervals() -> dict[str, float]:
    return recovery(ALPHA_INTERVALS, "least-scatter")


def recommended_from_few_tests() -> dict[str, float]:
    return safety(SHORT_SERIES, SHORT_RUNS)


def recommended_alpha() -> dict[str, float]:
    return safety(ALPHA_RULES)


def recommended_constants() -> dict[str, float]:
    return safety(CONSTANT_RULES)


def recommended_with_laboratories() -> dict[str, float]:
    return safety(LABORATORY_RULES)


# On another platform, a run on the very edge may count, or be rounded, the other way.
INTERVALS = [Stored(each, absolute=100 * 2 / INTERVAL_RUNS) for each in (constant_intervals, alpha_intervals)]
RULES = [
    Stored(each, relative=0.02, absolute=0.05)
    for each in (recommended_from_few_tests, recommended_alpha, recommended_constants, recommended_with_laboratories)
]
STORED = [*INTERVALS, *RULES]


def _three_errors(share: float) -> float:
    return 300 * float(np.sqrt(share * (1 - share) / INTERVAL_RUNS))


def intervals_topic() -> Topic:
    true, checks = {SYMBOLS.get(name, name): value for name, value in TRUE.items()}, []
    for case, value in read_all(INTERVALS).items():
        subject, kind = case.split(": ")
        if kind == "median":
            checks.append(Check(case, value, true[subject.split(", ")[-1]]))
        else:
            share = 0.95 if kind.startswith("intervals") else 0.5
            checks.append(Check(f"{case}, %", value, 100 * share, absolute=_three_errors(share)))
    return Topic(
        "The intervals of fitted constants",
        f"The tests are synthetic, and lognormal with a deviation of {SCATTER}. Slabs follow C·x^p·d², and are fitted "
        f"by `least-squares`. Beams lie at {BEAM_LEVEL} times a buckling curve, at slendernesses from 0.3 to 2, and "
        f"are fitted by `least-scatter`. A laboratory makes {TESTS_IN_A_LABORATORY} tests in a fifth of the range, "
        "which share half of the variance. It is named as `leave_out` for slabs, and as `specimen` for beams. A case "
        f"is {INTERVAL_RUNS} seeded runs of a whole study. Half of the estimates should lie above the true value, and "
        "95 % of the intervals should hold it. The tolerance, in points, is three binomial standard errors. "
        f"{note_of(INTERVALS)}",
        checks,
    )


def rule_topic() -> Topic:
    results, checks = read_all(RULES), []
    for case in (key.removesuffix(": times") for key in results if key.endswith(": times")):
        error, without = results[f"{case}: standard error"], results[f"{case}: series without a rule"]
        label = f"{case} ({without:.0f} series get no rule)" if without else case
        limit = None if case == UNCHECKED else MOST_TIMES
        label = f"{label}: times 0.118 % (± {error:.2f})"
        checks.append(limited(label, results[f"{case}: times"], limit, is_missed=case in MISSED))
        checks.append(Check(f"{case}: cost, %", results[f"{case}: cost"]))
    return Topic(
        "The recommended rule",
        "The synthetic populations are those of [the intervals](#the-intervals-of-fitted-constants); their variables "
        "have no scatter. For each series, the known population gives the exact chance that a member falls below the "
        "recommended design resistance, in the worst tested situation. The table gives its mean over "
        f"{RULE_RUNS} seeded series ({SHORT_RUNS} for 12 beams), as a multiple of the standard's 0.118 %, with its "
        "standard error. One series may lie far above the mean, as with Annex D itself. "
        "The cost is the design resistance that is lost, on average "
        "over the tested situations, against the best possible rule: the population's own design value in each. "
        "No rule from a few tests can reach that. Where laboratories share an error and the study does not name "
        f"them, the rule cannot allow for it: that row shows the effect. {note_of(RULES)}",
        checks,
    )


TOPICS = [intervals_topic, rule_topic]
