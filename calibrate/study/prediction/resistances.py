"""From a study's table to each test's r_t, by every model of the study."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from calibrate.errors import Notice, listing, near_miss, suggestion
from calibrate.study.data.result_unit import check_dimensions, result_unit
from calibrate.study.data.selection import Selection
from calibrate.study.graph.model import ModelGraph, build_model
from calibrate.study.graph.notices import input_notices
from calibrate.study.graph.overrides import read_though_unused_notices
from calibrate.study.graph.statistics import STATISTICS
from calibrate.study.loaded import LoadedStudy
from calibrate.study.prediction.curve_trials import CurveTrials, check_fit, curve_inputs
from calibrate.study.prediction.extrapolation import extrapolation_notices
from calibrate.study.prediction.imperfections import Imperfections
from calibrate.study.prediction.measurement import Measurement, measure
from calibrate.study.prediction.partial_factors import partial_factor_notices
from calibrate.study.prediction.states import Prediction, predict
from calibrate.study.settings import Study
from calibrate.tables import Unit


@dataclass(frozen=True)
class Resistances:
    unit: Unit
    predictions: Sequence[Prediction]
    """Each model, on the tests with a result."""
    stopped: Prediction | None
    """The first model, on the stopped tests."""
    rivals_stopped: Sequence[Measurement | None]
    trials: CurveTrials | None
    imperfections: Imperfections | None
    notices: Sequence[Notice]

    @property
    def main(self) -> Prediction:
        """Return the first model's prediction: the one that is reported in full."""
        return self.predictions[0]


def compute_resistances(loaded: LoadedStudy, selection: Selection) -> Resistances:
    study, unit = loaded.study, result_unit(selection)
    selection.require_tests()
    results = [selection.column] if selection.column else []
    models = [build_model(loaded, settings, results) for settings in study.all_models]
    unit_notices = [notice for model in models for notice in check_dimensions(model, unit, selection)]

    _check_factors(loaded, models[0])
    first, *others = measure(models, selection)
    main = predict(study, first.failed, curve_inputs(first.model))
    predictions = [main, *(predict(study, other.failed, curve_inputs(other.model)) for other in others)]
    stopped = predict(study, part, curve_inputs(first.model)) if (part := first.stopped) else None

    trials = CurveTrials.of(main)
    check_fit(study, trials, loaded.place("fit"))
    imperfections = Imperfections.of(loaded, main.selection, trials) if trials else None
    _check_variables_used(
        loaded, models, first.selection.names_used.union(imperfections.names_used if imperfections else ())
    )
    notices = [
        *main.selection.notices,
        *(imperfections.notices if imperfections else ()),
        *(notice for model in models for notice in model.builder.notices),
        *(notice for prediction in predictions for notice in prediction.notices),
        *(notice for prediction in predictions for notice in _notices_on_inputs(study, prediction)),
        *unit_notices,
    ]
    return Resistances(unit, predictions, stopped, [other.stopped for other in others], trials, imperfections, notices)


def _notices_on_inputs(study: Study, prediction: Prediction) -> Iterator[Notice]:
    model, selection, values = prediction.model, prediction.selection, prediction.measured
    yield from input_notices(
        model, selection.table_rows, values, selection.ids, simulated=bool(selection.simulated.all())
    )
    if model.built_in and len(study.all_models) == 1:
        yield from read_though_unused_notices(model, selection.table_rows, values)
    yield from partial_factor_notices(model, values)
    yield from extrapolation_notices(prediction)


def _check_factors(loaded: LoadedStudy, model: ModelGraph) -> None:
    proposal = loaded.study.proposal
    numbers = [name for name in model.names_on_the_way if name != model.target and not model.builder.holds_text(name)]
    for key, names in {"factors": proposal.factors, "solve_for": filter(None, [proposal.solve_for])}.items():
        for name in (name for name in names if name not in numbers):
            hint = suggestion(name, numbers) if numbers else "Write the rule as a formula of its materials' strengths."
            raise loaded.error(f"proposal.{key}", f"the rule has no input {name}, so no factor can act on it. {hint}")


def _check_variables_used(loaded: LoadedStudy, models: Sequence[ModelGraph], used_elsewhere: Collection[str]) -> None:
    """Refuse a variable that has no effect: it is usually misspelt, and its scatter would silently be lost."""
    owners = [(loaded.study.variables, models), *((model.settings.variables, [model]) for model in models)]
    for variables, users in owners:
        inputs = {name for model in users for name in model.builder.origins}
        for name, variable in variables.items():
            if any(getattr(variable, key) is not None for key in STATISTICS):
                is_used = any(name in model.statistics for model in users)
            else:
                is_used = name in inputs or name in used_elsewhere
            if not is_used:
                others = sorted(inputs - {name})
                hint = near_miss(name, others) or f"The model uses: {listing(others, 30)}."
                raise loaded.error(
                    f"variables.{name}", f"the model never uses {name}. Correct its name, or remove it. {hint}"
                )
