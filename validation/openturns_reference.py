"""FORM by OpenTURNS, the reference for the tests and the benchmark. The product does not use it."""

import numpy as np
import openturns as ot

MARGINALS = {
    "normal": ot.Normal,
    "lognormal": lambda mean, deviation: ot.LogNormalMuSigma(mean, deviation).getDistribution(),
    "gumbel": lambda mean, deviation: ot.GumbelMuSigma(mean, deviation).getDistribution(),
}


def marginal(family: str, mean: float, cov: float):
    return MARGINALS[family](float(mean), float(mean * cov))


def openturns_form(function, marginals, tolerance: float | None = None) -> tuple[float, np.ndarray]:
    """Return β and the design point in standard normal space, for the event that the function is negative."""
    joint = ot.JointDistribution(marginals)
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0.0)
    solver = ot.AbdoRackwitz()
    solver.setMaximumIterationNumber(1000)
    solver.setMaximumCallsNumber(100_000)
    if tolerance:
        solver.setMaximumAbsoluteError(tolerance)
        solver.setMaximumRelativeError(tolerance)
        solver.setMaximumResidualError(tolerance)
    solver.setStartingPoint(joint.getMean())
    # OpenTURNS 1.25 moved the starting point from FORM to the solver.
    older = tuple(map(int, ot.__version__.split(".")[:2])) < (1, 25)
    search = ot.FORM(solver, event, joint.getMean()) if older else ot.FORM(solver, event)
    search.run()
    result = search.getResult()
    return result.getGeneralisedReliabilityIndex(), np.array(result.getStandardSpaceDesignPoint())
