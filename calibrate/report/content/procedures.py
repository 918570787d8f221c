"""A chapter for each procedure beside Annex D."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from calibrate.output.text import sentences
from calibrate.procedures.procedure import Procedure, Requirement, Step
from calibrate.report.content.blocks import Block, Line, WorkedStep, Working
from calibrate.report.content.material import MOST_GROUPS, Material
from calibrate.report.content.workings import five_digits
from calibrate.report.highlights import concluding_group
from calibrate.report.printed_terms import branch_taken, printed


def procedure_chapters(material: Material) -> list[tuple[str, str, Iterator[Block]]]:
    """Return each chapter's key, title and blocks."""
    return [
        (key, found.procedure.title, _chapter(material, key)) for key, found in material.findings.procedures.items()
    ]


def _chapter(material: Material, key: str) -> Iterator[Block]:
    findings = material.findings
    result, group = findings.procedures[key], concluding_group(findings)
    procedure, values = result.procedure, result.by_group[group.name]
    yield from material.take(key, groups=MOST_GROUPS)
    steps = [step for step in procedure.steps if not isinstance(step, Requirement) and math.isfinite(values[step.key])]
    if not steps:
        return
    symbols = {name: quantity.symbol for name, quantity in procedure.quantities.items()}
    meanings = (f"{each.symbol}: {each.meaning}." for each in (*procedure.statistics, *procedure.constants))
    yield WorkedStep(
        title="The steps" + (f", worked for: {group.name}" if len(findings.groups) > 1 else ""),
        clause=procedure.name,
        text=sentences(*meanings),
        formulas=[
            Line.of(f"{step.symbol} = {printed(branch_taken(step.term, values), symbols)}", before=f"{step.meaning}:  ")
            for step in steps
        ],
        workings=[Working("", [_worked(step, procedure, values) for step in steps])],
    )


def _worked(step: Step, procedure: Procedure, values: Mapping[str, Any]) -> Line:
    term, constants = branch_taken(step.term, values), {constant.key for constant in procedure.constants}
    numbers = {
        name: f"{values[name]:g}" if name in constants or isinstance(values[name], int) else five_digits(values[name])
        for name in term.names
    }
    sides = [step.symbol, *([printed(term, numbers, " × ")] if term.arguments else []), five_digits(values[step.key])]
    return Line.of(" = ".join(sides))
