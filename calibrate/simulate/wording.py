"""What the workbook, the study and the console say about a simulation."""

from collections import defaultdict
from collections.abc import Iterator

from calibrate.models.steel import ANNEX_E_STANDING
from calibrate.output.console import blocks, paragraph
from calibrate.output.text import count, one_line, text_table
from calibrate.simulate.cases import statistics
from calibrate.simulate.run import Simulation
from calibrate.simulate.table import ENGINES

_NAMED_CASES = 5


def label(simulation: Simulation) -> str:
    engine = ENGINES[simulation.plan.plan.engine]
    return f"SIMULATED: these are results of nonlinear analyses with {engine}. No member was tested."


def assumptions(simulation: Simulation) -> list[str]:
    """Return the sentences on what was assumed where the plan is silent."""
    plan, sentences = simulation.plan, []
    stated = (case.beam.get("ultimate", {}).get("residual_stress") for case in simulation.cases)
    if simulation.of_steel and any(not isinstance(share, int | float) for share in stated):
        sentences.append(
            "The residual stresses are usual values, not confirmed in a standard: 0.3 × 235 MPa in rolled sections "
            "with h/b > 1.2, 0.5 × 235 MPa in other rolled ones, and f_y at the welds of welded ones."
        )
    has_fillets = any(result.values["r"] for _, result in simulation.succeeded)
    if plan.plan.engine == "shells" and simulation.of_steel and has_fillets:
        sentences.append(
            "The shell models have no fillets, and so less I_t than the rolled sections. Their results are lower for "
            "it, while M_cr and λ are those of the sections with fillets."
        )
    if plan.plan.samples:
        sentences.append(
            f"Each combination has {plan.plan.samples} samples from a Latin hypercube with seed {plan.plan.seed}. "
            "The variables are lognormal and independent."
        )
        if any(statistics(plan, grade).keys() - plan.variables.keys() for grade in plan.plan.grades):
            sentences.append(ANNEX_E_STANDING)
    return sentences


def simulation_text(simulation: Simulation) -> str:
    failed, succeeded = simulation.failed, simulation.succeeded
    resumed = f" {simulation.resumed:,} of them were kept from an earlier call." if simulation.resumed else ""
    tally = f"{count(len(simulation.cases), 'case')}: {len(succeeded):,} with a result, {len(failed):,} failed."
    flagged = [(case.name, notice.message) for case, result in succeeded for notice in result.flags]
    warned = [(case.name, message) for case, result in succeeded for message in result.warnings]
    return blocks(
        [one_line(simulation.title), paragraph(label(simulation))],
        tally + resumed,
        _by_slenderness(simulation) if succeeded else "",
        [paragraph(sentence) for sentence in [*_gaps(simulation), *assumptions(simulation)]],
        _by_message("Failed cases", [(case.name, reason) for case, reason in failed]),
        _by_message("Flagged results", flagged),
        _by_message("Warnings", warned),
    )


def _by_slenderness(simulation: Simulation) -> str:
    found = defaultdict(list)
    for case in simulation.cases:
        found[case.slenderness].append(simulation.results[case.key])
    rows = []
    for slenderness, results in sorted(found.items()):
        chis = [each.values["ultimate"] / each.values["resistance"] for each in results if each.failure is None]
        counts = len(chis), len(results) - len(chis), sum(bool(each.flags) for each in results)
        rows.append([f"{slenderness:g}", *counts, min(chis, default=None), max(chis, default=None)])
    return text_table(["Planned λ", "Results", "Failed", "Flagged", "Lowest χ", "Highest χ"], rows)


def _gaps(simulation: Simulation) -> Iterator[str]:
    if unfinished := sum(not simulation.results[case.key].is_final for case in simulation.cases):
        yield f"CalculiX itself failed in {count(unfinished, 'case')}. The same command tries that again."
    if unmeasured := sum("twist" not in result.values for _, result in simulation.succeeded):
        yield (
            f"An earlier release recorded no twist and no deflection for {count(unmeasured, 'result')}, and so a large "
            "one is not flagged there. To record them, run the plan with another --out."
        )


def _by_message(title: str, entries: list[tuple[str, str]]) -> list[str]:
    names = defaultdict(list)
    for name, message in entries:
        names[message].append(name)
    lines = [title] if entries else []
    for message, cases in names.items():
        lines.append(paragraph(message, "- "))
        lines += [f"    {one_line(name)}" for name in cases[:_NAMED_CASES]]
        if len(cases) > _NAMED_CASES:
            lines.append(f"    … and {len(cases) - _NAMED_CASES:,} more, in the workbook.")
    return lines
