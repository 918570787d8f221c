"""What a run finds. Resistances are in N, mm and MPa; `Findings.unit` says how to show them.

A number that does not exist is NaN.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from calibrate.annex_d.resistance import Rules
from calibrate.arrays import Array
from calibrate.errors import Notice
from calibrate.evidence.governing import Governing, Workings
from calibrate.evidence.result import Evidence
from calibrate.study.conclusion.record import Conclusion
from calibrate.study.curves.records import Buckling
from calibrate.study.data.selection import Exclusion
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.factors.procedures import ProcedureResult
from calibrate.study.fits.records import Fit, RecommendedRule
from calibrate.study.prediction.description import ModelSummary
from calibrate.study.prediction.rule import Rule
from calibrate.study.prediction.tests import Tests
from calibrate.study.ranking import RankedModel
from calibrate.study.settings import Study
from calibrate.tables import Reading, Unit


@dataclass(frozen=True, kw_only=True)
class Group(AnnexDGroup):
    """A group, with what each later stage found for it."""

    governing: Governing | None
    """Of its situations, within the model of all groups; for the row of all tests, the conclusion's."""
    factor: float
    """What it needs by the study's basis."""
    fits: Sequence[Fit]
    buckling: Buckling | None
    evidence: Evidence | None

    @property
    def constants(self) -> Sequence[Fit]:
        """Return the fits, unless they are those of its buckling curve."""
        return [fit for fit in self.fits if not fit.is_curve]


@dataclass(frozen=True, repr=False)
class Findings:
    name: str
    title: str
    """It says so if the data are synthetic."""
    study: Study
    rules: Rules
    unit: Unit
    """Divide a resistance by its factor to show it. Its label is empty where r_e has no unit."""
    model: ModelSummary
    rule: Rule | None
    """The way to r_t as formulas, for the workbook. None where there are too many tests for that."""
    tests: Tests
    groups: Sequence[Group]
    conclusion: Conclusion
    overall: Group | None
    """All tests together, where there are several groups."""
    ranking: Sequence[RankedModel]
    """Empty unless the study holds several models."""
    predictions: Mapping[str, Array]
    """Each model's r_t, by its title."""
    excluded: Sequence[Exclusion]
    warnings: Sequence[Notice]
    departures: Sequence[str]
    """Each setting that departs from the standard's defaults, as a sentence."""
    procedures: Mapping[str, ProcedureResult]
    """Those beside Annex D, by the names of their tables in the study."""
    readings: Sequence[Reading]
    checksums: Sequence[Mapping[str, str]]
    files: Sequence[Path]
    recommended: Sequence[RecommendedRule] = ()
    """For all tests: with a free factor and with the proposed one, or with the factor that [fit] fixes."""
    workings: Sequence[Workings] = ()
    """Behind the governing factor: of the real results and of the simulated ones, the worse first."""

    @property
    def all_groups(self) -> list[Group]:
        return [*self.groups, self.overall] if self.overall else list(self.groups)
