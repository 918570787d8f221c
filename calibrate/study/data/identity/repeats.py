"""Tests that stand in the data more than once, and what the study does with them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from calibrate.arrays import Indices, Labels, Mask
from calibrate.errors import Notice
from calibrate.output.text import count
from calibrate.remedies import Remedy
from calibrate.study.data.identity.columns import Roles
from calibrate.study.data.identity.exclusions import Exclusions
from calibrate.study.data.identity.names import is_row_number, short_place
from calibrate.study.data.identity.search import originals
from calibrate.study.loaded import LoadedStudy

CODE = "duplicate-rows"
_MOST_NAMED = 5


@dataclass(frozen=True)
class Repeats:
    loaded: LoadedStudy
    ids: Labels
    """Of all the table's rows."""
    rows: Indices
    originals: Indices
    """For each of `rows`, the row that it repeats."""
    of_excluded: Mask
    """For each of `rows`, whether the study leaves its original out."""

    @classmethod
    def among(cls, loaded: LoadedStudy, ids: Labels, rows: Indices, simulated: Mask, excluded: Exclusions) -> Self:
        """Search these rows, and the excluded ones, lest a copy bring such a test back."""
        is_simulated = np.full(len(ids), simulated.size > 0 and simulated.all())
        is_simulated[rows] = simulated
        found = originals(loaded.table, np.union1d(rows, excluded.rows), is_simulated, Roles.of(loaded))
        # An exclusion by contents holds for the test, whichever copy it fell on. One by id alone may mean the copy.
        stand_ins = np.arange(len(ids))
        stand_ins[found[excluded.pinned_rows]] = excluded.pinned_rows
        found = stand_ins[found]
        copies = rows[found[rows] != rows]
        return cls(loaded, ids, copies, found[copies], np.isin(found[copies], excluded.rows))

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def dropped(self) -> Mask:
        """Unless the study says otherwise, only a test that comes again in another table is left out."""
        choice, parts = self.loaded.study.data.repeats, self.loaded.table.part
        return np.full(len(self), choice == "drop") if choice else parts[self.rows] != parts[self.originals]

    @property
    def reasons(self) -> Labels:
        """Return the reason for each row that is dropped."""
        table = self.loaded.table
        reasons = np.array([f"repeats a test in {reading.title}" for reading in table.readings], dtype=object)
        return np.asarray(reasons[table.part[self.originals[self.dropped]]])

    def described(self, at: int) -> str:
        """Return "row 18 repeats row 3", for one of `rows`."""
        fate = " (left out)" if self.of_excluded[at] else ""
        return f"{self._name(self.rows[at])} repeats {self._name(self.originals[at])}{fate}"

    def notices(self) -> Iterator[Notice]:
        choice, dropped = self.loaded.study.data.repeats, self.dropped
        keep = Remedy("If they are different tests, use", "data.repeats", "keep")
        if choice == "keep" and len(self):
            yield self._notice(~dropped, "Tests that look like repeats count, as the study says")
        if choice is None and dropped.any():
            drop = Remedy("To confirm that, use", "data.repeats", "drop")
            yield self._notice(dropped, "Tests that come again in another table are counted only once", drop, keep)
        if choice is None and not dropped.all():
            drop = Remedy("To count each test once, use", "data.repeats", "drop")
            yield self._notice(~dropped, "Tests seem to be entered more than once, and every row counts", drop, keep)

    def _notice(self, marked: Mask, finding: str, *remedies: Remedy) -> Notice:
        at = np.flatnonzero(marked)
        named = "; ".join(map(self.described, at[:_MOST_NAMED].tolist()))
        more = f"; and {len(at) - _MOST_NAMED:,} more" if len(at) > _MOST_NAMED else ""
        return Notice(CODE, f"{finding} ({count(len(at), 'repeat')}): {named}{more}.", *remedies)

    def _name(self, row: int) -> str:
        place = short_place(self.loaded.table, row)
        return place if is_row_number(self.ids[row]) else f"{self.ids[row]} ({place})"
