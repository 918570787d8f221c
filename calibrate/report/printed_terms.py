"""A parsed formula as it is printed: with symbols, or with the numbers put in."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from calibrate.formulas import Term, evaluate

_SUM, _PRODUCT, _POWER, _ATOM = 1, 2, 3, 4
_OPERATORS = {
    **{kind: (f" {sign} ", 0) for kind, sign in zip("== != < <= > >=".split(), "=≠<≤>≥", strict=True)},  # noqa: SIM905
    "and": (" and ", -1),
    "or": (" or ", -2),
    "+": (" + ", _SUM),
    "-": (" − ", _SUM),
    "*": ("·", _PRODUCT),
    "/": ("/", _PRODUCT),
}


def printed(term: Term, names: Mapping[str, str], times: str = "·") -> str:
    """`names` holds what stands for each name: its symbol, or its value."""

    def text(part: Term, least: int = -2) -> str:
        found, rank = ranked(part)
        return found if rank >= least else f"({found})"

    def ranked(part: Term) -> tuple[str, int]:
        first, *others = part.arguments or [part]
        if part.kind in _OPERATORS:
            sign, rank = _OPERATORS[part.kind]
            operands = [text(first, rank), *(text(other, rank + 1) for other in others)]
            return (times if part.kind == "*" else sign).join(operands), rank
        match part.kind:
            case "number":
                return f"{part.value:g}", _ATOM
            case "name":
                return names[part.value], _SUM if names[part.value].startswith("-") else _ATOM
            case "negative":
                return f"−{text(first, _POWER)}", _PRODUCT
            case "^":
                return text(first, _ATOM) + ("²" if others[0].value == 2 else f"^{text(others[0], _ATOM)}"), _POWER
        return f"{'√' if part.kind == 'sqrt' else part.kind}({', '.join(map(text, part.arguments))})", _ATOM

    return text(term)


def branch_taken(term: Term, values: Mapping[str, Any]) -> Term:
    """Return the formula with each if(...) replaced by the branch that these values take."""
    if term.kind == "if":
        return branch_taken(term.arguments[1 if evaluate(term.arguments[0], values) else 2], values)
    return replace(term, arguments=tuple(branch_taken(argument, values) for argument in term.arguments))
