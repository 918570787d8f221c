"""The kinds of value in a beam file: a number in N and mm, or text with a unit."""

import math
import re
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from calibrate.errors import InputError, suggestion
from calibrate.tables import describe_dimension, parse_quantity
from calibrate.tables.units import Dimension

LEVELS = ("top", "bottom", "centroid", "shear-centre")
SIDES = ("web", "centroid", "shear-centre")

_NUMBER = r"\d+(?:\.\d+)?"
_OF_LENGTH = re.compile(rf"(?:({_NUMBER})\s*\*?\s*)?L(?:\s*/\s*({_NUMBER}))?(?:\s*([-+])\s*(.+))?")


@dataclass(frozen=True)
class OfLength:
    """A distance that is written in terms of L, such as "L/2" or "L - 200"."""

    share: float
    offset: float = 0.0


def measure(value: Any, dimension: Dimension) -> float:
    """Return a number as it stands, or a text such as "5 m" in N and mm."""
    if isinstance(value, str):
        number, unit = parse_quantity(re.sub(r"\s*/\s*rad$", "", value.strip()))
        if unit is not None and unit.dimension != dimension:
            found, needed = describe_dimension(unit.dimension), describe_dimension(dimension)
            raise InputError(f'"{value}" is {found}, where {needed} is needed. Check the unit.')
        value = number
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f'{value!r} cannot stand here. Write a number in N and mm, or text with a unit, like "5 m".')
    if not (value == 0 or 1e-30 < abs(value) < 1e30):
        raise InputError(f"{value} is out of range. Write an ordinary finite number.")
    return float(value)


def quantity(dimension: Dimension) -> BeforeValidator:
    return BeforeValidator(lambda value: measure(value, dimension))


def _positive(value: float) -> float:
    if value <= 0:
        raise InputError(f"{value:g} cannot stand here. It must be greater than zero.")
    return value


def _not_negative(value: float) -> float:
    if value < 0:
        raise InputError(f"{value:g} is negative. It must be zero or more.")
    return value


def _distance(value: Any) -> float | OfLength:
    if isinstance(value, str) and (match := _OF_LENGTH.fullmatch(value.strip())):
        times, over, sign, offset = match.groups()
        share = float(times or 1) / _positive(float(over or 1))
        return OfLength(share, (-1 if sign == "-" else 1) * measure(offset or 0, (0, 1)))
    return measure(value, (0, 1))


def _signed_distance(value: Any) -> float | OfLength:
    """Also read a share with a minus before it, such as "-L/500"."""
    if isinstance(value, str) and (text := value.strip())[:1] in ("-", "−") and _OF_LENGTH.fullmatch(text[1:].strip()):
        share = _distance(text[1:])
        return replace(share, share=-share.share) if isinstance(share, OfLength) else -share
    return _distance(value)


def _length_or_word(words: tuple[str, ...]) -> PlainValidator:
    def read(value: Any) -> float | str:
        if not isinstance(value, str) or re.search(r"\d", value):
            return measure(value, (0, 1))
        word = re.sub(r"[\s_]+", "-", value.strip().lower()).replace("center", "centre").removesuffix("-flange")
        if word not in words:
            raise InputError(f'"{value}" is neither a distance nor a place on the section. {suggestion(word, words)}')
        return word

    return PlainValidator(read)


def _degrees(value: Any) -> float:
    if isinstance(value, str):
        number, unit = parse_quantity(value)
        per_unit = {"°": 1.0, "rad": math.degrees(1), "mrad": math.degrees(1e-3)}.get(unit.symbol if unit else "°")
        if per_unit is None:
            raise InputError(f'"{value}" is no angle. Write it like "3 deg" or "0.05 rad".')
        value = number * per_unit
    return measure(value, (0, 0))


POSITIVE, NOT_NEGATIVE = AfterValidator(_positive), AfterValidator(_not_negative)

Ratio = Annotated[float, quantity((0, 0))]
PoissonsRatio = Annotated[Ratio, NOT_NEGATIVE, Field(lt=1)]
Length = Annotated[float, quantity((0, 1))]
Area = Annotated[float, quantity((0, 2)), POSITIVE]
Modulus = Annotated[float, quantity((0, 3)), POSITIVE]
Inertia = Annotated[float, quantity((0, 4))]
WarpingConstant = Annotated[float, quantity((0, 6)), NOT_NEGATIVE]
Size = Annotated[Length, POSITIVE]
Force = Annotated[float, quantity((1, 0))]
ForcePerLength = Annotated[float, quantity((1, -1))]
Moment = Annotated[float, quantity((1, 1))]
WarpingSpring = Annotated[float, quantity((1, 3))]
Stress = Annotated[float, quantity((1, -2)), POSITIVE]
Degrees = Annotated[float, BeforeValidator(_degrees), POSITIVE]
Distance = Annotated[float | OfLength, PlainValidator(_distance)]
SignedDistance = Annotated[float | OfLength, PlainValidator(_signed_distance)]
Height = Annotated[float | str, _length_or_word(LEVELS)]
Eccentricity = Annotated[float | str, _length_or_word(SIDES)]
