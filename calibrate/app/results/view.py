"""A run as the Result screen shows it: plain text, the report's tables and its figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from calibrate.app.results.points import PointedFigure
from calibrate.output.symbols import Symbols
from calibrate.output.table import ResultTable
from calibrate.output.text import count, format_needed, sentences
from calibrate.output.typesetting import Grid, grids, omitted_rows
from calibrate.report.results_json import group_numbers
from calibrate.report.tables.results import SYMBOLS
from calibrate.study.comparison import Document
from calibrate.study.result import Findings

_MOST_ROWS = 150
_NUMBERS = ("n", "b", "V_delta", "gamma_M", "gamma_M_star")
_WITH_BEFORE = ("gamma_M", "gamma_M_star")


@dataclass(frozen=True)
class ShownTable:
    key: str
    title: str
    parts: Sequence[Grid]
    note: str

    @classmethod
    def of(cls, table: ResultTable) -> Self:
        note = sentences(table.note, omitted_rows(table, _MOST_ROWS))
        return cls(table.key, table.title, grids(table, _MOST_ROWS), note)


@dataclass(frozen=True)
class ResultView:
    """The fields without a default are known with the conclusion. The others follow in their order."""

    symbols: Symbols
    factors: ShownTable
    basis: str
    """How many tests are used, and what r_e and r_t are."""
    departures: Sequence[str]
    notes: Sequence[str]
    """Which curve the factors belong to, and where they are valid."""
    parameters: Mapping[str, float]
    """Those of the curve that are the same for all tests."""
    figure: PointedFigure
    before: Sequence[str]
    """What the last result was for, and its conclusion."""
    conclusion: Sequence[str]
    lead: int
    test_names: Sequence[str]
    is_checked: bool = False
    """Whether the warnings are all that the run has."""
    warnings: Sequence[str] = ()
    pressing_warnings: Sequence[str] = ()
    changes: Sequence[str] = ()
    change_tables: Sequence[ShownTable] = ()
    tables: Sequence[ShownTable] = ()
    figures: Sequence[PointedFigure] = ()

    def first_part(self) -> Self:
        """Return what stays on the screen until the next result comes. The megabytes of the rest would delay that."""
        return replace(self, changes=(), change_tables=(), tables=(), figures=())


def factors_beside(findings: Findings, before: Document | None) -> ResultTable:
    """Return Annex D's factors, each beside that of the last result."""
    earlier = {group["name"]: group for group in before["groups"]} if before else {}
    if before:
        # The last group holds all tests, under whichever name.
        is_pooled = findings.overall or not findings.study.data.group_by
        earlier |= {findings.all_groups[-1].name: before["overall"] or before["groups"][-1]} if is_pooled else {}
    rows = []
    for group in findings.all_groups:
        numbers, row = group_numbers(group), dict[str, object](Group=group.name)
        for name in _NUMBERS:
            row[SYMBOLS.get(name, name)] = numbers[name]
            if before and name in _WITH_BEFORE:
                row[f"{SYMBOLS[name]} before"] = earlier.get(group.name, {}).get(name)
        rows.append(row)
    return ResultTable.of(
        "annex-d", "Partial factors by Annex D alone", rows, "Use the conclusion's factor, not these."
    )


def basis_of(findings: Findings) -> str:
    """The page may have chosen r_e and r_t by their names, so they stand beside the factors."""
    tests = f"{count(len(findings.tests.ids), 'test')} used, {len(findings.excluded):,} left out"
    return f"{tests}. r_e: {findings.study.data.r_e}. r_t: {findings.model.title}."


def sentences_before(before: Document) -> list[str]:
    everything = before["overall"] or before["groups"][-1]
    facts = [count(everything["n"], "test")]
    if everything["decisions"] and (stated_alpha := everything["decisions"][0]["alpha"]) is not None:
        facts.append(f"α = {stated_alpha:g}")
    curve = everything.get("curve") or {}
    facts += [f"plateau {curve['plateau']:g}"] if curve.get("plateau") is not None else []
    facts += [f'family "{curve["family"]}"'] if curve else []
    conclusion = before.get("conclusion")
    factor = conclusion and conclusion["gamma_M_star"]
    needed = f"The rule needed γ_M* = {format_needed(factor)}." if factor else "There was no factor."
    return [f"Before ({', '.join(facts)}):", *([needed] if conclusion else [])]
