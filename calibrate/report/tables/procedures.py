"""The tables of the procedures beside Annex D."""

import math

from calibrate.output.table import ResultTable
from calibrate.output.text import sentences
from calibrate.procedures.procedure import standings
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
    is_unconfirmed = any(constant.standing == "unconfirmed" for constant in procedure.constants)
    advice = f"Check the unconfirmed constants; [{key}] can override each." if is_unconfirmed else ""
    note = sentences(procedure.note, few, standings(procedure.constants), advice)
    return ResultTable.of(key, procedure.title, rows, note)
