"""The run's tables and figures, cut to a size that a report can hold."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from calibrate.output.symbols import as_symbol
from calibrate.output.table import ResultTable
from calibrate.output.text import sentences
from calibrate.output.typesetting import grids, omitted_rows
from calibrate.report.content.blocks import Table
from calibrate.report.figures.pictures import Picture
from calibrate.report.highlights import selection_note, with_overall
from calibrate.study.result import Findings

MOST_ROWS = 400
MOST_GROUPS = 30
MOST_GROUPS_IN_DETAIL = 8


class Material:
    """What no chapter has taken yet. An appendix takes the rest, so nothing is lost or shown twice."""

    def __init__(self, findings: Findings, tables: Mapping[str, ResultTable], pictures: Sequence[Picture]) -> None:
        self.findings = findings
        self.tables = dict(tables)
        self._pictures = list(pictures)

    def take(self, *keys: str, groups: int = MOST_GROUPS_IN_DETAIL) -> list[Table]:
        """Return those of the tables that are left, cut to so many groups."""
        return [of_leading_groups(self.tables.pop(key), self.findings, groups) for key in keys if key in self.tables]

    def take_short(self, key: str, most_rows: int) -> list[Table]:
        """Return the table, unless it is longer."""
        return self.take(key) if key in self.tables and len(self.tables[key].frame) <= most_rows else []

    def take_first(self, key: str, most_rows: int, *, largest: str = "") -> list[Table]:
        """Return the table or, if it is longer, its first rows, or those with the most in a column."""
        if (table := self.tables.get(key)) is None:
            return []
        if len(table.frame) <= most_rows:
            del self.tables[key]
        else:
            frame = table.frame.sort_values(largest, ascending=False) if largest else table.frame
            which = f"The {most_rows} with the largest {largest}" if largest else f"The first {most_rows}"
            said = f"{which} of {len(table.frame):,} rows are shown; tables/{key}.csv holds them all."
            table = replace(table, frame=frame.head(most_rows), note=sentences(table.note, said))
        return [table_block(with_symbols(table) if "Name" in table.header else table)]

    def take_pictures(self, *prefixes: str, most: int | None = None) -> list[Picture]:
        taken = [picture for picture in self._pictures if picture.key.startswith(prefixes)][:most]
        self._pictures = [picture for picture in self._pictures if picture not in taken]
        return taken

    def take_rest(self) -> list[Table | Picture]:
        return [*self.take(*self.tables), *self.take_pictures("")]


def with_symbols(table: ResultTable) -> ResultTable:
    """Return it with its column of names, which would stand as typed, set as symbols."""
    frame = table.frame.assign(Name=table.frame["Name"].map(as_symbol))
    return replace(table, frame=frame.rename(columns={"Name": "Symbol"}))


def of_leading_groups(table: ResultTable, findings: Findings, groups: int) -> Table:
    frame, selection = table.frame, selection_note(findings, groups)
    if selection and table.header[0] == "Group" and len(frame) > MOST_GROUPS + 1:
        names = [group.name for group in with_overall(findings, groups)]
        note = sentences(table.note, selection, f"tables/{table.key}.csv holds them all.")
        table = replace(table, frame=frame[frame["Group"].isin(names)], note=note)
    return table_block(table)


def table_block(table: ResultTable) -> Table:
    shown = replace(table, frame=table.frame.iloc[:MOST_ROWS])
    if not shown.is_empty:
        shown = shown.without_empty(shown.header)
    return Table(table.title, grids(shown, MOST_ROWS), sentences(table.note, omitted_rows(table, MOST_ROWS)))
