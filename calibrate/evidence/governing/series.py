"""The tests behind one governing factor, with all that the study names about them and nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from scipy import special

from calibrate.annex_d.resistance import Calibration, Rules, Sample
from calibrate.arrays import Array, Indices, Labels
from calibrate.diagnostics.specimens import encode
from calibrate.evidence.governing.clusters import Level
from calibrate.evidence.governing.model import Ratios
from calibrate.evidence.governing.terms import Means, Range, Slopes, Term, Trend
from calibrate.evidence.simulation_error import SimulationError

GROUP, SLENDERNESS, R_T = "group", "slenderness", "r_t"


@dataclass(frozen=True)
class Series:
    """`tests`, `ids`, `sample` and `bands` are of the tests with a result. The other arrays go on with the stopped."""

    tests: Indices
    """Their places among the study's. They are the design situations."""
    ids: Labels
    sample: Sample
    rules: Rules
    annex_d: Calibration
    """Of them all together or, beside results of the other kind, of their worst group."""
    groups: Mapping[str, Calibration]
    sizes: Indices
    """The n that each group's fractile factors follow."""
    group_codes: Indices
    log_ratios: Array
    axis_name: str
    axis: Array
    """The slenderness, or else ln r_t."""
    stopped_ids: Sequence[str] = ()
    bands: Indices | None = None
    band_names: Sequence[str] = ()
    trends: Mapping[str, Array] = field(default_factory=dict)
    categories: Mapping[str, Labels] = field(default_factory=dict)
    clusters: Mapping[Level, Indices] = field(default_factory=dict)
    is_simulated: bool = False
    simulation: SimulationError | None = None
    effects: Array | None = None
    """Where constants were fitted to these tests: ∂ln r_t/∂constant, with a column for each."""
    is_fitted_by_group: bool = False

    def __len__(self) -> int:
        return len(self.tests)

    @property
    def probability(self) -> float:
        return float(special.ndtr(-self.rules.fractiles.k_dinf))

    @property
    def situation_groups(self) -> Indices:
        return self.group_codes[: len(self)]

    @cached_property
    def ranges(self) -> dict[str, Range]:
        """Return the main axis, and then the listed trends by name, so that the order of a list changes nothing."""
        listed = {name: self.trends[name] for name in sorted(self.trends) if name != self.axis_name}
        return {name: Range.of(values) for name, values in ({self.axis_name: self.axis} | listed).items()}

    @cached_property
    def ratios(self) -> Ratios:
        groups = self.group_codes if len(self.groups) > 1 else None
        terms: list[Term] = []
        if groups is not None:
            terms.append(Means(GROUP, groups, "constants" if self.is_fitted_by_group else "category"))
        terms += [Means(name, encode(self.categories[name])[0]) for name in sorted(self.categories)]
        if self.effects is not None:
            terms += Slopes.all_of(self.group_codes * self.is_fitted_by_group, self.effects)
        for name, own in self.ranges.items():
            terms += [line := Trend.along(name, own.places), line.bend(own.places)]
        shares = self.ranges[self.axis_name].shares
        return Ratios(self.log_ratios, self.probability, len(self.stopped_ids), terms, groups, shares, self.clusters)
