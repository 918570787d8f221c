"""A setting of any shape as one line of text, and back.

A list is `0.6, 1.0`. A table of names is `I = 30.6; C1 = 31.7`, and one within another stands in braces. Text that
could be taken for any of these, or for a number, stands in double quotes.
"""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from calibrate.errors import InputError
from calibrate.settings.keys import Shape
from calibrate.tables import parse_quantity

ANSWERS = {"yes": True, "no": False}
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_ENTRY = re.compile(rf"({_QUOTED}|[^=<>!(\"]+?)\s*=(?!=)\s*(.*)", re.DOTALL)
_BETWEEN_ENTRIES, _BETWEEN_ITEMS = ";", r";|(?<!\d),|,(?!\d)"
"""A comma between two digits is a decimal mark."""


def amount(text: str) -> float | str:
    """Return a typed number as a number, with a point or a comma. A quantity or a formula stays text."""
    if not is_quantity(text):
        return text
    number, unit = parse_quantity(text)
    return number if unit is None else text


def is_quantity(text: str) -> bool:
    try:
        parse_quantity(text)
    except InputError:
        if re.fullmatch(r"[\d.,]+", text):  # such as 1,250, which can be read in two ways
            raise
        return False
    return True


def value_of(text: str, shape: Shape) -> Any:
    """What does not fit the shape is returned as text, for the study's own check to refuse."""
    if shape.entry and (not (shape.takes(str) or shape.item) or _ENTRY.fullmatch(text.removeprefix("{"))):
        inner = text[1:-1] if text.startswith("{") and text.endswith("}") else text
        return _table_of(inner, shape.entry)
    if shape.item:
        items = [value_of(part, shape.item) for part in _split(text, _BETWEEN_ITEMS)]
        return items[0] if len(items) == 1 and shape.takes(str) else items
    if re.fullmatch(_QUOTED, text):
        return _unquoted(text)
    if shape.takes(bool) and text in ANSWERS:
        return ANSWERS[text]
    if not (shape.takes(float) or shape.takes(int)) or text in shape.choices:
        return text
    if not shape.takes(str) and text.endswith("%") and is_quantity(text):
        return parse_quantity(text)[0]
    return int(text) if re.fullmatch(r"-?\d{1,15}", text) else amount(text)


def text_of(value: Any, shape: Shape) -> str:
    """Return the text that `value_of` reads as this value."""
    if isinstance(value, Mapping):
        return "; ".join(_entry_text(name, entry, shape.entry or shape) for name, entry in value.items())
    if isinstance(value, list):
        return ", ".join(_protected(item, shape.item or shape, _BETWEEN_ITEMS) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, str):
        return "" if value is None else f"{value:.15g}"
    with suppress(InputError):
        if "\n" not in value and value_of(value, shape) in (value, [value]):
            return value
    return _quoted(value)


def _table_of(text: str, shape: Shape) -> dict[str, Any]:
    table = {}
    for part in _split(text, _BETWEEN_ENTRIES):
        if not (entry := _ENTRY.fullmatch(part)) or not entry[2]:
            raise InputError(f'"{part}" needs a name and a value. Write them like this: A = 1.1; B = 1.25')
        if (name := _unquoted(entry[1])) in table:
            raise InputError(f'"{name}" stands here twice. Keep one.')
        if not shape.entry and (shape.takes(float) or shape.item) and re.search(r", *[^,(]*[^=<>!]=[^=]", entry[2]):
            raise InputError(f'"{part}" holds several names. Put a semicolon between them: A = 1.1; B = 1.25')
        table[name] = value_of(entry[2], shape)
    return table


def _entry_text(name: str, value: Any, shape: Shape) -> str:
    label = _quoted(name) if re.search(r'[=<>!;"()\[\]{}]|^\s|\s$|^$', name) else name
    if isinstance(value, Mapping):
        return f"{label} = {{ {text_of(value, shape)} }}"
    return f"{label} = {_protected(value, shape, _BETWEEN_ENTRIES)}"


def _protected(value: Any, shape: Shape, separator: str) -> str:
    text = text_of(value, shape)
    is_cut = isinstance(value, str) and list(_split(f"{text};x", separator)) != [text, "x"]
    return _quoted(value) if is_cut else text


def _split(text: str, separator: str) -> Iterator[str]:
    """Yield the parts between those separators that stand outside quotes and brackets."""
    start = depth = 0
    for found in re.finditer(
        rf"{_QUOTED}|(?P<open>[(\[{{])|(?P<close>[)\]}}])|(?P<end>{separator})|(?P<last>\Z)", text
    ):
        depth += (found.lastgroup == "open") - (found.lastgroup == "close")
        if found.lastgroup == "last" or (found.lastgroup == "end" and not depth):
            if part := text[start : found.start()].strip():
                yield part
            start = found.end()


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _unquoted(text: str) -> str:
    with suppress(ValueError):
        return str(json.loads(text)) if text.startswith('"') else text
    return text
