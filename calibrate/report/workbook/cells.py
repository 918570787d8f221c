"""What a cell holds, and how it looks."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.output.text import NO_VALUE, one_line

NONE = f'"{NO_VALUE}"'
"""A value that does not exist, within a formula. Excel ranks text above every number, so ask ISNUMBER first."""
MOVED = "1E-9"
"""The relative difference from which a recalculated value is no longer the run's."""
COUNT = "0"
FACTOR = "0.000"
FINE = "0.0000"
SCIENTIFIC = "0.000E+00"
TEXT = "@"
WORDS = "General"
"""The format of a formula that gives words: with TEXT, Excel would show an edited formula and not its result."""
LONGEST_TEXT = 16_000
"""A cell holds 32,767 units of UTF-16, and a character may take two."""
_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")

NAVY = "#1F3864"
GREY = "#595959"
GOOD = {"font_color": "#1E5C2B", "bg_color": "#E2F0D9"}
CHANGED = {"font_color": "#6B4400", "bg_color": "#FFD98A"}
BAD = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}
FADED = {"font_color": "#8C8C8C", "bg_color": "#F2F2F2"}
STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": NAVY},
    "heading": {"bold": True, "font_size": 11, "font_color": NAVY, "valign": "bottom"},
    "conclusion": {"bold": True, "font_size": 11, "bg_color": "#D9E1F2"},
    "text": {},
    "note": {"font_size": 9, "font_color": GREY},
    "small": {"font_size": 9},
    "bold": {"bold": True},
    "wrap": {"text_wrap": True},
    "top": {"valign": "top"},
    "left": {"align": "left"},
    "inset": {"align": "left", "indent": 1},
    "right": {"align": "right"},
    "centre": {"align": "center"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True},
    "band": {"bold": True, "font_color": NAVY, "bg_color": "#D9E1F2"},
    "edge": {"left": 2, "left_color": "#FFFFFF"},
    "cell": {"bottom": 1, "bottom_color": "#D9D9D9"},
    "input": {"font_color": "#0000C0", "bg_color": "#FFFBE6"},
    "fixed": {"font_color": GREY, "bg_color": "#F2F2F2"},
    "link": {"font_color": "#0563C1", "underline": 1},
    "good": GOOD,
    "changed": CHANGED,
    "bad": {**BAD, "bold": True},
}


@dataclass(frozen=True)
class Formula:
    """A formula, without its equals sign, and the value that the engine found for it."""

    text: str
    value: Any
    is_array: bool = False


@dataclass(frozen=True)
class Column:
    header: str
    values: Any
    """An array or a list."""
    number: str | None = None
    """The number format; None for text."""
    styles: tuple[str, ...] = ()
    formula: str | Sequence[str] | None = None
    """One for all rows or one for each, with # for the row's number. `values` are then their results."""

    def formulas(self) -> Sequence[str]:
        return [self.formula] * len(self.values) if isinstance(self.formula, str) else self.formula or ()


def clean(text: str) -> str:
    """Return text that a cell can hold."""
    if not text.isprintable():
        text = _NOT_XML.sub("\ufffd", one_line(text))
    return text if len(text) <= LONGEST_TEXT else text[:LONGEST_TEXT] + "…"


def plain(value: Any) -> float | str:
    """Return a finite number, or text."""
    if isinstance(value, str):
        return clean(value)
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else NO_VALUE
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.item())
    return NO_VALUE if value is None else clean(str(value))


def if_numbers(needed: Sequence[str], formula: str) -> str:
    """Return a formula that has no value unless all that it needs are numbers."""
    test = f"ISNUMBER({needed[0]})" if len(needed) == 1 else f"COUNT({','.join(needed)})={len(needed)}"
    return f"IF({test},{formula},{NONE})"


def decimals_format(decimals: int) -> str:
    return f"0.{'0' * decimals}" if decimals else COUNT


def with_powers(number: str, limit: float = 1000) -> str:
    """Return the format, but with a power of ten from the limit on: two tests can give a factor of many digits."""
    return f"[<{limit:.0f}]{number};0.0E+00"


def fitting_format(values: Any) -> str:
    """Return one format for a column: four digits for a typical value, and at least two for the small ones."""
    sizes = np.abs(np.asarray(values, dtype=float))
    sizes = np.sort(sizes[np.isfinite(sizes) & (sizes > 1e-12)])
    if not sizes.size:
        return FACTOR
    small = math.floor(math.log10(sizes[sizes.size // 20]))
    typical = math.floor(math.log10(sizes[sizes.size // 2]))
    if not -4 <= typical < 8:
        return SCIENTIFIC
    decimals = max(min(3 - typical, 3), 1 - small, 0)
    number = decimals_format(min(decimals, 6))
    limit = 10 ** (max(typical, 0) + 4)
    return with_powers(number, limit) if sizes[-1] >= limit else number


def number_width(values: Any, number: str) -> float:
    """Return the width of a column in which no value, nor one ten times as large, shows as ####."""
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=1.0)
    if powers := re.fullmatch(r"\[<(\d+)\](.*);.*", number):
        number, largest = powers[2], min(max(largest, 10), int(powers[1]) - 1)
    return len(number) + (0 if number == SCIENTIFIC else int(math.log10(largest))) + 2.5


PARTIAL_FACTOR = with_powers(FACTOR)
