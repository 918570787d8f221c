"""The tables behind the conclusion: the way to the governing factor, its range, and the simulation's error."""

from calibrate.output.table import ResultTable
from calibrate.output.text import count, sentences
from calibrate.report.wording import failed_cases, remedy
from calibrate.study.result import Findings


def governing_steps(findings: Findings) -> ResultTable | None:
    """Return the way from Annex D's factor to the governing one."""
    if (governing := findings.conclusion.governing) is None:
        return None
    factors = [step.gamma_M_star for step in governing.steps]
    rows = [
        {
            "Cause": step.label,
            "γ_M*": step.gamma_M_star,
            "Change": None if before is None else step.gamma_M_star - before,
            "What it allows for": step.description,
        }
        for before, step in zip([None, *factors], governing.steps, strict=False)
    ]
    note = "Each row allows for its cause and for those above it. The last, rounded up, is the governing factor."
    title = "From Annex D to the governing factor"
    return ResultTable.of("governing", title, rows, sentences(note, remedy(findings)), {"Change": 3})


def subsets(findings: Findings) -> ResultTable | None:
    """Return Annex D's factor for each group and band, where there are several."""
    rows = [
        {"Group": one.group, "Band": one.band, "n": one.n, "b": one.b, "V_δ": one.V_delta, "γ_M*": one.gamma_M_star}
        for one in findings.conclusion.subsets
    ]
    note = (
        "A subset takes the fractile factors of its group. A band of one test has V_δ = 0. "
        "A group that is too small for a factor counts with that of the whole series."
    )
    return (
        ResultTable.of("subsets", "Annex D by subsets (D8.2.2.5)", rows, note).without_empty(["Band"]) if rows else None
    )


def validity(findings: Findings) -> ResultTable | None:
    """Return the ranges that the conclusion is valid for."""
    rows = [
        {"Name": one.name, "Lowest": one.low, "Highest": one.high, "Unit": one.unit or None}
        for one in findings.conclusion.validity.ranges
    ]
    note = "The tests with a result cover these ranges. They say nothing about members outside them."
    note = sentences(note, failed_cases(findings.conclusion.cases))
    return ResultTable.of("validity", "The range of validity", rows, note) if rows else None


def simulation_error(findings: Findings) -> ResultTable | None:
    """Return the error that the simulated results carry, where it is known."""
    if (error := findings.conclusion.simulation_error) is None:
        return None
    row = {"Mean": error.mean, "CoV": error.cov, "Pairs": error.pairs, "γ_FE": error.gamma_FE}
    note = (
        "The mean and the CoV are those of a real result over its simulated one. The governing factor allows for them "
        f"in the {count(findings.conclusion.simulated, 'simulated result')}, so do not apply γ_FE as well. "
        "γ_FE = 1/(mean·(1 − k_n·CoV)); this form is not confirmed against EN 1993-1-14."
    )
    return ResultTable.of("simulation-error", "The error of the simulation", [row], note)


def conclusion_tables(findings: Findings) -> list[ResultTable]:
    """Return those that belong beside the conclusion."""
    tables = (build(findings) for build in (governing_steps, subsets, validity, simulation_error))
    return [table for table in tables if table is not None]
