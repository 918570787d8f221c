"""What a study writes for a value (a number, a quantity, text, a formula or a look-up), as one kind of formula."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from calibrate.errors import InputError
from calibrate.formulas.parsing import parse
from calibrate.formulas.tree import Term
from calibrate.study.settings import Amount
from calibrate.tables import Table, Unit, parse_quantity, parse_unit


def known_unit(text: str, place: str, key: str = "") -> Unit:
    if unit := parse_unit(text):
        return unit
    raise InputError(f'"{text}" is no known unit. Write it like "kN", "kN*m", "MPa" or "mm^4".', place=place, key=key)


def expression_term(text: str, table: Table) -> Term:
    """Return a column's name, however awkward, or else a formula."""
    return Term("name", value=text) if table.find(text) else parse(text)


def amount_term(amount: Amount, table: Table, *, by: Sequence[str], unit: Unit | None, is_literal: bool) -> Term:
    """`is_literal` says that a string is a quantity or text, not a formula."""
    if isinstance(amount, dict):
        level: dict[str, Any] = amount
        entries = [
            part
            for label, entry in level.items()
            for part in (
                Term("text", value=label.strip()),
                amount_term(entry, table, by=by[1:], unit=unit, is_literal=is_literal),
            )
        ]
        if not entries:
            raise InputError("the look-up is empty. Give a value for each label.")
        return Term("lookup", (Term("name", value=by[0]), *entries))
    if isinstance(amount, str):
        with suppress(InputError):
            number, own_unit = parse_quantity(amount)
            return Term("number", value=number, dimension=own_unit.dimension) if own_unit else _number(number, unit)
        return Term("text", value=amount.strip()) if is_literal else expression_term(amount, table)
    return _number(amount, unit)


def look_up_formula(entries: Any, by: Sequence[str]) -> str:
    """Return a look-up whose entries are formulas as one formula."""
    if not isinstance(entries, dict):
        return str(entries)
    quoted = {label: f'"{label}"' if "'" in label else f"'{label}'" for label in entries}
    pairs = ", ".join(f"{quoted[label]}, {look_up_formula(entry, by[1:])}" for label, entry in entries.items())
    return f"lookup({by[0] if by[0].isidentifier() else f'[{by[0]}]'}, {pairs})"


def _number(value: float, unit: Unit | None) -> Term:
    return Term("number", value=value * unit.factor, dimension=unit.dimension) if unit else Term("number", value=value)


def scaled(term: Term, unit: Unit) -> Term:
    """Return a formula whose result is in `unit` as one in N and mm."""
    return Term("*", (term, _number(1.0, unit)))
