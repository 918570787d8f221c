"""The Rule screen: the rule's inputs with where each comes from, and its variables with their scatter."""

import inspect
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from calibrate.app.notation import is_quantity
from calibrate.app.wording import FormError
from calibrate.curves.families import FAMILIES
from calibrate.errors import InputError
from calibrate.models import MODELS, RESISTANCE, TEXT, Model
from calibrate.report.model_list import Entry, describe
from calibrate.report.wording import with_unit
from calibrate.study.graph.amounts import expression_term
from calibrate.study.graph.inputs import InputPlan
from calibrate.study.graph.model import ModelGraph, build_model, new_builder
from calibrate.study.graph.statistics import STATISTICS
from calibrate.study.loaded import LoadedStudy
from calibrate.study.settings import Amount, FitSettings, Study, Variable
from calibrate.tables import Column

_USUALLY_MEASURED = "f_y"
"""A rule can do with the nominal value, and so would never ask for the measured one."""


@dataclass(frozen=True)
class InputRow:
    name: str
    meaning: str
    unit: str
    column: str
    value: Amount | None
    otherwise: str
    """What the rule does without it; empty where it cannot do without."""
    is_leading: bool
    """Whether it is shown without being asked for."""
    is_stated: bool
    """Whether the study gives it a column, a value or a formula."""
    stated_unit: str | None
    """None where it needs no field for a unit: it is text or a ratio, or its column has one."""


@dataclass(frozen=True)
class VariableRow:
    name: str
    stated: Variable
    taken: Variable
    """With what the rule adds by itself, such as the statistics of Annex E."""
    is_leading: bool

    @property
    def can_be_cleared(self) -> bool:
        return _scatters(self.stated)

    def hint(self, key: str) -> Amount | None:
        """Return what an empty field stands for. The rule's own formula for it would not fit in."""
        taken: Amount | None = getattr(self.taken, key)
        with suppress(InputError):
            if isinstance(taken, str) and not is_quantity(taken):
                return "by the rule"
        return taken


def incomplete(study: Study) -> FormError | None:
    if not study.data.r_e:
        return FormError("Choose the test results r_e.", "data.r_e")
    if not study.all_models[0].title:
        return FormError("Choose a rule, or type a formula.", "model.formula")
    return None


def offered_switches(study: Study) -> dict[str, Sequence[str]]:
    """Return the built-in rule's switches, without the families of curves that the study's fit cannot work with."""
    switches: dict[str, Sequence[str]] = dict(model.switches) if (model := built_in_of(study)) else {}
    if study.fit and "curve" in switches:
        stated = (study.all_models[0].model_extra or {}).get("curve")
        switches["curve"] = [name for name in switches["curve"] if name == stated or _can_be_fitted(name, study.fit)]
    return switches


def _can_be_fitted(curve: str, fit: FitSettings) -> bool:
    if (family := FAMILIES.get(curve)) is None:
        return True
    lacking = {"alpha", "plateau"}.intersection(fit.constants) - inspect.signature(family.chi).parameters.keys()
    return not lacking and not ("imperfections" in fit.method and family.eta_per_alpha is None)


def taken_statistics(loaded: LoadedStudy) -> list[str]:
    """Return, in words, the statistics that the rule's own preset adds."""
    with suppress(InputError):
        notices = new_builder(loaded, loaded.study.all_models[0], _result_columns(loaded)).notices
        return [notice.problem for notice in notices if notice.code == "unconfirmed-statistics"]
    return []


def column_choices(columns: Sequence[Column]) -> dict[str, str]:
    """Return each column's name, with that name and its unit."""
    units = {column.name: column.unit.label if column.is_numeric and column.unit else "" for column in columns}
    return {name: with_unit(name, unit) for name, unit in units.items()}


def group_choices(loaded: LoadedStudy) -> dict[str, str]:
    model, columns = MODELS.get(loaded.study.all_models[0].name or ""), column_choices(loaded.table.columns)
    derived = [name for name in ("class", "curve") if model and model.quantity(name) and name not in columns]
    return columns | {name: f"{name}, by the rule" for name in derived}


def asks_for_unit(loaded: LoadedStudy) -> bool:
    """Tell whether the study's one file leaves the unit of r_e to the user."""
    data = loaded.study.data
    column = _column(loaded, data.r_e)
    return bool(column and not data.sources and (column.unit is None or data.r_e in data.units))


def stated_variables(study: Study) -> dict[str, Variable]:
    return study.variables | study.all_models[0].variables


def stated_value(study: Study, name: str) -> Amount | None:
    """Return the value or the formula that the study gives to a name."""
    variable, constants = stated_variables(study).get(name, Variable()), study.all_models[0].model_extra or {}
    value: Amount | None = constants.get(name, variable.formula if variable.value is None else variable.value)
    return value


def input_rows(loaded: LoadedStudy) -> list[InputRow]:
    plan, variables = _plan(loaded), stated_variables(loaded.study)
    rows = _built_in_inputs(loaded, plan) if plan else []
    listed = {row.name for row in rows}
    unknown = [name for name in _names_in_formulas(loaded) if not _column(loaded, name)]
    names = [*unknown, *(name for name, variable in variables.items() if variable.has_source)]
    return rows + [
        InputRow(
            name,
            meaning="",
            unit="",
            column=variables.get(name, Variable()).column or "",
            value=stated_value(loaded.study, name),
            otherwise="",
            is_leading=True,
            is_stated=variables.get(name, Variable()).has_source,
            stated_unit=_stated_unit(loaded, variables.get(name, Variable()), variables.get(name, Variable()).column),
        )
        for name in dict.fromkeys(names)
        if name not in listed
    ]


def _built_in_inputs(loaded: LoadedStudy, plan: InputPlan) -> list[InputRow]:
    model, variables, readable = plan.model, stated_variables(loaded.study), plan.could_read(RESISTANCE)
    description = describe(model)
    required = [entry.name for entry in description.inputs if not entry.optional]
    usual = model.usual_inputs or ([] if plan.is_available(RESISTANCE) else required)
    rows = []
    for entry in (*description.inputs, *description.derived):
        variable, value = variables.get(entry.name, Variable()), stated_value(loaded.study, entry.name)
        if entry.name in model.switches or not (entry.name in readable or value is not None or variable.has_source):
            continue
        column = variable.column or ""
        if not column and value is None and (namesake := plan.column(entry.name)):
            column = namesake.name
        unit = "" if entry.unit in (TEXT, "-") else entry.unit
        is_measured = entry.name == _USUALLY_MEASURED and entry.name in model.nominal_values
        is_leading = entry.name in usual or is_measured or bool(column) or value is not None
        stated_unit = _stated_unit(loaded, variable, column) if unit or variable.unit else None
        otherwise = "nominal, unless measured" if is_measured else _otherwise(entry, plan)
        is_stated = variable.has_source or value is not None
        rows.append(
            InputRow(entry.name, entry.meaning, unit, column, value, otherwise, is_leading, is_stated, stated_unit)
        )
    return rows


def _stated_unit(loaded: LoadedStudy, variable: Variable, column_name: str | None) -> str | None:
    column = _column(loaded, column_name) if column_name else None
    return variable.unit or (None if column and (column.unit or not column.is_numeric) else "")


def _otherwise(entry: Entry, plan: InputPlan) -> str:
    if plan.step(entry.name):
        return "derived"
    if entry.default is not None:
        return f"default {entry.default if isinstance(entry.default, str) else format(entry.default, 'g')}"
    return "optional" if entry.optional else ""


def variable_rows(loaded: LoadedStudy) -> list[VariableRow]:
    """A built-in rule's derived quantities can scatter too, but stand back unless they do."""
    model, stated = _graph(loaded), stated_variables(loaded.study)
    taken: Mapping[str, Variable] = model.builder.variables if model else stated
    listed = [name for name, variable in stated.items() if _scatters(variable) or not variable.has_source]
    names = [*(_numbers_on_the_way(model) if model else ()), *listed]
    given = {name for name, origin in model.builder.origins.items() if origin.is_given} if model else set()
    rows = []
    for name in dict.fromkeys(names):
        own = taken.get(name, Variable())
        rows.append(VariableRow(name, stated.get(name, Variable()), own, name in (*given, *listed) or _scatters(own)))
    return rows


def variable_names(loaded: LoadedStudy) -> list[str]:
    return [row.name for row in variable_rows(loaded)]


def _scatters(variable: Variable) -> bool:
    return any(getattr(variable, key) is not None for key in STATISTICS)


def _numbers_on_the_way(model: ModelGraph) -> list[str]:
    return [name for name in model.names_on_the_way if name != RESISTANCE and not model.builder.holds_text(name)]


def _graph(loaded: LoadedStudy) -> ModelGraph | None:
    """A fault in the statistics must not take away the table in which it is mended."""
    settings = loaded.study.all_models[0]
    with suppress(InputError):
        return build_model(loaded, settings, _result_columns(loaded))
    bare = {name: v.model_copy(update=dict.fromkeys(STATISTICS)) for name, v in stated_variables(loaded.study).items()}
    with suppress(InputError):
        return build_model(loaded, settings.model_copy(update={"variables": bare}), _result_columns(loaded))
    return None


def _plan(loaded: LoadedStudy) -> InputPlan | None:
    settings = loaded.study.all_models[0]
    if (model := MODELS.get(settings.name or "")) is None:
        return None
    with suppress(InputError):
        return new_builder(loaded, settings, _result_columns(loaded)).plan
    switches = {name: str((settings.model_extra or {}).get(name, own[0])) for name, own in model.switches.items()}
    return InputPlan(model, switches, stated_variables(loaded.study), loaded.table, _result_columns(loaded))


def _names_in_formulas(loaded: LoadedStudy) -> list[str]:
    """Return the names in a typed rule and in the formulas of its variables."""
    settings = loaded.study.all_models[0]
    formulas = [variable.formula for variable in stated_variables(loaded.study).values()]
    names = []
    typed = settings.formula or settings.utilisation
    for formula in filter(None, [typed, *formulas] if typed else []):
        with suppress(InputError):
            names += expression_term(formula, loaded.table).names
    return [name for name in names if name != settings.load]


def _result_columns(loaded: LoadedStudy) -> Sequence[Column]:
    column = _column(loaded, loaded.study.data.r_e)
    return [column] if column else []


def _column(loaded: LoadedStudy, name: str) -> Column | None:
    with suppress(InputError):
        return loaded.table.find(name)
    return None


def built_in_of(study: Study) -> Model | None:
    return MODELS.get(study.all_models[0].name or "")
