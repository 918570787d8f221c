"""From a study's tests to one factor, by the basis that the study chooses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.diagnostics.agreement import Agreement
from calibrate.errors import Notice
from calibrate.evidence.governing import Governing, Workings, governing_of
from calibrate.evidence.governing.workings import Basis
from calibrate.output.text import rounded_up
from calibrate.study.conclusion.all_tests import AllTests
from calibrate.study.conclusion.doubts import doubt
from calibrate.study.conclusion.last_word import far_apart, tests_below
from calibrate.study.conclusion.simulations import simulation_error
from calibrate.study.conclusion.uneven_scatter import uneven_scatter
from calibrate.study.conclusion.wording import conclusion_sentences
from calibrate.study.conclusion_record import Conclusion, Range, Validity
from calibrate.study.laboratories import laboratory_notices
from calibrate.study.resistances import Resistances
from calibrate.study.result import Group, Tests


@dataclass(frozen=True)
class Concluded:
    groups: list[Group]
    """With their factors."""
    conclusion: Conclusion
    workings: Sequence[Workings]
    """Of the real results and of the simulated ones, where they give a governing factor. The worse comes first."""
    notices: Sequence[Notice]


def conclude(groups: Sequence[Group], tests: Tests, resistances: Resistances) -> Concluded:
    selection = resistances.main.selection
    error, notices = simulation_error(selection)
    all_tests, basis = AllTests(resistances.main, resistances.stopped, error), selection.loaded.study.proposal.basis
    kinds = worst_first(all_tests.workings(groups), basis)
    conclusion = Conclusion(
        gamma_M_star=math.nan,
        proposed=selection.loaded.study.proposal.gamma_M,
        holds=None,
        annex_d=float(np.fmax.reduce([kind.series.annex_d.gamma_M_star for kind in kinds])),
        holds_by_annex_d=None,
        group=None,
        agreement=agreement(kinds[0]),
        governing=None,
        with_twice_the_tests=None,
        validity=_validity(tests, resistances, kinds),
        simulated=int(selection.simulated.sum()),
        simulation_error=error,
        basis=basis,
        apart=[name for kind in kinds for name in far_apart(kind)],
        doubt=doubt(groups, resistances.main),
    )
    kinds = [] if conclusion.doubt else [kind for kind in kinds if kind.obstacle != "tests"]
    if kinds:
        governed = worst_first(kinds, "governing")
        found = [governing_of(kind) for kind in governed]
        conclusion = _with_verdict(_with_factors(conclusion, kinds, found[0][0]), tests, kinds[0].series.probability)
        groups = _with_own_factors(
            groups, conclusion, kinds, {name: one for _, own in found for name, one in own.items()}
        )
        errors = np.zeros(len(selection))
        for kind in kinds:
            errors[kind.series.tests] = kind.model.errors[: len(kind.series)]
        notices += [
            *laboratory_notices(selection, errors),
            *(all_tests.variables.notices if all_tests.variables else ()),
        ]
        kinds = [] if governed[0].obstacle else governed
        if selection.loaded.study.diagnostics.enabled and not conclusion.apart:
            notices += [notice for kind in kinds[:1] for notice in uneven_scatter(kind)]
    conclusion = replace(conclusion, sentences=conclusion_sentences(conclusion, len(selection)))
    return Concluded(list(groups), conclusion, kinds, notices)


def worst_first(kinds: Sequence[Workings], basis: Basis) -> list[Workings]:
    """A kind that gives no factor is the worst, unless it merely has too few results."""

    def need(kind: Workings) -> float:
        return -math.inf if kind.obstacle == "tests" else float(np.nan_to_num(kind.factor(basis), nan=math.inf))

    return sorted(kinds, key=need, reverse=True)


def agreement(workings: Workings) -> Agreement | None:
    series = workings.series
    if len(series.groups) == 1 or workings.obstacle == "tests":
        return None
    return Agreement.of(workings.model.values, series.group_codes, series.clusters.get("specimens"))


def _with_factors(conclusion: Conclusion, kinds: Sequence[Workings], governing: Governing) -> Conclusion:
    worst, basis = kinds[0], conclusion.basis
    subsets = [subset for kind in kinds for subset in kind.subsets.records]
    by_group, names = worst.by_group(basis), list(worst.series.groups)
    is_whole = worst.factor(basis) == worst.series.annex_d.gamma_M_star and worst.series.annex_d.n == len(worst.series)
    is_of_a_group = (
        len(conclusion.validity.groups) > 1 and not (is_whole and len(names) > 1) and not np.isnan(by_group).all()
    )
    return replace(
        conclusion,
        gamma_M_star=worst.factor(basis),
        group=names[int(np.nanargmax(by_group))] if is_of_a_group else None,
        governing=governing,
        with_twice_the_tests=worst_first(kinds, "governing")[0].with_twice_the_tests,
        subsets=subsets if len(subsets) > 1 else (),
    )


def _with_verdict(conclusion: Conclusion, tests: Tests, probability: float) -> Conclusion:
    factor, proposed = conclusion.gamma_M_star, conclusion.proposed
    if proposed and math.isfinite(conclusion.annex_d):
        conclusion = replace(conclusion, holds_by_annex_d=bool(conclusion.annex_d <= proposed))
    if math.isnan(factor):
        return conclusion
    used = proposed if proposed and proposed >= factor else rounded_up(factor)
    below = tests_below(tests.sample, tests.ids, used, probability)
    is_unproved = bool(conclusion.simulated) and conclusion.simulation_error is None
    is_unsure = below.too_many or is_unproved or bool(conclusion.validity.not_covered)
    holds = None if proposed is None or (factor <= proposed and is_unsure) else factor <= proposed
    return replace(conclusion, below=below, holds=holds)


def _with_own_factors(
    groups: Sequence[Group], conclusion: Conclusion, kinds: Sequence[Workings], governing: dict[str, Governing]
) -> list[Group]:
    factors = factors_by_group(kinds, conclusion.basis)
    return [
        replace(group, governing=conclusion.governing, factor=conclusion.gamma_M_star)
        if group.is_pooled
        else replace(group, governing=governing.get(group.name), factor=factors.get(group.name, math.nan))
        for group in groups
    ]


def factors_by_group(kinds: Sequence[Workings], basis: Basis) -> dict[str, float]:
    pairs = (zip(kind.series.groups, kind.by_group(basis).tolist(), strict=True) for kind in kinds)
    return {name: factor for kind in pairs for name, factor in kind}


def _validity(tests: Tests, resistances: Resistances, kinds: Sequence[Workings]) -> Validity:
    enough = [kind.series for kind in kinds if kind.obstacle != "tests"]
    not_covered = [name for kind in kinds if kind.obstacle == "tests" for name in kind.series.groups]
    if not enough:
        return Validity([], [], not_covered)
    rows, unit = np.concatenate([series.tests for series in enough]), resistances.unit
    numbers = {} if tests.slenderness is None else {"slenderness": (tests.slenderness, "")}
    numbers["r_t"] = tests.sample.r_t / unit.factor, unit.label
    numbers |= {name: (one.values, one.unit) for name, one in tests.variables.items() if name not in numbers}
    ranges = [
        Range(name, float(values[rows].min()), float(values[rows].max()), label)
        for name, (values, label) in numbers.items()
    ]
    return Validity(ranges, [name for series in enough for name in series.groups], not_covered)
