"""The tables of the procedures beside Annex D."""

import math

from calibrate.output.table import ResultTable
from calibrate.output.text import sentences
from calibrate.procedures.procedure import Procedure
from calibrate.study.factors.procedures import ProcedureResult
from calibrate.study.result import Findings


def procedure_tables(findings: Findings) -> list[ResultTable]:
    """Return each procedure's results, under the procedure's key."""
    return [_results(key, result) for key, result in findings.procedures.items()]


def _results(key: str, result: ProcedureResult) -> ResultTable:
    procedure, quantities = result.procedure, result.procedure.quantities
    rows = [
        {"Group": name, **{quantities[shown].symbol: values[shown] for shown in procedure.shown}}
        for name, values in result.by_group.items()
    ]
    lacks_values = any(math.isnan(values[procedure.factor]) for values in result.by_group.values())
    few = f"A group needs at least {procedure.fewest_tests} tests." if lacks_values else ""
    return ResultTable.of(key, procedure.title, rows, sentences(procedure.note, few, _constants(key, procedure)))


def _constants(key: str, procedure: Procedure) -> str:
    by_standing: dict[str, list[str]] = {}
    for constant in procedure.constants:
        by_standing.setdefault(constant.standing, []).append(f"{constant.symbol} = {constant.value:g}")
    listed = [f"{standing.capitalize()}: {', '.join(constants)}." for standing, constants in by_standing.items()]
    advice = f"Check the unconfirmed constants. The table [{key}] can override each."
    return sentences(*listed, advice if "unconfirmed" in by_standing else "")
