"""What the tables behind the conclusion must hold."""

import numpy as np

from tests.report.read_back.matching import table


def _steps(governing):
    factors = [step.gamma_M_star for step in governing.steps]
    for step, change in zip(governing.steps, [None, *np.diff(factors)], strict=True):
        yield {
            "Cause": step.label,
            "γ_M*": step.gamma_M_star,
            "Change": change,
            "What it allows for": step.description,
        }


@table("governing", "From Annex D to the governing factor")
def governing(run):
    return _steps(run.findings.conclusion.governing)


@table("subsets", "Annex D by subsets")
def subsets(run):
    for one in run.findings.conclusion.subsets:
        yield {
            "Group": one.group,
            "Band": one.band,
            "n": one.n,
            "b": one.b,
            "V_δ": one.V_delta,
            "γ_M*": one.gamma_M_star,
        }


@table("change-governing", "Why the governing factor changed")
def change_by_cause(run):
    """From the two results themselves, not from their comparison."""
    if not run.comparison:
        return
    added = []
    for governing in (run.earlier.conclusion.governing, run.findings.conclusion.governing):
        own = {row["Cause"]: row["Change"] or row["γ_M*"] for row in _steps(governing)}
        added.append(own | {"Governing factor": governing.gamma_M_star})
    for cause in [*(cause for cause in added[1] | added[0] if cause != "Governing factor"), "Governing factor"]:
        before, after = (own.get(cause, 0) for own in added)
        yield {"Cause": cause, "Before": before, "After": after, "Change": after - before}


@table("validity", "The range of validity")
def validity(run):
    for one in run.findings.conclusion.validity.ranges:
        yield {"Name": one.name, "Lowest": one.low, "Highest": one.high, "Unit": one.unit}
