"""A study's [model] and [variables], joined to its table."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from calibrate.arrays import Indices
from calibrate.curves.families import FAMILIES, STANDARD_CURVES
from calibrate.errors import InputError, Notice, suggestion
from calibrate.formulas.tree import Term
from calibrate.models.catalogue import built_in_model
from calibrate.models.model import OUT_OF_SCOPE, RESISTANCE, Model
from calibrate.remedies import Remedy
from calibrate.settings.validation import validated
from calibrate.study.graph.amounts import expression_term, known_unit, scaled
from calibrate.study.graph.builder import GraphBuilder
from calibrate.study.graph.inputs import InputPlan
from calibrate.study.graph.interaction import add_interaction, load_dimension, refuse_result_as_input
from calibrate.study.graph.nodes import Values
from calibrate.study.graph.nominal import with_nominal_values
from calibrate.study.graph.origins import Origin, Source, written
from calibrate.study.graph.python_model import PythonModel, load_python_model
from calibrate.study.graph.statistics import add_statistics
from calibrate.study.graph.symbols import ColumnReaders, find_column
from calibrate.study.loaded import LoadedStudy
from calibrate.study.settings import ModelSettings, Variable
from calibrate.study.settings.names import names_in_study
from calibrate.study.settings.values import with_entries
from calibrate.tables import Column, Unit

_NO_LETTERS = Notice(
    "outside-validity",
    "The second-generation rule has no curve letters: its α_LT follows from the section. The letter's α_LT of 2005 "
    'is used here. Give α_LT as a number, or take the model "en1993-ltb" with edition = "2022".',
)


@dataclass(frozen=True)
class ModelGraph:
    settings: ModelSettings
    builder: GraphBuilder
    target: str
    """The key of r_t."""
    statistics: dict[str, dict[str, str]]
    """For each variable on the way to r_t, the keys of whichever of STATISTICS it states."""
    reported: dict[str, str] = field(default_factory=dict)
    """The keys of the intermediate quantities to show."""
    out_of_scope: str = ""
    """The key of the reasons for which the model does not cover a test, if it has any."""
    stated: Collection[str] = ()
    """The variables that the study gives to this model, and that no other model of it can be meant for."""
    declared: Collection[str] = ()
    """The names of which the study says anything at all, for this model or for all."""
    declared_unused: Collection[str] = ()
    used_by_the_study: Collection[str] = ()
    """The names in the study's r_e, conditions and groups, and those that its other models read."""
    function_defaults: Mapping[str, object] = field(default_factory=dict)
    """The arguments for which a Python function keeps its own value."""
    following_the_load: Collection[str] = ()
    """The variables of an interaction rule that depend on its load. They are not among `names_on_the_way`."""

    @property
    def plan(self) -> InputPlan:
        """Of a built-in model."""
        assert self.builder.plan
        return self.builder.plan

    @property
    def names_on_the_way(self) -> list[str]:
        """Return the names that r_t follows from."""
        keys = self.builder.graph.leading_to([self.target]).keys
        return [name for name in self.builder.origins if self.builder.key(name) in keys]

    @property
    def family(self) -> str | None:
        """Return the family of buckling curves that r_t comes from, if it does."""
        origin = self.builder.origins.get("chi")
        return _family(self.plan) if self.built_in and origin and not origin.is_given else None

    @property
    def built_in(self) -> Model | None:
        return self.builder.plan.model if self.builder.plan else None

    @property
    def required(self) -> list[str]:
        """Return the keys without which a test cannot be used."""
        return [self.target, *(key for stated in self.statistics.values() for key in stated.values())]

    def supplying_column(self, name: str) -> Column | None:
        """Return the column that a built-in model's quantity is read from, if it is."""
        if name not in self.declared:
            return self.plan.column(name)
        variable = self.builder.variables.get(name, Variable())
        if variable.column:
            return self.builder.table.find(variable.column)
        return None if variable.has_source else self.plan.column(name)

    def is_declared_unused(self, name: str, column: Column) -> bool:
        return any(listed in self.declared_unused for listed in (name, *column.names))

    def with_details(self, values: Values, rows: Indices) -> Values:
        """Add the reported quantities. One that r_t does not need, and these tests do not allow, is left out."""
        for key in filter(None, [*self.reported.values(), self.out_of_scope]):
            with suppress(InputError):
                values = self.builder.graph.leading_to([key]).evaluate(rows, values)
        return values


def build_model(loaded: LoadedStudy, settings: ModelSettings, results: Collection[Column] = ()) -> ModelGraph:
    """Return the graph to r_t. `results` are the columns of r_e, which are never inputs."""
    builder = new_builder(loaded, settings, results)
    defaults: dict[str, object] = {}
    followers: list[str] = []
    if settings.utilisation is not None:
        target, followers = _interaction_target(loaded, settings, builder)
    elif settings.python is None:
        target = _target(loaded, settings, builder)
    else:
        target, defaults = _python_target(loaded, settings.python, builder, _unit(loaded, settings))
    refuse_result_as_input(loaded, settings, builder, target)
    _check_typed_names(loaded, builder)
    statistics = add_statistics(builder, target)
    plan = builder.plan
    if plan is None:
        shown = {name: builder.key(name) for name in followers}
        return ModelGraph(
            settings, builder, target, statistics, shown, function_defaults=defaults, following_the_load=followers
        )
    if filled := [name for name, origin in builder.origins.items() if origin.fills_gaps]:
        message = f"where a row has no {', '.join(filled)}, it is derived."
        builder.notices.append(Notice("gaps-derived", message, place=settings.title))
    reported = {
        name: builder.name(name, as_text=builder.holds_text(name))
        for name in plan.model.reported
        if plan.is_available(name)
    }
    out_of_scope = builder.name(OUT_OF_SCOPE, as_text=True) if plan.reads(OUT_OF_SCOPE) else ""
    stated = {*(settings.model_extra or {}), *settings.variables}
    if len(loaded.study.all_models) == 1:
        stated |= loaded.study.variables.keys()
    # A variable that only a check or another switch would read draws a notice. It is not refused as misspelt.
    for name in (*loaded.study.variables, *settings.variables):
        if plan.model.quantity(name) and plan.variables[name].has_source and _is_of_some_use(name, plan, stated):
            builder.name(name, as_text=builder.holds_text(name))
    return ModelGraph(
        settings,
        builder,
        target,
        statistics,
        reported,
        out_of_scope,
        stated,
        {*stated, *loaded.study.variables},
        loaded.study.data.unused,
        _used_by_the_study(loaded, settings, results),
    )


def _check_typed_names(loaded: LoadedStudy, builder: GraphBuilder) -> None:
    """A symbol means one thing throughout a study. A built-in model's symbols are not the user's, and stand apart."""
    data, readers = loaded.study.data, ColumnReaders() if builder.plan else builder.readers
    texts = [("data.r_e", data.r_e), ("data.where", data.where), *(("data.group_by", text) for text in data.group_by)]
    texts += [("model.formula", model.formula or model.column) for model in loaded.study.all_models]
    texts += [("model.utilisation", model.utilisation) for model in loaded.study.all_models]
    variables = [loaded.study.variables, *(model.variables for model in loaded.study.all_models)]
    defined = {name for each in variables for name, variable in each.items() if variable.has_source}
    defined |= {model.load for model in loaded.study.all_models if model.load}
    for key, text in texts:
        names = []
        with suppress(InputError):
            names = expression_term(text, loaded.table).names if text else []
        for name in names:
            if name not in defined and (column := find_column(loaded.table, name)):
                with builder.reading(loaded.key(key)):
                    builder.notices += readers.add(name, column)


def _is_of_some_use(name: str, plan: InputPlan, stated: Collection[str]) -> bool:
    return name in stated or name in plan.reads(*(need for check in plan.checks for need in check.parameters))


def _used_by_the_study(loaded: LoadedStudy, settings: ModelSettings, results: Collection[Column]) -> set[str]:
    others = [other for other in loaded.study.all_models if other is not settings]
    plans = [new_builder(loaded, other, results).plan for other in others]
    return {*names_in_study(loaded.study)}.union(*(plan.reads(RESISTANCE) for plan in plans if plan))


def _family(plan: InputPlan) -> str | None:
    functions = [step.function for step in plan.steps_to("chi")]
    return next((name for name, family in FAMILIES.items() if family.chi in functions), None)


def new_builder(loaded: LoadedStudy, settings: ModelSettings, results: Collection[Column] = ()) -> GraphBuilder:
    """Return a builder that knows the model's names, and holds nothing yet."""
    variables, extra = loaded.study.variables | settings.variables, dict(settings.model_extra or {})
    if settings.name is None:
        for key in extra:
            raise InputError(
                f"{loaded.place(f'model.{key}')}: this key is unknown. {suggestion(key, ModelSettings.model_fields)}"
            )
        return GraphBuilder(loaded.table, variables, loaded.study_name, results=results)
    try:
        model = built_in_model(settings.name)
    except InputError as error:
        raise InputError(f"{loaded.place('model.name')}: {error}") from None
    if "curve" in model.switches and str(extra.get("curve")) in STANDARD_CURVES:
        if "alpha" in extra:
            raise InputError(
                f"{loaded.place('model.curve')}: a curve's letter and alpha both set α_LT. Keep one of them."
            )
        extra["alpha"] = extra.pop("curve")
    switches = {name: str(extra.pop(name, choices[0])) for name, choices in model.switches.items()}
    for name, choice in switches.items():
        if choice not in model.switches[name]:
            raise InputError(
                f'{loaded.place(f"model.{name}")}: "{choice}" is not a choice here. '
                f"{suggestion(choice, model.switches[name])}"
            )
    for name, value in extra.items():
        variables[name] = _with_constant(loaded, model, name, value, variables.get(name, Variable()))
    plan = InputPlan(model, switches, variables, loaded.table, results)
    notices = []
    if family := _family(plan):
        stated_alpha = variables.get("alpha")
        if (alpha := _alpha_without_letters(stated_alpha, loaded)) and alpha != stated_alpha:
            variables["alpha"] = alpha
            notices += [] if FAMILIES[family].has_letters else [_NO_LETTERS]
        if loaded.study.fit and not plan.is_available("alpha"):
            variables["alpha"] = Variable(value=STANDARD_CURVES["b"])
            message = f"The study states no {model.symbols.alpha}, so curve b stands beside the fit."
            notices.append(Notice("alpha-assumed", message))
    if model.nominal_values:
        variables, taken = with_nominal_values(plan, loaded.study_name)
        plan, notices = replace(plan, variables=variables), [*notices, *taken]
    builder = GraphBuilder(loaded.table, variables, loaded.study_name, plan, results=results)
    builder.notices += notices
    return builder


def _with_constant(loaded: LoadedStudy, model: Model, name: str, value: object, variable: Variable) -> Variable:
    place = loaded.place(f"model.{name}")
    if model.quantity(name) is None:
        known = [*ModelSettings.model_fields, *model.switches, *(quantity.name for quantity in model.quantities)]
        raise InputError(f"{place}: this key is unknown. {suggestion(name, known)}")
    if variable.has_source:
        raise InputError(f"{place}: {name} is also given under [variables.{name}]. Keep one of them.")
    if isinstance(value, bool):
        value = "yes" if value else "no"
    if not isinstance(value, int | float | str):
        raise InputError(
            f"{place}: give one number or text here. A look-up or a formula goes under [variables.{name}]."
        )
    return validated(Variable, variable.model_dump(exclude_unset=True) | {"value": value}, place)


def _alpha_without_letters(alpha: Variable | None, loaded: LoadedStudy) -> Variable | None:
    stated = alpha or Variable()
    if stated.value is not None:
        numbers = with_entries(stated.value, lambda _, entry: _letter_as_number(entry, loaded))
        return stated.model_copy(update={"value": numbers})
    column = None if stated.formula else loaded.table.find(stated.column or "alpha")
    if column and not column.is_numeric:
        letters = {label: _letter_as_number(label, loaded) for label in dict.fromkeys(column.text) if label}
        return stated.model_copy(update={"column": None, "by": column.name, "value": letters})
    return alpha


def _letter_as_number(alpha: float | str, loaded: LoadedStudy) -> float | str:
    if isinstance(alpha, str) and alpha[:1].isalpha():
        if alpha.lower() not in STANDARD_CURVES:
            raise loaded.error("model.alpha", f'there is no curve "{alpha}". Give a number, or a0, a, b, c or d.')
        return STANDARD_CURVES[alpha.lower()]
    return alpha


def _unit(loaded: LoadedStudy, settings: ModelSettings) -> Unit | None:
    return known_unit(settings.unit, loaded.place(loaded.key("model.unit")), "model.unit") if settings.unit else None


def _target(loaded: LoadedStudy, settings: ModelSettings, builder: GraphBuilder) -> str:
    unit = _unit(loaded, settings)
    if settings.name is not None:
        if unit:
            raise loaded.error("model.unit", "a built-in model has its own unit. Remove this key.")
        return builder.name(RESISTANCE)
    key, text = ("model.column", settings.column) if settings.column else ("model.formula", str(settings.formula))
    with builder.reading(loaded.key(key), text):
        term = Term("name", value=text) if settings.column else expression_term(text, loaded.table)
        target = builder.term(term)
        if unit is None:
            return target
        if (column := builder.columns.get(target)) and column.unit:
            if not column.unit.equals(unit):
                raise InputError(f"{column.name} is in {column.unit.label}, not {unit.label}. Remove the model's unit.")
            return target
        _warn_of_double_conversion(builder, unit)
        target = builder.term(scaled(term, unit))
    builder.dimensions[target] = unit.dimension
    return target


def _interaction_target(loaded: LoadedStudy, settings: ModelSettings, builder: GraphBuilder) -> tuple[str, list[str]]:
    unit = _unit(loaded, settings)
    dimension = None if unit else load_dimension(settings, lambda: new_builder(loaded, settings, builder.results))
    found = add_interaction(loaded, settings, builder, unit, dimension)
    if unit:
        _warn_of_double_conversion(builder, unit)
    return found


def _python_target(
    loaded: LoadedStudy, reference: str | Callable[..., Any], builder: GraphBuilder, unit: Unit | None
) -> tuple[str, dict[str, object]]:
    """Return the key of r_t, and the arguments for which the function keeps its own value."""
    with builder.reading("model.python"):
        function = load_python_model(reference, loaded.folder, allowed=loaded.allow_python)
        optional = [
            name
            for name in function.step.defaults
            if name in builder.variables or (name not in function.bound and loaded.table.find(name))
        ]
        keys = {
            name: builder.name(name, as_text=function.takes_text(name) or builder.holds_text(name))
            for name in (*function.step.required, *optional)
        }
    defaults = {name: value for name, value in function.step.defaults.items() if name not in keys}
    for name, value in defaults.items():
        builder.origins.setdefault(name, Origin(Source.DEFAULT, written(value)))
    builder.notices += _default_notices(builder, function)
    factor = unit.factor if unit else 1.0
    target = builder.add(list(keys.values()), lambda values: factor * function({n: values[k] for n, k in keys.items()}))
    if unit:
        _warn_of_double_conversion(builder, unit)
        builder.dimensions[target] = unit.dimension
    return target, defaults


def _default_notices(builder: GraphBuilder, function: PythonModel) -> Iterator[Notice]:
    for name in function.step.defaults:
        if name in builder.variables or (column := find_column(builder.table, name)) is None:
            continue
        if name in function.bound:
            yield Notice(
                "column-overridden",
                f"functools.partial gives {name} one value, so the column {column.name} is not used. "
                "Remove the value to use the column.",
            )
        elif column in builder.results:
            yield Notice(
                "result-as-input",
                f'The function\'s argument {name} is read from "{column.name}", the test result r_e, and does not keep '
                "its default.",
                Remedy("If that is meant, confirm it with", f"variables.{name}.column", column.name),
                Remedy("If not, give it a", f"variables.{name}.value"),
            )


def _warn_of_double_conversion(builder: GraphBuilder, unit: Unit) -> None:
    converted = [
        c.name for c in dict.fromkeys(builder.columns.values()) if c.is_numeric and c.unit and c.unit.factor != 1
    ]
    if converted and unit.factor != 1:
        message = (
            f"The model is said to give {unit.label}, but it sees {', '.join(converted)} in N, mm and MPa, "
            "not as the file has them. Check that it is written for those units."
        )
        builder.notices.append(Notice("model-unit", message))
