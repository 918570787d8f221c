"""For a model that knows nominal values: joining them to the variables, with the statistics of Annex E if asked."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from calibrate.errors import InputError, Notice
from calibrate.formulas.evaluation import is_gap
from calibrate.models.steel import ANNEX_E_STANDING, FOR_EVERY_GRADE, Statistic, annex_e_statistics, tabulated_strength
from calibrate.remedies import Remedy
from calibrate.study.graph.amounts import look_up_formula
from calibrate.study.graph.builder import GraphBuilder
from calibrate.study.graph.inputs import InputPlan
from calibrate.study.graph.nodes import all_rows
from calibrate.study.settings import Amount, Variable
from calibrate.study.settings.values import with_entries
from calibrate.tables import parse_quantity


def with_nominal_values(plan: InputPlan, study_name: str) -> tuple[dict[str, Variable], list[Notice]]:
    """Return the variables, with the model's nominal value as X_nom of each. What the study states is kept."""
    variables = dict(plan.variables)
    annex_e = _annex_e_by_grade(plan, study_name) if plan.switches.get("statistics") == "annex-e" else {}
    taken: dict[str, dict[str, str]] = {}
    for name, nominal_name in plan.model.nominal_values.items():
        variable = variables.get(name, Variable())
        if variable.nominal not in (None, nominal_name) and not plan.is_given(nominal_name):
            variables[nominal_name] = _stated_nominal(variable)
        elif variable.nominal is None and not plan.is_available(nominal_name):
            nominal_name = name
        has_statistics = name == "f_y" or name in FOR_EVERY_GRADE
        by_grade = {grade: row.get(name) for grade, row in annex_e.items() if has_statistics}
        if by_grade:
            variable, taken[name] = _with_annex_e(variable, by_grade)
        states_ratio = variable.mean_to_nominal is not None
        if states_ratio or (nominal_name != name and (name in variables or by_grade or plan.is_given(name))):
            variables[name] = _about_the_nominal(variable, _nominal_formula(plan, name, nominal_name))
        elif by_grade:
            variables[name] = variable
    return variables, list(_annex_e_notices(taken))


def _stated_nominal(variable: Variable) -> Variable:
    if isinstance(variable.nominal, str):
        try:
            parse_quantity(variable.nominal)
        except InputError:
            return Variable(formula=variable.nominal)
    return Variable(value=variable.nominal, by=variable.by, unit=variable.unit)


def _nominal_formula(plan: InputPlan, name: str, nominal_name: str) -> str:
    """Where a row has no nominal value, as a welded section among profiles, its own value stands for it."""
    if nominal_name == name or not plan.is_available(nominal_name):
        return nominal_name
    with suppress(InputError):
        if not is_gap(_in_every_row(plan, "", nominal_name)).any():
            return nominal_name
    return f"if(missing({nominal_name}), {name}, {nominal_name})"


def _in_every_row(plan: InputPlan, study_name: str, name: str) -> Any:
    builder = GraphBuilder(plan.table, plan.variables, study_name, plan)
    key = builder.name(name, as_text=builder.holds_text(name))
    return builder.graph.evaluate(all_rows(plan.table))[key]


def _about_the_nominal(variable: Variable, nominal: str) -> Variable:
    """Here mean_to_nominal gives the mean, since the nominal value is known."""
    if variable.mean is not None and variable.mean_to_nominal is not None:
        return variable
    changes: dict[str, object] = {"nominal": nominal} if variable.nominal is None else {}
    if (ratio := variable.mean_to_nominal) is not None:
        changes |= {"mean": f"{_as_formula(ratio, variable.by_columns)} * {nominal}", "mean_to_nominal": None}
    return variable.model_copy(update=changes)


def _as_formula(amount: Amount, by: Sequence[str] = ()) -> str:
    if isinstance(amount, dict):
        return look_up_formula(with_entries(amount, lambda _, entry: _as_formula(entry)), by)
    if isinstance(amount, str):
        with suppress(InputError):
            amount = parse_quantity(amount)[0]
    return f"({amount})" if isinstance(amount, str) else f"{amount:.10g}"


def _annex_e_by_grade(plan: InputPlan, study_name: str) -> dict[str, dict[str, Statistic]]:
    """A grade that Annex E lacks has no statistics of f_y."""
    found = {}
    for grade in filter(None, dict.fromkeys(_in_every_row(plan, study_name, "grade").tolist())):
        found[grade] = FOR_EVERY_GRADE
        with suppress(InputError):
            found[grade] = annex_e_statistics(grade)
    return dict(sorted(found.items(), key=lambda entry: float(np.nan_to_num(tabulated_strength(entry[0])))))


def _with_annex_e(variable: Variable, by_grade: Mapping[str, Statistic | None]) -> tuple[Variable, dict[str, str]]:
    """Return the variable with the statistics that it does not state itself, and those in words."""
    wanted = {
        "mean_to_nominal": variable.mean is None and variable.mean_to_nominal is None,
        "cov": variable.cov is None and variable.sd is None,
    }
    changes, words = {}, {}
    for key in (key for key, is_wanted in wanted.items() if is_wanted):
        values = {grade: getattr(statistic, key) for grade, statistic in by_grade.items() if statistic}
        if not values:
            annex_e_statistics(next(iter(by_grade)))  # raises, with the remedy
        is_complete = len(values) == len(by_grade)
        if is_complete and len(distinct := set(values.values())) == 1:
            changes[key] = words[key] = _as_formula(distinct.pop())
        else:
            # annex_e_grade refuses any other grade, but only in a row that is used.
            changes[key] = _as_formula(values, ["grade" if is_complete else "annex_e_grade"])
            words[key] = ", ".join(f"{value:g} ({grade})" for grade, value in values.items())
    return variable.model_copy(update=changes), words


def _annex_e_notices(taken: Mapping[str, Mapping[str, str]]) -> Iterator[Notice]:
    labels = {"mean_to_nominal": "mean/nominal", "cov": "CoV"}
    values = [
        f"{name}: {', '.join(f'{labels[key]} {text}' for key, text in words.items())}"
        for name, words in taken.items()
        if words
    ]
    if values:
        message = f"{ANNEX_E_STANDING} Taken: {'; '.join(values)}."
        yield Notice("unconfirmed-statistics", message, Remedy("To change one, use", "variables.NAME.cov"))
