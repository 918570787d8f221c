"""The governing factor worked through with numbers, for the weakest situation."""

import math
from collections.abc import Iterator

from calibrate.evidence.governing import Workings
from calibrate.evidence.governing.causes import WORDINGS
from calibrate.evidence.governing.model import PRIOR_TESTS
from calibrate.evidence.governing.terms import END_SHARE
from calibrate.output.text import format_needed, sentences
from calibrate.report.content.blocks import Line, WorkedStep, Working
from calibrate.report.content.workings import five_digits as shown


def governing_steps(workings: Workings) -> Iterator[WorkedStep]:
    series, at = workings.series, workings.weakest
    yield WorkedStep(
        title="The mean of y = ln(r_e/r_t)",
        clause="our method",
        text=sentences(
            f"The weakest situation is that of test {series.ids[at]}.",
            "Each term is fitted to the errors that the terms before it leave. It has q constants, explains the sum of "
            "squares E, leaves U, and would add f to this test. Its weight w grows with that evidence, and takes "
            "from the ν degrees of freedom.",
            f"Along a number, the outer {100 * END_SHARE:g} % of the tests count as its ends.",
            "A stopped test takes its expected value." if series.stopped_ids else "",
        ),
        formulas=[Line.of("w = (1 − q·U/((ν − q − 2)·E))²", "m = y_m + Σ w·f")],
        workings=[Working("", list(_mean(workings, at)))],
    )
    yield WorkedStep(
        title="The scatter of a new member",
        clause="our method",
        text=sentences(
            "s² is the variance of the errors. R_g and R_x are those of the test's group and of its place on the main "
            f"axis, over s²; each is drawn towards 1 as if by {PRIOR_TESTS} tests. h is the leverage of the terms.",
            "Tests that share an error are analysed with the mean squares B between and W within k clusters of the "
            "size n_0. That gives c, D and Student's t, and the least favourable count."
            if workings.model.clusters
            else "Since no tests share an error, c and D are 1. Student's t is for ν.",
        ),
        formulas=[Line.of("Q_δ = √(c·s²·R_g·R_x·(1 + D·(1/n + h)))")],
        workings=[Working("", list(_scatter(workings, at)))],
    )
    yield WorkedStep(
        title="The factor",
        clause="our method",
        text="The fractile factors are weighted as in D.17. κ is what the sampled g(X) adds. To meet the target in the "
        "weakest situation is our choice: the calibration of EN 1990 meets it on average. The factor is never below "
        "the lower of Annex D's for the whole series and for its worst subset.",
        formulas=[
            Line.of("γ = κ·(g(X_nom)/g(X_m))·exp((t·Q_δ² + k_d,∞·Q_rt²)/Q + Q_rt²/2 − m)", "Q = √(Q_δ² + Q_rt²)")
        ],
        workings=[Working("", list(_factor(workings, at)))],
    )


def _signed(value: float) -> str:
    return f"({value:z.5f})" if value < 0 else f"{value:.5f}"


def _mean(workings: Workings, at: int) -> Iterator[Line]:
    model, products = workings.model, []
    for fitted in model.terms:
        term, label = fitted.term, WORDINGS[fitted.term.kind].label.format(subject=fitted.term.subject)
        if fitted.weight:
            degrees = f"({shown(fitted.degrees_left + term.size)} − {term.size} − 2)"
            chance = f"{term.size}·{shown(fitted.unexplained)}/({degrees}·{shown(fitted.explained)})"
            weight = f"w = (1 − {chance})² = {fitted.weight:.4f}"
            yield Line.of(weight, f"f = {fitted.fitted[at]:z.5f}", before=f"{label}:  ")
            products.append(f" + {fitted.weight:.4f}·{_signed(fitted.fitted[at])}")
        elif term.size:
            yield Line.of("w = 0", before=f"{label}:  ", after=", since it explains no more than chance does.")
    working = f"{model.values.mean():z.5f}{''.join(products)} = " if products else "y_m = "
    yield Line.of(f"m = {working}{model.means[at]:z.5f}")


def _scatter(workings: Workings, at: int) -> Iterator[Line]:
    model = workings.model
    for found in model.clusters:
        sizes = f"k = {found.count}", f"n_0 = {shown(found.typical_size)}"
        squares = f"B = {shown(found.between)}", f"W = {shown(found.within)}"
        results = f"c = {found.widening:.4f}", f"D = {found.design_effect:.4f}", f"t = {found.t:.4f}"
        yield Line.of(*sizes, *squares, before=f"{WORDINGS[found.level].label}:  ")
        yield Line.of(*results)
    yield Line.of(f"ν = {shown(model.own_degrees)}", f"t = {model.t:.4f}")
    product = "·".join(map(shown, (model.widening, model.variance, model.by_group[at], model.along_axis[at])))
    uncertainty = f"{shown(model.design_effect)}·(1/{len(workings.series)} + {model.leverage[at]:z.5f})"
    yield Line.of(f"Q_δ = √({product}·(1 + {uncertainty})) = {shown(workings.situations.Q_delta[at])}")


def _factor(workings: Workings, at: int) -> Iterator[Line]:
    series, found = workings.series, workings.situations
    parts = [(found.t, found.Q_delta[at]), (found.k_dinf, found.Q_rt[at])]
    mean = _signed(found.means[at])
    if series.simulation:
        parts.append((found.t_FE, found.Q_FE))
        mean = f"({mean} + {_signed(found.mean_FE)})"
        yield Line("The error of the simulation is a third part of Q, with a t of its own, and its mean adds to m.")
    yield Line.of(f"Q = √({' + '.join(f'{shown(Q)}²' for _, Q in parts)}) = {shown(found.Q[at])}")
    weighted = " + ".join(f"{k:.4f}·{shown(Q)}²" for k, Q in parts)
    scale = f"{workings.real_g[series.group_codes[at]]:.4f}·{shown(math.exp(-found.margins[at]))}"
    yield Line.of(f"({weighted})/{shown(found.Q[at])} = {shown(found.allowances[at])}")
    exponent = f"{shown(found.allowances[at])} + {shown(found.Q_rt[at])}²/2 − {mean}"
    yield Line.of(f"γ = {scale}·exp({exponent}) = {workings.needs[at]:.4f}")
    whole, worst, factor = (workings.factor(basis) for basis in ("annex-d", "subsets", "governing"))
    floored = f"γ_M* = max({workings.needs[at]:.4f}, min({whole:.4f}, {worst:.4f})) = {factor:.4f}"
    yield Line.of(floored, after=f", rounded up to {format_needed(factor)}.")
