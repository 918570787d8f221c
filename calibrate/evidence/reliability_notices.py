"""What of the achieved reliability needs attention."""

import math
from collections.abc import Callable, Sequence

from calibrate.annex_d.resistance import Rules
from calibrate.errors import Notice, listing
from calibrate.evidence.assumptions import assumed_loads
from calibrate.evidence.result import CALIBRATED, PROPOSED, Achieved, Evidence
from calibrate.evidence.wording import joint_notice, told_apart
from calibrate.reliability.combinations import CLASSES, SIGMA_RATIO_RANGE

_NOTABLE_SHORTFALL = 0.05


def reliability_notices(evidence: Sequence[Evidence], rules: Rules) -> list[Notice]:
    """Return one notice for each kind of finding."""
    first = next((group.reliability for group in evidence if group.reliability), None)
    if first is None:
        return []

    def each(finding: Callable[[Achieved], str]) -> list[tuple[Evidence, str]]:
        return [(group, finding(group.reliability) if group.reliability else "") for group in evidence]

    return [
        *_class_applied_twice(first.load_factors.k_F, rules.fractiles.beta),
        *joint_notice(
            "beta-below-target",
            "With the assumed loads, the proposed factor misses the target reliability",
            each(_shortfall),
            f"Raise the factor, or check the models of the loads. {assumed_loads(first.loads)}",
        ),
        *joint_notice(
            "beta-below-steel",
            "Under the loads of the Eurocodes' calibration, the proposed factor is less safe than today's steel rule",
            each(_below_steel),
            "Raise the factor. The report gives each β, and the load models.",
        ),
        *joint_notice(
            "alpha-r-out-of-range",
            f"α_R = {first.assumed_alpha_R:g} holds only for σ_E/σ_R above {SIGMA_RATIO_RANGE[0]:g} (EN 1990, C7), and "
            "the resistance scatters too much for that",
            each(_resistance_dominates),
            "Compare the governing factor with the one that meets the target β, in the report, and take the larger.",
        ),
        *joint_notice(
            "form-failed",
            "FORM did not converge, so it gives no β and no sensitivity factors",
            each(_form_failures),
            "Use β by integration, which does not depend on it, and check the models of the loads.",
        ),
    ]


def _class_applied_twice(k_F: float, beta: float) -> list[Notice]:
    usual = CLASSES["CC2"]
    if (k_F - usual.k_F) * (beta - usual.beta) <= 0:
        return []
    message = (
        f"The consequence class counts twice: on the loads, by k_F = {k_F:g}, and in γ_M*, by β = {beta:g}. "
        f"EN 1990:2023 puts it on the loads alone. Set beta back to {usual.beta:g}, or k_F to {usual.k_F:g}."
    )
    return [Notice("class-counted-twice", message)]


def _beta(value: float) -> str:
    return f"{value:.2f}" if math.isfinite(value) else "below 0"


def _shortfall(achieved: Achieved) -> str:
    """Speak only where no chosen combination meets the target: between them, the choice is the committee's."""
    designs = [design for design in achieved.designs if design.source == PROPOSED]
    needs = {r.combination: r.gamma_M_star for r in achieved.required if r.target_beta == achieved.target_beta}
    least = achieved.target_beta - _NOTABLE_SHORTFALL
    if not designs or any(d.factor >= needs[d.combination] or d.mean_beta >= least for d in designs):
        return ""
    design = designs[0]
    needed, proposed = told_apart(needs[design.combination], design.factor)
    return (
        f"β is {_beta(design.mean_beta)} on average by eq. {design.combination}, "
        f"and {achieved.target_beta:g} takes γ_M* = {needed} instead of {proposed}"
    )


def _below_steel(achieved: Achieved) -> str:
    with_proposal = [under for under in achieved.eurocode_loads if PROPOSED in under.beta]
    short = [under for under in with_proposal if under.beta[PROPOSED] < under.steel_beta - _NOTABLE_SHORTFALL]
    if not short:
        return ""
    worst = min(short, key=lambda under: under.beta[PROPOSED] - under.steel_beta)
    return (
        f"β is {_beta(worst.beta[PROPOSED])} under the {worst.load} load by eq. {worst.combination}, "
        f"where steel reaches {worst.steel_beta:.2f}"
    )


def _resistance_dominates(achieved: Achieved) -> str:
    """Speak only of the lower end of C7's range: above the upper end, α_R = 0.8 is on the safe side."""
    counted = achieved.weights > 0
    lowest = min(float(d.sigma_ratio[counted].min()) for d in achieved.designs if d.source == CALIBRATED)
    if not lowest < SIGMA_RATIO_RANGE[0] or achieved.assumed_alpha_R >= 1:
        return ""
    return f"σ_E/σ_R falls to {told_apart(lowest, SIGMA_RATIO_RANGE[0])[0]} with the assumed loads"


def _form_failures(achieved: Achieved) -> str:
    failed = [f"the {d.source} factor by eq. {d.combination}" for d in achieved.designs if d.form_error]
    return f"for {listing(failed)}" if failed else ""
