"""A partial factor inside the user's own rule: the calibration would find only what is needed on top of it."""

import re
from collections.abc import Iterator

import numpy as np

from calibrate.errors import Notice
from calibrate.formulas.tree import CONDITIONS, Term
from calibrate.remedies import Remedy
from calibrate.study.graph.amounts import expression_term
from calibrate.study.graph.model import ModelGraph
from calibrate.study.graph.nodes import Values
from calibrate.tables.units import NUMBER

_FACTOR_NAME = re.compile(
    r"(?i:(gamma|gama|gam|γ)_?(m\w{0,4}|rd?|rd\d|c|ce|s|v|vs|f|p|a|sc|frp|concrete|steel)|(partial|safety)_?factor|fos)"
    r"|[gyY]_?M\d?|SF"
)
_LARGEST_FACTOR = 3.0
_USUAL_FACTORS = (1.05, 1.1, 1.15, 1.2, 1.25, 1.3, 1.4, 1.5)
"""Those that the Eurocodes recommend for materials and resistances."""
_USUAL_PHI = (0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)
"""The resistance factors of American codes."""
_FOR_DESIGN = Remedy("To apply it in design alone, list it in", "proposal.factors")
_WHY = "r_t must be the resistance without partial factors, or γ_M* is only what is needed on top of them."


def partial_factor_notices(model: ModelGraph, values: Values) -> Iterator[Notice]:
    """`values` are the measured ones."""
    builder, settings, on_the_way = model.builder, model.settings, model.names_on_the_way
    numbers = {
        name: values[name]
        for name in on_the_way
        if name in values and builder.dimensions[name] in (None, NUMBER) and builder.origins[name].is_given
    }
    for name, value in (numbers | dict(model.function_defaults)).items():
        if factor := _factor(name, value):
            yield Notice(
                "partial-factor-in-model",
                f"The rule takes {name} = {factor:g}, which is named like a partial factor. {_WHY}",
                Remedy("Rename it or, if it is one, use", f"variables.{name}.value", 1),
                _FOR_DESIGN,
            )
    formulas = [
        settings.formula,
        settings.utilisation,
        *(
            builder.variables[name].formula
            for name in (*on_the_way, *model.following_the_load)
            if name in builder.variables
        ),
    ]
    for formula in filter(None, formulas):
        for divisor in _divisors(expression_term(formula, builder.table)):
            if divisor in _USUAL_FACTORS:
                yield Notice(
                    "partial-factor-in-model",
                    f"A formula of the rule divides by {divisor:g}, which is a usual partial factor. {_WHY} "
                    "If it is one, remove it. If not, write a name in its place, and give that its value.",
                    _FOR_DESIGN,
                )


def _factor(name: str, value: object) -> float | None:
    """Return the value, if it and its name are those of a partial factor. γ and φ alone have many other meanings."""
    values = np.atleast_1d(value) if isinstance(value, float | int | np.number | np.ndarray) else np.zeros(0)
    if values.dtype.kind not in "fiu" or not (values := values[np.isfinite(values)]).size:
        return None
    if _FACTOR_NAME.fullmatch(name):
        return float(values.max()) if values.min() >= 1 and 1 < values.max() <= _LARGEST_FACTOR else None
    usual = _USUAL_FACTORS if name in ("gamma", "γ") else _USUAL_PHI if re.fullmatch(r"(phi|[φϕ])(_\w)?", name) else ()
    return float(values[0]) if np.isin(values, usual).all() else None


def _divisors(term: Term, *, divides: bool = False) -> Iterator[float]:
    """Yield the numbers that a formula divides by, other than in a condition or an exponent."""
    if term.kind == "number" and divides:
        yield term.value
    elif term.kind not in CONDITIONS:
        for at, argument in enumerate(term.arguments[:1] if term.kind == "^" else term.arguments):
            is_divisor = divides != (at == 1) if term.kind == "/" else divides and term.kind == "*"
            yield from _divisors(argument, divides=is_divisor)
