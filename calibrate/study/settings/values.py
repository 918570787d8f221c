"""The kinds of value that several tables of a study file take."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, StrictFloat


def listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


Constant: TypeAlias = StrictFloat | str
Amount: TypeAlias = Constant | dict[str, Constant | dict[str, Constant | dict[str, Constant]]]
"""A look-up has a level for each of up to three columns."""
OneOrMore: TypeAlias = Annotated[list[str], BeforeValidator(listed, json_schema_input_type=str | list[str])]


def entries_of(amount: Any, labels: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield each entry of a look-up with its labels. Any other amount is one entry without labels."""
    if isinstance(amount, dict):
        for label, entry in amount.items():
            yield from entries_of(entry, (*labels, label))
    else:
        yield labels, amount


def with_entries(amount: Any, change: Callable[[tuple[str, ...], Any], Any], labels: tuple[str, ...] = ()) -> Any:
    """Return the amount with each entry replaced by `change(labels, entry)`."""
    if isinstance(amount, dict):
        return {label: with_entries(entry, change, (*labels, label)) for label, entry in amount.items()}
    return change(labels, amount)
