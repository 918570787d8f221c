"""Annex D for one group, as spreadsheet formulas, each with the value that the engine found."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from calibrate.annex_d.fractiles import LARGE_SERIES, TABLE_SIZES, Level
from calibrate.annex_d.prior import (
    LARGEST_DEVIATION,
    MOST_TESTS,
    ONE_TEST,
    TWO_OR_THREE_TESTS,
    Reduction,
    largest_deviation,
)
from calibrate.annex_d.resistance import WRITTEN_MATERIAL_FACTOR, written_fractile, written_V_r
from calibrate.arrays import Array
from calibrate.report.wording import with_unit
from calibrate.report.workbook.cells import COUNT, FACTOR, FINE, NONE, PARTIAL_FACTOR, WORDS, if_numbers
from calibrate.report.workbook.constants_sheet import LEVEL_NAMES
from calibrate.study.result import Findings, Group

_STEP_7 = "D8.2.2.7"
_PRACTICE = "practice"


@dataclass(frozen=True)
class StepLine:
    """A line of the sheet.

    In `formula`, {key} is another line's cell, {ours} selects the group's tests, {sum[key]} and {count[key]} run over
    their values in a column of the sheet Tests, and {all} makes a column's name that of all tests together.
    Without a formula, the line is fixed.
    """

    key: str
    symbol: str
    meaning: str
    _: KW_ONLY
    clause: str = ""
    formula: str | None
    value: Callable[[Group], Any]
    number: str | None = FACTOR
    """None for a format that suits the values."""
    is_array: bool = False


def sections(findings: Findings) -> Iterator[tuple[str, list[StepLine]]]:
    """Yield each part's title and lines. Steps 1 and 6 are the inputs on the sheet Tests; step 5 has its own sheet."""
    yield "Steps 2 and 3: the tests, and the mean value correction", list(_correction(findings))
    yield "Step 4: the scatter of the model's errors", list(_errors())
    yield "Step 7: the fractile factors", list(_fractiles(findings))
    yield "Step 7 and D8.3: the resistances, as means of those on the sheet Tests", list(_design(findings))
    yield "The partial factors: from practice, as Annex D defines none of them", list(_factors(findings))
    if findings.study.annex_d.prior_V_r is not None:
        yield "With prior knowledge of V_r, for one to three tests", list(_prior(findings))
    yield "The proposed factor", list(_verdict())
    if (slenderness := findings.tests.slenderness) is not None:
        lines = _extremes(
            "slenderness",
            findings.model.symbols.slenderness,
            column="test_slenderness",
            needs="{n}",
            values=lambda group: slenderness[group.rows],
        )
        yield "The slenderness that the tests cover", list(lines)


def _with_tests(formula: str, fewest: int = 1) -> str:
    return f"IF(N({{n}})>={fewest},{formula},{NONE})"


def _mean_of(column: str) -> str:
    """Return the mean of a column of the sheet Tests, which has no value unless every test in use has one."""
    return _with_tests(f"IF({{count[{column}]}}={{n}},{{sum[{column}]}}/{{n}},{NONE})")


def _correction(findings: Findings) -> Iterator[StepLine]:
    yield StepLine(
        "n",
        "n",
        "Number of tests in use",
        clause="D8.2.2.2",
        formula=f"IF(faults=0,SUMPRODUCT(--({{ours}})),{NONE})",
        value=lambda group: group.calibration.n,
        number=COUNT,
    )
    if findings.rules.b_estimator == "mean-ratio":
        yield StepLine(
            "b",
            "b",
            "b = Σ (r_e/r_t) / n: the mean ratio, in place of the standard's least squares",
            clause="a departure",
            formula=_with_tests("{sum[ratio]}/{n}"),
            value=lambda group: group.calibration.b,
            number=FINE,
        )
        return
    sample, factor, clause = findings.tests.sample, findings.unit.factor, "D8.2.2.3"
    r_e, r_t = sample.r_e / factor, sample.r_t / factor
    yield StepLine(
        "product",
        "Σ r_e·r_t",
        "Sum over the tests in use",
        clause=clause,
        formula=_with_tests("{sum[product]}"),
        value=lambda group: r_e[group.rows] @ r_t[group.rows],
        number=None,
    )
    yield StepLine(
        "square",
        "Σ r_t²",
        "Sum over the tests in use",
        clause=clause,
        formula=_with_tests("{sum[square]}"),
        value=lambda group: r_t[group.rows] @ r_t[group.rows],
        number=None,
    )
    yield StepLine(
        "b",
        "b",
        "b = Σ r_e·r_t / Σ r_t²: least squares through the origin",
        clause=clause,
        formula=_with_tests("{product}/{square}"),
        value=lambda group: group.calibration.b,
        number=FINE,
    )


def _errors() -> Iterator[StepLine]:
    clause = "D8.2.2.4"
    yield StepLine(
        "mean_log",
        "Δ_m",
        "Mean of Δ = ln δ, where δ = r_e / (b·r_t)",
        clause=clause,
        formula=_with_tests("{sum[log]}/{n}"),
        value=lambda group: np.log(group.calibration.delta).mean(),
        number=FINE,
    )
    yield StepLine(
        "variance",
        "s_Δ²",
        "s_Δ² = Σ (Δ − Δ_m)² / (n − 1)",
        clause=clause,
        formula=_with_tests("{sum[deviation]}/({n}-1)", fewest=2),
        value=lambda group: group.calibration.s_delta**2,
        number="0.00000",
    )
    yield StepLine(
        "V_delta",
        "V_δ",
        "V_δ = √(exp(s_Δ²) − 1)",
        clause=clause,
        formula=if_numbers(["{variance}"], "SQRT(EXP({variance})-1)"),
        value=lambda group: group.calibration.V_delta,
        number=FINE,
    )
    yield StepLine(
        "Q_delta",
        "Q_δ",
        "Q_δ = √(ln(V_δ² + 1))",
        clause=_STEP_7,
        formula=if_numbers(["{V_delta}"], "SQRT(LN({V_delta}^2+1))"),
        value=lambda group: group.calibration.tests.Q_delta,
        number=FINE,
    )


def _size(group: Group) -> int:
    return group.series_size or group.calibration.n


def _table_row(group: Group) -> int:
    return int(np.searchsorted(TABLE_SIZES, _size(group), side="right"))


def _table_share(group: Group) -> float:
    low, high = TABLE_SIZES[_table_row(group) - 1 : _table_row(group) + 1]
    return (1 / low - 1 / _size(group)) / (1 / low - 1 / high)


def _fractiles(findings: Findings) -> Iterator[StepLine]:
    fractiles, of_series = findings.rules.fractiles, findings.study.annex_d.fractiles_from == "series"
    yield StepLine(
        "size",
        "n_k",
        f"Number of tests that the factors follow: {'the whole series' if of_series else 'those of the group'}",
        clause="D8.2.2.5(4)" if of_series else _STEP_7,
        formula=_with_tests("COUNT(test_in_group)" if of_series else "{n}"),
        value=_size,
        number=COUNT,
    )
    if from_table := [level for level in fractiles.levels if level.follows_table]:
        yield from _place_in_tables(from_table[0])
    yield _fractile_factor(fractiles.characteristic_level, "Characteristic", lambda group: group.calibration.k_n)
    yield _fractile_factor(fractiles.design_level, "Design", lambda group: group.calibration.k_dn)
    yield StepLine(
        "k_inf",
        "k_∞",
        "Characteristic factor for n = ∞",
        clause=_STEP_7,
        formula="k_inf",
        value=lambda _: fractiles.k_inf,
    )
    yield StepLine(
        "k_dinf", "k_d,∞", "Design factor for n = ∞", clause="D8.3", formula="k_dinf", value=lambda _: fractiles.k_dinf
    )


def _place_in_tables(level: Level) -> Iterator[StepLine]:
    yield StepLine(
        "large",
        f"n_k ≥ {LARGE_SERIES}",
        f"Is n_k ≥ {LARGE_SERIES}? Then the tables' factors are those for n = ∞",
        clause=_STEP_7,
        formula=_with_tests(f'IF({{size}}>={LARGE_SERIES},"yes","no")'),
        value=lambda group: level.is_large_series(_size(group)),
        number=WORDS,
    )
    yield StepLine(
        "row",
        "j",
        "The tables' last row with n ≤ n_k (sheet Constants)",
        clause="Tables D1, D2",
        formula=_with_tests("MATCH({size},table_n,1)"),
        value=_table_row,
        number=COUNT,
    )
    here, following = "INDEX(table_inverse,{row})", "INDEX(table_inverse,{row}+1)"
    yield StepLine(
        "share",
        "w",
        "The share of the way to the next row, in 1/n",
        clause="Tables D1, D2",
        formula=_with_tests(f"({here}-1/{{size}})/({here}-{following})"),
        value=_table_share,
    )


def _fractile_factor(level: Level, kind: str, value: Callable[[Group], float]) -> StepLine:
    names = LEVEL_NAMES[level.table]
    if level.follows_table:
        here, following = f"INDEX({names.table},{{row}})", f"INDEX({names.table},{{row}}+1)"
        between = if_numbers([here], f"{here}+{{share}}*({following}-{here})")
        how = f"k_j + w·(k_j+1 − k_j), V {level.variation}"
        formula = _with_tests(f'IF({{large}}="yes",{names.limit},{between})')
    elif level.stated is not None:
        how = "as the study states it"
        formula = _with_tests(names.stated)
    elif level.variation == "known":
        how = f"{level.limit_symbol}·√(1 + 1/n_k), V known"
        formula = _with_tests(f"{names.limit}*SQRT(1+1/{{size}})")
    else:
        how = f"t({names.probability}; n_k − 1)·√(1 + 1/n_k), V unknown"
        formula = f"IF(N({{size}})>=2,_xlfn.T.INV({names.probability},{{size}}-1)*SQRT(1+1/{{size}}),{NONE})"
    return StepLine(
        names.factor,
        level.symbol,
        f"{kind} factor: {how}",
        clause=f"Table {level.table}" if level.follows_table else "a departure",
        formula=formula,
        value=value,
        number=PARTIAL_FACTOR,
    )


def _design(findings: Findings) -> Iterator[StepLine]:
    unit, fractiles = findings.unit, findings.rules.fractiles
    yield StepLine(
        "Q_rt",
        "Q_rt",
        "Q_rt = √(ln(V_rt² + 1)), where V_rt comes from the scatter of the variables",
        clause=_STEP_7,
        formula=_mean_of("Q_rt"),
        value=lambda group: group.calibration.tests.Q_rt.mean(),
        number=FINE,
    )
    yield StepLine(
        "V_r",
        "V_r",
        f"V_r = {written_V_r(fractiles)}",
        clause=f"{_STEP_7}, {fractiles.V_r_formula}",
        formula=_mean_of("V_r"),
        value=lambda group: group.calibration.tests.V_r.mean(),
        number=FINE,
    )
    yield StepLine(
        "Q",
        "Q",
        "Q = √(ln(V_r² + 1)); α_rt = Q_rt/Q and α_δ = Q_δ/Q",
        clause=_STEP_7,
        formula=_mean_of("Q"),
        value=lambda group: group.calibration.tests.Q.mean(),
        number=FINE,
    )
    yield StepLine(
        "r_k",
        with_unit("r_k", unit.label),
        _resistance_rule(fractiles.characteristic_level),
        clause=f"{_STEP_7}, D.17",
        formula=_mean_of("r_k"),
        value=lambda group: group.calibration.tests.r_k.mean() / unit.factor,
        number=None,
    )
    yield StepLine(
        "r_d",
        with_unit("r_d", unit.label),
        _resistance_rule(fractiles.design_level),
        clause="D8.3, D.21",
        formula=_mean_of("r_d"),
        value=lambda group: group.calibration.tests.r_d.mean() / unit.factor,
        number=None,
    )


def _resistance_rule(level: Level) -> str:
    rule = f"{level.resistance} = {written_fractile(level)}"
    if level.follows_table:
        return f"{rule}; from {LARGE_SERIES} tests on, {written_fractile(level, is_large_series=True)}"
    return rule


def _extremes(
    key: str, symbol: str, *, column: str, needs: str, values: Callable[[Group], Array]
) -> Iterator[StepLine]:
    yield StepLine(
        f"min_{key}",
        f"min {symbol}",
        f"Least {symbol} of a test in use",
        formula=f"IF(N({needs})>0,MIN(IF({{ours}},{column})),{NONE})",
        value=lambda group: values(group).min(),
        number=PARTIAL_FACTOR,
        is_array=True,
    )
    yield StepLine(
        f"max_{key}",
        f"max {symbol}",
        f"Largest {symbol} of a test in use",
        formula=f"IF(N({needs})>0,MAX(IF({{ours}},{column})),{NONE})",
        value=lambda group: values(group).max(),
        number=PARTIAL_FACTOR,
        is_array=True,
    )


def _factors(findings: Findings) -> Iterator[StepLine]:
    yield StepLine(
        "gamma_M",
        "γ_M",
        "Mean of r_k / r_d: the factor on a characteristic resistance",
        clause=_PRACTICE,
        formula=_mean_of("gamma_M"),
        value=lambda group: group.calibration.gamma_M,
        number=PARTIAL_FACTOR,
    )
    yield from _extremes(
        "gamma_M",
        "γ_M",
        column="test_{all}gamma_M",
        needs="{gamma_M}",
        values=lambda group: group.calibration.tests.gamma_M,
    )
    yield StepLine(
        "gamma_M_star",
        "γ_M*",
        "Mean of g(X_nom) / r_d: the factor on the formula with nominal values",
        clause=_PRACTICE,
        formula=_mean_of("gamma_M_star"),
        value=lambda group: group.calibration.gamma_M_star,
        number=PARTIAL_FACTOR,
    )
    yield from _extremes(
        "gamma_M_star",
        "γ_M*",
        column="test_{all}gamma_M_star",
        needs="{gamma_M_star}",
        values=lambda group: group.calibration.tests.gamma_M_star,
    )
    # Excel's names ignore case, so γ_m cannot be gamma_m beside gamma_M.
    yield StepLine(
        "material",
        "γ_m",
        f"Mean of {WRITTEN_MATERIAL_FACTOR}: the γ_M* that a perfect model would need",
        clause=_PRACTICE,
        formula=_mean_of("material"),
        value=lambda group: group.calibration.gamma_m,
        number=PARTIAL_FACTOR,
    )
    yield StepLine(
        "gamma_Rd",
        "γ_Rd",
        "γ_Rd = γ_M* / γ_m: what the model's bias and scatter add",
        clause=_PRACTICE,
        formula=if_numbers(["{gamma_M_star}", "{material}"], "{gamma_M_star}/{material}"),
        value=lambda group: group.calibration.gamma_Rd,
        number=PARTIAL_FACTOR,
    )
    if findings.model.shows_phi:
        yield StepLine(
            "phi",
            "1/γ_M",
            "γ_M as a multiplier. It is no American resistance factor",
            formula=if_numbers(["{gamma_M}"], "1/{gamma_M}"),
            value=lambda group: 1 / group.calibration.gamma_M,
        )
        yield StepLine(
            "phi_star",
            "1/γ_M*",
            "γ_M* as a multiplier. It is no American resistance factor",
            formula=if_numbers(["{gamma_M_star}"], "1/{gamma_M_star}"),
            value=lambda group: 1 / group.calibration.gamma_M_star,
        )


def _reduction(reduction: Reduction) -> str:
    return f"{reduction.scale}*EXP(-{reduction.k}*prior_V_r-prior_V_r^2/2)"


def _prior(findings: Findings) -> Iterator[StepLine]:
    unit, clause = findings.unit, "D8.4"
    r_e = findings.tests.sample.r_e / unit.factor
    yield StepLine(
        "mean_r_e",
        with_unit("r_em", unit.label),
        "Mean of r_e",
        clause=clause,
        formula=_with_tests(f"IF({{n}}<={MOST_TESTS},{{sum[r_e]}}/{{n}},{NONE})"),
        value=lambda group: r_e[group.rows].mean() if len(group.rows) <= MOST_TESTS else None,
        number=None,
    )
    yield StepLine(
        "spread",
        "Spread",
        f"Largest |r_e/r_em − 1|, which may be {LARGEST_DEVIATION:g} at most",
        clause=clause,
        formula=if_numbers(["{mean_r_e}"], "MAX(IF({ours},ABS(test_r_e/{mean_r_e}-1)))"),
        value=lambda group: largest_deviation(r_e[group.rows]) if len(group.rows) <= MOST_TESTS else None,
        is_array=True,
    )
    eta_k = f"IF({{n}}=1,{_reduction(ONE_TEST)},{_reduction(TWO_OR_THREE_TESTS)})"
    yield StepLine(
        "eta_k",
        "η_k",
        f"One test: {ONE_TEST.written()}; two or three: {TWO_OR_THREE_TESTS.written()}",
        clause=clause,
        formula=if_numbers(["{spread}"], f"IF(ROUND({{spread}},10)<={LARGEST_DEVIATION},{eta_k},{NONE})"),
        value=lambda group: group.prior.eta_k if group.prior else None,
    )
    yield StepLine(
        "prior_r_k",
        with_unit("r_k, D8.4", unit.label),
        "r_k = η_k·r_em, for specimens like those tested",
        clause=clause,
        formula=if_numbers(["{eta_k}"], "{eta_k}*{mean_r_e}"),
        value=lambda group: group.prior.r_k / unit.factor if group.prior else None,
        number=None,
    )


def _verdict() -> Iterator[StepLine]:
    yield StepLine(
        "holds",
        "Holds",
        "By Annex D alone: is γ_M* at most the proposed factor (sheet Summary)? Never for all tests, where every "
        "group fails",
        formula=if_numbers(["{gamma_M}", "proposed"], 'IF({gamma_M_star}<=proposed,{passed},"no")'),
        value=lambda group: group.verdict.holds if group.verdict else None,
        number=WORDS,
    )
    yield StepLine(
        "below",
        "Tests below",
        "Number of tests with r_e < g(X_nom) / the proposed factor",
        formula=if_numbers(["{n}", "proposed"], 'SUMPRODUCT(({ours})*(test_below="yes"))'),
        value=lambda group: len(group.verdict.below) if group.verdict else None,
        number=COUNT,
    )
