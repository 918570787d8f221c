"""The tests that the user leaves out. Each is stored with its cells, and stays the same test when the files change."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from calibrate.app.studies.document import StudyDocument
from calibrate.app.studies.reading import load
from calibrate.app.studies.storage import SavedStudy
from calibrate.errors import InputError, suggestion
from calibrate.study.data.identity.exclusions import Exclusions
from calibrate.study.data.labels import row_ids
from calibrate.study.settings import Constant, ExcludedTest, Study

_NOT_FOUND = " (not found)"
_KEYS = ("data", "exclude")


@dataclass(frozen=True)
class _Entry:
    name: str
    reason: str
    cells: dict[str, Constant]
    place: str | None
    """Its file, sheet and row, if it is among the tests."""


def leave_out(saved: SavedStudy, document: StudyDocument, test: str, reason: str) -> None:
    """An empty reason takes the test back. An id that stands on several rows means them all."""
    if not reason and test in document.study.data.exclude:
        document.remove((*_KEYS, test))
        return
    excluded = _exclusions(saved, document.study)
    rows = np.flatnonzero((excluded.names == test) | (excluded.ids == test)).tolist()
    if reason and not rows:
        raise InputError(f'No test has the id "{test}". {suggestion(test, excluded.ids[:5000])}')
    chosen = [_entry(excluded, row, reason) for row in rows]
    places = {entry.place for entry in chosen}
    others = [entry for entry in _entries(excluded) if entry.place not in places]
    _write(document, [*others, *chosen] if reason else others)


def change_reason(document: StudyDocument, name: str, reason: str) -> None:
    entry = document.study.data.exclude.get(name)
    if entry is None:
        raise InputError(f'The test "{name}" is no longer left out. Reload the page.')
    if not reason:
        raise InputError('A test that is left out needs a reason. To count it again, choose "Take back".')
    document.put((*_KEYS, name, "reason") if isinstance(entry, ExcludedTest) else (*_KEYS, name), reason)


@contextmanager
def keeping_exclusions(saved: SavedStudy, document: StudyDocument, *, removes_tests: bool = False) -> Iterator[None]:
    """Keep the same tests left out, each under its present name, while the files or the way to read them change."""
    before = _readable_exclusions(saved, document.study)
    places = _write(document, list(_entries(before))) if before else {}
    yield
    if not (after := _readable_exclusions(saved, document.study)):
        return
    # A stored file never changes, so a row of it is the same test in whatever unit it is now read.
    table = after.loaded.table
    rows: dict[str | None, int] = {table.place(row): row for row in range(len(table))}
    kept = []
    for name, found in after.found.items():
        if (place := places.get(name)) in rows:
            kept.append(_entry(after, rows[place], found.reason))
        elif len(found.rows) or not (removes_tests and place):
            kept += _entries(after, [name])
    _write(document, kept)


def _exclusions(saved: SavedStudy, study: Study) -> Exclusions:
    loaded = load(saved, study)
    return Exclusions(loaded, row_ids(loaded))


def _readable_exclusions(saved: SavedStudy, study: Study) -> Exclusions | None:
    try:
        return _exclusions(saved, study) if study.data.exclude else None
    except InputError:
        return None


def _entry(excluded: Exclusions, row: int, reason: str) -> _Entry:
    return _Entry(excluded.names[row], reason, excluded.cells.of(row), excluded.loaded.table.place(row))


def _entries(excluded: Exclusions, names: Collection[str] | None = None) -> Iterator[_Entry]:
    """Yield an entry for each row that is left out, and for each test that is not found."""
    for name in excluded.found if names is None else names:
        found, stated = excluded.found[name], excluded.loaded.study.data.exclude[name]
        yield from (_entry(excluded, row, found.reason) for row in found.rows.tolist())
        if not len(found.rows):
            yield _Entry(name, found.reason, stated.cells if isinstance(stated, ExcludedTest) else {}, None)


def _write(document: StudyDocument, entries: Collection[_Entry]) -> dict[str, str | None]:
    """Store these entries and no others, and return their places by their keys."""
    by_key: dict[str, _Entry] = {}
    for entry in entries:
        name = entry.name
        # A test that is not found gives up its name, which another test may now have.
        if entry.place is None and entry.cells:
            name = name.removesuffix(_NOT_FOUND) + _NOT_FOUND
            while name in by_key:
                name = f"{name.removesuffix(_NOT_FOUND)}′{_NOT_FOUND}"
        by_key[name] = entry
    stated = document.study.data.model_dump()["exclude"]
    for name, entry in by_key.items():
        value = {"reason": entry.reason, "cells": entry.cells} if entry.cells else entry.reason
        if stated.get(name) != value:
            document.put((*_KEYS, name), value)
    for name in stated.keys() - by_key.keys():
        document.remove((*_KEYS, name))
    return {name: entry.place for name, entry in by_key.items()}
