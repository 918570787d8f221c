"""From a study's tests to one factor, by the basis that the study chooses."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibrate.arrays import Array
from calibrate.diagnostics.agreement import Agreement
from calibrate.errors import Notice
from calibrate.evidence.governing import Governing, Workings, governing_of
from calibrate.evidence.governing.workings import Basis
from calibrate.output.text import rounded_up
from calibrate.study.conclusion.acceptance import acceptance
from calibrate.study.conclusion.all_tests import AllTests
from calibrate.study.conclusion.doubts import doubt
from calibrate.study.conclusion.last_word import far_apart, tests_below
from calibrate.study.conclusion.material_factor import solved_factor
from calibrate.study.conclusion.needs import factors_of, worst_first
from calibrate.study.conclusion.record import Below, Conclusion, Range, Validity
from calibrate.study.conclusion.simulations import simulation_error
from calibrate.study.conclusion.uneven_scatter import uneven_scatter
from calibrate.study.conclusion.wording import conclusion_sentences
from calibrate.study.data.cases import covered, flag_notices, simulated_cases
from calibrate.study.data.labels import OVERALL
from calibrate.study.data.laboratories import laboratory_notices
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.prediction.resistances import Resistances
from calibrate.study.prediction.tests import Tests
from calibrate.study.settings import Study


@dataclass(frozen=True)
class Concluded:
    conclusion: Conclusion
    governing: Mapping[str, Governing]
    factors: Mapping[str, float]
    """By the group's name: its governing factor, and what it needs by the study's basis."""
    workings: Sequence[Workings]
    """Of the real results and of the simulated ones, where they give a governing factor. The worse comes first."""
    notices: Sequence[Notice]


def conclude(study: Study, resistances: Resistances, tests: Tests, groups: Sequence[AnnexDGroup]) -> Concluded:
    selection, basis, proposed = resistances.main.selection, study.proposal.basis, study.proposal.gamma_M
    error, notices = simulation_error(study, selection)
    all_tests = AllTests.of(study, resistances.main, resistances.stopped, error)
    kinds = worst_first(all_tests.workings(groups), basis)
    doubted, validity = doubt(study, groups, resistances.main), _validity(tests, resistances, kinds)
    usable = [] if doubted else [kind for kind in kinds if kind.obstacle != "tests"]
    governed = worst_first(usable, "governing")
    found = [governing_of(kind) for kind in governed]

    needed = factors_of(usable, basis)
    name, factor = study.proposal.solve_for, needed[OVERALL]
    annex_d = float(np.fmax.reduce([kind.series.annex_d.gamma_M_star for kind in kinds]))
    subsets = [subset for kind in usable for subset in kind.subsets.records]
    below = _below(tests, factor, proposed, kinds[0].series.probability)
    is_partial = validity.not_covered or not validity.ranges
    is_unsure = bool((below and below.too_many) or (selection.simulated.any() and not error) or is_partial)
    conclusion = Conclusion(
        gamma_M_star=factor,
        proposed=proposed,
        holds=None if is_unsure and _holds(factor, proposed) else _holds(factor, proposed),
        annex_d=annex_d,
        holds_by_annex_d=_holds(annex_d, proposed) if usable else None,
        group=_worst_group(usable[0], basis) if usable and len(validity.groups) > 1 else None,
        agreement=agreement(kinds[0]),
        governing=found[0][0] if found else None,
        with_twice_the_tests=governed[0].with_twice_the_tests if governed else None,
        validity=validity,
        simulated=int(selection.simulated.sum()),
        simulation_error=error,
        basis=basis,
        subsets=subsets if len(subsets) > 1 else (),
        below=below,
        apart=[name for kind in kinds for name in far_apart(kind)],
        doubt=doubted,
        factors=study.proposal.factors | ({name: solved_factor(all_tests, groups, name)} if name else {}),
        solved_for=name,
        cases=simulated_cases(selection),
        acceptance=acceptance(subsets, proposed) if study.proposal.acceptance else None,
    )
    notices += flag_notices(selection)
    shown = governed if governed and not governed[0].obstacle else []
    if usable:
        notices += laboratory_notices(study, selection, _errors(usable, len(selection)))
        notices += all_tests.variables.notices if all_tests.variables else ()
    if shown and study.diagnostics.enabled and not conclusion.apart:
        notices += uneven_scatter(shown[0])
    return Concluded(
        replace(conclusion, sentences=conclusion_sentences(conclusion, study.proposal, len(selection))),
        {name: one for _, own in found for name, one in own.items()} | ({OVERALL: found[0][0]} if found else {}),
        needed,
        shown,
        notices,
    )


def agreement(workings: Workings) -> Agreement | None:
    series = workings.series
    if len(series.groups) == 1 or workings.obstacle == "tests":
        return None
    return Agreement.of(workings.model.values, series.group_codes, series.clusters.get("specimens"))


def _holds(factor: float, proposed: float | None) -> bool | None:
    return bool(factor <= proposed) if proposed and math.isfinite(factor) else None


def _below(tests: Tests, factor: float, proposed: float | None, probability: float) -> Below | None:
    used = proposed if proposed and proposed >= factor else rounded_up(factor)
    return None if math.isnan(factor) else tests_below(tests.sample, tests.ids, used, probability)


def _worst_group(worst: Workings, basis: Basis) -> str | None:
    """There is none where the factor is Annex D's for several groups together."""
    by_group, series = worst.by_group(basis), worst.series
    is_whole = worst.factor(basis) == series.annex_d.gamma_M_star and series.annex_d.n == len(series)
    if (is_whole and len(series.groups) > 1) or np.isnan(by_group).all():
        return None
    return list(series.groups)[int(np.nanargmax(by_group))]


def _errors(kinds: Sequence[Workings], size: int) -> Array:
    errors = np.zeros(size)
    for kind in kinds:
        errors[kind.series.tests] = kind.model.errors[: len(kind.series)]
    return errors


def _validity(tests: Tests, resistances: Resistances, kinds: Sequence[Workings]) -> Validity:
    enough = [kind.series for kind in kinds if kind.obstacle != "tests"]
    not_covered = [name for kind in kinds if kind.obstacle == "tests" for name in kind.series.groups]
    if not enough:
        return Validity([], [], not_covered)
    rows, unit = np.concatenate([series.tests for series in enough]), resistances.unit
    rows = rows[covered(resistances.main.selection)[rows]]
    numbers = {} if tests.slenderness is None else {"slenderness": (tests.slenderness, "")}
    numbers["r_t"] = tests.sample.r_t / unit.factor, unit.label
    numbers |= {name: (one.values, one.unit) for name, one in tests.variables.items() if name not in numbers}
    ranges = [
        Range(name, float(values[rows].min()), float(values[rows].max()), label)
        for name, (values, label) in numbers.items()
        if rows.size
    ]
    return Validity(ranges, [name for series in enough for name in series.groups], not_covered)
