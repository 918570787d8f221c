"""Seeded simulations on synthetic tests: false alarms, the coverage of intervals, and the censored fit."""

import numpy as np

from calibrate.annex_d.resistance import Rules, Sample, calibrate_resistance, design_values
from calibrate.diagnostics.censored import with_lower_bounds
from calibrate.diagnostics.intervals import FEWEST_TO_RESAMPLE, bootstrap
from calibrate.evidence.gathering import compatibility_checks
from calibrate.evidence.result import Observations
from calibrate.reliability.distributions import log_deviation
from validation.checks import Check, Topic
from validation.stored import Stored

B, V_DELTA, V_RT = 1.2, 0.12, 0.04
RUNS = 1000
THREE_ERRORS = 300 * (0.05 * 0.95 / RUNS) ** 0.5
"""Three standard errors of a rate of 5 % or 95 %, in points."""
STUDIES = {
    **{f"{n:,} tests": {"n": n} for n in (5, 10, 30, 100, 1000)},
    "Four groups of 30 tests": {"n": 30, "groups": 4},
    "30 tests on 5 specimens, ρ = 0": {"n": 30, "specimens": 5},
    "30 tests on 5 specimens, ρ = 0.5": {"n": 30, "specimens": 5, "correlation": 0.5},
    "114 tests on 19 specimens, ρ = 0.5": {"n": 114, "specimens": 19, "correlation": 0.5},
}
POPULATIONS = {
    "10 tests, parametric": {"n": 10},
    **{f"{n:,} tests, studentised": {"n": n} for n in (15, 30, 100, 1000)},
    "30 tests, V_δ = 0.5, studentised": {"n": 30, "V_delta": 0.5},
    "10 tests, heavy tails, parametric": {"n": 10, "heavy": True},
    **{f"{n} tests, heavy tails, studentised": {"n": n, "heavy": True} for n in (30, 100)},
    "30 tests on 5 specimens, ρ = 0.5, parametric": {"n": 30, "specimens": 5},
    "114 tests on 19 specimens, ρ = 0.5, studentised": {"n": 114, "specimens": 19},
}
STOPS = {
    f"{n} tests, stopped at {limit}": {"n": n, "stopped_above": limit}
    for n, limit in ((30, 1.35), (100, 1.35), (100, 1.2))
}
_POPULATION = (
    f"The tests are synthetic: lognormal with b = {B} and V_δ = {V_DELTA}, unless stated. "
    f"A row is {RUNS:,} seeded runs."
)


def synthetic_tests(
    rng: np.random.Generator,
    n: int,
    *,
    specimens: int | None = None,
    correlation: float = 0.5,
    V_delta: float = V_DELTA,
    heavy: bool = False,
) -> Sample:
    """Return tests that meet Annex D's assumptions, but for repeats on specimens or heavy tails (t with 6 degrees)."""
    z = rng.standard_t(6, n) / np.sqrt(1.5) if heavy else rng.standard_normal(n)
    if specimens:
        z = (
            np.sqrt(1 - correlation) * z
            + np.sqrt(correlation) * rng.standard_normal(specimens)[np.arange(n) % specimens]
        )
    r_t, s = rng.uniform(50, 400, n), log_deviation(V_delta)
    return Sample.of(B * r_t * np.exp(s * z - s**2 / 2), r_t, V_RT)


def synthetic_group(rng: np.random.Generator, n: int, *, specimens: int | None = None, **population) -> Observations:
    """Return a sound group with eight irrelevant inputs and three such categories. Half go with the specimen."""
    sample, specimen = synthetic_tests(rng, n, specimens=specimens, **population), np.arange(n) % (specimens or n)
    owners = np.arange(n), specimen
    return Observations(
        name="synthetic",
        ids=np.arange(n).astype(str),
        sample=sample,
        calibration=calibrate_resistance(sample),
        covariates={f"x{j}": rng.lognormal(0, 0.5, n)[owners[j % 2]] for j in range(8)},
        categories={f"c{j}": rng.integers(j + 2, size=n)[owners[j % 2]].astype(str) for j in range(3)},
        specimens=specimen.astype(str) if specimens else None,
    )


def false_alarm_rate(
    runs: int, n: int, *, groups: int = 1, specimens: int | None = None, correlation: float = 0.0, seed: int = 1
) -> float:
    """Return the share of sound studies in which any check finds anything, a true correlation apart."""
    rng = np.random.default_rng(seed)
    true, alarms = {"specimens"} if correlation else set(), 0
    for _ in range(runs):
        study = [synthetic_group(rng, n, specimens=specimens, correlation=correlation) for _ in range(groups)]
        found = {check.kind for group in compatibility_checks(study) for check in group if check.verdict == "found"}
        alarms += bool(found - true)
    return alarms / runs


def coverage(
    runs: int, n: int, *, specimens: int | None = None, resamples: int = 2000, seed: int = 2, **population
) -> np.ndarray:
    """Return the shares of 95 % intervals that hold the true b, V_δ, γ_M and γ_M*."""
    rng, V_delta, hits = np.random.default_rng(seed), population.get("V_delta", V_DELTA), []
    codes = np.arange(n) % specimens if specimens else None
    for run in range(runs):
        sample = synthetic_tests(rng, n, specimens=specimens, **population)
        true = design_values(sample, b=B, V_delta=V_delta, n=n, fractiles=Rules().fractiles)
        found = bootstrap(sample, Rules(), specimens=codes, resamples=resamples, seed=run)
        values = B, V_delta, true.gamma_M.mean(), true.gamma_M_star.mean()
        limits = found.b, found.V_delta, found.gamma_M, found.gamma_M_star
        hits.append([low <= value <= high for value, (low, high) in zip(values, limits, strict=True)])
    return np.mean(hits, axis=0)


def censored_recovery(runs: int, n: int, stopped_above: float, seed: int = 3) -> np.ndarray:
    """Return the means of the share stopped, of b and V_δ by the censored fit, and of those from the failures alone."""
    rng, rows = np.random.default_rng(seed), []
    for _ in range(runs):
        sample = synthetic_tests(rng, n)
        failures = sample[sample.r_e <= stopped_above * sample.r_t]
        bounds = np.full(n - len(failures), stopped_above)
        fit, plain = with_lower_bounds(failures, bounds, Rules().fractiles), calibrate_resistance(failures)
        rows.append((len(bounds) / n, fit.b, fit.V_delta, plain.b, plain.V_delta))
    return np.mean(rows, axis=0)


def false_alarms() -> dict[str, float]:
    return {case: 100 * false_alarm_rate(RUNS, **study) for case, study in STUDIES.items()}


def interval_coverage() -> dict[str, float]:
    results = {}
    for case, population in POPULATIONS.items():
        b, V_delta, _, gamma_M_star = 100 * coverage(RUNS, **population)
        results |= {f"{case}: b": b, f"{case}: V_δ": V_delta, f"{case}: γ_M*": gamma_M_star}
    return results


def censored_fit() -> dict[str, float]:
    names = ("share stopped", "b", "V_δ", "b of the failures alone", "V_δ of the failures alone")
    return {
        f"{case}: {name}": mean
        for case, stop in STOPS.items()
        for name, mean in zip(names, censored_recovery(RUNS, **stop), strict=True)
    }


# On another platform, a run on the very edge may count the other way.
FALSE_ALARMS = Stored(false_alarms, absolute=100 * 2 / RUNS)
COVERAGE = Stored(interval_coverage, absolute=100 * 2 / RUNS)
CENSORED = Stored(censored_fit)
STORED = [FALSE_ALARMS, COVERAGE, CENSORED]


def false_alarms_topic() -> Topic:
    return Topic(
        "False alarms of the checks of compatibility",
        "The share of sound studies with any finding, in per cent, at `significance` = 5 %. Each group has eight "
        "irrelevant inputs and three irrelevant categories. A correlation ρ that is really there is not counted. "
        f"The limit is 5 and three standard errors of the simulation. {_POPULATION} {FALSE_ALARMS.note}",
        [Check(case, rate, at_most=5 + THREE_ERRORS) for case, rate in FALSE_ALARMS.read().items()],
    )


def coverage_topic() -> Topic:
    results, checks = COVERAGE.read(), []
    for case, population in POPULATIONS.items():
        is_approximate = population.get("heavy") or population["n"] == FEWEST_TO_RESAMPLE
        for name in (f"{case}: {symbol}" for symbol in ("b", "V_δ", "γ_M*")):
            checks.append(Check(name, results[name], reference=95, absolute=None if is_approximate else THREE_ERRORS))
    return Topic(
        "Coverage of the 95 % intervals",
        "The share of intervals that hold the true value, in per cent. That of γ_M equals that of V_δ. The tolerance "
        "is three standard errors of the simulation. The intervals cover too seldom with heavy tails (Student's t "
        f"with 6 degrees of freedom) and at {FEWEST_TO_RESAMPLE} tests, the fewest that are resampled: those rows "
        f"show by how much. {_POPULATION} {COVERAGE.note}",
        checks,
    )


def censored_topic() -> Topic:
    results, checks = CENSORED.read(), []
    for case, stop in STOPS.items():
        label = f"{case} ({100 * results[f'{case}: share stopped']:.0f} % of them)"
        tolerance = V_DELTA / stop["n"] + 3 * B * V_DELTA / (stop["n"] * RUNS) ** 0.5
        for symbol, true in {"b": B, "V_δ": V_DELTA}.items():
            alone = f"{symbol} of the failures alone"
            checks.append(Check(f"{label}: {symbol}", results[f"{case}: {symbol}"], true, absolute=tolerance))
            checks.append(Check(f"{label}: {alone}", results[f"{case}: {alone}"], true))
    return Topic(
        "The fit with stopped tests",
        "Mean estimates beside the true values, where tests are stopped at a fixed r_e/r_t. The tolerance is V_δ/n, "
        "the order of the bias of maximum likelihood, and three standard errors of the mean b. The failures alone "
        f"show what the fit mends. {_POPULATION} {CENSORED.note}",
        checks,
    )


TOPICS = [false_alarms_topic, coverage_topic, censored_topic]
