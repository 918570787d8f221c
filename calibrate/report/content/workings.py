"""The formulas of Annex D with the numbers put in, line by line.

Every result is the run's own. Only sums and means that the run does not keep are formed here.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from calibrate.annex_d.fractiles import LARGE_SERIES, TABLE_SIZES, Level
from calibrate.annex_d.prior import reduction_for
from calibrate.annex_d.resistance import Calibration, Sample, material_factor, written_V_r
from calibrate.arrays import Array, Numbers
from calibrate.output.text import format_value
from calibrate.report.content.blocks import Line
from calibrate.study.curves.records import Buckling
from calibrate.study.result import Findings, Group

_ROUNDING_ERROR = 1e-12
_CRITICAL = {"M_R": "M_cr", "N_R": "N_cr"}


def five_digits(value: float) -> str:
    """Return five significant digits, which lets a reader repeat a line to about four."""
    if 0 < abs(value) < 1e-3 or abs(value) >= 1e7:
        return f"{value:.4e}"
    return f"{value:z.{max(0, 4 - math.floor(math.log10(abs(value) or 1)))}f}"


def _small(value: float) -> str:
    return f"{value:z.4f}" if abs(value) >= 0.01 or abs(value) < _ROUNDING_ERROR else f"{value:.3g}"


@dataclass(frozen=True)
class Case:
    """A group, and the test of it that serves as the example."""

    findings: Findings
    group: Group
    sample: Sample
    at: int

    @property
    def calibration(self) -> Calibration:
        return self.group.calibration

    @property
    def size(self) -> int:
        return self.group.series_size or self.calibration.n

    @property
    def test(self) -> str:
        return str(self.findings.tests.ids[self.group.rows[self.at]])

    def value(self, values: Numbers) -> float:
        """Return the example's value, of those of all the group's tests or of one that they share."""
        return float(np.broadcast_to(values, len(self.sample))[self.at])

    def shown(self, values: Numbers) -> str:
        return five_digits(self.value(values) / self.findings.unit.factor)

    def with_unit(self, *equations: str) -> Line:
        return Line.of(*equations, unit=self.findings.unit.label)


def case_of(findings: Findings, group: Group) -> Case:
    """Take the test with the largest γ_M*, and the first of those that differ only by rounding."""
    at = 0 if group.problem else int(np.argmax(group.calibration.tests.gamma_M_star.round(9)))
    return Case(findings, group, findings.tests.sample[group.rows], at)


def resistance(case: Case) -> Iterator[Line]:
    details, row, symbols = case.findings.tests.details, case.group.rows[case.at], case.findings.model.symbols
    r_t, result = case.shown(case.sample.r_t), f"r_e = {case.shown(case.sample.r_e)}"
    names = (symbols.resistance, _CRITICAL[symbols.resistance], "slenderness", "chi")
    if case.group.buckling and set(names) <= details.keys():
        section, critical, slenderness, chi = (float(details[name].values[row]) for name in names)
        if math.isclose(slenderness**2 * critical, section):  # not where the study supplies its own
            root = f"√({symbols.resistance} / {_CRITICAL[symbols.resistance]})"
            numbers = f"√({five_digits(section)} / {five_digits(critical)})"
            yield Line.of(f"{symbols.slenderness} = {root} = {numbers} = {five_digits(slenderness)}")
        yield from _reduction(case.group.buckling, slenderness, chi)
        if math.isclose(chi * section * case.findings.unit.factor, case.value(case.sample.r_t)):
            product = f"{symbols.chi}·{symbols.resistance} = {five_digits(chi)} × {five_digits(section)}"
            yield case.with_unit(f"r_t = {product} = {r_t}", result)
            return
    yield case.with_unit(f"r_t = {r_t}", result)


def _reduction(buckling: Buckling, slenderness: float, chi: float) -> Iterator[Line]:
    """Only the general case is written out; the others would fill several lines for each group."""
    alpha, plateau = buckling.parameters.get("alpha", 0), buckling.parameters.get("plateau", 0)
    if buckling.family != "general" or buckling.varying or slenderness <= plateau:
        yield Line.of(f"{buckling.symbols.chi} = {five_digits(chi)}")
        return
    # Φ is taken back from the run's χ, which is a root of λ²·χ² − 2·Φ·χ + 1.
    Phi, shown = five_digits((1 / chi + chi * slenderness**2) / 2), five_digits(slenderness)
    yield Line.of(f"Φ = 0.5 × (1 + {alpha:g} × ({shown} − {plateau:g}) + {shown}²) = {Phi}")
    yield Line.of(f"{buckling.symbols.chi} = 1 / ({Phi} + √({Phi}² − {shown}²)) = {five_digits(chi)}")


def correction(case: Case) -> Iterator[Line]:
    r_e, r_t = (values / case.findings.unit.factor for values in (case.sample.r_e, case.sample.r_t))
    if case.findings.rules.b_estimator == "mean-ratio":
        yield Line.of(
            f"b = {five_digits(float(np.sum(r_e / r_t)))} / {case.calibration.n} = {five_digits(case.calibration.b)}"
        )
    else:
        sums = f"{five_digits(float(r_e @ r_t))} / {five_digits(float(r_t @ r_t))}"
        yield Line.of(f"b = {sums} = {five_digits(case.calibration.b)}")


def error(case: Case) -> Iterator[Line]:
    c, sample = case.calibration, case.sample
    if c.n == 1:
        yield Line("One test has no scatter to measure.")
        return
    variance = c.s_delta**2 if c.s_delta > _ROUNDING_ERROR else 0.0
    quotient = f"{case.shown(sample.r_e)} / ({five_digits(c.b)} × {case.shown(sample.r_t)})"
    yield Line.of(f"δ = {quotient} = {case.value(c.delta):.4f}", after=f" for test {case.test}")
    yield Line.of(
        f"s² = {five_digits(variance * (c.n - 1))} / ({c.n} − 1) = {five_digits(variance)}",
        f"V_δ = √(exp({five_digits(variance)}) − 1) = {_small(c.V_delta)}",
    )


@dataclass(frozen=True)
class _Scatter:
    """The example's Q and weights, as they are printed."""

    Q_rt: str
    Q_delta: str
    Q: str
    alpha_rt: str
    alpha_delta: str


def _has_scatter(case: Case) -> bool:
    return case.value(case.calibration.tests.Q) > _ROUNDING_ERROR


def _scatter_of(case: Case) -> _Scatter:
    """Without any scatter the weights do not matter, and are zero."""
    tests = case.calibration.tests
    Q_rt, Q_delta, Q = case.value(tests.Q_rt), case.value(tests.Q_delta), case.value(tests.Q)
    return _Scatter(
        Q_rt=_small(Q_rt),
        Q_delta=_small(Q_delta),
        Q=_small(Q),
        alpha_rt=_small(Q_rt / Q if _has_scatter(case) else 0),
        alpha_delta=_small(Q_delta / Q if _has_scatter(case) else 0),
    )


def scatter(case: Case) -> Iterator[Line]:
    if case.calibration.n == 1:
        return
    V_rt, V_delta = _small(case.value(case.sample.V_rt)), _small(case.calibration.V_delta)
    V_r, s = _small(case.value(case.calibration.tests.V_r)), _scatter_of(case)
    joined = written_V_r(case.findings.rules.fractiles, V_delta, V_rt, times=" × ")
    yield Line.of(f"V_rt = {V_rt}", f"V_r = {joined} = {V_r}", f"Q = √(ln({V_r}² + 1)) = {s.Q}")
    yield Line.of(f"Q_rt = √(ln({V_rt}² + 1)) = {s.Q_rt}", f"Q_δ = √(ln({V_delta}² + 1)) = {s.Q_delta}")
    if _has_scatter(case):
        yield Line.of(f"α_rt = {s.Q_rt} / {s.Q} = {s.alpha_rt}", f"α_δ = {s.Q_delta} / {s.Q} = {s.alpha_delta}")


def fractile_factors(case: Case) -> Iterator[Line]:
    fractiles, n, own = case.findings.rules.fractiles, case.size, case.calibration.n
    if n != own:
        yield Line(f"n is that of the whole series, {n:,}, and not the group's {own:,}, as D8.2.2.5(4) allows.")
    yield _fractile_factor(fractiles.characteristic_level, case.calibration.k_n, n)
    yield _fractile_factor(fractiles.design_level, case.calibration.k_dn, n)


def _fractile_factor(level: Level, k: float, n: int) -> Line:
    if level.stated is not None:
        return Line.of(f"{level.symbol} = {k:g}", after=", as the study states")
    if math.isnan(k):
        return Line(f"There is no {level.symbol} for n = {n}.")
    if level.is_large_series(n):
        reason = f", because n = {n:,} is at least {LARGE_SERIES}"
        return Line.of(f"{level.symbol} = {level.limit_symbol} = {k:g}", after=reason)
    if level.method == "exact":
        return Line.of(f"{level.symbol} = {k / math.sqrt(1 + 1 / n):.4f} × √(1 + 1/{n}) = {k:.3f}")
    if n in TABLE_SIZES:
        return Line.of(f"{level.symbol} = {k:.2f}", after=f", from the column n = {n}")
    after = bisect_left(TABLE_SIZES, n)
    few, many = TABLE_SIZES[after - 1 : after + 1]
    high, low = level.row[after - 1 : after + 1]
    less = "" if math.isinf(many) else f" − 1/{many}"
    return Line.of(f"{level.symbol} = {low:.2f} + ({high:.2f} − {low:.2f}) × (1/{n}{less}) / (1/{few}{less}) = {k:.3f}")


def fractile_values(case: Case) -> Iterator[Line]:
    fractiles = case.findings.rules.fractiles
    yield from _fractile_value(case, fractiles.characteristic_level, case.calibration.k_n, case.calibration.tests.r_k)
    yield from _fractile_value(case, fractiles.design_level, case.calibration.k_dn, case.calibration.tests.r_d)


def _fractile_value(case: Case, level: Level, k: float, values: Array) -> Iterator[Line]:
    if math.isnan(case.value(values)):
        yield Line(f"There are too few tests for {level.resistance}.")
        return
    s = _scatter_of(case)
    if level.is_large_series(case.size):
        margin = f"−{level.limit:.4g} × {s.Q}"
    else:
        margin = f"−{level.limit:.4g} × {s.alpha_rt} × {s.Q_rt} − {k:.3f} × {s.alpha_delta} × {s.Q_delta}"
    mean = f"{five_digits(case.calibration.b)} × {case.shown(case.sample.g_mean)}"
    reduction = five_digits(case.value(values) / (case.calibration.b * case.value(case.sample.g_mean)))
    yield Line.of(f"exp({margin} − {s.Q}²/2) = {reduction}")
    yield case.with_unit(f"{level.resistance} = {mean} × {reduction} = {case.shown(values)}")


def factors(case: Case) -> Iterator[Line]:
    found, design = case.calibration, case.calibration.tests
    if case.group.problem:
        yield Line(f"There is no partial factor: {case.group.problem}")
        return
    r_k, r_d, nominal = case.shown(design.r_k), case.shown(design.r_d), case.shown(case.sample.g_nominal)
    gamma_M, gamma_M_star = case.value(design.gamma_M), case.value(design.gamma_M_star)
    yield Line.of(
        f"γ_M = {r_k} / {r_d} = {format_value(gamma_M)}", f"γ_M* = {nominal} / {r_d} = {format_value(gamma_M_star)}"
    )
    yield _means(found, f"γ_M = {format_value(found.gamma_M)}", f"γ_M* = {format_value(found.gamma_M_star)}")


def _means(calibration: Calibration, *equations: str) -> Line:
    return Line.of(*equations, before=f"Means over the {calibration.n:,} tests:  ")


def factor_parts(case: Case) -> Iterator[Line]:
    if case.group.problem:
        return
    found, fractiles, Q_rt = case.calibration, case.findings.rules.fractiles, _scatter_of(case).Q_rt
    perfect = f"{case.shown(case.sample.g_mean)} × exp(−{fractiles.k_dinf:.4g} × {Q_rt} − {Q_rt}²/2)"
    gamma_m = case.value(material_factor(case.sample, fractiles))
    yield Line.of(f"γ_m = {case.shown(case.sample.g_nominal)} / ({perfect}) = {format_value(gamma_m)}")
    quotient = f"{five_digits(found.gamma_M_star)} / {five_digits(found.gamma_m)}"
    yield _means(found, f"γ_m = {format_value(found.gamma_m)}", f"γ_Rd = {quotient} = {format_value(found.gamma_Rd)}")


def prior(case: Case) -> Iterator[Line]:
    if estimate := case.group.prior:
        reduction = reduction_for(case.calibration.n).written(f"{estimate.V_r:g}", times=" × ")
        yield Line.of(f"η_k = {reduction} = {estimate.eta_k:.4f}")
        yield case.with_unit(
            f"r_k = {estimate.eta_k:.4f} × {case.shown(estimate.mean_r_e)} = {case.shown(estimate.r_k)}"
        )
