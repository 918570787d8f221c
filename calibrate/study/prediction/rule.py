"""A rule as named quantities and formulas, from each test's inputs to r_t, g(X_m) and g(X_nom)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from calibrate.annex_d.resistance import Sample
from calibrate.arrays import Mask
from calibrate.formulas import Term, evaluate
from calibrate.formulas.evaluation import key_of
from calibrate.tables import Unit

RESULTS = {"r_t": "", "g_mean": ", mean", "g_nominal": ", nominal"}
"""The fields of a Sample that a rule gives, with the mark of a quantity at those values."""


@dataclass(frozen=True)
class RuleQuantity:
    label: str
    unit: str
    values: Any
    """One for each test, or one number for a constant."""
    term: Term | None = None
    """None for an input. It names earlier quantities by their keys."""

    @property
    def is_text(self) -> bool:
        return np.asarray(self.values).dtype.kind in "OU"

    @property
    def is_constant(self) -> bool:
        return np.ndim(self.values) == 0


@dataclass(frozen=True)
class Rule:
    quantities: Mapping[str, RuleQuantity]
    """By key, in the order of their evaluation."""
    results: Mapping[str, Term]
    """For each of RESULTS, in the result's unit. There is none for an r_t that is itself an input."""
    note: str
    """What follows from what, and what does not."""


class RuleWriter:
    """Collects quantities. Each method returns the term that stands for the new one."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.quantities: dict[str, RuleQuantity] = {}

    def add(self, quantity: RuleQuantity) -> Term:
        key = f"q{len(self.quantities)}"
        self.quantities[key] = quantity
        return Term("label" if quantity.is_text else "name", value=key)

    def define(self, label: str, unit: str, term: Term) -> Term:
        """A plain number becomes a constant. Another name for a quantity, or for a text, adds nothing."""
        if term.kind == "number":
            return self.add(RuleQuantity(label, unit, float(term.value)))
        return self.add(RuleQuantity(label, unit, self.values(term), term)) if term.arguments else term

    def in_proportion(self, label: str, measured: Term, states: Sequence[Any]) -> list[Term]:
        """Return an input at its measured, mean and nominal values, each a fixed multiple of the one before."""
        terms = [measured]
        for before, values, name in zip(states, states[1:], ("mean/measured", "nominal/mean"), strict=False):
            ratios = np.divide(values, before, out=np.ones(self.size), where=before != 0)
            factors = [] if (ratios == 1).all() else [self.add(RuleQuantity(f"{label}, {name}", "", ratios))]
            terms.append(Term("*", (terms[-1], *factors)) if factors else terms[-1])
        return terms

    def values(self, term: Term) -> Any:
        known = {key_of(key, as_text=each.is_text): each.values for key, each in self.quantities.items()}
        return np.broadcast_to(evaluate(term, known, extrapolates=True), self.size)

    def gives(self, results: Sequence[Term], sample: Sample, unit: Unit) -> bool:
        """Tell whether these terms repeat the run."""
        return all(
            np.allclose(self.values(term), getattr(sample, key) / unit.factor, rtol=1e-10, atol=0)
            for key, term in zip(RESULTS, results, strict=True)
        )

    def passes_infinity(self, term: Term, rows: Mask) -> bool:
        """Tell whether a test's way leads through such as min(1/0, 2), which has no value in a spreadsheet."""
        if term.kind == "name" and (definition := self.quantities[term.value].term):
            return self.passes_infinity(definition, rows)
        if term.kind in ("if", "lookup"):
            subject, *others = term.arguments
            cases = [Term("==", (subject, label)) for label in others[::2]] if term.kind == "lookup" else []
            branches = (
                zip(cases, others[1::2], strict=True)
                if cases
                else zip((subject, Term("not", (subject,))), others, strict=True)
            )
            return self.passes_infinity(subject, rows) or any(
                self.passes_infinity(branch, rows & (np.abs(self.values(case)) > 0)) for case, branch in branches
            )
        if term.kind in ("/", "^", "ln", "log10", "exp", "cot") and np.isinf(self.values(term)[rows]).any():
            return True
        return any(self.passes_infinity(argument, rows) for argument in term.arguments)

    def rule(self, results: Sequence[Term], note: str) -> Rule:
        """Return the rule, without the quantities that no result needs."""
        needed = {name for term in results for name in term.names}
        for key, quantity in reversed(self.quantities.items()):
            if key in needed and quantity.term:
                needed.update(quantity.term.names)
        quantities = {key: quantity for key, quantity in self.quantities.items() if key in needed}
        return Rule(quantities, dict(zip(RESULTS, results, strict=True)), note)


def substituted(term: Term, terms: Mapping[str, Term]) -> Term:
    """Return the term with another in the place of each name."""
    if term.kind in ("name", "label"):
        return terms[term.value]
    return replace(term, arguments=tuple(substituted(argument, terms) for argument in term.arguments))


def given_rule(sample: Sample, reason: str) -> Rule:
    """Return the rule whose r_t is an input. `reason` completes the sentence "r_t is a value, because ..."."""
    writer = RuleWriter(len(sample))
    _, *others = writer.in_proportion("g", Term("name", value="r_t"), [getattr(sample, key) for key in RESULTS])
    note = f"r_t is a value, because {reason}. If you change it, g(X_m) and g(X_nom) follow in proportion."
    return Rule(writer.quantities, dict(zip(list(RESULTS)[1:], others, strict=True)), note)
