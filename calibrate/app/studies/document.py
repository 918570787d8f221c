"""A study's text, changed key by key, so that its comments and its other keys stay."""

import tomllib
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeAlias

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Comment, InlineTable, Table

from calibrate.errors import InputError
from calibrate.settings.keys import keys_of
from calibrate.settings.validation import validated
from calibrate.study.settings import Study

Keys: TypeAlias = tuple[str | int, ...]
"""The way to a value, such as ("data", "sources", 0, "sheet")."""
_INLINE_TABLES = ("units", "columns")
_COUNT_WHEN_EMPTY = [(key.name,) for key in keys_of(Study).values() if key.is_optional_table and key.name != "model"]


def settings_in(text: str, name: str) -> Study:
    """Return the settings, checked. Until r_e and the rule are chosen, each is an empty formula."""
    content = tomllib.loads(text)
    if isinstance(content.setdefault("data", {}), dict):
        content["data"].setdefault("r_e", "")
    if not content.get("model") and not content.get("models"):
        content["model"] = {"formula": ""}
    return validated(Study, content, name)


class StudyDocument:
    def __init__(self, text: str, name: str = "The study") -> None:
        self.name, self._toml = name, tomlkit.parse(text)

    @property
    def text(self) -> str:
        return self._toml.as_string()

    @property
    def study(self) -> Study:
        return settings_in(self.text, self.name)

    @property
    def model_keys(self) -> Keys:
        """The page shows the first model, the one that is reported in full."""
        return ("models", 0) if self.get("models") and not self.get("model") else ("model",)

    @property
    def source_keys(self) -> list[Keys]:
        """Return where each file of tests is described, in the order in which they are joined."""
        further = [("data", "sources", index) for index in range(len(self.get("data", "sources") or ()))]
        return [("data",), *further] if self.get("data", "file") else [*further]

    def variable_keys(self, name: str) -> Keys:
        of_the_model = (*self.model_keys, "variables", name)
        return ("variables", name) if self.get(*of_the_model) is None else of_the_model

    def get(self, *keys: str | int) -> Any:
        found: Any = self._toml
        for key in keys:
            if isinstance(key, int):
                found = found[key] if key < len(found) else None
            else:
                found = found.get(key) if isinstance(found, dict) else None
            if found is None:
                return None
        return found

    def put(self, keys: Keys, value: object) -> None:
        """Set a key. None or an empty text removes it."""
        if value is None or value == "":
            self.remove(keys)
        else:
            self._change(lambda is_inline: self._put(keys, value, is_inline))

    def add_table(self, keys: Keys) -> None:
        """Add an empty table, unless it is there."""
        if self.get(*keys) is None:
            self._change(lambda is_inline: self._put(keys, {} if is_inline else tomlkit.table(), is_inline))

    def append(self, keys: Keys, entries: dict[str, str]) -> None:
        """Add a table to a list of tables."""

        def add(is_inline: bool) -> None:
            if self.get(*keys) is None:
                self._put(keys, tomlkit.array() if is_inline else tomlkit.aot(), is_inline)
            self.get(*keys).append(entries)

        self._change(add)

    def _change(self, change: Callable[[bool], None]) -> None:
        """A new [table] among dotted keys would swallow those below it. There it must be written inline."""
        before = self.text
        for is_inline in (False, True):
            with suppress(ValueError, TOMLKitError):
                change(is_inline)
                if tomllib.loads(self.text) == self._toml.unwrap():
                    return
            self._toml = tomlkit.parse(before)
        raise InputError(f"The page cannot write this into {self.name}. Download the study, and change it there.")

    def _put(self, keys: Keys, value: object, is_inline: bool) -> None:
        table: Any = self._toml
        for key in keys[:-1]:
            is_inline = is_inline or key in _INLINE_TABLES or isinstance(table, InlineTable)
            if isinstance(key, str) and key not in table:
                table[key] = tomlkit.inline_table() if is_inline else tomlkit.table()
            table = table[key]
        is_new = isinstance(table, Table) and not table
        table[keys[-1]] = _on_one_line(value)
        if is_new:
            table.add(tomlkit.nl())

    def remove(self, keys: Keys) -> None:
        """Remove a key, and the tables that it leaves empty and without meaning."""
        if (removed := self.get(*keys)) is None:
            return
        # A comment above a table belongs, for tomlkit, to the table before it.
        comments = list(_comments_in(removed))
        parent = self.get(*keys[:-1])
        del parent[keys[-1]]
        for comment in comments:
            self._toml.add(comment)
        if len(keys) > 1 and not parent and keys[:-1] not in _COUNT_WHEN_EMPTY:
            self.remove(keys[:-1])


def _on_one_line(value: object) -> object:
    if type(value) is not dict:
        return value
    table = tomlkit.inline_table()
    table.update({key: _on_one_line(entry) for key, entry in value.items()})
    return table


def _comments_in(item: object) -> Iterator[Comment]:
    if isinstance(item, Comment):
        yield item
    elif isinstance(item, Table):
        for _, entry in item.value.body:
            yield from _comments_in(entry)
    elif isinstance(item, list):
        for entry in item:
            yield from _comments_in(entry)
