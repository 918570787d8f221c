"""What the texts of a beam's analyses share."""

from collections.abc import Iterable
from typing import NamedTuple

from calibrate.beam.inputs.beam_file import SecondOrderSettings


class HeadlineRow(NamedTuple):
    label: str
    value: float
    meaning: str


def figures(value: float) -> str:
    """Return four or five significant figures, however small the beam."""
    if abs(value) < 1e-12:
        return "0"
    return f"{value:z.5g}" if abs(value) >= 100 else f"{value:z#.4g}"


def headline(rows: Iterable[HeadlineRow]) -> list[str]:
    return [f"{row.label:<17}{figures(row.value):>10}   {row.meaning}" for row in rows]


def limit_titles(settings: SecondOrderSettings) -> dict[str, str]:
    return {
        "twist": f"At a twist of {settings.limit_twist or 0:g}°",
        "stress": f"At {settings.limit_stress or 0:g} MPa",
    }
