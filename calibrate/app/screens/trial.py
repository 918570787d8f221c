"""The study's first two stages, run while the user types: they find a fault at once, and give a first r_t."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from calibrate.app.wording import FormError
from calibrate.errors import InputError
from calibrate.models import RESISTANCE
from calibrate.output.text import format_value
from calibrate.study.data.labels import column_of
from calibrate.study.data.result_unit import check_dimensions, result_unit
from calibrate.study.data.selection import Exclusion, NoTestLeft, Selection, select_tests
from calibrate.study.graph.model import build_model, new_builder
from calibrate.study.loaded import LoadedStudy
from calibrate.study.prediction.covariates import listed_trends
from calibrate.study.prediction.resistances import Resistances, compute_resistances
from calibrate.tables import Column

_MOST_TESTS, _MOST_TESTS_FOR_A_SOLVER = 2000, 2
_LARGEST_LIKELY_RATIO = 5


@dataclass(frozen=True)
class Trial:
    problem: FormError | None = None
    preview: str = ""
    """A test's r_t beside its r_e."""
    is_doubtful: bool = False
    left_out: Mapping[int, Exclusion] = field(default_factory=dict)
    """By the table's row."""


def trial_of(loaded: LoadedStudy) -> Trial:
    study, settings = loaded.study, loaded.study.all_models[0]
    left_out: Mapping[int, Exclusion] = {}
    try:
        if not study.data.r_e:
            if settings.title:
                build_model(loaded, settings)
            return Trial()
        selection = select_tests(loaded)
        left_out = selection.left_out
        result_unit(selection)
        selection.require_tests()
        _check_named_columns(loaded)
        _check_rivals(selection)
        resistances = _of_the_first_tests(selection) if settings.title else None
    except InputError as error:
        return Trial(FormError.of(error), left_out=left_out)
    return _with_preview(resistances) if resistances else Trial(left_out=left_out)


def _check_named_columns(loaded: LoadedStudy) -> None:
    """These are read only by later stages."""
    study = loaded.study
    named = [("data.laboratory", study.data.laboratory), ("fit.leave_out", study.fit and study.fit.leave_out)]
    for key, name in [*named, *(("diagnostics.categories", name) for name in study.diagnostics.categories or ())]:
        if name:
            column_of(loaded, name, key)


def _check_rivals(selection: Selection) -> None:
    """The engine names the keys of every rule as those of [model], which would mark the first rule's fields."""
    loaded, study = selection.loaded, selection.loaded.study
    for number, rival in enumerate(study.models, start=1):
        try:
            if rival is not study.all_models[0]:
                check_dimensions(build_model(loaded, rival, _results(selection)), result_unit(selection), selection)
        except InputError as error:
            table, _, key = error.key.partition(".")
            if table != "variables" or key.partition(".")[0] not in study.variables:
                error.key = f"models[{number}].{key if table == 'model' else ''}".rstrip(".")
            raise


def _results(selection: Selection) -> list[Column]:
    return [selection.column] if selection.column else []


def _of_the_first_tests(selection: Selection) -> Resistances | None:
    """Return None if only later tests can be used. A fault in those is found by the run."""
    loaded = selection.loaded
    most = _MOST_TESTS_FOR_A_SOLVER if _needs_a_solver(selection) else _MOST_TESTS
    try:
        resistances = compute_resistances(loaded, selection[np.arange(len(selection)) < most])
    except NoTestLeft:
        if len(selection) <= most:
            raise
        return None
    listed_trends(loaded.study, resistances.main)
    return resistances


def _needs_a_solver(selection: Selection) -> bool:
    loaded, results = selection.loaded, _results(selection)
    plans = filter(None, (new_builder(loaded, settings, results).plan for settings in loaded.study.all_models))
    steps = (plan.step(name) for plan in plans for name in plan.reads(RESISTANCE) if not plan.is_given(name))
    return any(step and step.is_slow for step in steps)


def _with_preview(resistances: Resistances) -> Trial:
    sample, selection, unit = resistances.main.sample, resistances.main.selection, resistances.unit
    r_e, r_t = (f"{format_value(value[0] / unit.factor)} {unit.label}".strip() for value in (sample.r_e, sample.r_t))
    ratios = sample.r_e / sample.r_t
    preview = f"Test {selection.ids[0]}: r_e = {r_e}, r_t = {r_t}, ratio {format_value(ratios[0])}."
    is_doubtful = not 1 / _LARGEST_LIKELY_RATIO < np.median(ratios) < _LARGEST_LIKELY_RATIO
    advice = " Tests and rule lie far apart: check the units." if is_doubtful else ""
    return Trial(None, preview + advice, is_doubtful, selection.left_out)
