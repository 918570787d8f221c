"""The way from a table's columns to a result, as nodes in the order of their evaluation."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

import numpy as np

from calibrate.arrays import Array, Indices, Mask
from calibrate.errors import InputError, RowError
from calibrate.formulas.evaluation import is_gap
from calibrate.tables import Column, Table

Values: TypeAlias = dict[str, Any]
"""An array for each key, with one entry for each row that is evaluated."""
_MOST_REMEMBERED, _MOST_REMEMBERED_ROWS = 200, 5000


class CellError(RowError):
    """A fault that one column's cell is to blame for."""

    def __init__(self, message: str, row: int, column: Column | None) -> None:
        super().__init__(message, row)
        self.column = column


@dataclass(frozen=True)
class Leaf:
    column: Column
    cells: Any
    is_text: bool


@dataclass(frozen=True)
class Node:
    gives: tuple[str, ...]
    needs: tuple[str, ...]
    compute: Callable[[Values], Sequence[Any]]
    uses: Callable[[Values, Mask], Mapping[str, Mask]] | None = None
    """Of the given rows, those that depend on each need. Without it, all do."""
    optional: tuple[str, ...] = ()
    """The needs that may have gaps."""
    fixed: bool = False
    """Whether it keeps its values while others are varied."""
    varied: Callable[[Values], Sequence[Any]] | None = None
    """Takes the place of `compute` for values other than the measured ones, which may lie outside a table."""

    def remembering(self) -> Self:
        """Return the node that computes its first few results only once."""
        known: dict[bytes, Sequence[Any]] = {}

        def compute(values: Values) -> Sequence[Any]:
            if len(values[self.needs[0]]) > _MOST_REMEMBERED_ROWS:
                return self.compute(values)
            arrays = (values[need] for need in self.needs)
            parts = (repr(a.tolist()).encode() if a.dtype.kind == "O" else a.tobytes() for a in arrays)
            if (key := hashlib.sha256(b"\0".join(parts)).digest()) in known:
                return known[key]
            results = self.compute(values)
            if len(known) < _MOST_REMEMBERED:
                known[key] = results
            return results

        return replace(self, compute=compute)


_Follow: TypeAlias = Callable[[Node, Values, Mask], Mapping[str, Mask]]


@dataclass(frozen=True)
class Graph:
    table: Table
    leaves: Mapping[str, Leaf]
    nodes: Sequence[Node]

    def leading_to(self, targets: Collection[str], known: Collection[str] = ()) -> Self:
        """Return the part that the targets follow from, up to the keys that are known."""
        needed, nodes = set(targets), []
        for node in reversed(self.nodes):
            if needed.intersection(node.gives) and node.gives[0] not in known:
                needed.update(node.needs)
                nodes.append(node)
        return replace(self, leaves={k: v for k, v in self.leaves.items() if k in needed}, nodes=nodes[::-1])

    def following(self, key: str) -> Self:
        """Return the nodes that follow from a key."""
        reached, nodes = {key}, []
        for node in self.nodes:
            if reached.intersection(node.needs):
                reached.update(node.gives)
                nodes.append(node)
        return replace(self, leaves={}, nodes=nodes)

    def unfixed(self) -> Self:
        """Return the graph in which a designer's choices, too, follow what is varied."""
        return replace(self, nodes=[replace(node, fixed=False) for node in self.nodes])

    @property
    def keys(self) -> set[str]:
        return {key for node in self.nodes for key in node.gives}

    def evaluate(self, rows: Indices, known: Values | None = None) -> Values:
        values = dict(known or {})
        values |= {key: leaf.cells[rows] for key, leaf in self.leaves.items() if key not in values}
        with self._placing_faults(rows):
            for node in self.nodes:
                if node.gives[0] not in values:
                    values |= _computed(node, values, len(rows))
        return values

    def recomputed(self, values: Values, size: int, *, is_varied: bool) -> Values:
        """Return the values with every node computed again. It is for use within a node, so faults get no place."""
        values = dict(values)
        for node in self.nodes:
            values |= _computed(node, values, size, is_varied=is_varied)
        return values

    def vary(
        self,
        rows: Indices,
        values: Values,
        changes: Mapping[str, Callable[[Array], Array]],
        offsets: Mapping[str, Array] | None = None,
    ) -> Values:
        """Return the values with some changed, computing again only what follows from those.

        An offset is added to its key whenever that is computed again.
        """
        values, changed = dict(values), set[str]()
        with self._placing_faults(rows):
            for node in self.nodes:
                if not node.fixed and not changed.isdisjoint(node.needs):
                    values |= _computed(node, values, len(rows), is_varied=True)
                    values |= {key: values[key] + offsets[key] for key in node.gives if offsets and key in offsets}
                    changed.update(node.gives)
                if (key := node.gives[0]) in changes:
                    values[key] = changes[key](values[key])
                    changed.add(key)
        return values

    def gaps(self, rows: Indices, values: Values, targets: Collection[str]) -> dict[str, Mask]:
        """Return, by column, the rows whose empty cell leaves a target without a value.

        A cell that a target depends on, and that holds something other than a number, raises.
        """
        suspects = {
            key: leaf.column for key, leaf in self.leaves.items() if not leaf.is_text and leaf.column.faulty.any()
        }
        needed = self._traced(values, dict.fromkeys(targets, rows >= 0), _used) if suspects else {}
        for key, column in suspects.items():
            if (faulty := column.faulty[rows] & needed.get(key, np.False_)).any():
                raise column.error(rows[np.argmax(faulty)])
        gaps: dict[str, Mask] = {}
        for key, mask in self._traced(values, {key: is_gap(values[key]) for key in targets}, _blamed).items():
            name = self.leaves[key].column.name
            gaps[name] = gaps[name] | mask if name in gaps else mask
        return gaps

    def rows_using(self, values: Values, target: str, rows: Mask) -> dict[str, Mask]:
        """Return, for each key, those of `rows` whose target depends on it."""
        return self._reached(values, {target: rows}, _used)

    def _traced(self, values: Values, start: Mapping[str, Mask], follow: _Follow) -> dict[str, Mask]:
        reached = self._reached(values, start, follow)
        return {key: reached[key] for key in self.leaves if key in reached and reached[key].any()}

    def _reached(self, values: Values, start: Mapping[str, Mask], follow: _Follow) -> dict[str, Mask]:
        """Follow rows backwards through the nodes, and return those that reach each key."""
        reached = dict(start)
        for node in reversed(self.nodes):
            active = np.logical_or.reduce([reached[key] for key in node.gives if key in reached])
            if active.any():
                for key, mask in follow(node, values, active).items():
                    reached[key] = mask | reached.get(key, np.False_)
        return reached

    @contextmanager
    def _placing_faults(self, rows: Indices) -> Iterator[None]:
        try:
            with np.errstate(all="ignore"):
                yield
        except RowError as error:
            column = error.column if isinstance(error, CellError) else None
            raise InputError(f"{self.table.place(rows[error.row], column)}: {error}") from None


def all_rows(table: Table) -> Indices:
    return np.arange(len(table))


def values_at(values: Mapping[str, Any], tests: Indices | Mask | slice) -> Values:
    return {key: array[tests] for key, array in values.items()}


def _computed(node: Node, values: Values, size: int, *, is_varied: bool = False) -> Values:
    compute = node.varied if is_varied and node.varied else node.compute
    results = zip(node.gives, compute(values), strict=True)
    return {key: result if np.shape(result) == (size,) else np.broadcast_to(result, size) for key, result in results}


def _used(node: Node, values: Values, rows: Mask) -> Mapping[str, Mask]:
    return node.uses(values, rows) if node.uses else dict.fromkeys(node.needs, rows)


def _blamed(node: Node, values: Values, rows: Mask) -> Mapping[str, Mask]:
    """An optional need's gap is to blame only where no other need has one."""
    gaps = {key: mask & is_gap(values[key]) for key, mask in _used(node, values, rows).items()}
    explained = np.logical_or.reduce([mask for key, mask in gaps.items() if key not in node.optional])
    return {key: mask & np.logical_not(explained) if key in node.optional else mask for key, mask in gaps.items()}
