"""What one cell says: a number in any of its spellings, a gap, or something else."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from calibrate.errors import InputError
from calibrate.tables.units import TON, TON_ADVICE, Unit, parse_unit, plain_signs

GAPS = frozenset(
    {"", "-", "--", "---", "−", "–", "—", "‐", "‑", "―", "/", "?", ".", "...", "…", "n/a", "na", "n.a.", "n.a", "n/a."}
    | {"nan", "null", "<na>", "k.a.", "k. a.", "n. a.", "n.d.", "n/d", "n.r.", "n/r", "not available", "not reported"}
)
LABEL_LIKE_A_GAP = "NA"
"""Missing among numbers, but North America or natural aggregate among labels."""
# As labels these may mean something: a beam with stiffener "none", a failure mode "ND".
GAPS_AMONG_NUMBERS = GAPS | {"none", "nd", "nr", "missing", "unknown", "not measured", "not given"}

_LONGEST_NUMBER = 80
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}(?![0-9])))*)"
    r"(?:[eE](?P<e>[-+]?[0-9]{1,3})|[dD](?P<d>[-+][0-9]{2})| ?[x*X] ?10 ?\^ ?[({]?(?P<power>[-+]?[0-9]{1,3})[)}]?)?"
    r"(?P<suffix>.*)"
)


def _digits_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    return re.compile(rf"(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+")


_WITH_POINT, _WITH_COMMA = _digits_pattern(r"\.", ","), _digits_pattern(",", r"\.")


class Number(NamedTuple):
    """The value of a text under each decimal mark, or None where that mark makes no sense of it."""

    with_point: float | None
    with_comma: float | None
    suffix: str

    @property
    def mark(self) -> str | None:
        """The decimal mark that this text proves, if any."""
        return "." if self.with_comma is None else "," if self.with_point is None else None


def read_number(text: str) -> Number | None:
    """Return the number at the start of the text, and what follows it."""
    match = _NUMBER.fullmatch(plain_signs(text)) if len(text) < _LONGEST_NUMBER else None
    if not match:
        return None
    digits, exponent = match["digits"], match["e"] or match["d"] or match["power"]

    def value(pattern: re.Pattern[str], decimal: str) -> float | None:
        if not pattern.fullmatch(digits):
            return None
        bare = re.sub(rf"[^\d{decimal}]", "", digits).replace(",", ".")
        number = float(f"{match['sign']}{bare}e{exponent or 0}")
        return number if math.isfinite(number) else None

    point, comma = value(_WITH_POINT, "."), value(_WITH_COMMA, ",")
    if exponent and point is not None and comma is not None and point != comma:
        # Nobody groups thousands in front of a power of ten.
        point, comma = (None, comma) if "," in digits else (point, None)
    if point is None and comma is None:
        return None
    return Number(point, comma, match["suffix"].strip())


@lru_cache(maxsize=16384)
def cell_number(text: str) -> Number | None:
    """Return the number that fills a cell, alone or with its unit."""
    number = read_number(text.removeprefix("'"))
    if number is None or not number.suffix:
        return number
    unit = parse_unit(number.suffix)
    if unit is None or not (number.suffix[0].isalpha() or number.suffix[0] in "%‰°"):
        return None
    # 2N and 3t are names of specimens.
    glued_letter = number.suffix.isalpha() and len(number.suffix) == 1 and not text[-2].isspace()
    return None if glued_letter and number.suffix != "m" else number


def parse_quantity(text: str) -> tuple[float, Unit | None]:
    """Return a text such as "5 m" in N, mm and MPa, with the unit that it was given in."""
    number = read_number(text)
    if number is None or (number.suffix and parse_unit(number.suffix) is None):
        advice = f"Name the unit: {TON_ADVICE}" if TON.search(text) else 'Write it like "5 m" or "210 GPa"'
        raise InputError(f'"{text}" is not a number with a known unit. {advice}.')
    if number.with_comma is not None and number.with_point is not None and "," in text:
        raise InputError(f'"{text}" can be read in two ways. Use a decimal point and no thousands separator.')
    value = number.with_point if number.with_point is not None else number.with_comma
    assert value is not None
    unit = parse_unit(number.suffix)
    return value * (unit.factor if unit else 1), unit
