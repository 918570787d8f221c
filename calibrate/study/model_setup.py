"""A study's [model] and [variables], wired to its table."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field

from calibrate.arrays import Indices
from calibrate.curves.families import STANDARD_CURVES
from calibrate.errors import InputError, Notice, suggestion
from calibrate.models.catalogue import built_in_model
from calibrate.models.model import RESISTANCE, Model
from calibrate.study.amounts import expression_term, known_unit, scaled
from calibrate.study.formulas.tree import Term
from calibrate.study.graph import Values
from calibrate.study.inputs import Plan
from calibrate.study.job import Job
from calibrate.study.python_model import load_python_model
from calibrate.study.schema import ModelSettings, Variable
from calibrate.study.schema_base import validated
from calibrate.study.variable_statistics import wire_statistics
from calibrate.study.wiring import FILLED, Wiring
from calibrate.tables import Column, Unit

CAUTION = "caution"


@dataclass(frozen=True)
class WiredModel:
    settings: ModelSettings
    wiring: Wiring
    target: str
    """The key of r_t."""
    statistics: dict[str, dict[str, str]]
    """For each variable on the way to r_t, the keys of whichever of STATISTICS it states."""
    reported: dict[str, str] = field(default_factory=dict)
    """The keys of the intermediate quantities to show."""

    @property
    def model(self) -> Model | None:
        return self.wiring.plan.model if self.wiring.plan else None

    @property
    def required(self) -> list[str]:
        """Return the keys without which a test cannot be used."""
        return [self.target, *(key for stated in self.statistics.values() for key in stated.values())]

    def with_details(self, values: Values, rows: Indices) -> Values:
        """Add the reported quantities. One that r_t does not need, and these tests do not allow, is left out."""
        for key in self.reported.values():
            with suppress(InputError):
                values = self.wiring.graph.leading_to([key]).evaluate(rows, values)
        return values


def wire_model(job: Job, settings: ModelSettings, results: Collection[Column] = ()) -> WiredModel:
    wiring = new_wiring(job, settings, results)
    target = _target(job, settings, wiring)
    statistics = wire_statistics(wiring, target)
    reported = {}
    if plan := wiring.plan:
        if idle := [name for name in settings.model_extra or {} if name not in {*plan.switches, *wiring.origins}]:
            wiring.notices.append(
                Notice("unused-setting", f"The model {settings.title} has no use for {', '.join(idle)} here.")
            )
        if filled := [name for name, origin in wiring.origins.items() if origin.endswith(FILLED)]:
            wiring.notices.append(
                Notice("gaps-derived", f"{settings.title}: where a row has no {', '.join(filled)}, it is derived.")
            )
        for name in (*plan.model.reported, CAUTION):
            if plan.model.quantity(name) and plan.is_available(name):
                reported[name] = wiring.name(name, as_text=wiring.holds_text(name))
    return WiredModel(settings, wiring, target, statistics, reported)


def new_wiring(job: Job, settings: ModelSettings, results: Collection[Column] = ()) -> Wiring:
    """Return a wiring that knows the model's names, and holds nothing yet."""
    variables, extra = job.study.variables | settings.variables, dict(settings.model_extra or {})
    if settings.name is None:
        for key in extra:
            raise InputError(
                f"{job.place(f'model.{key}')}: this key is unknown. {suggestion(key, ModelSettings.model_fields)}"
            )
        return Wiring(job.table, variables, job.study_name)
    try:
        model = built_in_model(settings.name)
    except InputError as error:
        raise InputError(f"{job.place('model.name')}: {error}") from None
    if "curve" in model.switches and str(extra.get("curve")) in STANDARD_CURVES:
        if "alpha" in extra:
            raise InputError(f"{job.place('model.curve')}: a curve's letter and alpha both set α_LT. Keep one of them.")
        extra["alpha"] = extra.pop("curve")
    switches = {name: str(extra.pop(name, choices[0])) for name, choices in model.switches.items()}
    for name, choice in switches.items():
        if choice not in model.switches[name]:
            raise InputError(
                f'{job.place(f"model.{name}")}: "{choice}" is not a choice here. '
                f"{suggestion(choice, model.switches[name])}"
            )
    for name, value in extra.items():
        variables[name] = _with_constant(job, model, name, value, variables.get(name, Variable()))
    if "curve" in switches and (alpha := _alpha_without_letters(variables.get("alpha"), job)):
        variables["alpha"] = alpha
    plan = Plan(model, switches, variables, job.table, results)
    wiring = Wiring(job.table, variables, job.study_name, plan)
    if job.study.fit and "curve" in switches and not plan.is_available("alpha"):
        variables["alpha"] = Variable(value=STANDARD_CURVES["b"])
        wiring.notices.append(Notice("alpha-assumed", "The study states no α_LT, so curve b stands beside the fit."))
    return wiring


def _with_constant(job: Job, model: Model, name: str, value: object, variable: Variable) -> Variable:
    place = job.place(f"model.{name}")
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


def _alpha_without_letters(alpha: Variable | None, job: Job) -> Variable | None:
    stated = alpha or Variable()
    if isinstance(stated.value, dict):
        return stated.model_copy(update={"value": {k: _letter_as_number(v, job) for k, v in stated.value.items()}})
    if stated.value is not None:
        return stated.model_copy(update={"value": _letter_as_number(stated.value, job)})
    column = None if stated.formula else job.table.find(stated.column or "alpha")
    if column and not column.is_numeric:
        letters = {label: _letter_as_number(label, job) for label in dict.fromkeys(column.text) if label}
        return stated.model_copy(update={"column": None, "by": column.name, "value": letters})
    return alpha


def _letter_as_number(alpha: float | str, job: Job) -> float | str:
    if isinstance(alpha, str) and alpha[:1].isalpha():
        if alpha.lower() not in STANDARD_CURVES:
            raise InputError(
                f'{job.place("model.alpha")}: there is no curve "{alpha}". Give a number, or a0, a, b, c or d.'
            )
        return STANDARD_CURVES[alpha.lower()]
    return alpha


def _target(job: Job, settings: ModelSettings, wiring: Wiring) -> str:
    unit = known_unit(settings.unit, job.place(job.key("model.unit"))) if settings.unit else None
    if settings.name is not None:
        if unit:
            raise InputError(f"{job.place('model.unit')}: a built-in model has its own unit. Remove this key.")
        return wiring.name(RESISTANCE)
    if settings.python is not None:
        return _python_target(job, settings.python, wiring, unit)
    key, text = ("model.column", settings.column) if settings.column else ("model.formula", str(settings.formula))
    with wiring.reading(job.key(key), text):
        term = Term("name", value=text) if settings.column else expression_term(text, job.table)
        target = wiring.term(term)
        if unit is None:
            return target
        if (column := wiring.columns.get(target)) and column.unit:
            if not column.unit.equals(unit):
                raise InputError(f"{column.name} is in {column.unit.label}, not {unit.label}. Remove the model's unit.")
            return target
        _warn_of_double_conversion(wiring, unit)
        target = wiring.term(scaled(term, unit))
    wiring.dimensions[target] = unit.dimension
    return target


def _python_target(job: Job, reference: str, wiring: Wiring, unit: Unit | None) -> str:
    with wiring.reading("model.python"):
        function = load_python_model(reference, job.folder, allowed=job.allow_python)
        optional = [name for name in function.step.defaults if name in wiring.variables or job.table.find(name)]
        keys = {
            name: wiring.name(name, as_text=function.takes_text(name) or wiring.holds_text(name))
            for name in (*function.step.required, *optional)
        }
    factor = unit.factor if unit else 1.0
    target = wiring.add(list(keys.values()), lambda values: factor * function({n: values[k] for n, k in keys.items()}))
    if unit:
        _warn_of_double_conversion(wiring, unit)
        wiring.dimensions[target] = unit.dimension
    return target


def _warn_of_double_conversion(wiring: Wiring, unit: Unit) -> None:
    converted = [
        c.name for c in dict.fromkeys(wiring.columns.values()) if c.is_numeric and c.unit and c.unit.factor != 1
    ]
    if converted and unit.factor != 1:
        message = (
            f"The model is said to give {unit.label}, but it sees {', '.join(converted)} in N, mm and MPa, "
            "not as the file has them. Check that it is written for those units."
        )
        wiring.notices.append(Notice("model-unit", message))
