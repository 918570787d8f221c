"""The value of a bound formula on arrays.

A gap is NaN, or "" in text. It spreads to the result only from the branch that a row takes.
A condition is 1, 0, or NaN where a gap leaves it open.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from calibrate.arrays import Mask
from calibrate.errors import RowError, listing
from calibrate.formulas.interpolation import require_inside, require_order, weights
from calibrate.formulas.tree import ARITHMETIC, COMPARISONS, OF_ONE, OF_SEVERAL, Term, equal

_FUNCTIONS = ARITHMETIC | OF_ONE | OF_SEVERAL


def key_of(name: str, *, as_text: bool) -> str:
    """Return the key under which `evaluate` looks for a name's values."""
    return f"text\0{name}" if as_text else name


def is_gap(values: Any) -> Any:
    """Return where a number is NaN, or a text is empty."""
    return values == "" if np.asarray(values).dtype.kind in "OU" else np.isnan(values)


def evaluate(term: Term, values: Mapping[str, Any], *, blank_is_text: bool = False, extrapolates: bool = False) -> Any:
    """With `blank_is_text`, an empty cell is text like any other, as a filter on rows needs.

    A value outside a table of `interpolate` raises OutsideTable, unless it `extrapolates`.
    """
    with np.errstate(all="ignore"):
        return _Evaluation(values, blank_is_text, extrapolates).value(term, np.True_)


def rows_using(term: Term, values: Mapping[str, Any], rows: Mask, *, blank_is_text: bool = False) -> dict[str, Mask]:
    """Return, for each name, those of `rows` whose result depends on it."""
    evaluation = _Evaluation(values, blank_is_text, extrapolates=True)
    with np.errstate(all="ignore"):
        evaluation.value(term, rows)
    return evaluation.used


class _Evaluation:
    def __init__(self, values: Mapping[str, Any], blank_is_text: bool, extrapolates: bool) -> None:
        self.values = values
        self.blank_is_text = blank_is_text
        self.extrapolates = extrapolates
        self.used: dict[str, Mask] = {}

    def value(self, term: Term, active: Any) -> Any:
        match term.kind:
            case "number":
                return np.float64(term.value)
            case "text":
                return np.array(term.value, dtype=object)
            case "name" | "label":
                key = key_of(term.value, as_text=term.kind == "label")
                self.used[key] = self.used.get(key, False) | active
                return self.values[key]
            case "if":
                condition = self.value(term.arguments[0], active)
                return self._choose([np.abs(condition) > 0, condition == 0], term.arguments[1:], active)
            case "lookup":
                return self._look_up(term, active)
            case "interpolate":
                return self._interpolate(term, active)
            case "and" | "or":
                return self._connect(term.arguments, float(term.kind == "or"), active)
        operands = [self.value(argument, active) for argument in term.arguments]
        if term.kind == "missing":
            return np.where(is_gap(operands[0]), 1.0, 0.0)
        if term.kind == "not":
            return 1 - np.sign(np.abs(operands[0]))
        if term.kind in COMPARISONS:
            is_text = np.asarray(operands[0]).dtype.kind in "OU"
            undecided = False if is_text and self.blank_is_text else is_gap(operands[0]) | is_gap(operands[1])
            return np.where(undecided, np.nan, COMPARISONS[term.kind](*operands))
        return _FUNCTIONS[term.kind](*operands)

    def _choose(self, cases: list[Any], branches: tuple[Term, ...], active: Any) -> Any:
        results = [self.value(branch, active & case) for case, branch in zip(cases, branches, strict=True)]
        gap = np.array("", dtype=object) if np.asarray(results[0]).dtype.kind in "OU" else np.nan
        return np.select([np.asarray(case, dtype=bool) for case in cases], results, gap)

    def _look_up(self, term: Term, active: Any) -> Any:
        subject = self.value(term.arguments[0], active)
        labels = [self.value(label, active) for label in term.arguments[1::2]]
        cases = np.broadcast_arrays(*(equal(subject, label) for label in labels))
        unlisted = active & ~np.any(cases, axis=0) & ~np.asarray(is_gap(subject))
        if np.any(unlisted):
            row = int(np.argmax(unlisted))
            found = np.broadcast_to(subject, np.shape(unlisted)).flat[row]
            name = listing(term.arguments[0].names) or "the label"
            known = listing([str(label) for label in labels], 12)
            raise RowError(f'{name} is "{found}", for which the look-up has no value. It has: {known}. Add one.', row)
        return self._choose(list(cases), term.arguments[2::2], active)

    def _interpolate(self, term: Term, active: Any) -> Any:
        subject = term.arguments[0]
        x, *points = (self.value(each, active) for each in (subject, *term.arguments[1::2]))
        if any(point.names for point in term.arguments[1::2]):
            require_order(points, active)
        if not self.extrapolates:
            name = subject.value if subject.kind == "name" else f"the x of interpolate, from {listing(subject.names)},"
            require_inside(name if subject.names else "x", x, points, active)
        return sum(
            np.where(weight == 0, 0.0, weight * self.value(y, active & (np.abs(weight) > 0)))
            for weight, y in zip(weights(x, points), term.arguments[2::2], strict=True)
        )

    def _connect(self, operands: tuple[Term, ...], deciding: float, active: Any) -> Any:
        """`deciding` is the truth value that settles the result: 1 for `or`, 0 for `and`."""
        result: Any = np.float64(1 - deciding)
        for operand in operands:
            truth = np.sign(np.abs(self.value(operand, active & (result != deciding))))
            result = np.where((result == deciding) | (truth == deciding), deciding, result + 0 * truth)
        return result
