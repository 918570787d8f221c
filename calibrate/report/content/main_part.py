"""The few pages that every member of a committee reads."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from calibrate.errors import listing
from calibrate.output.text import count, sentences
from calibrate.report.advice import pressing
from calibrate.report.content.blocks import Block, Formulas, Items, Paragraph
from calibrate.report.content.governing import governing_steps
from calibrate.report.content.material import Material, table_block
from calibrate.report.content.notices import messages
from calibrate.report.content.opening import curve_points, key_points
from calibrate.report.content.procedures import procedure_chapters
from calibrate.report.content.steps import curve_lines, steps
from calibrate.report.content.workings import case_of
from calibrate.report.highlights import concluding_group
from calibrate.report.tables.fits import clause
from calibrate.report.wording import annex_d_result, conclusion, verdict
from calibrate.study.comparison import Comparison
from calibrate.study.result import Findings

_MOST_REASONS = 3
_FEW_ROWS = 8
_MOST_ROWS = 16
"""A longer table goes to an appendix."""


def main_part(material: Material, comparison: Comparison | None) -> list[tuple[str, str, Iterator[Block]]]:
    """Return each chapter's key, title and blocks."""
    findings = material.findings
    return [
        ("conclusion", "Conclusion", _conclusion(findings, comparison)),
        ("warnings", "Warnings", _warnings(findings)),
        ("departures", "Departures from the standard's defaults", _departures(findings)),
        ("rule", "The recommended rule" if findings.recommended else "The rule", _rule(material)),
        ("data", "The tests", _tests(material)),
        ("model", "The model", _model(material)),
        ("steps", "The calculation by Annex D", _calculation(material)),
        ("governing", "From Annex D to the governing factor", _governing(material)),
        *procedure_chapters(material),
    ]


def _conclusion(findings: Findings, comparison: Comparison | None) -> Iterator[Block]:
    yield Items(conclusion(findings), "conclusion", findings.conclusion.lead)
    if points := list(key_points(findings, comparison)):
        yield Items(points)


def _rule(material: Material) -> Iterator[Block]:
    findings = material.findings
    if recommended := clause(findings):
        yield Paragraph(recommended, "clause")
        yield Paragraph("The chapters that follow are about the model as the study states it.")
    elif points := list(curve_points(findings)):
        yield Items(points)
    yield from material.take_pictures("curves-rule", most=1)
    yield from material.take_short("constants", _FEW_ROWS)
    yield from material.take_short("constant-fits", _FEW_ROWS)


def _warnings(findings: Findings) -> Iterator[Block]:
    if serious := pressing(findings.warnings):
        yield Items(messages(serious), "warnings")
    if advice := len(findings.warnings) - len(serious):
        yield Paragraph(
            sentences(
                "" if serious else "No warning points to a wrong input.",
                f'The appendix "Advice" has {count(advice, "warning")} of advice only.',
            )
        )
    elif not serious:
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
            _left_out(findings),
        )
    )
    yield from material.take_short("validity", _MOST_ROWS)
    yield from material.take("simulation-error")


def _left_out(findings: Findings) -> str:
    reasons = Counter(test.reason for test in findings.excluded)
    if not reasons:
        return "No test is left out."
    commonest = [
        f"{count(number, 'test')}: {reason.rstrip('.')}." for reason, number in reasons.most_common(_MOST_REASONS)
    ]
    if len(reasons) == 1:
        said = f"The calibration leaves out {commonest[0]}"
    else:
        said = sentences(f"The calibration leaves out {count(reasons.total(), 'test')}.", *commonest)
    return f'{said} The appendix "The data and the model in full" lists each with its reason.'


def _model(material: Material) -> Iterator[Block]:
    model, inputs = material.findings.model, material.tables["inputs"]
    choices = ", ".join(f"{name} = {choice}" for name, choice in model.switches.items())
    yield Paragraph(sentences(f"The model: {model.description}.", choices and f"The study takes {choices}."))
    if lines := curve_lines(material.findings):
        yield Formulas(lines)
    if len(inputs.frame) > _FEW_ROWS:
        variables = inputs.frame[inputs.frame["Statistics"].notna()]
        note = f'The appendix "The data and the model in full" lists all {len(inputs.frame)} inputs.'
        shown = replace(inputs, title=f"{inputs.title}: the basic variables", frame=variables, note=note)
        yield Paragraph(note) if shown.is_empty else table_block(shown)
    elif not material.tables.pop("inputs").is_empty:
        yield table_block(replace(inputs, note=""))
    yield from material.take_pictures("re-rt", most=1)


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
    yield Paragraph(sentences(*annex_d_result(findings), *verdict(findings)))
    yield from material.take_short("factors", _MOST_ROWS)
    yield from material.take_short("prior-knowledge", _FEW_ROWS)


def _governing(material: Material) -> Iterator[Block]:
    yield from material.take_pictures("governing")
    yield from material.take("governing")
    if workings := material.findings.workings:
        yield from governing_steps(workings[0])
