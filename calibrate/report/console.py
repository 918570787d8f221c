"""A result as a few lines of plain text."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from calibrate.errors import listing
from calibrate.output.console import MOST_ROWS, blocks, paragraph, table_text, warning_lines
from calibrate.output.table import ResultTable
from calibrate.output.text import count, format_needed, sentences
from calibrate.output.typesetting import REMARK
from calibrate.report.advice import pressing
from calibrate.report.highlights import overall_ranking, overall_scope, selection_note, with_overall
from calibrate.report.origin import data_kind
from calibrate.report.tables import comparison as changes
from calibrate.report.tables import curves, models, results
from calibrate.report.tables.conclusion import conclusion_tables
from calibrate.report.tables.fits import fit_sentence, fit_tables
from calibrate.report.tables.procedures import procedure_tables
from calibrate.report.wording import acceptance, simulation, stated_curve, valid_range, verdict, which_factor
from calibrate.study.comparison import Comparison
from calibrate.study.data.selection import Exclusion
from calibrate.study.result import Findings
from calibrate.tables import Reading

_MOST_REASONS = 5
_MOST_CHANGES = 10
_MOST_GROUPS = 8


def reading_lines(readings: Sequence[Reading], excluded: Sequence[Exclusion]) -> list[str]:
    return list(map(paragraph, _reading_sentences(readings, excluded, most_ids=5)))


def _reading_sentences(readings: Sequence[Reading], excluded: Sequence[Exclusion], *, most_ids: int) -> Iterator[str]:
    for reading in readings:
        is_usual = reading.header_row is None or (reading.header_row == 1 and len(readings) > 2)
        header = "" if is_usual else f", header in row {reading.header_row}"
        others = [row.place.removeprefix(f"{reading.title}, ") for row in reading.left_out]
        skipped = f" Not taken for tests: {listing(others, 4)}." if others else ""
        yield f"Read {reading.title}{header}.{skipped}"
    criteria = results.by_criterion(excluded)
    for criterion, ids in list(criteria.items())[:_MOST_REASONS]:
        named = f": {listing(ids, most_ids)}" if most_ids >= min(len(ids), 3) else ""
        yield f"Excluded, {count(len(ids), 'test')}: {criterion}{named}."
    if len(criteria) > _MOST_REASONS:
        yield f"In all, {count(len(excluded), 'test')} are excluded; results.json gives each reason."


def summary_text(findings: Findings, *, verbose: bool = False) -> str:
    """Return the conclusion, the factors, what was read and the pressing warnings; with `verbose`, all the rest too."""
    return f"{opening_text(findings, verbose=verbose)}\n{details_text(findings, verbose=verbose)}"


def opening_text(findings: Findings, *, verbose: bool) -> str:
    """Return the conclusion and the factors. They need neither the fits nor the evidence, and so can come first."""
    opening = [
        _title(findings),
        *findings.conclusion.sentences,
        valid_range(findings),
        simulation(findings),
        acceptance(findings),
        findings.study.note,
    ]
    factors = replace(results.factors(findings), note="")
    if not verbose:
        factors = _of_main_groups(factors, findings)
    return blocks(
        [paragraph(text) for text in opening if text],
        table_text(factors, titled=verbose and len(findings.study.all_models) > 1),
    )


def _of_main_groups(table: ResultTable, findings: Findings) -> ResultTable:
    shown = table.frame["Group"].isin([group.name for group in with_overall(findings, _MOST_GROUPS)])
    return replace(table, frame=table.frame[shown])


def details_text(findings: Findings, *, verbose: bool) -> str:
    """Return what follows straight below the table of factors."""
    tables = procedure_tables(findings)
    procedures = [table_text(table if verbose else _of_main_groups(table, findings)) for table in tables]
    if verbose:
        read = [*reading_lines(findings.readings, findings.excluded), *map(paragraph, _defaults(findings))]
        return blocks(*_all_numbers(findings), *procedures, [*read, *warning_lines(findings.warnings)])
    rivals = list(findings.predictions)[1:]
    shown = [notice for notice in pressing(findings.warnings) if notice.place.partition(", for ")[0] not in rivals]
    held_back = len(findings.warnings) - len(shown)
    more = f"--verbose shows {count(held_back, 'more warning')}." if held_back else "--verbose shows more."
    read = [*_reading_sentences(findings.readings, findings.excluded, most_ids=2), *_defaults(findings), more]
    warnings = (paragraph(f"Warning: {notice.message}") for notice in shown)
    return "\n".join(
        filter(None, [blocks(*_main_numbers(findings), *procedures), paragraph(sentences(*read)), *warnings])
    )


def _title(findings: Findings) -> str:
    unsaid = [kind for kind in data_kind(findings).split(", ") if kind not in findings.title.lower()]
    return f"{findings.title} ({', '.join(unsaid)} data)" if unsaid else findings.title


def _main_numbers(findings: Findings) -> list[str]:
    selection = selection_note(findings, _MOST_GROUPS)
    note = sentences("γ_M* is Annex D's alone.", selection, stated_curve(findings))
    said = note, _ranking_sentence(findings), None if findings.recommended else curves.alpha_sentence(findings)
    return [
        "\n".join(map(paragraph, filter(None, (*said, fit_sentence(findings))))),
        *map(table_text, results.present(results.prior(findings), models.curves_compared(findings))),
    ]


def _ranking_sentence(findings: Findings) -> str | None:
    ranked, scope = overall_ranking(findings), overall_scope(findings)
    if not ranked or findings.all_groups[-1].problem:
        return None
    needs = "; ".join(f'"{model.model}" {format_needed(model.factor)}' for model in ranked)
    return (
        f'All this is for "{findings.model.title}". The factor that each model needs{scope}, with the most design '
        f"resistance first: {needs}."
    )


def _all_numbers(findings: Findings) -> list[str]:
    compared = (models.ratios(findings), results.ranking(findings), models.curves_compared(findings))
    others = results.present(results.prior(findings), *compared, curves.fit_overview(findings))
    return [
        paragraph(which_factor(findings)),
        paragraph(sentences(stated_curve(findings), *verdict(findings), fit_sentence(findings))),
        *map(table_text, [*conclusion_tables(findings), *others]),
        *map(_with_remarks_below, fit_tables(findings)),
    ]


def _with_remarks_below(table: ResultTable) -> str:
    """In its column, a clause would make lines of several hundred characters."""
    if REMARK not in table.header:
        return table_text(table)
    remarks = enumerate(table.frame[REMARK].iloc[:MOST_ROWS], start=1)
    lines = [paragraph(f"Row {number}: {remark}", "- ") for number, remark in remarks if remark]
    return "\n".join([table_text(replace(table, frame=table.frame.drop(columns=REMARK))), *lines])


def _defaults(findings: Findings) -> list[str]:
    taken = [f"{entry.name} = {entry.assumed}" for entry in findings.model.inputs if entry.assumed]
    return [f"Not given, so taken by default: {', '.join(taken)}."] if taken else []


def comparison_text(comparison: Comparison) -> str:
    """Return the later result's conclusion, and all that changed."""
    return blocks(map(paragraph, comparison.conclusion.sentences), changes_text(comparison, verbose=True))


def changes_text(comparison: Comparison, *, verbose: bool) -> str:
    """Tests that were added or removed get no table, as the sentences name them."""
    if not verbose:
        moved = changes.conclusion_change(comparison.conclusion)
        return blocks(map(paragraph, (f"What changed: {moved}", sentences(*changes.changed_inputs(comparison)))))
    numbers = [changes.governing_causes(comparison), changes.before_and_after(comparison), changes.causes(comparison)]
    lists = [changes.changed_settings(comparison), changes.changed_tests(comparison)]
    return blocks(
        ["What changed", *(paragraph(sentence, "- ") for sentence in changes.comparison_sentences(comparison))],
        *(table_text(table) for table in numbers if not table.is_empty),
        *(table_text(table, limit=_MOST_CHANGES) for table in lists if not table.is_empty),
    )
