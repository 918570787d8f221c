"""A parsed formula as a formula of Excel 2016.

A gap is a cell that holds no number, or no text. As in the engine, it spreads only from the branch that is taken.
"""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from calibrate.formulas.tree import COMPARISONS, CONDITIONS, Term
from calibrate.mechanics.rows import ROUNDING
from calibrate.report.workbook.cells import NONE

_SUM, _PRODUCT, _POWER, _ATOM = 1, 2, 3, 4
_RANKS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_OF_THE_SAME_NAME = (
    *("sqrt", "abs", "exp", "ln", "log10", "min", "max", "radians", "degrees"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
)
_CANNOT_FAIL = (*CONDITIONS, "name", "label", "number", "text", "+", "-", "*", "negative")
_MOST_CHARACTERS = 7_000
"""Excel takes 8,192, and the cells' addresses are yet to grow."""
_MOST_LEVELS = 60
_LONGEST_TEXT = 120
_MOST_ARGUMENTS = 255
_PLACEHOLDERS = re.compile("[#{}]")


class Untranslatable(Exception):
    """Its message completes the sentence "The formula ..."."""


def excel_formula(
    term: Term, cells: Mapping[str, str], with_gaps: Collection[str] = (), *, gives_text: bool = False
) -> str:
    """Return a formula that has no value where the term has none. `cells` holds the cell of each name.

    Excel would take an empty cell for 0, and pass over text in MIN. So a name must have a value, unless it is one of
    `with_gaps`. Those are checked where they are read.
    """
    found, nothing = _Translation(cells, with_gaps).value(term), '""' if gives_text else NONE
    asked = {part.arguments[0].value for part in term.walk() if part.kind == "missing"}
    if asked - set(with_gaps):
        return excel_formula(term, cells, {*with_gaps, *asked}, gives_text=gives_text)
    needed = dict.fromkeys(
        part for part in term.walk() if part.kind in ("name", "label") and part.value not in with_gaps
    )
    numbers = [cells[part.value] for part in needed if part.kind == "name"]
    tests = [f'{cells[part.value]}<>""' for part in needed if part.kind == "label"]
    tests += [f"COUNT({','.join(numbers)})={len(numbers)}"] if numbers else []
    if tests:
        found = f"IF({tests[0] if len(tests) == 1 else _call('AND', tests)},{found},{nothing})"
    formula = f"IFERROR({found},{nothing})"
    if len(formula) > _MOST_CHARACTERS or _levels(formula) > _MOST_LEVELS or len(numbers) > _MOST_ARGUMENTS:
        raise Untranslatable("is too long for a cell")
    return formula


def _levels(formula: str) -> int:
    level = deepest = 0
    for bracket in re.findall(r"[()]", re.sub(r'"[^"]*"', "", formula)):
        level += 1 if bracket == "(" else -1
        deepest = max(deepest, level)
    return deepest


def _call(function: str, arguments: Sequence[str]) -> str:
    if len(arguments) > _MOST_ARGUMENTS:
        raise Untranslatable("is too long for a cell")
    return f"{function}({','.join(arguments)})"


def _number(value: float) -> str:
    return "PI()" if value == math.pi else f"{value:.15G}"


def _text(text: str) -> str:
    if len(text) > _LONGEST_TEXT or not text.isprintable():
        raise Untranslatable("holds a text that a cell's formula cannot")
    # These signs stand for rows and cells until the formula is written.
    quoted = _PLACEHOLDERS.sub(lambda sign: f'"&CHAR({ord(sign[0])})&"', text.replace('"', '""'))
    return f'"{quoted}"'


def _is_text(term: Term) -> bool:
    return _is_text(term.arguments[-1]) if term.kind in ("if", "lookup") else term.kind in ("text", "label")


@dataclass(frozen=True)
class _Translation:
    cells: Mapping[str, str]
    with_gaps: Collection[str]

    def value(self, term: Term, least_rank: int = _SUM) -> str:
        found, rank = self._ranked(term)
        return found if rank >= least_rank else f"({found})"

    def _ranked(self, term: Term) -> tuple[str, int]:
        kind, arguments = term.kind, term.arguments
        if kind in _RANKS:
            # Excel reads a^b^c from the left, and -a^2 as (-a)^2.
            rank = _RANKS[kind]
            return self.value(arguments[0], rank + (kind == "^")) + kind + self.value(arguments[1], rank + 1), rank
        if kind == "negative":
            return f"-{self.value(arguments[0], _ATOM)}", _PRODUCT
        if kind == "number":
            return _number(term.value), _PRODUCT if term.value < 0 else _ATOM
        return self._atom(term), _ATOM

    def _atom(self, term: Term) -> str:
        kind, arguments = term.kind, term.arguments
        if kind in _OF_THE_SAME_NAME:
            return _call(kind.upper(), [self.value(argument) for argument in arguments])
        if kind in CONDITIONS:
            return f"IF({self._condition(term)},1,0)"
        match kind:
            case "text":
                return _text(term.value)
            case "name" | "label":
                cell = self.cells[term.value]
                return f"IF({self._is_gap(term)},NA(),{cell})" if term.value in self.with_gaps else cell
            case "cot":
                return f"(1/TAN({self.value(arguments[0])}))"
            case "if":
                return f"IF({self._condition(arguments[0])},{self.value(arguments[1])},{self.value(arguments[2])})"
            case "lookup":
                cases = [
                    f"IF({self._comparison('==', arguments[0], label)},{self.value(entry)},"
                    for label, entry in zip(arguments[1::2], arguments[2::2], strict=True)
                ]
                return f"{''.join(cases)}NA(){')' * len(cases)}"
        raise Untranslatable(f"uses {kind}, which is not written for Excel")

    def _is_gap(self, term: Term) -> str:
        if term.kind not in ("name", "label"):
            return f"ISERROR({self.value(term)})"
        cell = self.cells[term.value]
        return f'{cell}=""' if term.kind == "label" else f"NOT(ISNUMBER({cell}))"

    def _condition(self, term: Term) -> str:
        if term.kind in COMPARISONS:
            return self._comparison(term.kind, *term.arguments)
        match term.kind:
            case "missing":
                return self._is_gap(term.arguments[0])
            case "not":
                return f"NOT({self._condition(term.arguments[0])})"
            case "and" | "or":
                return self._connected(term)
        return f"{self.value(term)}<>0"

    def _connected(self, term: Term) -> str:
        function, operands = term.kind.upper(), [self._condition(operand) for operand in term.arguments]
        plain = _call(function, operands)
        if all(part.kind in _CANNOT_FAIL for part in term.walk()) and set(self.with_gaps).isdisjoint(term.names):
            return plain
        # One operand can settle the result although another has no value.
        neutral = "TRUE" if function == "AND" else "FALSE"
        lenient = _call(function, [f"IFERROR({operand},{neutral})" for operand in operands])
        return f"IF({lenient},{plain},FALSE)" if function == "AND" else f"IF({lenient},TRUE,{plain})"

    def _comparison(self, kind: str, left: Term, right: Term) -> str:
        """As in the engine, numbers that differ by no more than a conversion of units leaves are equal."""
        a, b = self.value(left), self.value(right, _PRODUCT)
        if _is_text(left):
            return f"EXACT({a},{b})" if kind == "==" else f"NOT(EXACT({a},{b}))"
        margin = _number(ROUNDING * abs(right.value)) if right.kind == "number" else f"{_number(ROUNDING)}*ABS({b})"
        if kind in ("==", "!="):
            return f"ABS({a}-{b}){'<=' if kind == '==' else '>'}{margin}"
        return f"{a}{kind}{b}" + ("" if margin == "0" else f"{'+' if kind in ('<=', '>') else '-'}{margin}")
