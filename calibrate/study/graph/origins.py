"""Where each name of a study gets its values from."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from calibrate.study.settings.values import entries_of


class Source(Enum):
    COLUMN = auto()
    STUDY = auto()
    DERIVED = auto()
    DEFAULT = auto()
    LOAD = auto()


@dataclass(frozen=True)
class Origin:
    source: Source
    given: str = ""
    """The column, the value or the default, as it is shown."""
    fills_gaps: bool = False
    """Whether the model derives the values that the source lacks."""

    @property
    def is_given(self) -> bool:
        return self.source in (Source.COLUMN, Source.STUDY)

    @property
    def is_derived_anywhere(self) -> bool:
        return self.source is Source.DERIVED or self.fills_gaps

    def __str__(self) -> str:
        if self.source is Source.DERIVED:
            return "derived"
        if self.source is Source.LOAD:
            return "the load, raised until the check reaches 1"
        if self.source is Source.DEFAULT:
            return f"{self.given}, the default"
        return f"{self.given}, derived where that is empty" if self.fills_gaps else self.given


@dataclass(frozen=True)
class Input:
    """One name that a model reads, in words."""

    name: str
    meaning: str
    origin: str
    statistics: str
    assumed: str = ""
    """The default, where it was taken and another value would change r_t."""


def written(value: object, by: Sequence[str] = ()) -> str:
    """Return a number, a formula, a look-up or a function's default argument as text."""
    if isinstance(value, dict) and by:
        entries = (f"{'/'.join(labels)} {written(entry)}" for labels, entry in entries_of(value))
        return f"by {'/'.join(by)}: {', '.join(entries)}"
    if isinstance(value, float):
        return f"{value:.10g}".replace("inf", "infinite")
    return getattr(value, "__name__", None) or str(value)
