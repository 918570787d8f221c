"""A recommended rule in the words of a code."""

from collections.abc import Container, Iterator

import numpy as np

from calibrate.annex_d.resistance import correction_factor
from calibrate.arrays import Array, Indices
from calibrate.curves.families import FAMILIES
from calibrate.errors import listing
from calibrate.output.text import sentences
from calibrate.study.data.cases import covered
from calibrate.study.fits.search import Choice, Search, rounded_up
from calibrate.study.graph.origins import Source, written
from calibrate.study.prediction.curve_trials import CurveTrials
from calibrate.study.prediction.states import Prediction
from calibrate.study.prediction.tests import varying_inputs
from calibrate.study.prediction.untested import allowed_levels, curve_arguments
from calibrate.tables.units import base_unit

_UNTESTED = np.linspace(0, 10, 201)
_SYMBOLS = {"alpha": "α", "plateau": "λ_0", "beta": "β", "k_c": "k_c", "f_M": "f_M"}
"""As the families' formulas write them."""
_NO_RANGE = "The rule has no range of validity: too many simulations fail at every slenderness."


def write_clause(search: Search, choice: Choice) -> str:
    """Return the rule, its range of validity and, for a buckling curve, what holds outside that range."""
    prediction, groups = search.model.predict(choice.values), search.groups
    rows = search.rows[covered(prediction.selection, groups)[search.rows]]
    scope = f" It covers {listing(groups, len(groups))}." if search.model.study.data.group_by else ""
    factor = sentences(
        f"The partial factor is γ_M = {_written(choice.factor)}.",
        *(f"{name} is divided by {value:g}." for name, value in search.model.study.proposal.factors.items()),
    )
    constants = {
        constant.name: f"{constant.name} = {value:g} {constant.unit_label}".strip()
        for constant, value in zip(search.model.constants, choice.values, strict=True)
    }
    look_ups = {each.look_up.name: each.look_up for each in search.model.constants if each.look_up}
    scope += "".join(
        f" The entry of {name} is chosen by {' and '.join(each.variable.by_columns)}."
        for name, each in look_ups.items()
    )
    # The other entries of a fitted look-up: no test bears out those that none takes.
    told = {*constants, *(name for each in look_ups.values() for name in each.variables if name not in each.tests)}
    if (trials := CurveTrials.of(prediction)) is None:
        ranges = ", ".join(_ranges(rows, prediction)) if rows.size else ""
        return sentences(
            f"The design resistance is R/γ_M, where R is {_model(prediction)}, from nominal values and",
            f"with {', '.join([*constants.values(), *_definitions(prediction, told)])}. {factor}",
            f"The rule is valid for {ranges or 'members like those tested'}.{scope}" if rows.size else _NO_RANGE,
        )

    trials = trials[rows if rows.size else search.rows]
    section, (low, high) = trials.symbols.resistance, trials.tested
    shared = [
        (name, value) for name, value in trials.parameters().items() if name in _SYMBOLS and name not in trials.varying
    ]
    values = [f"{_SYMBOLS[name]} = {value:g}" for name, value in shared]
    values += [text for name, text in constants.items() if name not in _SYMBOLS]
    variables = prediction.model.builder.variables
    kept = [name for each in look_ups.values() for name in each.tests if name not in constants]
    values += [f"{name} = {written(variables[name].value)}" for name in kept]
    rule = sentences(
        f"The design buckling resistance is χ·{section}/γ_M, where {FAMILIES[trials.family].formula}.",
        f"Here λ = √({section}/{section.replace('_R', '_cr')}) from nominal values, {', '.join(values)}. {factor}",
    )
    if not rows.size:
        return f"{rule} {_NO_RANGE}"
    untested = "No test lies" if len(rows) == len(search.rows) else "Too many simulations fail"
    outside = f"{untested} outside that range of λ{_least_factors(search, prediction, trials, choice.factor)}."
    return f"{rule} The rule is valid for {low:.2f} ≤ λ ≤ {high:.2f}.{scope} {outside}"


def _written(factor: float) -> str:
    return f"{factor:.2f}" if factor == round(factor, 2) else f"{factor:g}"


def _model(prediction: Prediction) -> str:
    settings = prediction.model.settings
    if settings.expression is None:
        return f'given by the model "{settings.title}"'
    units = f"in {settings.unit}, for inputs in N, mm and MPa" if settings.unit else "in N, mm and MPa"
    return f"{settings.expression} ({units})"


def _definitions(prediction: Prediction, fitted: Container[str]) -> Iterator[str]:
    """Without the study's other constants and formulas, nobody could use the rule."""
    model = prediction.model
    for name in (*model.names_on_the_way, *model.following_the_load):
        origin = model.builder.origins[name]
        if origin.source is Source.STUDY and name not in fitted and name != model.target:
            yield f"{name} = {origin.given}"


def _ranges(rows: Indices, prediction: Prediction) -> Iterator[str]:
    for name in varying_inputs(prediction):
        values, dimension = prediction.measured[name][rows], prediction.model.builder.dimensions[name]
        low, high = (
            np.format_float_positional(end, 4, fractional=False, trim="-") for end in (values.min(), values.max())
        )
        yield f"{low} ≤ {name} ≤ {high} {base_unit(dimension) if dimension else ''}".strip()


def _least_factors(search: Search, prediction: Prediction, trials: CurveTrials, factor: float) -> str:
    rules, sample = search.model.study.annex_d.rules(), prediction.sample
    b = min(correction_factor(sample.r_e[part.rows], sample.r_t[part.rows], rules.b_estimator) for part in search.safe)
    low, high = trials.tested
    grid = np.append(_UNTESTED, [low, high])

    def needed_by(curve: dict[str, float]) -> Array:
        allowed = min(float(b), 1) * allowed_levels(trials, curve, grid, rules.fractiles)[1]
        return np.asarray(FAMILIES[trials.family].chi(**curve_arguments(curve, grid)) / allowed)

    is_by_class = any(each.look_up and each.look_up.name == "alpha" for each in search.model.constants)
    alphas = np.unique(trials.arguments["alpha"]).tolist() if is_by_class else [None]
    needed = np.max([needed_by(trials.parameters(alpha)) for alpha in alphas], axis=0)
    sides = {f"λ < {low:.2f}": grid <= low, f"λ > {high:.2f}": grid >= high}
    least = {side: rounded_up(needed[where].max()) for side, where in sides.items()}
    raised = [f"{_written(value)} for {side}" for side, value in least.items() if value > factor]
    return f"; if the rule is used there, γ_M is at least {' and '.join(raised)}" if raised else ""
