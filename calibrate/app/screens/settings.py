"""The folded fields for all settings, made from the declarations of the study's keys."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import BaseModel

from calibrate.app.notation import ANSWERS, text_of
from calibrate.app.reach import is_fixed, is_generated
from calibrate.app.studies.document import Keys
from calibrate.models import MODELS
from calibrate.settings.keys import FURTHER_KEYS, Key, Shape, keys_of
from calibrate.study.settings import ModelSettings, Study


@dataclass(frozen=True)
class Setting:
    path: Keys
    label: str
    help: str
    text: str
    default: str
    choices: Mapping[str, str]
    """The words for each value, where there are no other values."""
    offers: str = ""
    """The id of a list of likely values."""


@dataclass(frozen=True)
class Fold:
    """A table of the study, or several of one kind."""

    path: Keys
    label: str
    help: str = ""
    settings: Sequence[Setting] = ()
    folds: Sequence["Fold"] = ()
    is_on: bool | None = None
    """Of a table that counts even when it is empty."""
    is_removable: bool = False
    takes_names: bool = False
    stated: Mapping[str, Any] = field(default_factory=dict)


def settings_folds(content: Mapping[str, Any]) -> list[Fold]:
    """`content` is what the study's file states."""
    root = _table((), "The study", "", Study, content)
    folds = [fold for fold in root.folds if fold.path != ("model",) or fold.stated or not content.get("models")]
    return [*folds, replace(root, folds=())]


def error_key(path: Keys) -> str:
    """Return the key as errors name it."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")


def _table(
    path: Keys, label: str, help: str, table: type[BaseModel], stated: Mapping[str, Any], defaults: object = None
) -> Fold:
    declared = keys_of(table)
    keys = [key for key in declared.values() if is_generated((*path, key.name))]
    settings = [
        _setting((*path, key.name), key, stated.get(key.name), getattr(defaults, key.name, key.default), table)
        for key in keys
        if not key.table
    ]
    if table.model_config.get("extra") == "allow":
        further = {name: value for name, value in stated.items() if name not in declared}
        settings.append(_setting((*path, FURTHER_KEYS.name), FURTHER_KEYS, further, None, table))
    folds = [_fold((*path, key.name), key, key.table, stated.get(key.name)) for key in keys if key.table]
    shown = [fold for fold in folds if fold.settings or fold.folds or fold.takes_names or fold.is_on is not None]
    return Fold(path, label, help, settings, shown, stated=stated)


def _fold(path: Keys, key: Key, table: type[BaseModel], stated: Any) -> Fold:
    if key.shape.table:
        help = key.help or (table.__doc__ or "").strip().partition("\n")[0].removeprefix(f"{key.label}.")
        fold = _table(path, key.label, help, table, stated or {}, key.default)
        return replace(fold, is_on=stated is not None) if key.is_optional_table and not is_fixed(path) else fold
    members = list(_members(path, table, stated or ({} if key.shape.entry else [])))
    return Fold(path, key.label, key.help, folds=members, takes_names=bool(key.shape.entry))


def _members(path: Keys, table: type[BaseModel], stated: Any) -> Iterator[Fold]:
    """A list ends with an empty table, which its first setting adds to the study."""
    is_list = isinstance(stated, list)
    for name, member in enumerate(stated) if is_list else stated.items():
        title = next((str(member[key]) for key in ("label", "name", "file", *member) if key in member), "")
        fold = _table((*path, name), f"{name + 1}. {title}" if isinstance(name, int) else name, "", table, member)
        yield replace(fold, is_removable=not is_fixed(fold.path))
    if is_list and not is_fixed(path):
        yield _table((*path, len(stated)), "Add one", "", table, {})


def _setting(path: Keys, key: Key, value: Any, default: Any, table: type[BaseModel]) -> Setting:
    shape, choices = key.shape, {}
    if table is ModelSettings and key.name == "name":
        choices = {name: model.title for name, model in MODELS.items()}
    elif not (shape.takes(str) or shape.takes(float) or shape.takes(int) or shape.item or shape.entry):
        choices = {choice: choice for choice in (*shape.choices, *(ANSWERS if shape.takes(bool) else ()))}
    help = " ".join(filter(None, [key.help, *_how_to_write(key, shape)]))
    text, usual = (text_of(each, shape) for each in (value, default or (None if default == "" else default)))
    return Setting(path, key.label, help, text, usual, choices, "columns" if "column" in key.help.lower() else "")


def _how_to_write(key: Key, shape: Shape) -> Iterator[str]:
    if key.unit:
        yield "Write 0.05 or 5 %." if key.unit == "fraction" else f"In {key.unit}."
    if shape.takes(bool) and shape.takes(str):
        yield "Write yes, no, or the condition."
    if shape.item:
        yield f"Choose from {', '.join(key.choices)}, with commas." if key.choices else "Put commas between several."
    if shape.entry and not shape.takes(str):
        yield "Write A = 1, 2; B = 3, 4." if shape.entry.item else "Write name = value; name = value."
    elif shape.entry and key.name == "value":
        yield "Write a look-up as A = 1; B = 2, and one by two columns as A = { x = 1; y = 2 }; B = { … }."
