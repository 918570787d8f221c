"""The conclusion in four sentences: Annex D's factor, the governing one, the verdict, and the tests that lie below."""

import math
from collections.abc import Mapping

from calibrate.errors import listing
from calibrate.evidence.governing import Governing
from calibrate.evidence.governing.steps import largest_changes
from calibrate.evidence.governing.subsets import Subset
from calibrate.evidence.governing.workings import FEWEST_SPECIMENS
from calibrate.output.text import count, format_needed, format_value
from calibrate.study.conclusion.material_factor import HIGHEST, LOWEST
from calibrate.study.conclusion.record import Below, Conclusion
from calibrate.study.data.labels import UNGROUPED
from calibrate.study.settings.fit import Proposal

BASES = {"governing": "the governing factor", "annex-d": "Annex D", "subsets": "Annex D's worst subset"}
_MOST_CAUSES = 2
_MOST_NAMES = 5


def conclusion_sentences(conclusion: Conclusion, proposal: Proposal, tests: int) -> list[str]:
    if conclusion.doubt:
        return [conclusion.doubt, _verdict(conclusion, proposal)]
    if conclusion.governing is None:
        return ["The tests are too few for a partial factor.", "Add tests, or use fewer groups."]
    said = [_annex_d(conclusion, tests), _governing(conclusion, conclusion.governing), _verdict(conclusion, proposal)]
    return [*said, _below(conclusion.below)] if conclusion.below else said


def subset_name(subset: Subset) -> str:
    return ", ".join(part for part in (subset.group, subset.band) if part and part != UNGROUPED)


def _annex_d(conclusion: Conclusion, tests: int) -> str:
    """The factor that the study chooses is rounded up, as in the verdict."""

    def shown(factor: float, basis: str) -> str:
        return format_needed(factor) if conclusion.basis == basis else format_value(factor)

    results = count(tests, "simulated result" if conclusion.simulated == tests else "test")
    if 0 < conclusion.simulated < tests:
        results = f"the worst group of {tests:,} results, {conclusion.simulated:,} of them simulated"
    if math.isnan(conclusion.annex_d):
        return f"Annex D gives no factor for {results}."
    said = f"Annex D gives γ_M* = {shown(conclusion.annex_d, 'annex-d')} for {results}"
    worst = conclusion.worst_subset
    if worst and math.isfinite(worst.gamma_M_star) and worst.gamma_M_star != conclusion.annex_d:
        return f"{said}, and {shown(worst.gamma_M_star, 'subsets')} for the worst subset ({subset_name(worst)})."
    return f"{said}."


def _governing(conclusion: Conclusion, governing: Governing) -> str:
    names = listing(conclusion.apart, _MOST_NAMES)
    apart = f"{count(len(conclusion.apart), 'result')} far from the others, which you should check ({names})"
    if math.isnan(governing.gamma_M_star):
        if conclusion.apart and governing.cause == "too-much-scatter":
            return f"There is no governing factor, because of {apart}."
        if governing.cause == "specimens":
            tested = count(int(governing.main_step.subject), "specimen")
            return f"There is no governing factor: the tests are on {tested}, and it takes {FEWEST_SPECIMENS}."
        return "There is no governing factor: the results scatter too much for their number."
    opening = f"The governing factor is {format_needed(governing.gamma_M_star)}"
    if conclusion.apart:
        return f"{opening}, and includes {apart}."
    choice = f"(our choice of target; the mean over the tests is {format_value(governing.mean)})"
    if governing.cause in ("annex-d", "annex-d-floor", "subset-floor"):
        source = "the worst subset's" if governing.cause == "subset-floor" else "Annex D's"
        return f"{opening}, {source} rounded up: even the weakest situation {choice} needs no more."
    causes = " and ".join(step.description for step in largest_changes(governing.steps)[:_MOST_CAUSES])
    return f"{opening} in the weakest situation {choice}, and allows for {causes}."


def _verdict(conclusion: Conclusion, proposal: Proposal) -> str:
    factor, proposed = conclusion.gamma_M_star, conclusion.proposed
    if math.isnan(factor):
        return "The study gives no factor" + (f", and cannot confirm the proposed {proposed:g}." if proposed else ".")
    opening = "The" if conclusion.basis == "governing" else f"By {BASES[conclusion.basis]}, as the study chooses, the"
    needs = f"{opening} rule needs γ_M* = {format_needed(factor)}"
    if proposal.factors:
        needs += f" beside the factors on the materials ({_listed(proposal.factors)})"
    if conclusion.validity.not_covered:
        needs += f" for all groups but {listing(conclusion.validity.not_covered, 4)} (too few results)"
    if conclusion.simulated and conclusion.simulation_error is None:
        needs += ", if the simulations have no error of their own"
    if proposed is None:
        return f"{needs}."
    subject = f"the proposed set with γ_M = {proposed:g}" if proposal.factors else f"the proposed factor {proposed:g}"
    if conclusion.holds is None:
        return f"{needs}; the study cannot confirm {subject}{_solution(conclusion)}."
    return f"{needs}, so {subject} {'holds' if conclusion.holds else 'is too low'}{_solution(conclusion)}."


def _solution(conclusion: Conclusion) -> str:
    if (name := conclusion.solved_for) is None:
        return ""
    if math.isnan(factor := conclusion.factors[name]):
        return f"; no factor on {name} from {LOWEST:g} to {HIGHEST:g} makes it just hold"
    return f"; {name} needs the factor {format_needed(factor)}"


def divided(proposal: Proposal) -> str:
    """Return a sentence for wherever factors on the whole resistance are shown."""
    said = (
        f"The nominal values are divided by their own factors ({_listed(proposal.factors)}), and γ_M* is what remains."
    )
    return said if proposal.factors else ""


def _listed(factors: Mapping[str, float]) -> str:
    return ", ".join(f"{factor:g} on {name}" for name, factor in factors.items())


def _below(below: Below) -> str:
    number, expected = len(below.tests), format(below.expected, ".1f" if below.expected >= 1 else ".1g")
    found = "no test lies" if not number else f"{count(number, 'test')} {'lies' if number == 1 else 'lie'}"
    names = f": {listing(below.tests, _MOST_NAMES)}" if number else ""
    alarm = ", far too many to trust that factor" if below.too_many else ""
    return f"With {below.factor:g}, {found} below the design resistance ({expected} expected){alarm}{names}."
