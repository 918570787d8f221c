"""A saved study's spreadsheets as the engine reads them. Reading is slow and files never change, so it is kept."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from calibrate.app.studies.storage import SavedStudy
from calibrate.errors import InputError
from calibrate.study.data.loading import needed_columns, read_source, sources_of
from calibrate.study.loaded import LoadedStudy
from calibrate.study.settings import FileSettings, Source, Study
from calibrate.tables import ReadOptions, Table, join_tables
from calibrate.tables.reader import read_sheet, sheet_names
from calibrate.tables.sheet import Sheet

QUESTIONS = ("data.sheet", "data.header_row", "data.encoding")
"""The keys of the errors that a choice on the page can settle."""
T = TypeVar("T")


@lru_cache(maxsize=24)
def _last_reading(file: Path, written_at: int, part: tuple[str | None, ...]) -> dict[object, Any]:
    """Return the place for one reading of a part of a file. A deleted study leaves its paths to the next of its name,
    so the file's time counts too."""
    return {}


def _kept(file: Path, part: tuple[str | None, ...], way: object, read: Callable[[], T]) -> T:
    last = _last_reading(file, file.stat().st_mtime_ns, part)
    outcome: T | InputError | None = last.get(way)
    if outcome is None:
        last.clear()
        try:
            outcome = read()
        except InputError as error:
            outcome = error
        last[way] = outcome
    if isinstance(outcome, InputError):
        raise outcome.with_traceback(None)
    return outcome


def file_of(saved: SavedStudy, study: Study, source: FileSettings) -> Path:
    return saved.file.with_name(source.file or str(study.data.file))


def table_of(saved: SavedStudy, study: Study, source: FileSettings) -> Table:
    settings = source.model_dump_json(include=set(Source.model_fields))
    way = (settings, frozenset(needed_columns(study)), bool(study.data.sources))
    file = file_of(saved, study, source)
    return _kept(file, ("table", source.sheet), way, lambda: read_source(study, source, file.parent))


def sheets_in(file: Path) -> list[str]:
    return _kept(file, ("sheets",), None, lambda: sheet_names(file))


def cells_of(file: Path, sheet: str | None, separator: str | None, encoding: str | None) -> Sheet:
    options = ReadOptions(sheet=sheet, separator=separator, encoding=encoding)
    return _kept(file, ("cells", sheet), (separator, encoding), lambda: read_sheet(file, options))


def load(saved: SavedStudy, study: Study) -> LoadedStudy:
    table = join_tables([table_of(saved, study, source) for source in sources_of(study)])
    return LoadedStudy(study, saved.name, saved.file, table)


def is_readable(saved: SavedStudy, study: Study, source: FileSettings) -> bool:
    """Tell whether the reader has no question left. A fault that no choice can mend is raised."""
    try:
        table_of(saved, study, source)
    except InputError as error:
        if error.key not in QUESTIONS:
            raise
        return False
    return True
