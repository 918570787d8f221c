"""The few pages that every member of a committee reads."""

from collections.abc import Iterator
from dataclasses import replace

from calibrate.errors import listing
from calibrate.output.text import count, sentences
from calibrate.report.advice import pressing
from calibrate.report.content.blocks import Block, Formulas, Items, Paragraph
from calibrate.report.content.governing import governing_steps
from calibrate.report.content.material import Material, table_block, with_symbols
from calibrate.report.content.notices import messages
from calibrate.report.content.opening import curve_points, key_points
from calibrate.report.content.procedures import procedure_chapters
from calibrate.report.content.steps import curve_lines, steps
from calibrate.report.content.workings import case_of
from calibrate.report.highlights import concluding_group
from calibrate.report.tables.fits import clause
from calibrate.report.wording import annex_d_result, conclusion
from calibrate.study.comparison import Comparison
from calibrate.study.result import Findings

_FEW_ROWS = 8
_MOST_ROWS = 16
"""A longer table is cut. It is whole in the workbook, and in the full report."""


def main_part(material: Material, comparison: Comparison | None) -> list[tuple[str, str, Iterator[Block]]]:
    """Return each chapter's key, title and blocks."""
    findings = material.findings
    return [
        ("conclusion", "Conclusion", _conclusion(material, comparison)),
        ("warnings", "Warnings", _warnings(findings)),
        ("departures", "Departures from the standard's defaults", _departures(findings)),
        ("rule", "The fitted rule", _fitted_rule(material)),
        ("data", "The tests", _tests(material)),
        ("model", "The model", _model(material)),
        ("rivals", "The rules compared", _rivals(material)),
        ("steps", "The calculation by Annex D", _calculation(material)),
        ("governing", "From Annex D to the governing factor", _governing(material)),
        *procedure_chapters(material),
    ]


def _conclusion(material: Material, comparison: Comparison | None) -> Iterator[Block]:
    """It is page one: the conclusion, the clause and one figure."""
    findings = material.findings
    yield Items(conclusion(findings), "conclusion", findings.conclusion.lead)
    if points := list(key_points(findings, comparison)):
        yield Items(points)
    if recommended := clause(findings):
        yield Paragraph(recommended, "clause")
    yield from material.take_pictures("curves-rule", most=1) or material.take_pictures("re-rt", most=1)


def _fitted_rule(material: Material) -> Iterator[Block]:
    findings = material.findings
    if findings.study.fit and not findings.recommended and (points := list(curve_points(findings))):
        yield Items(points)
    if compared := material.take("curves-compared"):
        yield from compared
        yield from material.take_pictures("curves-", most=len(findings.groups))
    yield from material.take_short("constants", _FEW_ROWS)
    yield from material.take_short("constant-fits", _FEW_ROWS)


def _warnings(findings: Findings) -> Iterator[Block]:
    """Those that may mean a wrong input come first."""
    serious = pressing(findings.warnings)
    if notices := [*serious, *(notice for notice in findings.warnings if notice not in serious)]:
        yield Items(messages(notices), "warnings")
    else:
        yield Paragraph("There are none.")


def _departures(findings: Findings) -> Iterator[Block]:
    if findings.departures:
        yield Items(findings.departures)


def _tests(material: Material) -> Iterator[Block]:
    findings = material.findings
    data = findings.study.data
    grouped = f", in {count(len(findings.groups), 'group')} by {' and '.join(data.group_by)}" if data.group_by else ""
    sources = listing(list(dict.fromkeys(reading.name for reading in findings.readings)))
    yield Paragraph(
        sentences(
            f"The calibration uses {count(len(findings.tests.ids), 'test')} from {sources}{grouped}.",
            f"A test's result is r_e = {data.r_e}.",
            f"Resistances are in {findings.unit.label}." if findings.unit.label else "The results carry no unit.",
            "" if findings.tests.has_ids else "The tests are named by their rows.",
            f"It leaves out {count(len(findings.excluded), 'test')}." if findings.excluded else "No test is left out.",
        )
    )
    yield from material.take_first("exclusion-counts", _FEW_ROWS)
    yield from material.take_first("validity", _MOST_ROWS)
    yield from material.take("simulation-error")


def _model(material: Material) -> Iterator[Block]:
    model, inputs = material.findings.model, material.tables["inputs"]
    choices = ", ".join(f"{name} = {choice}" for name, choice in model.switches.items())
    yield Paragraph(sentences(f"The model: {model.description}.", choices and f"The study takes {choices}."))
    if lines := curve_lines(material.findings):
        yield Formulas(lines)
    shown = replace(inputs, note="")
    if len(inputs.frame) > _FEW_ROWS:
        note = f"The workbook lists all {len(inputs.frame)} inputs."
        variables = inputs.frame[inputs.frame["Statistics"].notna()]
        shown = replace(inputs, title=f"{inputs.title}: the basic variables", frame=variables, note=note)
    if not shown.is_empty:
        yield table_block(with_symbols(shown))
    yield from material.take_pictures("re-rt", most=1)
    if not material.findings.ranking:
        yield from material.take_first("ratios", _MOST_ROWS)


def _rivals(material: Material) -> Iterator[Block]:
    findings = material.findings
    if findings.ranking:
        yield Paragraph(f'The other chapters are about the rule "{findings.model.title}".')
        table = material.tables["ratios"]
        if len(table.frame) > _MOST_ROWS:
            yield table_block(replace(table, frame=table.frame[table.frame["Group"] == findings.all_groups[-1].name]))
        yield from material.take_short("ratios", _MOST_ROWS)
        yield from material.take_pictures("rivals")


def _calculation(material: Material) -> Iterator[Block]:
    findings = material.findings
    group = concluding_group(findings)
    whose = "all tests together" if group is findings.overall else f"group {group.name}"
    yield Paragraph(
        sentences(
            "The steps are those of EN 1990, Annex D.",
            "" if findings.departures else "No setting departs from its defaults.",
            f"They are worked here for {whose}." if len(findings.groups) > 1 else "",
            f"A step that is done for every test is worked for test {case_of(findings, group).test}"
            + ("." if group.problem else ", which has the largest γ_M*."),
            "The run keeps all digits, so a line repeated by hand may differ in its last.",
        )
    )
    yield from steps(findings, [group])
    yield Paragraph(
        "Where Annex D is silent, these choices hold. X_m is a test's measured value, and X_nom is X_m, unless the "
        "study states a mean or a nominal value. A group's factors are the means over its tests. The procedure is "
        "that of EN 1990:2002, Annex D, checked against its original printed text, without amendment A1:2005 and the "
        "corrigenda. The partial factors follow chapter 6 of Nguyen's thesis (University of Warwick, 2014).",
        "note",
    )
    yield Paragraph(sentences(*annex_d_result(findings)))
    yield from material.take_first("factors", _MOST_ROWS, largest="γ_M*")
    yield from material.take_first("subsets", _MOST_ROWS, largest="γ_M*")
    yield from material.take_short("prior-knowledge", _FEW_ROWS)


def _governing(material: Material) -> Iterator[Block]:
    yield from material.take_pictures("governing")
    yield from material.take("governing")
    if workings := material.findings.workings:
        yield from governing_steps(workings[0])
