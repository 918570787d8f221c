"""What mends a fault or settles a doubt: a key of the study. Each front end words it in its own terms."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

FLAGS = {
    "data.r_e": "--re",
    "data.units": "--unit",
    "model.formula": "--rt",
    "model.unit": "--rt-unit",
    **{
        f"data.{key}": f"--{key.replace('_', '-')}"
        for key in "id group_by where repeats result_unit sheet header_row separator decimal encoding".split()  # noqa: SIM905
    },
}
"""The keys that a table can be given without a study file."""


@dataclass(frozen=True)
class Remedy:
    """A sentence that ends with a setting, such as Remedy("To count each test once, use", "data.repeats", "drop")."""

    lead: str
    key: str
    value: Any = field(default=None, hash=False)

    @property
    def table(self) -> str:
        """Return the key without its last part. That part may stand in quotes, and hold dots."""
        return self.key.partition('."')[0] if self.key.endswith('"') else self.key.rpartition(".")[0]


Wording: TypeAlias = Callable[[Remedy], str]


def as_key(remedy: Remedy) -> str:
    table, name = remedy.table, remedy.key[len(remedy.table) + 1 :]
    setting = name if remedy.value is None else f"{name} = {toml_value(remedy.value)}"
    return f"{remedy.lead} {setting} under [{table}]."


def as_flag(remedy: Remedy) -> str:
    if remedy.key not in FLAGS:
        return f"{as_key(remedy)[:-1]} in a study file."
    value = remedy.value
    if isinstance(value, Mapping):
        value = " ".join(f'"{name}={entry}"' for name, entry in value.items())
    return f"{remedy.lead} {FLAGS[remedy.key]}{'' if value is None else f' {value}'}."


def toml_value(value: Any) -> str:
    if not isinstance(value, Mapping):
        return json.dumps(value, ensure_ascii=False)
    return "{ " + ", ".join(f"{toml_key(key)} = {toml_value(entry)}" for key, entry in value.items()) + " }"


def toml_key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else toml_value(key)
