"""The study's models at each test's measured values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Labels, Mask
from calibrate.errors import Notice, listing
from calibrate.formulas.evaluation import is_gap
from calibrate.study.data.selection import STOPPED, Selection, meeting_the_condition
from calibrate.study.data.subsets import in_groups
from calibrate.study.graph.model import ModelGraph
from calibrate.study.graph.nodes import Graph, Values, values_at


@dataclass(frozen=True)
class Measurement:
    """`values` has an entry for each row of `selection`."""

    model: ModelGraph
    selection: Selection
    values: Values

    def of(self, fewer: Selection) -> "Measurement":
        """Return the measurement for a part of its selection."""
        if len(fewer) == len(self.selection):
            return Measurement(self.model, fewer, self.values)
        kept = np.isin(self.selection.table_rows, fewer.table_rows)
        return Measurement(self.model, fewer, {key: values[kept] for key, values in self.values.items()})

    @property
    def failed(self) -> "Measurement":
        """Return the tests with a result, which Annex D uses."""
        return self.of(self.selection.without(self.selection.stopped, STOPPED))

    @property
    def stopped(self) -> "Measurement | None":
        return self.of(self.selection[self.selection.stopped]) if self.selection.stopped.any() else None


def measure(models: Sequence[ModelGraph], selection: Selection) -> list[Measurement]:
    """Return the models on the same tests: those that all cover, and for which none of them lacks a value."""
    selection.require_tests()
    measurements = []
    for model in models:
        rows, graph = selection.table_rows, model.builder.graph.leading_to(model.required)
        values = model.with_details(graph.evaluate(rows), rows)
        measurements.append(Measurement(model, selection, values))
        gaps = graph.gaps(rows, values, model.required)
        undecided = np.logical_or.reduce([is_gap(values[key]) for key in model.required])
        if model.settings.python:
            selection = selection.noting(*_unseen_gaps(graph, values, undecided, selection.ids))
        purpose = "the model" if len(models) == 1 else model.settings.title
        reasons = np.where(undecided, values.get(model.out_of_scope, ""), "")
        covered = reasons == ""
        selection = _without_the_uncovered(selection, reasons, purpose)
        selection = selection.without_gaps(undecided[covered], values_at(gaps, covered), purpose)
    selection.require_tests()
    selection = meeting_the_condition(selection, on_derived=True)
    selection.require_tests()
    selection = in_groups(selection)
    return [measurement.of(selection) for measurement in measurements]


def _without_the_uncovered(selection: Selection, reasons: Labels, purpose: str) -> Selection:
    marked = reasons != ""
    if not marked.any():
        return selection
    message = (
        f"{marked.sum()} of the rows lie outside the scope of {purpose} "
        f"({listing(list(dict.fromkeys(reasons[marked])))}), and are left out: "
        f"{listing(selection.ids[marked].tolist(), 5)}."
    )
    return selection.without(marked, reasons[marked]).noting(Notice("out-of-scope", message))


def _unseen_gaps(graph: Graph, values: Values, undecided: Mask, ids: Labels) -> Iterator[Notice]:
    """Python's min() and `if` can swallow a NaN."""
    for key, leaf in graph.leaves.items():
        if (unseen := is_gap(values[key]) & ~undecided).any():
            yield Notice(
                "gap-in-python-model",
                f"The function gives r_t for tests without {leaf.column.name}: {listing(ids[unseen].tolist(), 5)}. "
                "Check that they do not need it.",
            )
