"""The one factor that a study concludes with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from calibrate.diagnostics.agreement import Agreement
from calibrate.evidence.governing import Governing
from calibrate.evidence.governing.subsets import Subset
from calibrate.evidence.governing.workings import Basis
from calibrate.evidence.simulation_error import SimulationError
from calibrate.study.conclusion.acceptance import Acceptance
from calibrate.study.data.cases import SimulatedCases


@dataclass(frozen=True)
class Range:
    name: str
    low: float
    high: float
    unit: str


@dataclass(frozen=True)
class Validity:
    """What the tests with a result cover, but for the ends where many simulated cases fail."""

    ranges: Sequence[Range]
    """The slenderness, if the rule has one; r_t; and each input that varies."""
    groups: Sequence[str]
    not_covered: Sequence[str]
    """Real or simulated groups that are too few for a factor, beside results of the other kind."""


@dataclass(frozen=True)
class Below:
    """The tests with r_e < g(X_nom)/factor."""

    factor: float
    """The conclusion's factor, rounded up, or the proposed one where that is higher."""
    tests: Sequence[str]
    """The lowest comes first."""
    expected: float
    too_many: bool


@dataclass(frozen=True)
class Conclusion:
    gamma_M_star: float
    """The factor by the study's basis; NaN where the tests give none."""
    proposed: float | None
    holds: bool | None
    """None without a proposal, and where the tests cannot tell."""
    annex_d: float
    """Annex D's γ_M* for the whole series."""
    holds_by_annex_d: bool | None
    group: str | None
    """The group that needs the factor, where there are several and one does."""
    agreement: Agreement | None
    """Whether the groups differ. The factor does not depend on it."""
    governing: Governing | None
    with_twice_the_tests: float | None
    """About what the governing factor would be if as many new specimens gave the same results again."""
    validity: Validity
    simulated: int
    """How many of the results are simulated."""
    simulation_error: SimulationError | None
    sentences: Sequence[str] = ()
    """Every output opens with them."""
    basis: Basis = "governing"
    subsets: Sequence[Subset] = ()
    """Empty where the study has only one."""
    below: Below | None = None
    apart: Sequence[str] = ()
    """Results that stand far from all others."""
    doubt: str | None = None
    """Why the result is absurd, if it is. There is then no factor."""
    factors: Mapping[str, float] = field(default_factory=dict)
    """On the materials: the proposed ones, and the one that was solved for, which is NaN if there is none."""
    solved_for: str | None = None
    cases: SimulatedCases | None = None
    """How many simulated cases failed or are flagged, where the study names their columns."""
    acceptance: Acceptance | None = None
    """Where the study asks for it."""

    @property
    def reason(self) -> str | None:
        return self.governing.reason if self.governing else None

    @property
    def lead(self) -> int:
        """Return the place of the sentence that a display stresses: the verdict, or why there is none."""
        return 2 if self.governing else 0

    @property
    def worst_subset(self) -> Subset | None:
        return max(self.subsets, key=lambda subset: subset.gamma_M_star, default=None)
