"""The study's first model, written out as a Rule. What is written must repeat the run, or r_t stays a value."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from calibrate.errors import InputError
from calibrate.formulas import Term, bind, parse
from calibrate.study.graph.amounts import expression_term, known_unit, scaled
from calibrate.study.graph.builder import GraphBuilder
from calibrate.study.graph.nodes import Node
from calibrate.study.graph.statistics import add_statistics
from calibrate.study.graph.symbols import with_columns_for_constants
from calibrate.study.prediction.curve_trials import CurveTrials
from calibrate.study.prediction.resistances import Resistances
from calibrate.study.prediction.rule import RESULTS, Rule, RuleQuantity, RuleWriter, given_rule, substituted
from calibrate.study.prediction.states import Prediction
from calibrate.study.settings import Study
from calibrate.tables import Unit
from calibrate.tables.units import base_unit

MOST_LIVE_TESTS = 5_000
"""A workbook of more tests holds no formulas."""
_CURVES = {
    "general": {
        "Φ": "0.5*(1 + alpha*max(slenderness - plateau, 0) + slenderness^2)",
        "chi": "min(1/(Φ + sqrt(max(Φ^2 - slenderness^2, 0))), 1)",
    },
    "rolled": {
        "Φ": "0.5*(1 + alpha*max(slenderness - plateau, 0) + beta*slenderness^2)",
        "f": "min(1 - 0.5*(1 - k_c)*(1 - 2*(slenderness - 0.8)^2), 1)",
        "chi": "min(1/(f*(Φ + sqrt(max(Φ^2 - beta*slenderness^2, 0)))), 1, 1/slenderness^2)",
    },
    "second-generation": {
        "Φ": "0.5*(1 + f_M*((slenderness/slenderness_z)^2*alpha*max(slenderness_z - plateau, 0) + slenderness^2))",
        "chi": "min(f_M/(Φ + sqrt(max(Φ^2 - f_M*slenderness^2, 0))), 1)",
    },
    "elastic": {"chi": "min(1, 1/slenderness^2)"},
}
"""The families of `curves/families.py`, step by step."""
_OTHER_WAY = "the run found it in a way that is not written as a formula"


class _NotWritten(Exception):
    """Its message is the reason."""


def written_rule(study: Study, resistances: Resistances) -> Rule | None:
    """Return None for a study that is too large for live formulas."""
    prediction, unit, trials = resistances.main, resistances.unit, resistances.trials
    settings, sample = prediction.model.settings, prediction.sample
    if len(sample) > MOST_LIVE_TESTS:
        return None
    writer = RuleWriter(len(sample))
    try:
        if trials:
            results, note = _buckling(writer, prediction, trials, unit)
        elif settings.formula:
            results, note = _typed(writer, prediction, unit, study.proposal.factors)
        elif settings.utilisation:
            raise _NotWritten("it is the root of an interaction rule, which needs iteration")
        elif settings.column:
            raise _NotWritten("it is a column of the data")
        else:
            raise _NotWritten("the model is no typed formula and no buckling curve")
        if not writer.gives(results, sample, unit):
            raise _NotWritten(_OTHER_WAY)
        with suppress(InputError):  # A look-up in a branch that is not taken may lack a label.
            if any(writer.passes_infinity(term, np.full(len(sample), True)) for term in results):
                raise _NotWritten("a part of the formula is infinite for some test, which Excel cannot hold")
    except _NotWritten as reason:
        return given_rule(sample, str(reason))
    return writer.rule(results, note)


def _buckling(writer: RuleWriter, prediction: Prediction, trials: CurveTrials, unit: Unit) -> tuple[list[Term], str]:
    symbols, states = trials.symbols, (prediction.measured, prediction.mean.values, prediction.nominal)
    resistance, critical = symbols.resistance, symbols.resistance.replace("_R", "_cr")
    if trials.family not in _CURVES or not all(critical in state for state in states):
        raise _NotWritten(_OTHER_WAY)
    inputs = {name: [state[name] / unit.factor for state in states] for name in (resistance, critical)}
    inputs |= {
        name: [trials.state(at).arguments[name][0] for at in range(len(states))]
        for name in trials.arguments
        if name != "slenderness"
    }
    labels = {name: getattr(symbols, name) for name in ("alpha", "plateau", "slenderness", "chi")}
    labels |= {"beta": "β of the curve", "slenderness_z": "λ_z"}
    scopes: list[dict[str, Term]] = [{} for _ in states]
    for name, values in inputs.items():
        label, is_load = labels.get(name, name), name in (resistance, critical)
        first = values[0] if is_load or np.ptp(values[0]) > 0 else float(values[0][0])
        measured = writer.add(RuleQuantity(label, unit.label if is_load else "", first))
        for scope, term in zip(scopes, writer.in_proportion(label, measured, values), strict=True):
            scope[name] = term
    for name, formula in {"slenderness": f"sqrt({resistance}/{critical})", **_CURVES[trials.family]}.items():
        defined: dict[Term, Term] = {}
        for scope, mark in zip(scopes, RESULTS.values(), strict=True):
            if (term := substituted(parse(formula), scope)) not in defined:
                defined[term] = writer.define(labels.get(name, name) + mark, "", term)
            scope[name] = defined[term]
    note = (
        f"{symbols.chi} and r_t follow from {resistance}, {critical} and the curve's parameters. Those that all tests "
        f"share are on the sheet Constants. For g(X_m) and g(X_nom), {resistance} and {critical} follow in proportion."
    )
    return [Term("*", (scope["chi"], scope[resistance])) for scope in scopes], note


class _RecordingBuilder(GraphBuilder):
    """Keeps the formula of each node, with the graph's keys for its names."""

    terms: dict[str, Term]

    def term(self, term: Term, *, as_text: bool = False) -> str:
        key = super().term(term, as_text=as_text)
        bound = bind(with_columns_for_constants(term, self.table, self.variables)[0], self.holds_text, as_text=as_text)
        if bound.kind not in ("name", "label"):
            self.terms[key] = self._with_keys(bound)
        return key

    def _with_keys(self, term: Term) -> Term:
        if term.kind in ("name", "label"):
            return Term(term.kind, value=self.name(term.value, as_text=term.kind == "label"))
        return replace(term, arguments=tuple(map(self._with_keys, term.arguments)))


def _typed(
    writer: RuleWriter, prediction: Prediction, unit: Unit, factors: Mapping[str, float]
) -> tuple[list[Term], str]:
    """Follow the graph with terms in the place of arrays, as `MeanState` and `predict` do with numbers."""
    model, own = prediction.model, prediction.model.builder
    builder = _RecordingBuilder(own.table, own.variables, own.study_name, results=own.results)
    builder.terms = {}
    formula = expression_term(str(model.settings.formula), own.table)
    own_unit = known_unit(model.settings.unit, "model.unit") if model.settings.unit else None
    target = builder.term(scaled(formula, own_unit) if own_unit and own_unit.factor != 1 else formula)
    statistics = add_statistics(builder, target)
    levels = [key for stated in statistics.values() for kind, key in stated.items() if kind not in ("cov", "sd")]
    graph, names = builder.graph.leading_to([target, *levels]), {builder.key(name): name for name in builder.origins}

    def unit_of(key: str) -> str:
        dimension = builder.dimensions.get(key)
        return base_unit(dimension) if dimension else ""

    def computed(node: Node, terms: Mapping[str, Term]) -> Term:
        if (key := node.gives[0]) in builder.terms:
            return substituted(builder.terms[key], terms)
        if key in names:
            return terms[node.needs[0]]
        if len(node.needs) == 1 and node.needs[0] in graph.leaves:  # A column in the unit that its variable states.
            factor = node.compute({node.needs[0]: 1.0})[0]
            return Term("*", (terms[node.needs[0]], Term("number", value=float(factor))))
        raise _NotWritten(_OTHER_WAY)

    def named(key: str, mark: str, term: Term) -> Term:
        return writer.define(names[key] + mark, unit_of(key), term) if key in names else term

    rows = prediction.selection.table_rows
    measured = {
        key: writer.add(RuleQuantity(leaf.column.name, unit_of(key), leaf.cells[rows]))
        for key, leaf in graph.leaves.items()
    }
    for node in graph.nodes:
        measured[node.gives[0]] = named(node.gives[0], "", computed(node, measured))
    offsets: dict[str, Term] = {}

    def varied(before: Mapping[str, Term], changes: Mapping[str, Callable[[Term], Term]], mark: str) -> dict[str, Term]:
        terms, changed = dict(before), set[str]()
        for node in graph.leading_to([target]).nodes:
            key, follows = node.gives[0], not changed.isdisjoint(node.needs)
            term = computed(node, terms) if follows else terms[key]
            if follows and key in offsets:
                term = Term("+", (term, offsets[key]))
            if follows or key in changes:
                terms[key] = named(key, mark, changes[key](term) if key in changes else term)
                changed.add(key)
        return terms

    def to_mean(name: str, term: Term) -> Term:
        mean = named(name, RESULTS["g_mean"], measured[statistics[name]["mean"]])
        offsets[name] = Term("-", (mean, term))
        return mean

    def to_nominal(name: str, mean: Term) -> Term:
        stated, term = statistics.get(name, {}), mean
        if "nominal" in stated:
            term = measured[stated["nominal"]]
        elif "mean_to_nominal" in stated:
            term = Term("/", (mean, writer.define(f"{name}, mean/nominal", "", measured[stated["mean_to_nominal"]])))
        if name not in factors:
            return term
        factor = writer.add(RuleQuantity(f"{name}, partial factor", "", float(factors[name])))
        return Term("/", (named(name, RESULTS["g_nominal"], term), factor))

    with_mean = [name for name, stated in statistics.items() if "mean" in stated]
    with_nominal = [name for name, stated in statistics.items() if stated.keys() & {"nominal", "mean_to_nominal"}]
    mean = varied(measured, {name: partial(to_mean, name) for name in with_mean}, RESULTS["g_mean"])
    changes = {name: partial(to_nominal, name) for name in (*with_nominal, *factors)}
    nominal = varied(mean, changes, ", design" if factors else RESULTS["g_nominal"])
    results = [state[target] for state in (measured, mean, nominal)]
    if unit.factor != 1:
        results = [Term("/", (term, Term("number", value=unit.factor))) for term in results]
    return results, (
        "r_t, g(X_m) and g(X_nom) are the study's formula, on each test's inputs in N, mm and MPa. Constants are on "
        "the sheet Constants. A mean or a nominal value that the study states takes its variable's place."
    )
