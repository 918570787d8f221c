"""Deciding which names of a formula are read as text, and refusing what cannot be computed."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Protocol

import numpy as np

from calibrate.errors import InputError
from calibrate.formulas.evaluation import evaluate
from calibrate.formulas.interpolation import require_order
from calibrate.formulas.tree import Term


class HoldsText(Protocol):
    def __call__(self, name: str, *, in_any_cell: bool = False) -> bool: ...


def bind(term: Term, holds_text: HoldsText, *, as_text: bool = False) -> Term:
    """Return the tree with a "label" for each name that is read as text."""

    def bound(arguments: Iterable[Term], text: bool) -> list[Term]:
        return [bind(argument, holds_text, as_text=text) for argument in arguments]

    arguments = list(term.arguments)
    conditions = arguments if term.kind in ("and", "or", "not") else arguments[:1] if term.kind == "if" else []
    if any(condition.kind in ("number", "text") for condition in conditions):
        raise InputError(
            "a value stands alone where a condition is needed. "
            "Write grade in ('8.8', '10.9'), or repeat the comparison."
        )
    match term.kind:
        case "name":
            return replace(term, kind="label") if as_text else term
        case "number" if as_text:
            return Term("text", value=f"{term.value:.15g}")
        case "text":
            return term if as_text else _as_number(term)
        case "if":
            arguments = bound(arguments[:1], False) + bound(arguments[1:], as_text)
        case "lookup":
            keyed_by_text = _compares_text([arguments[0], *arguments[1::2]], holds_text)
            arguments[0] = bind(arguments[0], holds_text, as_text=keyed_by_text)
            arguments[1::2] = bound(arguments[1::2], keyed_by_text)
            arguments[2::2] = bound(arguments[2::2], as_text)
        case _ if as_text:
            raise InputError("it gives a number where text is needed. Put the text in quotes.")
        case "==" | "!=" if Term("text", value="") in arguments:
            other = max(arguments, key=lambda side: side.kind != "text")
            blank = Term("missing", tuple(bound([other], True)))
            return blank if term.kind == "==" else Term("not", (blank,))
        case "==" | "!=" | "missing":
            arguments = bound(arguments, _compares_text(arguments, holds_text))
        case _:
            arguments = bound(arguments, False)
    term = replace(term, arguments=tuple(arguments))
    if term.kind == "interpolate" and not any(point.names for point in arguments[1::2]):
        require_order([evaluate(point, {}) for point in arguments[1::2]])
    if not as_text and not term.names and not np.isfinite(evaluate(term, {})):
        raise InputError(
            "a part of it is too large for a number, or has no value. Check its powers, roots and divisors."
        )
    return term


def gives_text(term: Term, holds_text: HoldsText) -> bool:
    """Return whether the formula's value is text."""
    match term.kind:
        case "name":
            return holds_text(term.value)
        case "if":
            return any(gives_text(branch, holds_text) for branch in term.arguments[1:])
        case "lookup":
            return any(gives_text(branch, holds_text) for branch in term.arguments[2::2])
    return term.kind == "text"


def _compares_text(sides: list[Term], holds_text: HoldsText) -> bool:
    """'4.6' against a column of nothing but numbers is a number, so that it also matches 4,6 and 4.60."""
    quoted = [side.value for side in sides if side.kind == "text"]
    return not all(map(_is_number, quoted)) or any(
        holds_text(side.value, in_any_cell=bool(quoted)) if side.kind == "name" else gives_text(side, holds_text)
        for side in sides
        if side.kind != "text"
    )


def _is_number(text: str) -> bool:
    try:
        return "_" not in text and bool(np.isfinite(float(text)))
    except ValueError:
        return False


def _as_number(term: Term) -> Term:
    if not _is_number(term.value):
        raise InputError(
            f"the text '{term.value}' stands where a number is needed. "
            "A column's name goes in [brackets], not in quotes; on the command line, a formula goes in double quotes."
        )
    return Term("number", value=float(term.value))
