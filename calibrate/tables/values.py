"""The cells of one column as numbers, as text and as labels."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.arrays import Array, Indices, Labels, Mask
from calibrate.errors import InputError, Notice
from calibrate.remedies import Remedy
from calibrate.tables.decimals import proven_marks
from calibrate.tables.headings import Heading, unit_remedy
from calibrate.tables.kinds import EMPTY, GAP, NUMBER, TEXT, UNUSABLE, Kinds
from calibrate.tables.numbers import GAPS, LABEL_LIKE_A_GAP, cell_number, read_number
from calibrate.tables.sheet import Cells, Percentage, Unusable, excerpt, shown
from calibrate.tables.table import Values
from calibrate.tables.units import NUMBER as PURE_NUMBER
from calibrate.tables.units import TON_ADVICE, Unit, is_ton, parse_unit

_DITTO = ('"', "''", "〃", "„", "”", "“", '-"-', "ditto", "do.", "dto.", "dito", "idem")
_FLAGS = {"x", "*", "yes", "y", "ja", "oui", "true", "✓"}
_REMARKS = re.compile(
    r"(?i)remar[kq]|\bnot[ea]s?\b|omment|merkung|hinweis|observa|flag|exclu|outlier|invalid|stopped|status|reason"
)
_ID = re.compile(r"(?i)(no|nr|id|test|specimen|#)\.?")
_CODE = re.compile("[A-Z]{2,4}")
_DECIMAL, _UNITS = "data.decimal", "data.units"
_STATE_THE_MARK = Remedy('State the mark, "point" or "comma", with', _DECIMAL)
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{0,4}.*|\d{1,2}[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3}[-. ]\d\d")
_PERCENT = Unit("%", 0.01, PURE_NUMBER)
# The cell holds the fraction already.
_SHOWN_AS_PERCENT = Unit("%", 1.0, PURE_NUMBER)
_FIRST_CELLS = 200
# Labels are written once if there are more than so many empty cells for each label that repeats the one above.
_GAPS_PER_REPEAT = 10
# Halfway between 1 and 1000, on a logarithmic scale.
_FAR_LARGER = 32


@dataclass(eq=False)
class ColumnCells:
    heading: Heading
    cells: Cells
    kinds: Kinds
    title: str
    place: Callable[[int], str]
    separator: str | None
    misplaced: dict[int, str]
    """Rows of a text file whose fields do not fit the columns, with the reason."""
    stated_mark: str | None = None
    file_marks: frozenset[str] = frozenset()
    units_beside: "ColumnCells | None" = None
    notices: tuple[Notice, ...] = ()
    """For whoever uses the column, as numbers or as labels."""

    @cached_property
    def is_numeric(self) -> bool:
        numbers, words = (self.kinds == NUMBER).sum(), (self.kinds == TEXT).sum()
        return bool(numbers >= words and (numbers > 0 or not (self.kinds == UNUSABLE).any()))

    @cached_property
    def has_numbers(self) -> bool:
        return self.is_numeric and bool((self.kinds == NUMBER).any())

    @property
    def is_id(self) -> bool:
        return _ID.fullmatch(self.heading.name) is not None

    @property
    def is_measured(self) -> bool:
        return self.has_numbers and not self.is_id

    @property
    def has_unit(self) -> bool:
        """Whether its header, the user or a column of units gives it one."""
        return bool(self.heading.unit or self.heading.problem or self.units_beside)

    @cached_property
    def written(self) -> Indices:
        """The rows whose number is stored as text."""
        rows = np.flatnonzero(self.kinds == NUMBER)
        types = set(map(type, self.cells[rows].tolist()))
        if str not in types:
            return rows[:0]
        return rows if types == {str} else rows[[isinstance(cell, str) for cell in self.cells[rows].tolist()]]

    @cached_property
    def marks(self) -> set[str]:
        return proven_marks(self.cells[self.written].tolist())

    @property
    def has_own_units(self) -> bool:
        """Whether its first cells are like "5 %" or "12 kN"."""
        sample = self.cells[:_FIRST_CELLS][self.kinds[:_FIRST_CELLS] == NUMBER]
        return any((number := cell_number(shown(cell))) and number.suffix for cell in sample)

    def text(self) -> Labels:
        text = np.array([cell if type(cell) is str else shown(cell) for cell in self.cells.tolist()], dtype=object)
        gaps = np.flatnonzero(self.kinds == GAP)
        labels = () if self.has_numbers else (LABEL_LIKE_A_GAP,)
        text[[row for row in gaps.tolist() if text[row].lower() in GAPS and text[row] not in labels]] = ""
        return text

    def labels(self) -> tuple[Labels, list[Notice]]:
        text = self.text()
        repeat = np.zeros(len(text), dtype=bool)
        for ditto in set(_DITTO).intersection(text.tolist()):
            repeat |= text == ditto
        empty = self.kinds == EMPTY
        notices = [*self.notices, *self._doubtful_label(set(text.tolist()))]
        if empty.any() and self._is_written_once(text[~repeat], empty[~repeat]):
            repeat |= empty
            message = (
                f"{self.title}: {self.heading.name} is written only where it changes. Its {empty.sum():,} empty cells "
                'were filled from above; write "-" in any that has no label.'
            )
            notices.append(Notice("labels-filled-down", message))
        return text[np.maximum.accumulate(np.where(repeat, 0, np.arange(len(text))))], notices

    def _doubtful_label(self, labels: set[str]) -> Iterator[Notice]:
        """Beside EU or RA, NA is plainly a label too."""
        if LABEL_LIKE_A_GAP in labels and not any(map(_CODE.fullmatch, labels - {LABEL_LIKE_A_GAP})):
            message = (
                f'{self.title}: "{LABEL_LIKE_A_GAP}" in {self.heading.name} is read as a label. '
                'If it means that there is none, write "-" instead.'
            )
            yield Notice("gap-or-label", message)

    def _is_written_once(self, text: Labels, empty: Mask) -> bool:
        """Tell labels that hold until the next one from labels with gaps, and from the occasional remark or flag."""
        labels = text[text != ""]
        is_flag = (len(labels) > 1 and len(set(labels)) == 1) or {label.lower() for label in labels} <= _FLAGS
        said_again = ((text[1:] == text[:-1]) & (text[1:] != "")).sum()
        is_remark = is_flag or _REMARKS.search(self.heading.name)
        return bool(not empty[0] and _GAPS_PER_REPEAT * said_again < empty.sum() and not is_remark)

    def values(self) -> Values:
        return _Parsing(self).values()


class _Parsing:
    def __init__(self, column: ColumnCells) -> None:
        self.column, self.name = column, column.heading.name
        self.numbers: Array = np.full(len(column.cells), np.nan)
        self.own_units: dict[int, Unit] = {}
        self.problems: dict[int, str] = {}
        self.questions: dict[int, str] = {}
        self.remedies: dict[int, tuple[Remedy, ...]] = {}
        self.notices = list(column.notices)

    def values(self) -> Values:
        column, heading = self.column, self.column.heading
        self._read_stored()
        self._read_written()
        unit = self._convert()
        faulty: Mask = np.isin(column.kinds, (TEXT, UNUSABLE))
        if heading.problem:
            for row in np.flatnonzero(column.kinds == NUMBER).tolist():
                self._ask(row, _UNITS, f"{heading.problem}.", unit_remedy("Use", self.name))
        faulty[[*self.problems, *column.misplaced]] = True
        faulty |= np.isinf(self.numbers)
        self.numbers[faulty] = np.nan
        if heading.assumption:
            self._warn("unit-assumed", f"for {self.name}, {heading.assumption}", *heading.remedies)
        if unit and unit.dimension == PURE_NUMBER and unit.factor < 1:
            self._warn("read-as-fraction", f"{self.name} is read as a pure number: 1 {unit.label} is {unit.factor:g}.")
        return Values(self.numbers, faulty, self._fault, unit, column.is_numeric, tuple(self.notices), self.questions)

    def _ask(self, row: int, key: str, problem: str, *remedies: Remedy) -> None:
        self.problems[row], self.questions[row], self.remedies[row] = problem, key, remedies

    def _warn(self, code: str, message: str, *remedies: Remedy) -> None:
        self.notices.append(Notice(code, message, *remedies, place=self.column.title))

    def _read_stored(self) -> None:
        rows = np.setdiff1d(np.flatnonzero(self.column.kinds == NUMBER), self.column.written, assume_unique=True)
        cells = self.column.cells[rows].tolist()
        self.numbers[rows] = cells
        if Percentage in set(map(type, cells)):
            for row, cell in zip(rows.tolist(), cells, strict=True):
                if isinstance(cell, Percentage):
                    self.own_units[row] = _SHOWN_AS_PERCENT

    def _read_written(self) -> None:
        column, rows = self.column, self.column.written
        if not len(rows):
            return
        texts = column.cells[rows].tolist()
        mark = self._decimal_mark(texts)
        joined = "\0".join(texts)
        if ("," not in joined or mark == ",") and ("." not in joined or mark == "."):
            with suppress(ValueError):
                self.numbers[rows] = list(map(float, joined.replace(",", ".").split("\0")))
                return
        grouped = []
        for row, text in zip(rows.tolist(), texts, strict=True):
            number = cell_number(text)
            assert number is not None
            point, comma = number.with_point, number.with_comma
            if unit := parse_unit(number.suffix):
                self.own_units[row] = unit
            if number.mark and column.stated_mark and number.mark != column.stated_mark:
                self._ask(row, _DECIMAL, f'is "{text}", but the decimal mark is set to "{mark}". Correct one of them.')
            elif number.mark is None and point != comma and mark is None:
                self._ask(row, _DECIMAL, _two_readings(text, "Nothing else in the file settles it"), _STATE_THE_MARK)
            else:
                self.numbers[row] = comma if (number.mark or mark) == "," else point
                if number.mark is None and point != comma and mark not in text.removesuffix(number.suffix):
                    grouped.append(row)
        if grouped and not column.stated_mark:
            self._check_thousands(grouped)

    def _decimal_mark(self, texts: list[str]) -> str | None:
        column = self.column
        if column.stated_mark:
            return column.stated_mark
        if marks := column.marks or column.file_marks:
            return next(iter(marks)) if len(marks) == 1 else None
        if any("," in text for text in texts) or column.separator == ";":
            return None
        # 1.234 is taken at its word, unless it stands beside a whole 987.
        beside_hundreds = column.separator != "," and any(len(text) == 3 and text.isdigit() for text in texts)
        return None if beside_hundreds or (np.abs(self.numbers) >= 100).any() else "."

    def _check_thousands(self, grouped: list[int]) -> None:
        """Refuse a 1,234 among 0.9 and 1.5: its comma is more likely a typing error than a thousands separator."""
        others = np.abs(np.delete(self.numbers, grouped))
        others = others[others > 0]
        cells = self.column.cells
        largest = others.max() if len(others) else np.inf
        for row in grouped:
            if abs(self.numbers[row]) > _FAR_LARGER * largest:
                self._ask(
                    row,
                    _DECIMAL,
                    _two_readings(cells[row], "The size of the other numbers speaks against the marks"),
                    _STATE_THE_MARK,
                )
        if not self.column.marks and not len(others):
            row = grouped[0]
            self._warn(
                "thousands-assumed",
                f'in {self.name}, "{cells[row]}" was read as {self.numbers[row]:g}, going by the decimal mark of the '
                "other columns.",
                Remedy('If that is wrong, state the mark, "point" or "comma", with', _DECIMAL),
            )

    def _convert(self) -> Unit | None:
        """Bring the numbers to N, mm and MPa, and return the unit to show them in."""
        unit, own = self.column.heading.unit, self.own_units
        present = np.flatnonzero(~np.isnan(self.numbers))
        if self.column.units_beside:
            self._read_units_beside(self.column.units_beside, present)
        factors = np.full(len(self.numbers), unit.factor if unit else 1.0)
        if own and unit is None:
            unit = Counter(own[row] for row in sorted(own)).most_common(1)[0][0]
            is_fraction = unit == _SHOWN_AS_PERCENT
            for row in present.tolist():
                if row not in own and not (is_fraction and abs(self.numbers[row]) <= 1) and self.numbers[row] != 0:
                    problem = f"has no unit, while other rows are in {unit.label}."
                    if row not in self.problems:
                        self._ask(row, _UNITS, problem, unit_remedy("Give it one with", self.name))
        for row, its_unit in own.items():
            factors[row] = its_unit.factor
            if unit and not its_unit.measures_same_as(unit):
                self.problems[row] = f"is in {its_unit.label}, but the column is in {unit.label}. Correct the unit."
        with np.errstate(over="ignore"):
            self.numbers *= factors
        return _PERCENT if unit and unit.label == "%" else unit

    def _read_units_beside(self, beside: ColumnCells, rows: Indices) -> None:
        labels, notices = beside.labels()
        self.notices += [notice for notice in notices if notice.code != "gap-or-label"]
        for row, label in zip(rows.tolist(), np.where(labels == LABEL_LIKE_A_GAP, "", labels)[rows], strict=True):
            unit = parse_unit(label)
            if unit and not (row in self.own_units and not unit.equals(self.own_units[row])):
                self.own_units[row] = unit
            elif label or not (self.column.heading.unit or row in self.own_units):
                advice = f"Name it: {TON_ADVICE}" if is_ton(label) else "Write one there, like kN, kN*m or kgf/cm2"
                self.problems[row] = f'has no usable unit: {beside.heading.name} is "{label}". {advice}.'

    def _fault(self, row: int) -> InputError:
        problem = self.column.misplaced.get(row) or self.problems.get(row) or _not_a_number(self.column.cells[row])
        remedies = () if row in self.column.misplaced else self.remedies.get(row, ())
        return InputError(f"{self.name} {problem}", *remedies, place=self.column.place(row))


def _two_readings(text: str, why: str) -> str:
    return f'is "{text}", whose mark may be a decimal mark or a thousands separator. {why}.'


def _not_a_number(cell: object) -> str:
    if isinstance(cell, Unusable):
        return cell.problem
    text = shown(cell)
    if re.fullmatch(r"#\S+", text):
        return Unusable.error(text).problem
    if _DATE.fullmatch(text):
        return Unusable.date(text).problem
    if text.startswith("="):
        advice = "Save the values of the formulas, not their text."
    elif re.match(r"[<>≤≥~≈]", text):
        advice = 'Give the measured value, or "-" to leave the test out.'
    elif (number := read_number(text)) and number.suffix:
        advice = f"Name the unit: {TON_ADVICE}." if is_ton(number.suffix) else "Move the remark to a column of its own."
    else:
        advice = 'Correct it, or write "-" if there is no value.'
    return f'is "{excerpt([text])}", which is not a number. {advice}'
