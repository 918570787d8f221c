"""What the generated fields do to the study. Each changes its own key, and no other."""

from collections.abc import Mapping, Sequence
from typing import Any

from calibrate.app.notation import value_of
from calibrate.app.reach import is_fixed, is_generated
from calibrate.app.studies.document import Keys, StudyDocument
from calibrate.errors import InputError
from calibrate.settings.keys import FURTHER_KEYS, Shape, keys_of, shape_at
from calibrate.study.settings import ModelSettings, Study

KINDS_OF_RULE = ("formula", "column", "name", "utilisation")
NO_SUCH_FIELD = "The study has no such field now. Reload the page."


def set_key(document: StudyDocument, path: Sequence[Any], text: str) -> None:
    """A table is switched on by any text, and removed by none. For tables under names, the text is a new name."""
    keys, shape = _checked(document, path)
    if text and isinstance(at := keys[1] if len(keys) > 2 else None, int) and at == len(document.get(keys[0]) or ()):
        document.append(keys[:1], {})
    if keys[-1] == FURTHER_KEYS.name:
        _set_further_keys(document, keys[:-1], value_of(text, shape))
    elif not text:
        document.remove(keys)
    elif shape.table or (shape.entry and shape.entry.table):
        document.add_table(keys if shape.table else (*keys, text))
    else:
        document.put(keys, value_of(text, shape))
        if keys[-1] in KINDS_OF_RULE and _table_at(keys[:-1]) is ModelSettings:
            keep_one_kind(document, keys[:-1], str(keys[-1]))


def add_entries(document: StudyDocument, path: Sequence[Any], text: str) -> None:
    """Add labels to a look-up."""
    keys, shape = _checked(document, path)

    def add(place: Keys, value: object) -> None:
        if isinstance(value, Mapping) and isinstance(document.get(*place), Mapping):
            for label, entry in value.items():
                add((*place, label), entry)
        else:
            document.put(place, value)

    if text and not isinstance(entries := value_of(text, shape), Mapping):
        raise InputError("Write the label and its value, like this: A = 1.1")
    add(keys, entries if text else {})


def keep_one_kind(document: StudyDocument, model: Keys, kind: str) -> None:
    for other in KINDS_OF_RULE:
        if other != kind:
            document.remove((*model, other))
    if kind != "utilisation":
        document.remove((*model, "load"))


def _checked(document: StudyDocument, path: Sequence[Any]) -> tuple[Keys, Shape]:
    keys = tuple(path)
    shape = shape_at(Study, keys) if keys and all(type(part) in (str, int) for part in keys) else None
    if shape is None or not is_generated(keys) or is_fixed(keys):
        raise InputError(NO_SUCH_FIELD)
    for at, part in enumerate(keys):
        if isinstance(part, int) and not 0 <= part < len(document.get(*keys[:at]) or ()) + (at == 1):
            raise InputError(NO_SUCH_FIELD)
    return keys, shape


def _table_at(keys: Keys) -> Any:
    shape = shape_at(Study, keys)
    return shape and shape.table


def _set_further_keys(document: StudyDocument, table: Keys, further: Mapping[str, object]) -> None:
    declared = keys_of(_table_at(table))
    for name, value in further.items():
        if name in declared:
            raise InputError(f'"{name}" is no switch and no input. Remove it here.')
        document.put((*table, name), value)
    for name in (document.get(*table) or {}).keys() - declared.keys() - further.keys():
        document.remove((*table, name))
