"""A name means one thing: d and D are two symbols, and a column called PI is not π."""

import re
from collections.abc import Collection, Container
from contextlib import suppress
from dataclasses import replace

from calibrate.errors import InputError, Notice
from calibrate.formulas.tree import Term
from calibrate.remedies import Remedy
from calibrate.tables import Column, Table
from calibrate.tables.names import same_look, tidy

_LETTERS = re.compile(r"[^\W\d_]+")
_DESCRIPTION = re.compile(r"(?<=.)[(\[][^()\[\]]*[)\]]")
_SUBSCRIPTS = "test|exp|calc|pred|theo|code|max|min|ult|nom|eff|net|tot|red|mean|cube|cyl"
_SHORT_WORDS = "id|no|nr|of|to|in|at|per|age|day|lab|ref|row|bar|web|top|end|gap|mu|nu|xi|eta|rho|tau|phi|chi|psi"
# A word has five letters, or four with a vowel. But Vtest is the symbol V with a subscript.
_WORD = re.compile(rf"{_SUBSCRIPTS}|{_SHORT_WORDS}|(?!.(?:{_SUBSCRIPTS})$)(?:(?=.*[aeiouäöü]).{{4}}|.{{5,}})")


def differs_by_case(name: str, column: Column) -> bool:
    """Tell whether a name fits a column of numbers only if the case of a symbol is ignored, as f_u fits F_u."""
    alike = [own for own in column.names if _plain(own).casefold() == _plain(name).casefold()]
    return bool(alike) and not any(_is_same_symbol(name, own) for own in alike) and column.is_numeric


def _is_same_symbol(one: str, other: str) -> bool:
    return _plain(one) == _plain(other) or _plain(_with_small_words(one)) == _plain(_with_small_words(other))


def _plain(name: str) -> str:
    return same_look(_DESCRIPTION.sub("", tidy(name))).replace("_", "")


def _with_small_words(name: str) -> str:
    return _LETTERS.sub(lambda run: run[0].lower() if _WORD.fullmatch(run[0].lower()) else run[0], name)


class ColumnReaders:
    """The names by which each column is read."""

    def __init__(self) -> None:
        self._names: dict[Column, list[str]] = {}

    def add(self, name: str, column: Column, results: Collection[Column] = ()) -> list[Notice]:
        """Warn of a symbol that fits by case alone. Refuse it if the column has another meaning already."""
        names = self._names.setdefault(column, [])
        if name not in names:
            names.append(name)
        for loose in (each for each in names if differs_by_case(each, column)):
            others = [other for other in names if not _is_same_symbol(other, loose)]
            if others or column in results:
                taken = "holds the test result r_e" if column in results else f"is read as {others[0]} already"
                raise InputError(
                    f'There is no column "{loose}". "{column.name}" differs from it by letter case, and {taken}.',
                    Remedy("Write the name of the column that you mean, or name it with", f"variables.{loose}.column"),
                )
        if not differs_by_case(name, column):
            return []
        message = (
            f'The column "{column.name}" is taken as {name}, although their letter case differs. If they are two '
            f"symbols, give {name} a column of its own. If they are one, spell them alike."
        )
        return [Notice("symbol-differs-by-case", message)]


def with_columns_for_constants(term: Term, table: Table, variables: Container[str]) -> tuple[Term, list[Notice]]:
    """Return the formula in which a variable or a column takes the place of a constant of its name.

    A formula that also names that column in another way, as in pi * [pi], tells the two apart itself.
    """
    names, notices = set(), []
    for symbol in dict.fromkeys(part.symbol for part in term.walk() if part.symbol):
        column = find_column(table, symbol)
        if symbol in variables:
            names.add(symbol)
        elif column and column in (find_column(table, name) for name in term.names):
            continue
        elif column and symbol in (_DESCRIPTION.sub("", own).strip() for own in column.names):
            names.add(symbol)
            message = (
                f'In a formula, {symbol} is read from the column "{column.name}", and is not 3.14159. '
                f"Write [{symbol}] to confirm that, or pi() for the number."
            )
            notices.append(Notice("column-or-constant", message))
        elif column or symbol.isupper():
            message = (
                f"In a formula, {symbol} is 3.14159, as no column has exactly that name. Write pi() to confirm that. "
                + (f"For the column, write [{column.name}]." if column else "If you mean a column, write its name.")
            )
            notices.append(Notice("column-or-constant", message))

    def renamed(part: Term) -> Term:
        if part.symbol in names:
            return Term("name", value=part.symbol)
        return replace(part, arguments=tuple(map(renamed, part.arguments)))

    return renamed(term) if names else term, notices


def find_column(table: Table, name: str) -> Column | None:
    """Return the column that answers to a name, unless none or several do."""
    with suppress(InputError):
        return table.find(name)
    return None
