"""The Tests screen: each sheet as it stands, with what the reader made of it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from calibrate.app.screens.trial import trial_of
from calibrate.app.studies.reading import cells_of, file_of, load, sheets_in, table_of
from calibrate.app.studies.storage import SavedStudy
from calibrate.app.wording import FormError, in_page_terms
from calibrate.errors import InputError, Notice
from calibrate.study.data.identity.repeats import CODE as REPEATS
from calibrate.study.data.loading import sources_of
from calibrate.study.settings import FileSettings, Study
from calibrate.tables import Column, Reading, Table
from calibrate.tables.sheet import Sheet, column_letters, excerpt, shown

FIRST_ROWS, MOST_ROWS = 30, 2000
_MOST_NOTED_ROWS, _FAULTS_PER_COLUMN, _MOST_COLUMNS = 40, 3, 150


@dataclass(frozen=True)
class Head:
    """What stands above a column of the sheet."""

    letter: str
    name: str = ""
    """Empty where the column is not read."""
    is_numeric: bool = False
    unit: str = ""
    stated_unit: str = ""
    is_unit_open: bool = False
    """Whether the sheet leaves its unit to the user."""
    expected_unit: str = ""
    """The first file's unit for it, where this file gives none."""
    renamed_from: str = ""
    other_names: Sequence[str] = ()
    """The first file's columns that it may be."""


@dataclass(frozen=True)
class Fault:
    text: str
    question: str
    """The study's key that would settle it, if any."""
    column: str


@dataclass(frozen=True)
class Row:
    number: int
    cells: Sequence[str]
    role: str
    """"header", "test", "left-out", or empty for any other."""
    reason: str
    faults: Mapping[int, Fault]
    """By the cell's position."""
    follows_gap: bool
    """Whether rows before it are not shown."""


@dataclass(frozen=True)
class SheetView:
    file: str
    settings: FileSettings
    sheets: Sequence[str] = ()
    sheet: str | None = None
    reading: Reading | None = None
    tests: int = 0
    left_out: int = 0
    unused: Mapping[int, str] = field(default_factory=dict)
    """The tests that the study leaves out: the reason, by the row's number."""
    lacking: Sequence[str] = ()
    """The first file's columns that this one lacks, if none of its tests can be used."""
    problem: FormError | None = None
    warnings: Sequence[str] = ()
    heads: Sequence[Head] = ()
    rows: Sequence[Row] = ()
    rows_not_shown: int = 0
    rows_in_all: int = 0
    columns_not_shown: int = 0


def sheet_views(saved: SavedStudy, study: Study, window: range) -> list[SheetView]:
    """`window` holds the positions of the rows to show."""
    views = []
    for view, table, first in _read(saved, study):
        encoding = view.reading.encoding if view.reading else view.settings.encoding
        with suppress(InputError):  # the problem says why
            sheet = cells_of(saved.file.with_name(view.file), view.sheet, view.settings.separator, encoding)
            view = _with_cells(view, sheet, table, first, window)
        views.append(view)
    return views


def needs_an_answer(saved: SavedStudy, study: Study) -> bool:
    """Tell whether a file's tests cannot be used until something is chosen on this screen."""
    return any(view.problem or view.lacking for view, _, _ in _read(saved, study))


def _read(saved: SavedStudy, study: Study) -> Iterator[tuple[SheetView, Table | None, Table | None]]:
    """Yield each source's view without its cells, its table, and the first source's table if that is another."""
    reasons, first, start = _reasons_by_row(saved, study), None, 0
    for index, source in enumerate(sources_of(study)):
        view, table = _view(saved, study, source)
        if table:
            numbers = enumerate(table.row_numbers.tolist(), start)
            view = replace(view, unused={number: reasons[row] for row, number in numbers if row in reasons})
            start += len(table)
            if first and len(view.unused) == len(table):
                view = replace(view, lacking=_needed(_lacking(first, table), view.unused))
        yield view, table, first
        first = first if index else table


def _reasons_by_row(saved: SavedStudy, study: Study) -> dict[int, str]:
    try:
        return {row: exclusion.reason for row, exclusion in trial_of(load(saved, study)).left_out.items()}
    except InputError:
        return {}


def _needed(names: Sequence[str], unused: Mapping[int, str]) -> list[str]:
    gaps = {reason for reason in unused.values() if reason.startswith("no value in")}
    return [name for name in names if any(f" {name}," in reason for reason in gaps)]


def _view(saved: SavedStudy, study: Study, source: FileSettings) -> tuple[SheetView, Table | None]:
    file = file_of(saved, study, source)
    view, table = SheetView(file.name, source), None
    try:
        view = replace(view, sheets=sheets_in(file))
        view = replace(view, sheet=view.sheets[0] if len(view.sheets) == 1 else source.sheet)
        table = table_of(saved, study, source)
        reading = table.readings[0]
        view = replace(view, sheet=reading.sheet, reading=reading, tests=len(table), warnings=list(_warnings(table)))
        view = replace(view, left_out=sum(len(part.left_out) for part in table.readings))
    except InputError as error:
        view = replace(view, problem=FormError.of(error))
    return view, table


def _warnings(table: Table) -> Iterator[str]:
    notices = [*table.warnings, *(notice for column in table.columns if column.is_numeric for notice in column.notices)]
    return (_without_title(notice, table) for notice in dict.fromkeys(notices) if notice.code != REPEATS)


def _without_title(message: Notice | InputError, table: Table) -> str:
    text = in_page_terms(message).removeprefix(f"{table.title}: ").removeprefix(f"{table.title}, ")
    return text.replace("cell", "Cell", 1) if text.startswith("cell ") else text


def _with_cells(view: SheetView, sheet: Sheet, table: Table | None, first: Table | None, window: range) -> SheetView:
    numbers = sheet.columns[:_MOST_COLUMNS].tolist()
    columns = {column.positions[0]: column for column in table.columns} if table else {}
    heads = [
        _head(number, columns[number], view.settings, table, first)
        if table and number in columns
        else Head(column_letters(number))
        for number in numbers
    ]
    rows = list(_rows(sheet, numbers, table, view.unused, window))
    return replace(
        view,
        heads=heads,
        rows=rows,
        rows_in_all=len(sheet.rows),
        rows_not_shown=len(sheet.rows) - len(rows),
        columns_not_shown=len(sheet.columns) - len(numbers),
    )


def _head(number: int, column: Column, settings: FileSettings, table: Table, first: Table | None) -> Head:
    unit = column.unit if column.is_numeric else None
    stated = next((label for name, label in settings.units.items() if name in column.names), "")
    is_doubtful = column.is_numeric and any(notice.code == "unit-assumed" for notice in column.notices)
    head = Head(
        column_letters(number),
        column.name,
        column.is_numeric,
        unit.label if unit else "",
        stated,
        is_unit_open=column.is_numeric and bool(unit is None or stated or is_doubtful),
    )
    if first is None:
        return head
    namesake, renamed = _namesake(column, first), settings.columns.get(column.name, "")
    if namesake and namesake.is_numeric and namesake.unit and column.is_numeric and not unit:
        head = replace(head, expected_unit=namesake.unit.label)
    if namesake and not renamed:
        return head
    lacking = _lacking(first, table)
    return replace(head, renamed_from=renamed, other_names=[column.name, *lacking] if renamed else lacking)


def _lacking(first: Table, table: Table) -> list[str]:
    return [other.name for other in first.columns if other.positions[0] and not _namesake(other, table)]


def _namesake(column: Column, table: Table) -> Column | None:
    with suppress(InputError):
        return table.find(column.name)
    return None


def _rows(
    sheet: Sheet, columns: list[int], table: Table | None, unused: Mapping[int, str], window: range
) -> Iterator[Row]:
    readings = table.readings if table else ()
    reasons = {row.row: row.reason for reading in readings for row in reading.left_out}
    roles = dict.fromkeys(reasons, "left-out") | dict.fromkeys(table.row_numbers.tolist() if table else (), "test")
    reasons, roles = reasons | dict(unused), roles | dict.fromkeys(unused, "left-out")
    headers = [reading.header_row for reading in readings if reading.header_row]
    faults = _faults(table) if table else {}
    noted = [*headers, *sorted(faults)[:_MOST_NOTED_ROWS], *sorted(reasons)[:_MOST_NOTED_ROWS]]
    last, positions = -1, np.arange(len(sheet.rows))
    is_in_window = (positions >= window.start) & (positions < window.stop)
    for at in np.flatnonzero(is_in_window | np.isin(sheet.rows, noted)).tolist():
        number = int(sheet.rows[at])
        own = faults.get(number, {})
        yield Row(
            number,
            [_cell_text(cell) for cell in sheet.cells[at, : len(columns)]],
            roles.get(number, "header" if table else ""),
            reasons.get(number, ""),
            {position: own[column] for position, column in enumerate(columns) if column in own},
            follows_gap=at > last + 1,
        )
        last = at


def _cell_text(cell: object) -> str:
    return f"{cell:.7g}" if type(cell) is float and abs(cell) < 1e6 else excerpt([shown(cell)], 40)


def _faults(table: Table) -> dict[int, dict[int | None, Fault]]:
    """Return the first faulty cells of each column of numbers, by their row and column in the sheet."""
    faults: dict[int, dict[int | None, Fault]] = {}
    for column in (column for column in table.columns if column.is_numeric):
        questions = column.values.questions
        faulty = np.flatnonzero(column.faulty).tolist()
        first_of_each_question = {questions[row]: row for row in reversed(faulty) if row in questions}.values()
        others = [row for row in faulty if row not in questions][:_FAULTS_PER_COLUMN]
        for row in (*first_of_each_question, *others):
            fault = Fault(_without_title(column.error(row), table), questions.get(row, ""), column.name)
            faults.setdefault(int(table.row_numbers[row]), {})[column.positions[table.part[row]]] = fault
    return faults
