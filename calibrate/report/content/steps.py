"""Annex D step by step: what each step does, its clause and its formulas."""

import re
from collections.abc import Callable, Iterator, Sequence

from calibrate.annex_d.fractiles import CHARACTERISTIC_PROBABILITY, LARGE_SERIES, Fractiles
from calibrate.annex_d.prior import LARGEST_DEVIATION, ONE_TEST, TWO_OR_THREE_TESTS
from calibrate.annex_d.resistance import WRITTEN_MATERIAL_FACTOR, written_fractile, written_V_r
from calibrate.curves.families import FAMILIES
from calibrate.output.text import sentences
from calibrate.report.content import workings
from calibrate.report.content.blocks import Line, WorkedStep, Working
from calibrate.report.content.workings import Case
from calibrate.study.result import Findings, Group


def steps(findings: Findings, groups: Sequence[Group]) -> Iterator[WorkedStep]:
    """Yield the seven steps of D8.2, the design value of D8.3, and the factors that practice takes from them."""
    cases = [workings.case_of(findings, group) for group in groups]
    yield from _model_and_error(findings, cases)
    yield from _resistances(findings, cases)
    yield from _partial_factors(cases)
    if with_prior := _worked(cases, workings.prior):
        yield WorkedStep(
            title="With prior knowledge of V_r",
            clause="D8.4",
            text=f"V_r is known from earlier series. Of two or three tests, each must lie within "
            f"{100 * LARGEST_DEVIATION:g} % of their mean. This gives r_k for specimens like those tested, and no "
            "partial factor.",
            formulas=[
                Line.of(f"η_k = {ONE_TEST.written()}", before="One test:  "),
                Line.of(f"η_k = {TWO_OR_THREE_TESTS.written()}", before="Two or three:  "),
                Line.of("r_k = η_k · mean r_e"),
            ],
            workings=with_prior,
        )


def curve_lines(findings: Findings) -> list[Line]:
    """Return the buckling curve's equations and their source, or nothing for a model without a curve."""
    described, buckling = findings.model.curve_formula, findings.all_groups[-1].buckling
    if not described or not buckling:
        return [Line(described)] if described else []
    formula = FAMILIES[buckling.family].formula
    lines = [Line.of(equation) for equation in re.split(", with | and ", formula)]
    source = described.removeprefix(formula).strip()
    return [*lines, Line(source)] if source else lines


def _worked(
    cases: Sequence[Case], lines_of: Callable[[Case], Iterator[Line]], *, per_test: bool = False
) -> list[Working]:
    found = [Working(_subject(case, len(cases), per_test=per_test), list(lines_of(case))) for case in cases]
    return [working for working in found if working.lines]


def _subject(case: Case, cases: int, *, per_test: bool) -> str:
    if cases == 1:
        return ""
    return f"{case.group.name}, test {case.test}" if per_test else case.group.name


def _model_and_error(findings: Findings, cases: Sequence[Case]) -> Iterator[WorkedStep]:
    yield WorkedStep(
        title="Steps 1 and 2: the model's resistance",
        clause="D8.2.2.1 and D8.2.2.2",
        text="The model is evaluated at each test's measured values, and set beside the test's result r_e.",
        formulas=[Line.of("r_t = g(X)")],
        workings=_worked(cases, workings.resistance, per_test=True),
    )
    by_ratio = findings.rules.b_estimator == "mean-ratio"
    yield WorkedStep(
        title="Step 3: the mean value correction",
        clause="D8.2.2.3",
        text="b is the mean ratio. The standard takes the least-squares slope instead."
        if by_ratio
        else "b is the slope of the least-squares line through the origin.",
        formulas=[Line.of("b = Σ(r_e/r_t) / n" if by_ratio else "b = Σ(r_e·r_t) / Σ(r_t²)")],
        workings=_worked(cases, workings.correction),
    )
    yield WorkedStep(
        title="Steps 4 and 5: the scatter of the model's error",
        clause="D8.2.2.4 and D8.2.2.5",
        text="δ is the error that b leaves in a test. Step 5 asks whether tests and model are compatible. "
        "Its findings are among the warnings, unless the conclusion allows for them.",
        formulas=[Line.of("δ = r_e / (b·r_t)", "Δ = ln δ", "s² = Σ(Δ − mean Δ)² / (n − 1)", "V_δ = √(exp(s²) − 1)")],
        workings=_worked(cases, workings.error),
    )


def _resistances(findings: Findings, cases: Sequence[Case]) -> Iterator[WorkedStep]:
    fractiles, study = findings.rules.fractiles, findings.study
    is_correlated = any(variable.correlation for variable in (study.variables | study.all_models[0].variables).values())
    is_product = fractiles.V_r_formula == "D.14b"
    variance = "ΣΣ ρ_ij·(∂g/∂X_i · σ_i)·(∂g/∂X_j · σ_j)" if is_correlated else "Σ(∂g/∂X_j · σ_j)²"
    yield WorkedStep(
        title="Steps 6 and 7: the scatter of the resistance",
        clause=f"D8.2.2.6; D8.2.2.7, D.16 and {fractiles.V_r_formula}",
        text=sentences(
            "Step 6 is the scatter σ_j of the basic variables, which the study states. Step 7 begins with V_rt, the "
            "scatter that they cause at their mean values X_m. It is found for each test, with numerical derivatives.",
            "ρ_ij is the correlation of two variables, and 1 for a variable with itself." if is_correlated else None,
            "For D.14b, each variable's term V_j² of the sum below becomes a factor V_j² + 1. The product of these "
            "factors is V_rt² + 1."
            if is_product
            else None,
        ),
        formulas=[
            Line.of(
                f"{'ΣV_j²' if is_product else 'V_rt²'} = {variance} / g(X_m)²",
                f"V_r = {written_V_r(fractiles)}",
                "Q = √(ln(V_r² + 1))",
            ),
            Line.of("Q_rt = √(ln(V_rt² + 1))", "Q_δ = √(ln(V_δ² + 1))", "α_rt = Q_rt / Q", "α_δ = Q_δ / Q"),
        ],
        workings=_worked(cases, workings.scatter, per_test=True),
    )
    text, formulas = _fractile_rule(fractiles)
    yield WorkedStep(
        title="Step 7: the fractile factors",
        clause="Tables D1 and D2",
        text=text,
        formulas=formulas,
        workings=_worked(cases, workings.fractile_factors),
    )
    large = [level for level in fractiles.levels if any(level.is_large_series(case.size) for case in cases)]
    text = ""
    formulas = [Line.of(f"{level.resistance} = {written_fractile(level)}") for level in fractiles.levels]
    if large:
        text = f"With n ≥ {LARGE_SERIES} and the tables, the factor for n = ∞ acts on the whole scatter Q."
        rules = [f"{level.resistance} = {written_fractile(level, is_large_series=True)}" for level in large]
        formulas.append(Line.of(*rules, before=f"n ≥ {LARGE_SERIES}:  "))
    yield WorkedStep(
        title="Step 7 and D8.3: the characteristic and the design resistance",
        clause="D.17 and D.21",
        text=text,
        formulas=formulas,
        workings=_worked(cases, workings.fractile_values, per_test=True),
    )


def _partial_factors(cases: Sequence[Case]) -> Iterator[WorkedStep]:
    yield WorkedStep(
        title="The partial factors",
        clause="practice",
        text="Annex D ends with r_k and r_d, and defines neither factor. g(X_nom) is the formula with nominal values. "
        "A group's factors are the means over its tests.",
        formulas=[Line.of("γ_M = r_k / r_d", "γ_M* = g(X_nom) / r_d")],
        workings=_worked(cases, workings.factors, per_test=True),
    )
    if parts := _worked(cases, workings.factor_parts, per_test=True):
        yield WorkedStep(
            title="γ_M* as γ_m·γ_Rd",
            clause="practice",
            text="γ_m is the factor that a perfect model, with b = 1 and V_δ = 0, would need: it covers the basic "
            "variables alone. γ_Rd is what the model's bias and scatter add. Their product is γ_M*.",
            formulas=[Line.of(f"γ_m = {WRITTEN_MATERIAL_FACTOR}", "γ_Rd = mean γ_M* / mean γ_m")],
            workings=parts,
        )


def _fractile_rule(fractiles: Fractiles) -> tuple[str, list[Line]]:
    limits = Line.of(f"k_∞ = {fractiles.k_inf:.4g}", f"k_d,∞ = {fractiles.k_dinf:.4g}")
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
    levels = f", with p = {CHARACTERISTIC_PROBABILITY} for k_n and {design} for k_d,n"
    return text, [Line.of(f"k = {quantile}·√(1 + 1/n)", after=levels), limits]
