"""The recommended rule and the fitted constants, as tables and sentences."""

import math
from collections.abc import Iterator
from itertools import combinations

from calibrate.output.table import ResultTable
from calibrate.output.text import format_needed, format_value, rounded_up, sentences
from calibrate.output.typesetting import REMARK
from calibrate.report.highlights import better_rules, overall_scope
from calibrate.report.wording import basis_note
from calibrate.study.fits.records import Fit, FittedConstant, RecommendedRule
from calibrate.study.result import Findings


def fit_tables(findings: Findings) -> list[ResultTable]:
    """Return those of the tables "recommended", "constants", "constant-fits" and "correlations" that the run has."""
    tables = (table(findings) for table in (_recommended, _constants, _constant_fits, _correlations))
    return [table for table in tables if not table.is_empty]


def clause(findings: Findings) -> str | None:
    """Return the study's recommended rule, ready to paste, or why there is none."""
    return next((rule.clause or rule.remark for rule in better_rules(findings)), None)


def fit_sentence(findings: Findings) -> str | None:
    """Return in short the recommended rule, and the constants that the first other method fits to all tests."""
    return sentences(_rule_sentence(findings), _constants_sentence(findings)) or None


def _rule_sentence(findings: Findings) -> str | None:
    if not findings.recommended:
        return None
    if not (rules := better_rules(findings)):
        return "Keep the stated rule: no fitted one is found that leaves more design resistance."
    first, *others = rules
    if not first.parameters and (safe := [rule for rule in others if rule.parameters]):
        first, others = safe[0], [rule for rule in rules if rule is not safe[0]]
    if not first.parameters:
        return f"No rule is recommended. {first.remark}"
    alternatives = (
        f"With {_named_factor(rule, findings)}, take {_values(rule, findings)}." if rule.parameters else rule.remark
        for rule in others
    )
    rule = f"Recommended for the tested range: {_values(first, findings)} with the factor {first.gamma_M_star:g}."
    return sentences(rule, *alternatives)


def _named_factor(rule: RecommendedRule, findings: Findings) -> str:
    is_proposed = rule.fixed_factor == findings.conclusion.proposed
    return "the proposed factor" if is_proposed else f"the factor {rule.fixed_factor:g}"


def _constants_sentence(findings: Findings) -> str | None:
    group = findings.all_groups[-1]
    if (fit := next((each for each in group.constants if each.method != "recommended"), None)) is None:
        return None
    scope = overall_scope(findings)
    if math.isnan(fit.b):
        return f"The fit by {fit.method}{scope} gives no constants. {fit.remark}"
    values = ", ".join(f"{name} = {_with_interval(constant)}" for name, constant in fit.parameters.items())
    crossed, factor = fit.V_delta_cross_validated, format_needed(fit.governing)
    return sentences(
        f"Fitted by {fit.method}{scope}: {values}. With these, V_δ = {format_value(fit.V_delta)}"
        + ("." if math.isnan(crossed) else f", and {format_value(crossed)} cross-validated."),
        "The tests are too few for a safe factor." if math.isnan(fit.governing) else f"They need the factor {factor}.",
        "The conclusion is for the stated values.",
        fit.remark if fit.on_bound or not fit.determined else None,
    )


def _with_interval(constant: FittedConstant) -> str:
    interval = " ({:.4g} to {:.4g})".format(*constant.interval) if constant.interval else ""
    return f"{constant.value:.4g} {constant.unit}".strip() + interval


def _values(rule: RecommendedRule, findings: Findings) -> str:
    symbols, fits = findings.model.symbols, findings.all_groups[-1].constants
    if fits:
        units = {name: constant.unit for name, constant in fits[0].parameters.items()}
        return ", ".join(f"{name} = {value:g} {units[name]}".strip() for name, value in rule.parameters.items())
    names = {"alpha": symbols.alpha, "plateau": symbols.plateau}
    return ", ".join(f"{names[name]} = {value:g}" for name, value in rule.parameters.items())


def _recommended(findings: Findings) -> ResultTable:
    rows = [
        {
            "Factor": "fixed" if rule.fixed_factor else "free",
            "Rule": _values(rule, findings) or "none",
            "Its factor": rule.fixed_factor or rule.gamma_M_star,
            "Needed": rule.needed,
            REMARK: sentences(rule.clause, rule.remark),
        }
        for rule in findings.recommended
    ]
    note = (
        "Each rule is safe in every tested situation, and leaves the most design resistance of the rounded ones that "
        "were tried. Its factor goes with its own values, so it cannot be compared with the conclusion's."
    )
    return ResultTable.of("recommended", "The recommended rule", rows, note, {"Its factor": 2})


def _fits(findings: Findings) -> Iterator[tuple[dict[str, str], Fit]]:
    for group in findings.all_groups:
        for fit in group.constants:
            yield {"Group": group.name, "Method": fit.method, "Basis": fit.basis}, fit


def _constants(findings: Findings) -> ResultTable:
    rows = [
        {
            **labels,
            "Constant": name,
            "Unit": constant.unit,
            "Stated": constant.stated,
            "Fitted": constant.value,
            "From": constant.interval[0] if constant.interval and math.isfinite(constant.interval[0]) else None,
            "To": constant.interval[1] if constant.interval and math.isfinite(constant.interval[1]) else None,
        }
        for labels, fit in _fits(findings)
        for name, constant in fit.parameters.items()
    ]
    note = (
        '"From" and "To" are what the tests allow; for a target or a recommended rule, with b free. '
        "The conclusion belongs to the stated values."
    )
    table = ResultTable.of("constants", "The fitted constants", rows, note)
    return table.without_empty(["Unit"]) if rows else table


def _constant_fits(findings: Findings) -> ResultTable:
    rows = [
        {
            **labels,
            "b": fit.b,
            "V_δ": fit.V_delta,
            "V_δ, cross-validated": fit.V_delta_cross_validated,
            "Left out by": fit.left_out,
            "γ_M": fit.gamma_M,
            "γ_M*": fit.gamma_M_star,
            "Governing": rounded_up(fit.governing),
            REMARK: fit.remark or None,
        }
        for labels, fit in _fits(findings)
    ]
    note = (
        'With these constants, use the factor under "Governing". γ_M* is Annex D\'s alone, except for a recommended '
        "rule. V_δ and the factors allow for the degrees of freedom that the constants take. Cross-validation predicts "
        "each test from constants that were fitted without it."
    )
    table = ResultTable.of(
        "constant-fits", "The model with the fitted constants", rows, sentences(note, basis_note(findings))
    )
    return table.without_empty([REMARK]) if rows else table


def _correlations(findings: Findings) -> ResultTable:
    rows = [
        {**labels, "Constant": first, "With": second, "Correlation": fit.correlation[first][second]}
        for labels, fit in _fits(findings)
        for first, second in combinations(fit.correlation, 2)
    ]
    note = "Near 1 or −1, a change in one constant can be made up by the other."
    return ResultTable.of("correlations", "Correlation between the fitted constants", rows, note)
