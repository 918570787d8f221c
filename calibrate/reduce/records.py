"""Logger files, split into one record for each specimen, and the choice of columns in them."""

import glob
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from calibrate.arrays import Array, Indices
from calibrate.errors import InputError, Notice, listing, suggestion
from calibrate.tables import Column, ReadOptions, Table, Unit, describe_dimension, parse_quantity, read_table
from calibrate.tables.units import NUMBER, Dimension, base_unit

# No modulus could be had from percentages this small, so such numbers can only be ratios.
LARGEST_PLAIN_STRAIN = 0.1
_ID_NAMES = re.compile(r"(specimen|test|coupon|sample|beam)([ _]?(id|no\.?|name|number))?|id", re.IGNORECASE)
_LEAST_ROWS_OF_A_SPECIMEN = 3


@dataclass(frozen=True)
class Sources:
    files: Sequence[Path]
    options: ReadOptions = field(default_factory=ReadOptions)
    sheets: Sequence[str] = ()
    id_columns: Sequence[str] = ()
    specimens: Path | None = None
    """A table with a row for each specimen: its id, its dimensions, and whatever else a study needs."""


@dataclass(frozen=True)
class Role:
    """What a column is needed for, and how to recognise it when the user names none."""

    flag: str
    dimensions: tuple[Dimension, ...]
    """Those that it may have, the usual one first; empty if any will do."""
    names: tuple[str, ...]
    """Patterns of whole column names, the best first."""
    needs_unit: bool = True
    example_unit: str = "mm"
    by_unit: str | None = None
    """A pattern of the names that will do where none of `names` is there, if the column's unit suits."""


@dataclass(frozen=True)
class Cell:
    """A value in N, mm and MPa, with the unit to show it in."""

    value: float | str
    unit: Unit | None = None


@dataclass
class Record:
    """The rows of one specimen, and what has been learnt in reading them."""

    id: str
    table: Table
    rows: Indices
    origin: str = ""
    """The name of its file or sheet; empty for a row in the table of specimens."""
    facts: "Record | None" = None
    keys: dict[str, str] = field(default_factory=dict)
    """The labels that tell it from the others in its table, by column."""
    chosen: dict[str, list[Column]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def find(self, role: Role, name: str | None) -> Column | None:
        """Return the named column, or else the only one that suits the role."""
        column = self.table.column(name) if name else self._recognise(role)
        if column is not None:
            if any(column in columns for flag, columns in self.chosen.items() if flag != role.flag):
                raise InputError(f'{self.table.title}: "{column.name}" has two uses. Give {role.flag} another column.')
            self._check_unit(role, column)
            self.chosen.setdefault(role.flag, []).append(column)
        return column

    def column(self, role: Role, name: str | None) -> Column:
        if column := self.find(role, name):
            return column
        names = listing([f'"{column.name}"' for column in self.table.columns], 20)
        raise InputError(f"{self.table.title}: name the column for {role.flag}. The columns are {names}.")

    def _recognise(self, role: Role) -> Column | None:
        taken = [column for columns in self.chosen.values() for column in columns]
        free = [column for column in self.table.columns if column not in taken]
        for found in _candidates(role, free):
            if len(found) > 1:
                names = listing([f'"{column.name}"' for column in found])
                raise InputError(f"{self.table.title}: {role.flag} could be any of {names}. Name the one to use.")
            if found:
                return found[0]
        return None

    def _check_unit(self, role: Role, column: Column) -> None:
        where = f'{self.table.title}: "{column.name}"'
        if column.unit is not None and not _may_be(role, column.unit):
            raise InputError(
                f"{where} is in {column.unit.label}, but {role.flag} needs {describe_dimension(role.dimensions[0])}. "
                "Choose another column, or correct the unit."
            )
        if column.unit is not None or not role.needs_unit:
            return
        if role.dimensions[0] == NUMBER and not (np.abs(column.numbers) > LARGEST_PLAIN_STRAIN).any():
            self.notices.append(Notice("no-unit", f'"{column.name}" has no unit, and is taken as a plain ratio.'))
            return
        flag = f', or add --unit "{column.name}=..."' if self.origin else ""
        raise InputError(
            f'{where} has no unit. Write it in the header, as in "{column.name} [{role.example_unit}]"{flag}.'
        )

    def readings(self, column: Column, load: Array | None = None) -> Array:
        """Return a column's numbers.

        It may hold text, as when a gauge has come off, only after its last number or after the peak of `load`.
        """
        numbers, faulty = column.numbers[self.rows], np.flatnonzero(column.faulty[self.rows])
        # That a strain in % becomes a ratio is worth a warning in a formula, but not here.
        self.notices += [notice for notice in column.notices if notice.code != "read-as-fraction"]
        known = np.flatnonzero(np.isfinite(numbers))
        last = known[-1] if known.size else len(numbers)
        if load is not None and np.isfinite(load).any():
            last = min(last, np.nanargmax(np.abs(load)))
        if faulty.size and faulty[0] < last:
            raise column.error(self.rows[faulty[0]])
        if (gaps := self.rows[~np.isfinite(numbers)]).size:
            message = (
                f"{column.name} has no number in {gaps.size:,} of {len(numbers):,} rows, which are "
                f"left out of the fit. The first is {self.table.place(gaps[0], column)}."
            )
            self.notices.append(Notice("missing-readings", message))
        return numbers

    def values(self, role: Role, given: str | None) -> Array | None:
        """Return a dimension for each row: `given` as a quantity, or a column here or in the table of specimens."""
        if given and re.match(r"\s*[-+.]?\d", given) and not self._holder(given):
            return np.full(len(self.rows), positive_quantity(role, given))
        for record in [self._holder(given) or self] if given else filter(None, (self.facts, self)):
            if column := record.find(role, given):
                return np.resize(record._filled(column), len(self.rows))
        return None

    def value(self, role: Role, given: str | None) -> float | None:
        """Return a dimension that must be the same in all the specimen's rows."""
        if (values := self.values(role, given)) is None:
            return None
        if np.ptp(values) > 0:
            raise InputError(
                f"{self.table.title}: {role.flag} changes within {self.id}. If these are several specimens, name "
                "the column that tells them apart with --group-by."
            )
        return float(values[0])

    def _holder(self, name: str) -> "Record | None":
        return next((record for record in (self.facts, self) if record and record.table.find(name)), None)

    def _filled(self, column: Column) -> Array:
        """Return positive values, each of which holds until the next is written."""
        numbers = column.numbers[self.rows]
        self.notices += column.notices
        if (faulty := column.faulty[self.rows]).any():
            raise column.error(self.rows[faulty][0])
        numbers = numbers[np.maximum.accumulate(np.where(np.isnan(numbers), 0, np.arange(len(numbers))))]
        if (wrong := ~(numbers > 0)).any():
            place = self.table.place(self.rows[wrong][0], column)
            raise InputError(f"{place}: {column.name} is empty, zero or negative. Enter the measured value.")
        return numbers

    def description(self) -> dict[str, Cell]:
        """Return the columns that hold one value for the whole specimen, which its result takes along."""
        cells = {name: Cell(label) for name, label in self.keys.items()}
        for column in self.table.columns:
            if column.name in cells:
                continue
            if column.is_numeric and not column.faulty[self.rows].any():
                numbers = column.numbers[self.rows]
                if np.isfinite(numbers[0]) and np.nanmin(numbers) == np.nanmax(numbers):
                    cells[column.name] = Cell(float(numbers[0]), column.unit)
            elif (text := column.text[self.rows])[0] and set(text) <= {text[0], ""}:
                cells[column.name] = Cell(text[0])
        return cells | (self.facts.description() if self.facts else {})


def _candidates(role: Role, columns: Sequence[Column]) -> Iterator[list[Column]]:
    """Yield the columns that might serve a role, the likeliest first: by their names, and then by their units."""

    def named(pattern: str) -> list[Column]:
        return [c for c in columns if re.fullmatch(pattern, c.name, re.IGNORECASE) and c.is_numeric]

    for pattern in role.names:
        yield [column for column in named(pattern) if _may_be(role, column.unit)]
    if role.by_unit:
        varying = [c for c in named(role.by_unit) if np.unique(c.numbers[np.isfinite(c.numbers)]).size > 1]
        for dimension in role.dimensions:
            yield [column for column in varying if column.unit and column.unit.dimension == dimension]


def _may_be(role: Role, unit: Unit | None) -> bool:
    return unit is None or not role.dimensions or unit.dimension in role.dimensions


def quantity(flag: str, text: str) -> tuple[float, Unit | None]:
    try:
        return parse_quantity(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def positive_quantity(role: Role, text: str) -> float:
    value, unit = quantity(role.flag, text)
    if not _may_be(role, unit) or not 0 < value < np.inf:
        dimension = role.dimensions[0]
        raise InputError(
            f"{role.flag} {text}: give {describe_dimension(dimension)} above zero, with a unit or in "
            f"{base_unit(dimension)}."
        )
    return value


def read_records(sources: Sources, needed: Collection[str], groups: Sequence[str] = ()) -> list[Record]:
    """Return a record for each specimen in each file and sheet, with ids that differ.

    Those of the columns `groups` that a table has divide it too.
    """
    paths = list(dict.fromkeys(path for given in sources.files for path in _expanded(given)))
    paths = [path for path in paths if not sources.specimens or path.resolve() != sources.specimens.resolve()]
    if not paths:
        raise InputError("There is no file of readings besides the table of specimens. Name the logger's files.")
    stems = Counter(path.stem for path in paths)
    found: list[Record] = []
    for path in paths:
        stem = path.stem if stems[path.stem] == 1 else path.as_posix()
        for sheet in dict.fromkeys(sources.sheets) or [sources.options.sheet]:
            options = replace(sources.options, sheet=sheet)
            table = read_table(path, options, [*needed, *sources.id_columns])
            origin = stem if len(sources.sheets) < 2 else f"{sheet}" if len(paths) == 1 else f"{stem} {sheet}"
            found += _split(table, origin, sources.id_columns, groups)
    counts = Counter(record.id for record in found)
    records = [replace(r, id=f"{r.origin} {r.id}") if counts[r.id] > 1 else r for r in found]
    if sources.specimens:
        _attach_facts(records, read_table(sources.specimens))
    return records


def _expanded(path: Path) -> list[Path]:
    """Return the files that match a pattern such as *.csv, which Windows's shells pass on as it is."""
    if path.exists() or not re.search(r"[*?]|\[.+\]", str(path)):
        return [path]
    # Brackets are first taken as part of a name, as in "tests [2024]/*.csv".
    for pattern in (str(path).replace("[", "[[]"), str(path)):
        found = map(Path, glob.glob(pattern, recursive=True))  # noqa: PTH207, as Path.glob takes no absolute pattern
        if matches := sorted(match for match in found if match.is_file() and not match.name.startswith("~$")):
            return matches
    raise InputError(f"{path}: no file matches. Check the folder and the pattern.")


def _split(table: Table, origin: str, id_columns: Sequence[str], groups: Sequence[str]) -> list[Record]:
    if not len(table):
        raise InputError(f"{table.title} has no readings under its header. Check the file and the sheet.")
    ids = [table.column(name) for name in id_columns] or _usual_id(table)
    columns = list(dict.fromkeys([*(table.column(name) for name in groups if table.find(name)), *ids]))
    if not columns:
        return [Record(origin, table, np.arange(len(table)), origin)]
    labels, notices = zip(*(column.labels() for column in columns), strict=True)
    table.warnings = [*table.warnings, *(notice for some in notices for notice in some)]
    rows: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(*labels, strict=True)):
        rows.setdefault(key, []).append(row)
    return [
        Record(
            " ".join(filter(None, key)) or "(no id)",
            table,
            np.array(own),
            origin,
            keys={column.name: label for column, label in zip(columns, key, strict=True)},
        )
        for key, own in rows.items()
    ]


def _usual_id(table: Table) -> list[Column]:
    """Return the columns that are named like an id, and do not just count the readings."""
    return [
        column
        for column in table.columns
        if _ID_NAMES.fullmatch(column.name)
        and 0 < len(set(column.text) - {""}) * _LEAST_ROWS_OF_A_SPECIMEN <= len(table)
    ]


def _attach_facts(records: list[Record], table: Table) -> None:
    ids = table.columns[0]
    for record in records:
        name = record.id if record.id in ids.text or record.origin not in ids.text else record.origin
        rows = np.flatnonzero(ids.text == name)
        if len(rows) > 1:
            raise InputError(f'{table.place(rows[1], ids)}: "{name}" is there twice. Keep one row a specimen.')
        if not len(rows):
            raise InputError(
                f'{table.title}: the first column, {ids.name}, has no "{record.id}". {suggestion(record.id, ids.text)}'
            )
        record.facts = Record(record.id, table, rows, keys={ids.name: name})
