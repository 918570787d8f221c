"""The keys of a table as they are declared. The schema, the manual and the app's fields all follow from them."""

import types
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel

FRACTION: dict[str, Any] = {"unit": "fraction"}
"""For `json_schema_extra`: 0.05 stands for 5 %."""


@dataclass(frozen=True)
class Shape:
    """What a value may be. One that is a number or a look-up has both a plain type and an `entry`."""

    annotation: Any

    def takes(self, plain: type) -> bool:
        return any(option in (plain, Any) for option in _options(self.annotation))

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(choice for arguments in self._arguments(Literal) for choice in arguments)

    @property
    def item(self) -> "Shape | None":
        """Of a list."""
        return next((Shape(arguments[0]) for arguments in self._arguments(list)), None)

    @property
    def entry(self) -> "Shape | None":
        """Of a table whose names are the user's own."""
        entries = tuple(arguments[1] for arguments in self._arguments(dict))
        return Shape(entries) if entries else None

    @property
    def table(self) -> type[BaseModel] | None:
        return next(filter(_is_table, _options(self.annotation)), None)

    def _arguments(self, origin: Any) -> list[tuple[Any, ...]]:
        return [typing.get_args(each) for each in _options(self.annotation) if typing.get_origin(each) is origin]


@dataclass(frozen=True)
class Key:
    name: str
    label: str
    help: str
    unit: str
    choices: tuple[str, ...]
    is_required: bool
    default: Any
    table: type[BaseModel] | None
    """What the key holds, if that is a table of keys, or several."""
    shape: Shape

    @property
    def is_optional_table(self) -> bool:
        """Whether it is a table that counts even when it is empty."""
        return bool(self.shape.table) and self.shape.takes(types.NoneType)


FURTHER_KEYS = Key(
    name="*",
    label="Switches and inputs",
    help="Those of a built-in rule, such as edition = 2022; L = 4 m.",
    unit="",
    choices=(),
    is_required=False,
    default=None,
    table=None,
    shape=Shape(dict[str, Any]),
)
"""It stands for all the undeclared keys of a table that allows them."""


@cache
def keys_of(table: type[BaseModel]) -> Mapping[str, Key]:
    keys = {}
    for name, field in table.model_fields.items():
        parts, extra = list(_parts(field.annotation)), field.json_schema_extra
        literals = [part for part in parts if typing.get_origin(part) is Literal]
        tables = list(filter(_is_table, parts))
        keys[field.alias or name] = Key(
            name=field.alias or name,
            label=field.title or (tables and _first_sentence(tables[0])) or name,
            help=field.description or "",
            unit=str(extra.get("unit", "")) if isinstance(extra, dict) else "",
            choices=tuple(choice for literal in literals for choice in typing.get_args(literal)),
            is_required=field.is_required(),
            default=None if field.is_required() or field.default_factory else field.default,
            table=tables[0] if tables else None,
            shape=Shape(field.annotation),
        )
    return keys


def shape_at(root: type[BaseModel], path: Sequence[str | int]) -> Shape | None:
    """Return what may stand at a path such as ("models", 0, "unit"), or None if nothing is declared there."""
    shape: Shape | None = Shape(root)
    for part in path:
        if shape and shape.table and isinstance(part, str):
            is_open = shape.table.model_config.get("extra") == "allow"
            key = FURTHER_KEYS if is_open and part == FURTHER_KEYS.name else keys_of(shape.table).get(part)
            shape = key.shape if key else None
        elif shape:
            shape = shape.item if isinstance(part, int) else shape.entry
    return shape


def labels_along(root: type[BaseModel], dotted: str) -> list[str]:
    """Return the labels on the way to a key such as "variables.f_y.cov". The user's own names stay as they are."""
    shape, labels, parts = Shape(root), list[str](), dotted.split(".")
    while parts:
        part, inner = parts.pop(0), shape.item or shape.entry
        table = shape.table or (shape.item and not part.isdecimal() and shape.item.table)
        if table and (key := keys_of(table).get(part)):
            shape, part = key.shape, key.label
        elif inner and inner.table:
            shape = inner
        else:
            return [*labels, ".".join([part, *parts])]
        labels.append(part)
    return labels


def _first_sentence(table: type[BaseModel]) -> str:
    return " ".join((table.__doc__ or "").split()).partition(". ")[0].removesuffix(".")


def _is_table(part: Any) -> bool:
    return not typing.get_origin(part) and isinstance(part, type) and issubclass(part, BaseModel)


def _options(annotation: Any) -> Iterator[Any]:
    """Yield the members of a union, or of a tuple of them."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if isinstance(annotation, tuple) or origin in (typing.Union, types.UnionType):
        for member in arguments or annotation:
            yield from _options(member)
    elif origin is Annotated:
        yield from _options(arguments[0])
    else:
        yield annotation


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in typing.get_args(annotation):
        yield from _parts(argument)
