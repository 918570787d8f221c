"""What the report is made of. All text is plain; each format escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from calibrate.output.symbols import Symbols
from calibrate.output.typesetting import Grid
from calibrate.report.figures.pictures import Picture

AS_TYPED = ("Name", "From", "Key", "Value", "Model", "Beam", "Subset", "Split by", "File", "Sheet", "Place")
"""In a column with one of these headers, an underscore is the user's, and marks no subscript."""
BETWEEN_EQUATIONS = ",  "
CONTENTS = "Contents"


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["", "note", "clause"] = ""


@dataclass(frozen=True)
class Items:
    texts: Sequence[str]
    style: Literal["", "conclusion", "warnings"] = ""
    lead: int | None = None
    """The place of the text that is stressed."""


@dataclass(frozen=True)
class Table:
    title: str
    parts: Sequence[Grid]
    note: str

    def titles(self, data_kind: str) -> list[str]:
        """Return the caption of each part."""
        total, kind = len(self.parts), f" ({data_kind} data)" if data_kind else ""
        return [self.title + (f", part {at} of {total}" if total > 1 else "") + kind for at in range(1, total + 1)]


@dataclass(frozen=True)
class Line:
    """Equations, with the words before and after them. A user's text is never part of an equation."""

    before: str
    equations: Sequence[str] = ()
    unit: str = ""
    """Of each equation's result."""
    after: str = ""

    @classmethod
    def of(cls, *equations: str, before: str = "", unit: str = "", after: str = "") -> "Line":
        return cls(before, equations, unit, after)

    @property
    def text(self) -> str:
        equations = (f"{equation} {self.unit}".strip() for equation in self.equations)
        return self.before + BETWEEN_EQUATIONS.join(equations) + self.after


@dataclass(frozen=True)
class Formulas:
    lines: Sequence[Line]


@dataclass(frozen=True)
class Working:
    """A step's formulas with the numbers of one group, or of one of its tests."""

    subject: str
    lines: Sequence[Line]


@dataclass(frozen=True)
class WorkedStep:
    title: str
    clause: str
    text: str
    formulas: Sequence[Line]
    workings: Sequence[Working]

    @property
    def is_compact(self) -> bool:
        """Return whether each subject fits beside its lines."""
        return all(len(w.subject) <= 9 and max(len(line.text) for line in w.lines) <= 80 for w in self.workings)


Block: TypeAlias = Paragraph | Items | Table | Picture | Formulas | WorkedStep


@dataclass(frozen=True)
class Chapter:
    key: str
    number: str
    """A number in the main part, and a letter for an appendix."""
    title: str
    blocks: Sequence[Block]

    @property
    def is_appendix(self) -> bool:
        return self.number.isalpha()


@dataclass(frozen=True)
class Report:
    title: str
    kind: str
    """What sort of document this is."""
    notes: Sequence[str]
    data_kind: str
    """Such as "synthetic". Like `stamp` and `data_warning`, it is empty where all results were measured."""
    stamp: str
    """For the top of every page."""
    data_warning: str
    main_part: Sequence[Chapter]
    appendices: Sequence[Chapter]
    symbols: Symbols

    @property
    def chapters(self) -> list[Chapter]:
        return [*self.main_part, *self.appendices]
