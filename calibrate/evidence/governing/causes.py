"""What can stand between Annex D's factor and the governing one: each cause in words, and what would remove it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from calibrate.evidence.governing.clusters import Level
from calibrate.evidence.governing.terms import Kind

Cause: TypeAlias = (
    Kind
    | Level
    | Literal["annex-d", "situation", "b", "tests", "together", "stopped", "scatter-category", "scatter-trend"]
    | Literal["variables", "simulation", "annex-d-floor", "subset-floor", "too-much-scatter"]
)
End: TypeAlias = Literal["low", "high"]


@dataclass(frozen=True)
class Wording:
    label: str
    """For a figure's axis."""
    description: str
    """It continues "It allows for "."""
    remedy: str
    """It continues "To lower it, "."""


_BETTER_RULE = "find a rule that follows the tests more closely"
WORDINGS: dict[Cause, Wording] = {
    "annex-d": Wording("Annex D", "Annex D's own factor", _BETTER_RULE),
    "situation": Wording(
        "Worst situation",
        "the worst design situation ({subject})",
        "split the tests, so that members like {subject} get a factor of their own",
    ),
    "b": Wording("Equal weights in b", "equal weights of all tests", _BETTER_RULE),
    "tests": Wording("Number of tests", "the number of tests ({subject})", "test more specimens"),
    "together": Wording("All groups together", "the tests of the other groups", _BETTER_RULE),
    "stopped": Wording("Stopped tests", "the stopped tests ({subject})", "run more tests to failure"),
    "category": Wording(
        "Mean by {subject}", "the weakest {subject}", "give each {subject} a factor of its own, or a rule of its own"
    ),
    "constants": Wording("Fitted constants", "constants that were fitted to these tests", "test more specimens"),
    "trend": Wording(
        "Trend: {subject}",
        "weaker tests at {end} {subject}",
        "let the rule allow for {subject}, or narrow its range",
    ),
    "curvature": Wording(
        "Curved trend: {subject}",
        "a curved trend with {subject}",
        "let the rule follow {subject} more closely, or narrow its range",
    ),
    "specimens": Wording(
        "Repeated tests", "repeated tests on {subject} specimens", "test new specimens, not the same ones again"
    ),
    "laboratories": Wording(
        "Laboratories", "the differences between {subject} laboratories", "add tests from other laboratories"
    ),
    "scatter-category": Wording(
        "Scatter by {subject}", "the scatter of each {subject}", "give each {subject} a factor of its own"
    ),
    "scatter-trend": Wording(
        "Scatter along {subject}",
        "a scatter that changes with {subject}",
        "test more specimens where the scatter is largest, or narrow the range of {subject}",
    ),
    "variables": Wording(
        "Real g(X)",
        "a lower tail of g(X) that V_rt does not see",
        "calibrate each failure mode apart, or lessen the scatter of the variables",
    ),
    "simulation": Wording(
        "Simulation's error",
        "the error of the simulation itself",
        "compare more real tests with their simulations, or improve the simulation",
    ),
    "annex-d-floor": Wording("Not below Annex D", "Annex D's factor for the whole series", _BETTER_RULE),
    "subset-floor": Wording("Not below the worst subset", "Annex D's factor for the worst subset", _BETTER_RULE),
    "too-much-scatter": Wording("Scatter", "a scatter that is too large", "check the results and their units"),
}


@dataclass(frozen=True)
class GoverningStep:
    cause: Cause
    subject: str
    """The variable, column, test or count that the cause is about, if any."""
    description: str
    gamma_M_star: float
    """With this cause and those before it."""
    p: float | None = None
    """Always None: no test of significance decides a step. Programs that read the key still find it."""
    end: End | None = None
    """For a straight trend: where the tests are weaker."""

    @property
    def label(self) -> str:
        return WORDINGS[self.cause].label.format(subject=self.subject)

    @property
    def remedy(self) -> str:
        return WORDINGS[self.cause].remedy.format(subject=self.subject)


def governing_step(cause: Cause, factor: float, subject: str = "", end: End | None = None) -> GoverningStep:
    return GoverningStep(cause, subject, WORDINGS[cause].description.format(subject=subject, end=end), factor, end=end)
