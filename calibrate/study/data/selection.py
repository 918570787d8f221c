"""Which rows of the table are tests with a result, and why each of the others is left out."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from calibrate.arrays import Array, Indices, Labels, Mask
from calibrate.errors import InputError, Notice, listing
from calibrate.formulas.evaluation import is_gap
from calibrate.formulas.tree import Term
from calibrate.models.catalogue import MODELS
from calibrate.study.data.identity.exclusions import Exclusions
from calibrate.study.data.identity.names import is_number
from calibrate.study.data.identity.repeats import CODE, Repeats
from calibrate.study.data.labels import UNGROUPED, column_of, repeated_ids, row_ids, specimen_labels
from calibrate.study.graph.amounts import expression_term
from calibrate.study.graph.builder import GraphBuilder
from calibrate.study.graph.model import new_builder
from calibrate.study.loaded import LoadedStudy
from calibrate.tables import Column
from calibrate.tables.units import Dimension

STOPPED = "stopped before failure, so it gives only a lower bound"
FAILED = "the simulation gave no result"


@dataclass(frozen=True)
class Exclusion:
    id: str
    reason: str
    place: str
    criterion: str = ""
    """The reason, without the row's own remark."""


@dataclass(frozen=True)
class Selection:
    """The rows that are still in the study. Each array has an entry for each of them."""

    loaded: LoadedStudy
    table_rows: Indices
    ids: Labels
    groups: Labels
    """Known once the models are measured, since a group may go by what they derive."""
    specimens: Labels | None
    r_e: Array
    """For a stopped test, its lower bound."""
    stopped: Mask
    simulated: Mask
    left_out: Mapping[int, Exclusion] = field(default_factory=dict)
    """By the table's row."""
    notices: tuple[Notice, ...] = ()
    names_used: frozenset[str] = frozenset()
    """The variables and columns that r_e and the conditions read."""
    dimension: Dimension | None = None
    column: Column | None = None
    """r_e's column, unless it is a formula."""
    sources: tuple[Column, ...] = ()
    """The columns that r_e is computed from."""
    failed: "Selection | None" = None
    """The simulated cases without a result. They are among those left out."""

    def __len__(self) -> int:
        return len(self.table_rows)

    def __getitem__(self, mask: Mask) -> Self:
        return replace(
            self,
            table_rows=self.table_rows[mask],
            ids=self.ids[mask],
            groups=self.groups[mask],
            specimens=None if self.specimens is None else self.specimens[mask],
            r_e=self.r_e[mask],
            stopped=self.stopped[mask],
            simulated=self.simulated[mask],
        )

    @property
    def exclusions(self) -> list[Exclusion]:
        return [self.left_out[row] for row in sorted(self.left_out)]

    @property
    def reasons(self) -> str:
        """Return the first few reasons for which rows are left out."""
        return listing(list(dict.fromkeys(exclusion.reason for exclusion in self.left_out.values())), 3)

    def place(self, at: int, column: Column | None = None) -> str:
        return self.loaded.table.place(self.table_rows[at], column)

    def labels(self, column: Column) -> Labels:
        return np.asarray(column.labels()[0][self.table_rows])

    def noting(self, *notices: Notice) -> Self:
        return replace(self, notices=(*self.notices, *notices))

    def without(
        self, mask: Mask, reasons: str | Labels, *, with_remarks: bool = True, remarks_from: str | None = None
    ) -> Self:
        """Leave out the marked rows, for one reason or for one each. The remarks are by default the study's."""
        if not mask.any():
            return self
        table, name, rows = self.loaded.table, remarks_from or self.loaded.study.data.remarks, self.table_rows[mask]
        criteria = texts = np.broadcast_to(np.asarray(reasons, dtype=object), len(rows))
        if name and with_remarks:
            remarks = column_of(self.loaded, name, "data.remarks").text[rows].astype(object)
            texts = np.where(remarks == "", texts, texts + " (" + remarks + ")")
        exclusions = {
            row: Exclusion(label, text, table.place(row), criterion)
            for row, label, text, criterion in zip(rows.tolist(), self.ids[mask], texts, criteria, strict=True)
        }
        return replace(self[~mask], left_out={**self.left_out, **exclusions})

    def without_gaps(self, undecided: Mask, gaps: Mapping[str, Mask], purpose: str) -> Self:
        """Leave out the rows that have no value because of a gap, and warn of it."""
        lacking = undecided & _in_any(gaps, len(self))
        if not lacking.any():
            return self
        empty = [listing([name for name, mask in gaps.items() if mask[at]]) for at in np.flatnonzero(lacking)]
        reasons = np.array([f"no value in {names}, which {purpose} needs" for names in empty], dtype=object)
        names = listing([name for name, mask in gaps.items() if (mask & lacking).any()])
        message = (
            f"{lacking.sum()} of the rows have no value in {names}, which {purpose} needs, and are left out: "
            f"{listing(self.ids[lacking].tolist(), 5)}. "
            "Fill in the values, exclude these tests, or let a formula allow for the gap with missing()."
        )
        return self.without(lacking, reasons).noting(Notice("missing-values", message))

    def require_tests(self) -> None:
        if self.stopped.all():
            reasons = self.without(self.stopped, STOPPED).reasons or "the table has no rows"
            raise InputError(
                f"{self.loaded.table.title}: no test is left ({reasons}). Check the columns and the conditions."
            )


def select_tests(loaded: LoadedStudy) -> Selection:
    """Return the tests with a result, and the stopped ones."""
    selection, _ = _selected(loaded)
    return selection


def repeated_tests(loaded: LoadedStudy) -> Repeats:
    """Return the rows that repeat a test, whether or not the study leaves them out."""
    _, repeats = _selected(loaded)
    return repeats


def _selected(loaded: LoadedStudy) -> tuple[Selection, Repeats]:
    everything = _all_rows(loaded)
    excluded = Exclusions(loaded, everything.ids)
    excluded.require_known_ids()
    selection = meeting_the_condition(_without_the_excluded(everything, excluded), on_derived=False)
    # The reader's own warning of equal rows cannot tell replicates from repeats.
    of_the_table = [notice for notice in loaded.table.warnings_for(selection.table_rows) if notice.code != CODE]
    selection = _with_simulations(_with_results(_without_the_failed(selection)))
    repeats = Repeats.among(loaded, everything.ids, selection.table_rows, selection.simulated, excluded)
    dropped = np.isin(selection.table_rows, repeats.rows[repeats.dropped])
    selection = selection.without(dropped, repeats.reasons, with_remarks=False)
    of_identity = (*excluded.notices(selection.table_rows), *repeats.notices(), *_repeated_ids(selection))
    notices = (*of_the_table, *of_identity, *selection.notices)
    return replace(selection, notices=notices), repeats


def _repeated_ids(selection: Selection) -> Iterator[Notice]:
    """Each file may number its tests from 1."""
    ids, parts = selection.ids, selection.loaded.table.part[selection.table_rows]
    if not parts.any() or len(set(ids.tolist())) == len(ids):
        return repeated_ids(ids)
    counts = Counter((name, is_number(name) and part) for name, part in zip(ids.tolist(), parts.tolist(), strict=True))
    return repeated_ids(np.array([name for name, part in counts.elements() if counts[name, part] > 1], dtype=object))


def _all_rows(loaded: LoadedStudy) -> Selection:
    size = len(loaded.table)
    ids = row_ids(loaded)
    if remarks := loaded.study.data.remarks:
        column_of(loaded, remarks, "data.remarks")  # a wrong name is refused even if no row is left out
    return Selection(
        loaded,
        table_rows=np.arange(size),
        ids=ids,
        groups=np.array([UNGROUPED] * size, dtype=object),
        specimens=specimen_labels(loaded, ids),
        r_e=np.full(size, np.nan),
        stopped=np.zeros(size, dtype=bool),
        simulated=np.full(size, loaded.study.data.simulated is True),
    )


def _without_the_excluded(selection: Selection, excluded: Exclusions) -> Selection:
    for found in excluded.found.values():
        selection = selection.without(np.isin(selection.table_rows, found.rows), found.reason)
    return selection


def _without_the_failed(selection: Selection) -> Selection:
    settings = selection.loaded.study.simulation
    if not (settings and settings.failure):
        return selection
    failed = column_of(selection.loaded, settings.failure, "simulation.failure").text[selection.table_rows] != ""
    cases = replace(selection[failed], simulated=np.ones(failed.sum(), dtype=bool))
    return replace(selection.without(failed, FAILED, remarks_from=settings.failure), failed=cases)


def meeting_the_condition(selection: Selection, *, on_derived: bool) -> Selection:
    """Apply the parts of `where` that name what the model derives, or the others.

    The others come first, so that the model never sees the rows which they leave out.
    """
    loaded, where = selection.loaded, selection.loaded.study.data.where
    if not where:
        return selection
    whole = _term(loaded, where, "data.where")
    is_divided = whole.kind == "and" and bool(derived_names(loaded, whole))
    parts = [p for p in (whole.arguments if is_divided else [whole]) if bool(derived_names(loaded, p)) == on_derived]
    if not parts:
        return selection
    term = Term("and", tuple(parts)) if is_divided else whole
    condition = evaluate_rows(selection, where, "data.where", term, is_condition=True)
    selection, unmet = condition.noted_in(selection), condition.values == 0
    if condition.is_true.all() and not is_divided:
        selection = selection.noting(Notice("idle-condition", f"Every row meets {where}, so it leaves none out."))
    gaps = {name: mask[~unmet] for name, mask in condition.gaps.items()}
    selection = selection.without(unmet, f"does not meet {where}", with_remarks=False)
    return selection.without_gaps(np.isnan(condition.values[~unmet]), gaps, "the condition")


def _with_results(selection: Selection) -> Selection:
    data = selection.loaded.study.data
    results = evaluate_rows(selection, data.r_e, "data.r_e")
    selection = replace(
        results.noted_in(selection),
        r_e=results.values,
        dimension=results.dimension,
        column=results.builder.columns.get(results.target),
        sources=tuple(leaf.column for leaf in results.builder.graph.leaves.values() if not leaf.is_text),
    )
    if data.stopped:
        condition = evaluate_rows(selection, data.stopped, "data.stopped", is_condition=True)
        selection = replace(condition.noted_in(selection), stopped=condition.is_true & ~np.isnan(selection.r_e))
    if data.lower_bound:
        selection = _with_lower_bounds(selection, data.lower_bound)
    _check_results(selection)
    return selection.without_gaps(np.isnan(selection.r_e), results.gaps, "r_e")


def _with_simulations(selection: Selection) -> Selection:
    simulated = selection.loaded.study.data.simulated
    if isinstance(simulated, bool):
        return selection
    condition = evaluate_rows(selection, simulated, "data.simulated", is_condition=True)
    if (undecided := np.isnan(condition.values)).any():
        raise InputError(
            f'{selection.place(int(np.argmax(undecided)))}: an empty cell leaves "{simulated}" open, so it is not '
            "known whether this row is a test or a simulation. Fill in the cell."
        )
    return replace(condition.noted_in(selection), simulated=condition.is_true)


def _with_lower_bounds(selection: Selection, formula: str) -> Selection:
    bounds = evaluate_rows(selection, formula, "data.lower_bound")
    if bounds.dimension != selection.dimension:
        place = selection.loaded.place("data.lower_bound")
        raise InputError(f"{place}: its unit is not of r_e's kind. Write it as r_e is written.")
    bounded = np.isnan(selection.r_e) & ~np.isnan(bounds.values)
    r_e = np.where(bounded, bounds.values, selection.r_e)
    return replace(bounds.noted_in(selection), r_e=r_e, stopped=selection.stopped | bounded)


def _check_results(selection: Selection) -> None:
    r_e, column = selection.r_e, selection.column
    if (wrong := (r_e <= 0) | np.isinf(r_e)).any():
        at = int(np.argmax(wrong))
        written = column.text[selection.table_rows[at]] if column else ""
        shown = f"{column.name} is {written}" if column and written else f"r_e is {r_e[at]:g}"
        raise InputError(
            f"{selection.place(at, column)}: {shown}, but a test result must be above zero. "
            "Correct it, or empty the cell if the test has no result."
        )


@dataclass(frozen=True)
class RowValues:
    """A formula of the study, for each row of a selection."""

    builder: GraphBuilder
    target: str
    values: Array
    gaps: Mapping[str, Mask]
    """By column, the rows that an empty cell leaves without a value."""

    @property
    def dimension(self) -> Dimension | None:
        return self.builder.dimensions[self.target]

    @property
    def is_true(self) -> Mask:
        return np.asarray(np.abs(self.values) > 0)

    def noted_in(self, selection: Selection) -> Selection:
        names = selection.names_used.union(self.builder.origins)
        return replace(selection.noting(*self.builder.notices), names_used=names)


def derived_names(loaded: LoadedStudy, term: Term) -> list[str]:
    """Return the formula's names that are no column and no variable, but quantities of the study's first model."""
    settings, variables = loaded.study.all_models[0], loaded.study.variables
    model = MODELS.get(settings.name or "")
    return [
        name
        for name in term.names
        if model and model.quantity(name)
        if not (name in variables and variables[name].has_source) and not loaded.table.find(name)
    ]


def _term(loaded: LoadedStudy, formula: str, key: str) -> Term:
    with GraphBuilder(loaded.table, {}, loaded.study_name).reading(loaded.key(key), formula):
        return expression_term(formula, loaded.table)


def evaluate_rows(
    selection: Selection,
    formula: str,
    key: str,
    term: Term | None = None,
    *,
    is_condition: bool = False,
    is_label: bool = False,
) -> RowValues:
    """`term` is the formula, or a part of it, where it may name what the first model derives."""
    loaded, rows = selection.loaded, selection.table_rows
    variables, plan = loaded.study.variables, None
    if term and derived_names(loaded, term):
        plan = new_builder(loaded, loaded.study.all_models[0], [selection.column] if selection.column else []).plan
    builder = GraphBuilder(
        loaded.table, plan.variables if plan else variables, loaded.study_name, plan, blank_is_text=is_condition
    )
    term = term or _term(loaded, formula, key)
    is_text = term.kind == "name" and builder.holds_text(term.value)
    if is_condition and is_text:
        raise loaded.error(key, f"{formula} holds text. Write a comparison, such as {formula} == 'yes'.")
    with builder.reading(loaded.key(key), formula):
        target = builder.term(term, as_text=is_label and is_text)
    values = builder.graph.evaluate(rows)
    gaps = builder.graph.gaps(rows, values, [target])
    if (unexplained := is_gap(values[target]) & ~_in_any(gaps, len(rows))).any():
        place = selection.place(int(np.argmax(unexplained)))
        raise InputError(f'{place}: "{formula}" has no value here. Check its roots and divisors.')
    return RowValues(builder, target, values[target], gaps)


def _in_any(masks: Mapping[str, Mask], size: int) -> Mask:
    return np.asarray(np.logical_or.reduce([np.zeros(size, dtype=bool), *masks.values()]))
