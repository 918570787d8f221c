"""The keys of a table as they are declared. The schema, the manual and the app's fields all follow from them."""

import typing
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel

FRACTION: dict[str, Any] = {"unit": "fraction"}
"""For `json_schema_extra`: 0.05 stands for 5 %."""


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


def keys_of(table: type[BaseModel]) -> dict[str, Key]:
    keys = {}
    for name, field in table.model_fields.items():
        parts, extra = list(_parts(field.annotation)), field.json_schema_extra
        literals = [part for part in parts if typing.get_origin(part) is Literal]
        tables = [
            part
            for part in parts
            if not typing.get_origin(part) and isinstance(part, type) and issubclass(part, BaseModel)
        ]
        keys[field.alias or name] = Key(
            name=field.alias or name,
            label=field.title or name,
            help=field.description or "",
            unit=str(extra.get("unit", "")) if isinstance(extra, dict) else "",
            choices=tuple(choice for literal in literals for choice in typing.get_args(literal)),
            is_required=field.is_required(),
            default=None if field.is_required() or field.default_factory else field.default,
            table=tables[0] if tables else None,
        )
    return keys


def declared_key(root: type[BaseModel], dotted: str) -> Key:
    """Return the key at a path such as "variables.f_y.cov". The user's own names in it are passed over."""
    table, found = root, None
    for part in dotted.split("."):
        if key := keys_of(table).get(part):
            table, found = key.table or table, key
    assert found, dotted
    return found


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in typing.get_args(annotation):
        yield from _parts(argument)
