"""The cantilever formulas of Nguyen (2014), section 2.2, against the beam solver."""

from calibrate import evaluate_model
from validation.checks import Check, Topic


def cantilever_formulas():
    checks = []
    for kappa in (0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5):
        # With these stiffnesses the load is P·L²/√(EI_z·GI_t).
        beam = {"E": 1e3, "G": 1e3, "I_z": 1e3, "I_t": 1e3, "I_w": 1e9 * kappa**2, "L": 1e3}
        timoshenko = evaluate_model("cantilever", **beam)
        solver, printed = timoshenko["P_solver"], 4.013 / (1 - kappa)
        confirmed = 0.025 if kappa <= 0.2 else None
        checks.append(Check(f"Eq. 2.2, κ = {kappa:g}", timoshenko["r_t"], solver, printed, confirmed))
        if kappa in (0, 0.1, 0.3):
            ours = evaluate_model("cantilever", **beam, method="moment-factor")["r_t"]
            checks.append(Check(f"Eq. 2.3, α = 1.277, κ = {kappa:g}", ours, solver, relative=None if kappa else 0.001))
    return Topic(
        "Cantilever under a tip load",
        "Values are P·L²/√(EI_z·GI_t), with κ = √(EI_w/GI_t)/L; the reference is the beam solver. The thesis prints "
        "eq. 2.2 without the square on (1 − κ), which gives the printed column. With the square, the solver confirms "
        "it up to κ = 0.2; beyond that it is unsafe. The thesis gives no α for eq. 2.3. The value without warping is "
        "on the safe side for a load at the shear centre.",
        checks,
    )


TOPICS = [cantilever_formulas]
