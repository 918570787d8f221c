"""The rows that the entries of data.exclude mean."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calibrate.arrays import Indices, Labels, Mask
from calibrate.errors import Notice, listing, suggestion
from calibrate.remedies import Remedy, toml_key
from calibrate.study.data.identity.cells import Cells
from calibrate.study.data.identity.columns import Roles
from calibrate.study.data.identity.names import distinct_names, is_number, short_place, spelling
from calibrate.study.data.identity.rounding import as_compared
from calibrate.study.loaded import LoadedStudy
from calibrate.study.settings import ExcludedTest
from calibrate.tables import Column

KEY = "data.exclude"
_NO_ROWS = np.zeros(0, dtype=np.intp)
_MOST_LINES = 5
_ADDITION = re.compile(r" \(.*\)$")
"""As in "7 (row 11)", which tells two entries with one id apart."""


@dataclass(frozen=True)
class Found:
    """What one entry means in the present table."""

    reason: str
    rows: Indices
    is_pinned: bool
    """Whether the entry gives the test's cells, and not only its id."""
    notice: Notice | None = None
    twins: Sequence[int] = ()
    """The rows of other tables that have the same cells."""


class Exclusions:
    def __init__(self, loaded: LoadedStudy, ids: Labels) -> None:
        self.loaded, self.ids = loaded, ids
        self._free = np.ones(len(ids), dtype=bool)
        self.found: dict[str, Found] = {}
        for name, entry in loaded.study.data.exclude.items():
            if isinstance(entry, str):
                self.found[name] = self._by_id(name.strip(), entry)
            else:
                self.found[name] = self._by_cells(name.strip(), entry)
                self._free[self.found[name].rows] = False

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.loaded.table, Roles.of(self.loaded))

    @cached_property
    def names(self) -> Labels:
        """A name for each row that no other row has."""
        return distinct_names(self.loaded.table, self.ids)

    @property
    def rows(self) -> Indices:
        return np.concatenate([_NO_ROWS, *(found.rows for found in self.found.values())])

    @property
    def pinned_rows(self) -> Indices:
        return np.flatnonzero(~self._free)

    def require_known_ids(self) -> None:
        """Refuse an id that no test has, unless cells stand beside it. It is usually misspelt."""
        for name, found in self.found.items():
            if not found.is_pinned and not len(found.rows):
                hint = suggestion(name, self.ids[:5000])
                raise self.loaded.error(KEY, f'no test has the id "{name}" ({found.reason}). {hint}')

    def notices(self, in_use: Indices) -> Iterator[Notice]:
        yield from (found.notice for found in self.found.values() if found.notice)
        for name, found in self.found.items():
            if found.twins and len(twins := np.intersect1d(found.twins, in_use)):
                yield Notice(
                    "exclusion-ambiguous",
                    f'The test "{name}" is left out ({found.reason}), but its values also stand in '
                    f"{self._places(twins)}, and count there. If that is the same test, leave it out too.",
                )
        plain = {name: found for name, found in self.found.items() if not found.is_pinned and not found.notice}
        if numbered := [name for name in plain if is_number(name.strip())]:
            entries = {name: self._entry(plain[name].reason, plain[name].rows[0]) for name in numbered[:_MOST_LINES]}
            yield Notice(
                "exclusion-by-number",
                f"Some tests are left out by their numbers alone: {listing(numbered)}. In a newer file, a number may "
                "mean another test.",
                *(
                    Remedy(f"If {name} is the right one, use", f"{KEY}.{toml_key(name)}", e)
                    for name, e in entries.items()
                ),
            )

    def _by_id(self, name: str, reason: str) -> Found:
        reason, table = reason or "excluded by the study", self.loaded.table
        named = np.flatnonzero(self.ids == name)
        if not len(named):
            return self._by_another_spelling(name, reason)
        if len(named) == 1:
            return Found(reason, named, is_pinned=False)
        # A further file may use the same ids for other tests.
        titles = np.array([reading.title for reading in table.readings])[table.part[named]]
        rows, others = named[titles == titles[0]], named[titles != titles[0]]
        spared = f", but not in {self._places(others)}" if len(others) else ""
        message = f'The id "{name}" stands on several rows. It is left out in {self._places(rows)}{spared}.'
        remedies = (
            Remedy(
                f"If you mean {short_place(table, row)}, replace its entry by",
                f"{KEY}.{toml_key(f'{name} ({at + 1})')}",
                self._entry(reason, row),
            )
            for at, row in enumerate(named[:_MOST_LINES].tolist())
        )
        return Found(reason, rows, False, Notice("exclusion-ambiguous", message, *remedies))

    def _by_another_spelling(self, name: str, reason: str) -> Found:
        rows = np.flatnonzero(self._spellings == spelling(name))
        if len(rows) != 1:
            return Found(reason, np.flatnonzero(self.names == name), is_pinned=False)
        message = f'No test has the id "{name}", so "{self.ids[rows[0]]}" is left out for its reason: {reason}.'
        return Found(reason, rows, False, Notice("exclusion-changed", message))

    def _by_cells(self, name: str, entry: ExcludedTest) -> Found:
        like, reason = self.cells.likeness(entry.cells), entry.reason or "excluded by the study"
        own_id = _ADDITION.sub("", name)
        is_named = np.isin(self._spellings, [spelling(name), spelling(own_id)])
        merits = (like.agreeing, -like.misfit, self.names == name, is_named)
        # Another test may have the same result, so a second cell or the id must agree too.
        is_confirmed = (like.agreeing > 1) | is_named | (len(entry.cells) == 1)
        possible = self._free & like.has_result & (like.agreeing > 0) & is_confirmed
        same, parts = possible & (like.differences == 0), self.loaded.table.part
        if len(rows := self._best(same, merits)):
            return Found(reason, rows, is_pinned=True, twins=np.flatnonzero(same & (parts != parts[rows[0]])).tolist())
        # The same result under the same name is the same test. So is one whose prediction alone was revised.
        measured = [mask for column, mask in like.differing.items() if column not in self.cells.roles.predictions]
        is_revised = ~np.any([np.zeros_like(possible), *measured], axis=0) & (like.agreeing > 1)
        is_corrected = is_named & (like.agreeing > like.differences if is_number(own_id) else True)
        if len(rows := self._best(possible & (is_revised | is_corrected), merits)):
            changed = listing([column.name for column, mask in like.differing.items() if mask[rows[0]]])
            message = (
                f'The test "{self.names[rows[0]]}" stays left out ({reason}), although it has changed in {changed}. '
                "Check that it is the same test."
            )
            return Found(reason, rows, True, Notice("exclusion-changed", message))
        namesakes = np.flatnonzero(is_named & self._free)
        other = f" That id now has other values, in {self._places(namesakes)}." if len(namesakes) else ""
        message = (
            f'The test "{name}" is to be left out ({reason}), but no single row has its values: '
            f"{', '.join(f'{key} = {value}' for key, value in entry.cells.items())}. No test is left out for it."
            f"{other}"
        )
        remedy = Remedy("If it is still among the tests, correct the cells of", f"{KEY}.{toml_key(name)}")
        return Found(reason, _NO_ROWS, True, Notice("exclusion-not-found", message, remedy))

    def _best(self, fitting: Mask, merits: Sequence[NDArray[Any]]) -> Indices:
        """Return the one row that fits best. Of rows that are the same to the study, that is the first."""
        rows = np.flatnonzero(fitting)
        for merit in merits:
            rows = rows[merit[rows] == merit[rows].max()] if len(rows) else rows
        used = (*self.cells.roles.results, *self.cells.roles.inputs)
        are_alike = len(rows) < 2 or all(_is_constant(column, rows) for column in used)
        return rows[:1] if are_alike else _NO_ROWS

    @cached_property
    def _spellings(self) -> Labels:
        return np.array(list(map(spelling, self.ids.tolist())), dtype=object)

    def _places(self, rows: Indices) -> str:
        return listing([short_place(self.loaded.table, row) for row in rows.tolist()], _MOST_LINES)

    def _entry(self, reason: str, row: int) -> dict[str, object]:
        return {"reason": reason, "cells": self.cells.of(row)}


def _is_constant(column: Column, rows: Indices) -> bool:
    return len(np.unique(as_compared(column.numbers[rows]) if column.is_numeric else column.text[rows])) == 1
