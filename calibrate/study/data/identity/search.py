"""The search for rows that hold the same test, within a table and between tables."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from calibrate.arrays import Array, Indices, Mask
from calibrate.study.data.identity.chance import Ties, first_alike, joint_codes, partners
from calibrate.study.data.identity.columns import Roles
from calibrate.study.data.identity.parts import Part
from calibrate.study.data.identity.rounding import as_compared, grid_step, snapped
from calibrate.tables import Column, Table

_LONE_CHANCE = 0.3
"""Without names or replicates, equal rows are repeats unless their results are coarser than this, as 2 digits are."""
_FEWEST_REVISED, _FEWEST_IN_A_COPY, _NEARLY_ALL = 3, 5, 0.9


def originals(table: Table, rows: Indices, simulated: Mask, roles: Roles) -> Indices:
    """Return for each row of the table the one that it repeats, or else itself. Only `rows` are searched."""
    found = np.arange(len(table))
    if not roles.results:
        return found
    parts = Part.all_of(table, rows, simulated)
    # Of a test in two tables, the original is in the one that gives the model more of its inputs.
    parts.sort(key=lambda part: -sum(map(part.has, roles.inputs)))
    result = max(roles.results, key=lambda column: len(np.unique(column.numbers[rows])))
    # A table is compared with itself first, so that a repeat of another table's test is known as that.
    for earlier, later in sorted(combinations_with_replacement(parts, 2), key=lambda pair: pair[0] is not pair[1]):
        if earlier.is_simulated == later.is_simulated:
            search = _Search([earlier] if earlier is later else [earlier, later], table.columns, roles, result)
            repeated = search.originals()
            copies = repeated != np.arange(len(repeated))
            found[search.rows[copies]] = search.rows[repeated[copies]]
    while (found[found] != found).any():
        found = found[found]
    return found


class _Search:
    """In one part, or in an earlier and a later one. Its arrays have an entry for each of their rows."""

    def __init__(self, parts: Sequence[Part], columns: Sequence[Column], roles: Roles, result: Column) -> None:
        self.parts, self.roles, self.result = parts, roles, result
        self.shared = [c for c in columns if c is not result and all(part.has(c) for part in parts)]
        self.used = [column for column in self.shared if column in (*roles.results, *roles.inputs)]
        self.rows = np.concatenate([part.rows for part in parts])
        self.itself = np.arange(len(self.rows))
        self.is_earlier = self.itself < len(parts[0].rows)
        self._number_codes: dict[Column, Indices] = {}
        self._joint_codes: dict[tuple[Column, ...], Indices] = {}
        numbers = self._numbers(result)
        self.has_result = (numbers > 0) & np.isfinite(numbers)
        self.results = np.where(self.has_result, numbers, 1)

    def originals(self) -> Indices:
        if not self._is_tied(self._paired([])).any():
            return self.itself
        found = self._by_name()
        if self._is_tied(self._paired(self.used)).any() and self._is_tied(self._paired(self.contents)).any():
            found = self._merged(found, self._by_contents())
        if len(self.parts) == 1:
            return found
        found = self._merged(found, self._revised(overlaps=bool((found != self.itself).any())))
        return self._merged(found, self._like_those_found(found))

    def _by_name(self) -> Indices:
        """S1 of two laboratories are two tests. So names count only if most that recur have the same result again."""
        if self.names is None:
            return self.itself
        codes = self._codes(self.names)
        codes = np.where(codes < 0, -1 - self.itself, codes)
        if not (namesakes := self._is_tied(self._first(codes))).any():
            return self.itself
        paired = self._first(joint_codes(codes, self._joint([])))
        same = self._mostly_alike(paired)
        return same if 2 * self._is_tied(same).sum() > namesakes.sum() else self.itself

    def _by_contents(self) -> Indices:
        paired, ties = self._paired(self.contents), self._ties(self.used)
        tied = self._is_tied(paired)
        is_lone = self.names is None and not ties.has_replicates and ties.chances[tied].prod() < _LONE_CHANCE
        found = np.where(tied if is_lone or self._is_a_copy() else ties.beyond_chance(tied), paired, self.itself)
        return self._merged(self._merged(found, self._same_label()), ties.copied_runs(self._joint(self.contents)))

    def _same_label(self) -> Indices:
        """Within one table, replicates would not share a name or a running number."""
        part, *others = self.parts
        labels = [c for c in self.shared if c is self.names or (c not in self.used and part.is_counted_by(c))]
        if others or not labels:
            return self.itself
        has_label = np.any([column.text[self.rows] != "" for column in labels], axis=0)
        return np.where(has_label, self._paired([*self.contents, *labels]), self.itself)

    def _is_a_copy(self) -> bool:
        """Tell whether the smaller table stands in the other as a whole, however coarse its results are."""
        if len(self.parts) == 1:
            return False
        codes, sides = self._joint(self.contents), (self.is_earlier, ~self.is_earlier)
        fewer, more = sorted((np.bincount(codes[side], minlength=len(codes)) for side in sides), key=np.sum)
        matches = (fewer == more)[fewer > 0]
        return bool(fewer.sum() >= _FEWEST_IN_A_COPY and len(matches) > 2 and matches.mean() > _NEARLY_ALL)

    def _revised(self, *, overlaps: bool) -> Indices:
        """Find the tests that came again with other predictions or side columns, by a result that no other test has."""
        paired = self._paired([column for column in self.used if column not in self.roles.predictions])
        codes = self._joint([])
        tied = self._is_tied(paired) & (np.bincount(codes)[codes] == 2)
        if self.parts[0].is_simulated or not tied.any():
            return self.itself
        ties = self._ties([])
        tied &= ties.chances < 1
        if not overlaps and not ties.beyond_chance(tied).any():
            return self.itself
        found = self._mostly_alike(np.where(tied, paired, self.itself))
        tied = self._is_tied(found)
        return found if overlaps or (tied.sum() >= _FEWEST_REVISED and ties.beyond_chance(tied).any()) else self.itself

    def _like_those_found(self, found: Indices) -> Indices:
        """Where two tables overlap, a test that agrees in all that the repeats agree in is a repeat too."""
        copies = found != self.itself
        if not copies.any():
            return found
        columns = self.contents
        if copies.sum() >= _FEWEST_REVISED:
            columns = [c for c in columns if (self._codes(c) == self._codes(c)[found])[copies].mean() > _NEARLY_ALL]
        return self._mostly_alike(self._paired(columns))

    @cached_property
    def contents(self) -> list[Column]:
        """The columns that describe the test itself. Remarks and references may be worded anew in a copy."""
        if self.parts[0].is_simulated:
            # Equal inputs always give equal results here, so whatever tells two rows apart counts.
            return [column for column in self.shared if len(self.parts) == 1 or not self._is_counter(column)]
        return [c for c in self.shared if c in self.used or (c.is_numeric and not self._is_counter(c))]

    @cached_property
    def names(self) -> Column | None:
        """The column that names the tests, whether or not the study says so."""
        unused = sorted((c for c in self.shared if c not in self.used), key=lambda column: column is not self.roles.id)
        return next((column for column in unused if all(part.is_named_by(column) for part in self.parts)), None)

    def _is_counter(self, column: Column) -> bool:
        is_id = column is self.roles.id
        return column not in self.used and (is_id or any(part.is_counted_by(column) for part in self.parts))

    def _mostly_alike(self, paired: Indices) -> Indices:
        """Keep the pairs that agree in at least half of the columns that vary."""
        if (paired == self.itself).all():
            return paired
        varying = [codes for column in self.contents if np.ptp(codes := self._codes(column))]
        agreeing = np.sum([np.zeros(len(paired)), *(codes == codes[paired] for codes in varying)], axis=0)
        return np.where(2 * agreeing >= len(varying), paired, self.itself)

    def _ties(self, inputs: Sequence[Column]) -> Ties:
        """Chance is judged by the model's inputs alone. Another column may follow from the result, as a ratio does."""
        classes = joint_codes(np.where(self.has_result, -1, self.itself), *map(self._codes, inputs))
        rounding = np.concatenate([part.steps(self.result) for part in self.parts])
        rounding = np.maximum(rounding, rounding[self._paired([])]).clip(grid_step(self.results[self.has_result]))
        return Ties(classes, self.results, np.where(self.has_result, rounding, 1), self.is_earlier)

    def _is_tied(self, paired: Indices) -> Mask:
        return np.asarray((paired != self.itself) & self.has_result)

    def _merged(self, found: Indices, further: Indices) -> Indices:
        return np.where(found == self.itself, further, found)

    def _paired(self, columns: Sequence[Column]) -> Indices:
        return self._first(self._joint(columns))

    def _first(self, codes: Indices) -> Indices:
        return first_alike(codes) if len(self.parts) == 1 else partners(codes, len(self.parts[0].rows))

    def _joint(self, columns: Sequence[Column]) -> Indices:
        """Return a code for each row's result together with these cells."""
        if (key := tuple(columns)) not in self._joint_codes:
            self._joint_codes[key] = joint_codes(self._codes(self.result), *map(self._codes, columns))
        return self._joint_codes[key]

    def _codes(self, column: Column) -> Indices:
        if not column.is_numeric:
            return self.parts[0].text_codes(column).take(self.rows)
        if column not in self._number_codes:
            self._number_codes[column] = np.unique(self._numbers(column), return_inverse=True)[1]
        return self._number_codes[column]

    def _numbers(self, column: Column) -> Array:
        """Return the cells, each as coarse as its copy in the other table."""
        numbers = [column.numbers[part.rows] for part in self.parts]
        if len(self.parts) > 1:
            (first, second), (of_first, of_second) = numbers, (part.tolerances(column) for part in self.parts)
            second = snapped(second, first, of_first)
            numbers = [np.where(np.isin(first, second), first, snapped(first, second, of_second)), second]
        return as_compared(np.concatenate(numbers))
