"""Annex D step by step: each formula, and then the same with the numbers put in.

Every result is the run's own. Only sums and means that the run does not keep are formed here.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.annex_d.fractiles import CHARACTERISTIC_PROBABILITY, TABLE_SIZES, Fractiles
from calibrate.annex_d.resistance import LARGE_SERIES, Calibration, Sample
from calibrate.arrays import Array
from calibrate.report.highlights import sentences
from calibrate.report.html.blocks import Step, Working
from calibrate.report.text import format_value
from calibrate.study.result import Findings, Group

_FOR_MANY = f"With n ≥ {LARGE_SERIES} and the tables"


def _number(value: float) -> str:
    """Return five significant digits, which lets a reader repeat a line to about four."""
    if 0 < abs(value) < 1e-3 or abs(value) >= 1e7:
        return f"{value:.4e}"
    return f"{value:z.{max(0, 4 - math.floor(math.log10(abs(value) or 1)))}f}"


def _small(value: float) -> str:
    return f"{value:z.4f}" if abs(value) >= 0.01 or abs(value) < 1e-12 else f"{value:.3g}"


@dataclass(frozen=True)
class _Case:
    """A group, and the test of it that serves as the example."""

    findings: Findings
    group: Group
    sample: Sample
    at: int

    @property
    def c(self) -> Calibration:
        return self.group.calibration

    @property
    def size(self) -> int:
        return self.group.series_size or self.c.n

    @property
    def test(self) -> str:
        return str(self.findings.tests.ids[self.group.rows[self.at]])

    def value(self, values: Array) -> float:
        return float(values[self.at] if np.ndim(values) else values)

    def shown(self, values: Array) -> str:
        return _number(self.value(values) / self.findings.unit.factor)

    def with_unit(self, values: Array) -> str:
        return f"{self.shown(values)} {self.findings.unit.label}".strip()

    def follows_rule_for_many(self, stated: float | None) -> bool:
        return self.size >= LARGE_SERIES and self.findings.rules.fractiles.method == "table" and stated is None


def _case(findings: Findings, group: Group) -> _Case:
    at = 0 if group.problem else int(np.argmax(group.calibration.tests.gamma_M_star.round(9)))
    return _Case(findings, group, findings.tests.sample[group.rows], at)


def steps(findings: Findings, groups: Sequence[Group]) -> Iterator[Step]:
    cases, fractiles = [_case(findings, group) for group in groups], findings.rules.fractiles

    def worked(lines_of: Callable[[_Case], Iterator[str]], *, per_test: bool = False) -> list[Working]:
        named = len(findings.groups) > 1
        subjects = (", ".join([case.group.name] * named + [f"test {case.test}"] * per_test) for case in cases)
        workings = (Working(subject, list(lines_of(case))) for subject, case in zip(subjects, cases, strict=True))
        return [working for working in workings if working.lines]

    yield Step(
        "The model's resistance",
        "D8.2, steps 1 and 2",
        "The model is evaluated at each test's measured values, and set beside the test's result r_e.",
        ["r_t = g(X)", *filter(None, [findings.model.curve_formula])],
        worked(_resistance, per_test=True),
    )
    by_ratio = findings.rules.b_estimator == "mean-ratio"
    yield Step(
        "The mean value correction",
        "D8.2, step 3",
        "b is the mean ratio. The standard takes the least-squares slope instead."
        if by_ratio
        else "b is the slope of the least-squares line through the origin.",
        ["b = Σ(r_e/r_t) / n" if by_ratio else "b = Σ(r_e·r_t) / Σ(r_t²)"],
        worked(_correction),
    )
    yield Step(
        "The scatter of the model's error",
        "D8.2, step 4",
        "δ is the error that b leaves in a test. Step 5, whether tests and model are compatible, has its own section.",
        ["δ = r_e / (b·r_t),  Δ = ln δ", "s² = Σ(Δ − mean Δ)² / (n − 1)", "V_δ = √(exp(s²) − 1)"],
        worked(_error),
    )
    yield Step(
        "The scatter of the resistance",
        "D8.2, steps 6 and 7",
        "V_rt is what the scatter σ_j of the basic variables causes, at their mean values X_m. It is found for each "
        "test, with numerical derivatives.",
        [
            "V_rt² = Σ(∂g/∂X_j · σ_j)² / g(X_m)²,  V_r = √(V_δ² + V_rt²)",
            "Q_rt = √(ln(V_rt² + 1)),  Q_δ = √(ln(V_δ² + 1)),  Q = √(ln(V_r² + 1))",
            "α_rt = Q_rt / Q,  α_δ = Q_δ / Q",
        ],
        worked(_scatter, per_test=True),
    )
    yield Step("The fractile factors", "Tables D1 and D2", *_fractile_rule(fractiles), worked(_fractile_factors))
    many = any(case.follows_rule_for_many(stated) for case in cases for stated in (fractiles.k_n, fractiles.k_dn))
    yield Step(
        "The characteristic and the design resistance",
        "D8.2, step 7, and D8.3",
        f"{_FOR_MANY}, the factors for n = ∞ act on the whole scatter Q, unless the study states its own." * many,
        [
            "r_k = b·g(X_m)·exp(−k_∞·α_rt·Q_rt − k_n·α_δ·Q_δ − Q²/2)",
            "r_d = b·g(X_m)·exp(−k_d,∞·α_rt·Q_rt − k_d,n·α_δ·Q_δ − Q²/2)",
            *[f"n ≥ {LARGE_SERIES}:  r_k = b·g(X_m)·exp(−k_∞·Q − Q²/2),  r_d = b·g(X_m)·exp(−k_d,∞·Q − Q²/2)"] * many,
        ],
        worked(_fractile_values, per_test=True),
    )
    yield Step(
        "The partial factors",
        "",
        "g(X_nom) is the formula with nominal values. A group's factors are the means over its tests.",
        ["γ_M = r_k / r_d,  γ_M* = g(X_nom) / r_d"],
        worked(_factors, per_test=True),
    )
    if workings := worked(_prior):
        yield Step(
            "With prior knowledge of V_r",
            "D8.4",
            "V_r is known from earlier series. Of two or three tests, each must lie within 10 % of their mean. This "
            "gives r_k for specimens like those tested, and no partial factor.",
            [
                "One test:  η_k = 0.9·exp(−2.31·V_r − V_r²/2)",
                "Two or three:  η_k = exp(−2.0·V_r − V_r²/2)",
                "r_k = η_k · mean r_e",
            ],
            workings,
        )


def _resistance(case: _Case) -> Iterator[str]:
    details, rows = case.findings.tests.details, case.group.rows
    if case.group.buckling and {"M_R", "M_cr", "slenderness", "chi"} <= details.keys():
        M_R, M_cr, slenderness, chi = (
            float(details[name].values[rows[case.at]]) for name in ("M_R", "M_cr", "slenderness", "chi")
        )
        if math.isclose(slenderness**2 * M_cr, M_R):  # not where the study supplies its own
            root = f"√({_number(M_R)} / {_number(M_cr)})"
            yield f"λ_LT = √(M_R / M_cr) = {root} = {_number(slenderness)},  χ_LT = {_number(chi)}"
        if math.isclose(chi * M_R * case.findings.unit.factor, case.value(case.sample.r_t)):
            product = f"χ_LT·M_R = {_number(chi)} × {_number(M_R)}"
            yield f"r_t = {product} = {case.with_unit(case.sample.r_t)},  r_e = {case.with_unit(case.sample.r_e)}"
            return
    yield f"r_t = {case.with_unit(case.sample.r_t)},  r_e = {case.with_unit(case.sample.r_e)}"


def _correction(case: _Case) -> Iterator[str]:
    r_e, r_t = (values / case.findings.unit.factor for values in (case.sample.r_e, case.sample.r_t))
    if case.findings.rules.b_estimator == "mean-ratio":
        yield f"b = {_number(float(np.sum(r_e / r_t)))} / {case.c.n} = {format_value(case.c.b, _decimals(case.c.b))}"
    else:
        sums = f"{_number(float(r_e @ r_t))} / {_number(float(r_t @ r_t))}"
        yield f"b = {sums} = {format_value(case.c.b, _decimals(case.c.b))}"


def _decimals(b: float) -> int:
    return max(0, 4 - math.floor(math.log10(b))) if b < 0.1 else 4


def _error(case: _Case) -> Iterator[str]:
    c, sample = case.c, case.sample
    if c.n == 1:
        yield "One test has no scatter to measure."
        return
    variance = c.s_delta**2 if c.s_delta > 1e-12 else 0.0
    quotient = f"{case.shown(sample.r_e)} / ({_number(c.b)} × {case.shown(sample.r_t)})"
    yield f"δ = {quotient} = {case.value(c.delta):.4f} for test {case.test}"
    yield (
        f"s² = {_number(variance * (c.n - 1))} / ({c.n} − 1) = {_number(variance)},  "
        f"V_δ = √(exp({_number(variance)}) − 1) = {_small(c.V_delta)}"
    )


def _weights(case: _Case) -> tuple[float, float, float, float, float]:
    """Return α_rt, Q_rt, α_δ, Q_δ and Q. Without any scatter the weights do not matter, and are zero."""
    Q_rt, Q_delta, Q = (case.value(values) for values in (case.c.tests.Q_rt, case.c.tests.Q_delta, case.c.tests.Q))
    return (Q_rt / Q, Q_rt, Q_delta / Q, Q_delta, Q) if Q > 1e-12 else (0, 0, 0, 0, 0)


def _scatter(case: _Case) -> Iterator[str]:
    if case.c.n == 1:
        return
    V_rt, V_delta, V_r = map(_small, (case.value(case.sample.V_rt), case.c.V_delta, case.value(case.c.tests.V_r)))
    alpha_rt, Q_rt, alpha_delta, Q_delta, Q = map(_small, _weights(case))
    yield f"V_rt = {V_rt},  V_r = √({V_delta}² + {V_rt}²) = {V_r},  Q = √(ln({V_r}² + 1)) = {Q}"
    yield f"Q_rt = √(ln({V_rt}² + 1)) = {Q_rt},  Q_δ = √(ln({V_delta}² + 1)) = {Q_delta}"
    if float(Q):
        yield f"α_rt = {Q_rt} / {Q} = {alpha_rt},  α_δ = {Q_delta} / {Q} = {alpha_delta}"


def _fractile_rule(fractiles: Fractiles) -> tuple[str, list[str]]:
    limits = f"k_∞ = {fractiles.k_inf:.4g},  k_d,∞ = {fractiles.k_dinf:.4g}"
    if fractiles.k_n is not None and fractiles.k_dn is not None:
        return "The study states both factors, in place of those of the tables.", [limits]
    if fractiles.method == "table":
        text = f'They come from the rows "V {fractiles.variation}", and are linear in 1/n between the columns.'
        return text, [limits]
    unknown = fractiles.variation == "unknown"
    quantile = "t(p; n − 1)" if unknown else "u(p)"
    design = f"Φ({fractiles.alpha_R:g} × {fractiles.beta:g})"
    text = sentences(
        "The study takes the expressions behind the tables.",
        "t is the quantile of Student's distribution." if unknown else "u is the quantile of the normal distribution.",
    )
    return text, [
        f"k = {quantile}·√(1 + 1/n), with p = {CHARACTERISTIC_PROBABILITY} for k_n and {design} for k_d,n",
        limits,
    ]


def _fractile_factors(case: _Case) -> Iterator[str]:
    fractiles, n = case.findings.rules.fractiles, case.size
    if n != case.c.n:
        yield f"n is that of the whole series, {n:,}, and not the group's {case.c.n:,}."
    for symbol, limit, k, stated, at_size in (
        ("k_n", "k_∞", case.c.k_n, fractiles.k_n, fractiles.characteristic),
        ("k_d,n", "k_d,∞", case.c.k_dn, fractiles.k_dn, fractiles.design),
    ):
        if stated is not None:
            yield f"{symbol} = {k:g}, as the study states"
        elif math.isnan(k):
            yield f"There is no {symbol} for n = {n}."
        elif case.follows_rule_for_many(stated):
            yield f"{symbol} = {limit} = {k:g}, because n = {n:,} is at least {LARGE_SERIES}"
        elif fractiles.method == "exact":
            yield f"{symbol} = {k / math.sqrt(1 + 1 / n):.4f} × √(1 + 1/{n}) = {k:.3f}"
        elif n in TABLE_SIZES:
            yield f"{symbol} = {k:.2f}, from the column n = {n}"
        else:
            after = bisect_left(TABLE_SIZES, n)
            few, many = TABLE_SIZES[after - 1 : after + 1]
            high, low, less = at_size(few), at_size(many), "" if math.isinf(many) else f" − 1/{many}"
            yield f"{symbol} = {low:.2f} + ({high:.2f} − {low:.2f}) × (1/{n}{less}) / (1/{few}{less}) = {k:.3f}"


def _fractile_values(case: _Case) -> Iterator[str]:
    c, fractiles = case.c, case.findings.rules.fractiles
    alpha_rt, Q_rt, alpha_delta, Q_delta, Q = map(_small, _weights(case))
    for symbol, values, k_inf, k, stated in (
        ("r_k", c.tests.r_k, fractiles.k_inf, c.k_n, fractiles.k_n),
        ("r_d", c.tests.r_d, fractiles.k_dinf, c.k_dn, fractiles.k_dn),
    ):
        if math.isnan(case.value(values)):
            yield f"There are too few tests for {symbol}."
            continue
        margin = f"−{k_inf:.4g} × {alpha_rt} × {Q_rt} − {k:.3f} × {alpha_delta} × {Q_delta}"
        margin = f"−{k_inf:.4g} × {Q}" if case.follows_rule_for_many(stated) else margin
        mean = f"{_number(c.b)} × {case.shown(case.sample.g_mean)}"
        yield f"{symbol} = {mean} × exp({margin} − {Q}²/2) = {case.with_unit(values)}"


def _factors(case: _Case) -> Iterator[str]:
    c, design = case.c, case.c.tests
    if case.group.problem:
        yield f"There is no partial factor: {case.group.problem}"
        return
    r_k, r_d, nominal = map(case.shown, (design.r_k, design.r_d, case.sample.g_nominal))
    gamma_M, gamma_M_star = case.value(design.gamma_M), case.value(design.gamma_M_star)
    yield f"γ_M = {r_k} / {r_d} = {format_value(gamma_M)},  γ_M* = {nominal} / {r_d} = {format_value(gamma_M_star)}"
    means = f"γ_M = {format_value(c.gamma_M)},  γ_M* = {format_value(c.gamma_M_star)}"
    yield f"Means over the {c.n:,} tests:  {means}"


def _prior(case: _Case) -> Iterator[str]:
    if prior := case.group.prior:
        start = "0.9 × exp(−2.31" if case.c.n == 1 else "exp(−2.0"
        yield f"η_k = {start} × {prior.V_r:g} − {prior.V_r:g}²/2) = {prior.eta_k:.4f}"
        yield f"r_k = {prior.eta_k:.4f} × {case.shown(np.array(prior.mean_r_e))} = {case.with_unit(np.array(prior.r_k))}"
