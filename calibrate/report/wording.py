"""The sentences with which every output states the result."""

import math

from calibrate.curves.families import STANDARD_CURVES
from calibrate.errors import listing
from calibrate.evidence.governing.causes import WORDINGS
from calibrate.output.symbols import as_symbol
from calibrate.output.text import count, format_needed, format_value, sentences
from calibrate.report.highlights import leading_group
from calibrate.study.conclusion.wording import BASES, divided, subset_name
from calibrate.study.data.cases import SimulatedCases
from calibrate.study.result import Findings, Group

_RANGES_NAMED = 3
_WORTH_TESTING = 0.02
"""More tests are advised if twice as many would lower the factor by this share."""


def basis_note(findings: Findings) -> str:
    """Return a sentence for curves and fits, whose columns keep their names under every basis."""
    basis = findings.conclusion.basis
    return "" if basis == "governing" else f'As the study chooses, "governing" here stands for {BASES[basis]}.'


def with_unit(label: str, unit: str) -> str:
    return f"{label} [{unit}]" if unit else label


def stated_curve(findings: Findings) -> str | None:
    """Return what the factors belong to: the stated curve, and the factors on the materials."""
    return sentences(_curve(findings), divided(findings.study.proposal)) or None


def _curve(findings: Findings) -> str | None:
    buckling = findings.all_groups[-1].buckling
    if buckling is None:
        return None
    if buckling.family == "elastic":
        return "The factors belong to the elastic cut-off, χ = min(1, 1/λ²)."
    if "alpha" not in buckling.parameters:
        return f"The factors belong to the {buckling.family} curve."
    alpha, plateau = buckling.parameters["alpha"], buckling.parameters.get("plateau")
    letter = next((f" (curve {name})" for name, standard in STANDARD_CURVES.items() if standard == alpha), "")
    value = "of each test" if "alpha" in buckling.varying else f"= {alpha:g}{letter}"
    length = "" if plateau is None or "plateau" in buckling.varying else f", plateau {plateau:g}"
    return f"The factors belong to the stated {buckling.symbols.alpha} {value}, {buckling.family} case{length}."


def conclusion(findings: Findings) -> list[str]:
    """Return the conclusion's own sentences, and then what a reader needs in order to use its factor."""
    uses = (valid_range(findings), simulation(findings), acceptance(findings), _curve(findings))
    return [*findings.conclusion.sentences, *filter(None, uses)]


def valid_range(findings: Findings) -> str:
    """Return a line with the first few ranges of validity, and what failed simulations take from them."""
    found = findings.conclusion
    if math.isnan(found.gamma_M_star):
        return ""
    spans = [
        sentences(as_symbol(one.name), " to ".join(dict.fromkeys(map(format_value, (one.low, one.high)))), one.unit)
        for one in found.validity.ranges
    ]
    valid = f"Valid where tested: {listing(spans, _RANGES_NAMED)}." if spans else "There is no range of validity."
    return sentences(valid, failed_cases(found.cases))


def failed_cases(cases: SimulatedCases | None) -> str:
    """Return how many simulated cases failed or are flagged, and where many fail."""
    if cases is None or not (cases.failed or cases.flagged):
        return ""
    ends, inner = (
        [f"{one.slenderness:g}" for one in cases.by_slenderness if one.many_failed and one.is_covered == is_covered]
        for is_covered in (False, True)
    )
    return sentences(
        f"Of {count(cases.total, 'simulated case')}, {cases.failed:,} failed",
        f"and {cases.flagged:,} gave a flagged result.",
        f"The range leaves out λ = {listing(ends, len(ends))}, where many fail." if ends else "",
        f"Many fail inside the range, at λ = {listing(inner, len(inner))}." if inner else "",
    )


def simulation(findings: Findings) -> str:
    """Return a sentence on the error of the simulation, where it is known."""
    if (error := findings.conclusion.simulation_error) is None:
        return ""
    source = "as stated" if error.pairs is None else f"from {count(error.pairs, 'pair')}"
    return (
        f"The governing factor allows for the error of the simulation: a real result over its simulated one has "
        f"the mean {error.mean:.3f} and the CoV {error.cov:.3f}, {source}."
    )


def acceptance(findings: Findings) -> str:
    """Return a sentence on SAFEBRICTILE's acceptance limit, where the study asks for it."""
    if (found := findings.conclusion.acceptance) is None:
        return ""
    subset, proposed = found.subset, findings.conclusion.proposed
    where = f" for {name}" if (name := subset_name(subset)) else ""
    judged = f", so {proposed:g} is {'' if found.is_accepted else 'not '}accepted" if proposed else ""
    return (
        "SAFEBRICTILE's acceptance limit (unconfirmed), on Annex D alone, asks for a factor of "
        f"{format_needed(found.least_factor)} (γ_M* = {subset.gamma_M_star:.3f} over f_a = {found.f_a:.3f}{where})"
        f"{judged}."
    )


def remedy(findings: Findings) -> str:
    """Return a sentence on what would lower the governing factor."""
    found = findings.conclusion
    if found.governing is None or found.apart or math.isnan(factor := found.governing.gamma_M_star):
        return ""
    is_above_annex_d = factor > found.annex_d
    said = f"To lower it, {found.governing.main_step.remedy if is_above_annex_d else WORDINGS['annex-d'].remedy}"
    if (doubled := found.with_twice_the_tests) and doubled < (1 - _WORTH_TESTING) * factor:
        said += f"; twice as many specimens would give about {format_value(doubled, 2)}"
    return f"{said}."


def which_factor(findings: Findings) -> str:
    """Return the note below a table of Annex D's factors and the governing ones."""
    groups = ", and Governing is what each group needs in one model of all" if len(findings.groups) > 1 else ""
    return f"γ_M and γ_M* are by Annex D alone{groups}. Use the conclusion's factor, on nominal values."


def annex_d_result(findings: Findings) -> list[str]:
    """The workbook's Summary builds these words and those of `verdict` again, by formulas."""
    sound = [group for group in findings.groups if not group.problem]
    tests = count(len(findings.tests.ids), "test")
    said = []
    if sound:
        worst = leading_group(findings)
        least = min(group.calibration.gamma_M_star for group in sound)
        c = worst.calibration
        if len(findings.groups) == 1:
            said.append(f"From {tests}, Annex D alone gives γ_M* = {c.gamma_M_star:.3f}; γ_M is {c.gamma_M:.3f}.")
        else:
            said.append(
                f"From {tests} in {len(findings.groups)} groups, Annex D alone gives γ_M* from {least:.3f} to "
                f"{c.gamma_M_star:.3f}. Group {worst.name} has the largest; its γ_M is {c.gamma_M:.3f}."
            )
    if small := [group.name for group in findings.groups if group.problem]:
        said.append(f"There are too few tests for a partial factor in: {listing(small)}.")
    return said


def verdict(findings: Findings) -> list[str]:
    """Return what Annex D alone says of the proposed factor."""
    proposed = findings.study.proposal.gamma_M
    if proposed is None:
        return []

    def named(groups: list[Group]) -> str:
        return f" for {listing([group.name for group in groups])}" if len(findings.groups) > 1 else ""

    holding = [group for group in findings.groups if group.verdict and group.verdict.holds is True]
    failing = [group for group in findings.groups if group.verdict and group.verdict.holds is False]
    opening = f"By Annex D alone, the proposed factor {proposed:g}"
    said = [f"{opening} holds{named(holding)}."] if holding else []
    if failing:
        needed = max(group.calibration.gamma_M_star for group in failing)
        said.append(f"{opening} is too low{named(failing)}: γ_M* reaches {needed:.3f}.")
    return [*said, tests_below(findings) or "No test lies below the factored resistance."]


def tests_below(findings: Findings) -> str:
    """Return a sentence that names the tests with r_e < g(X_nom) / the proposed factor, if there are any."""
    below = [name for group in findings.groups if group.verdict for name in group.verdict.below]
    return f"Below the factored resistance: {count(len(below), 'test')} ({listing(below)})." if below else ""
