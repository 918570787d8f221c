"""A study's tests as the series behind its governing factor."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from calibrate.annex_d.resistance import Calibration, calibrate_resistance
from calibrate.arrays import Array, Indices, Labels
from calibrate.diagnostics.specimens import encode, renumber, specimen_codes
from calibrate.evidence.governing import Series, Workings
from calibrate.evidence.governing.clusters import Level
from calibrate.evidence.governing.series import R_T, SLENDERNESS
from calibrate.evidence.simulation_error import SimulationError
from calibrate.study.conclusion.sampling import SampledVariables
from calibrate.study.data.laboratories import laboratories
from calibrate.study.data.selection import Selection
from calibrate.study.factors.bands import band_names, bands_of
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.prediction.covariates import listed_categories, listed_trends
from calibrate.study.prediction.states import Prediction
from calibrate.study.settings import Study


@dataclass(frozen=True)
class AllTests:
    """An array for all of them has the tests with a result first, and then the stopped ones."""

    study: Study
    main: Prediction
    stopped: Prediction | None
    simulation: SimulationError | None
    variables: SampledVariables | None
    effects: Array | None = None
    """Where constants were fitted to these tests: ∂ln r_t/∂constant, with a column for each."""
    laboratories_of: Callable[[Study, Selection], Labels | None] = laboratories
    is_fitted_by_group: bool = False

    @classmethod
    def of(cls, study: Study, main: Prediction, stopped: Prediction | None, simulation: SimulationError | None) -> Self:
        return cls(study, main, stopped, simulation, SampledVariables(main) if main.mean.deviations else None)

    def workings(self, groups: Sequence[AnnexDGroup]) -> list[Workings]:
        """Real and simulated results never borrow from each other, so each kind is a series of its own."""
        simulated, own = self.main.selection.simulated, [group for group in groups if not group.is_pooled]
        kinds = ([group for group in own if simulated[group.rows[0]] == kind] for kind in (False, True))
        return [Workings.of(self._series(kind, is_all=len(kind) == len(own)), self.variables) for kind in kinds if kind]

    def _series(self, groups: Sequence[AnnexDGroup], *, is_all: bool) -> Series:
        selection, study = self.main.selection, self.study
        codes, names = encode(self._joined(lambda part: part.selection.groups))
        places = {group.name: at for at, group in enumerate(groups)}
        codes = np.array([places.get(name, -1) for name in names])[codes]
        ratios = self._joined(lambda part: part.sample.r_e / part.sample.r_t)
        rows = np.flatnonzero((codes >= 0) & (ratios > 0))  # that a resistance exceeds zero says nothing
        tests, is_buckling = rows[rows < len(selection)], bool(self.main.model.family)
        axis = self._joined(lambda part: part.nominal[SLENDERNESS] if is_buckling else np.log(part.sample.r_t))[rows]
        return Series(
            tests=tests,
            ids=selection.ids[tests],
            sample=self.main.sample[tests],
            rules=study.annex_d.rules(),
            annex_d=self._annex_d(groups, is_all=is_all),
            groups={group.name: group.calibration for group in groups},
            sizes=np.array([group.series_size or len(group.rows) for group in groups]),
            group_codes=codes[rows],
            log_ratios=np.log(ratios[rows]),
            axis_name=SLENDERNESS if is_buckling else R_T,
            axis=axis,
            stopped_ids=self._joined(lambda part: part.selection.ids)[rows[len(tests) :]].tolist(),
            bands=bands_of(axis[: len(tests)], study.proposal) if is_buckling else None,
            band_names=band_names(study.proposal),
            trends=self._by_name(partial(listed_trends, study), rows),
            categories=self._by_name(lambda part: listed_categories(study, part.selection), rows),
            clusters=self._clusters(rows),
            is_simulated=bool(selection.simulated[tests[0]]),
            simulation=self.simulation if selection.simulated[tests[0]] else None,
            effects=None if self.effects is None else self.effects[rows],
            is_fitted_by_group=self.is_fitted_by_group,
        )

    def _annex_d(self, groups: Sequence[AnnexDGroup], *, is_all: bool) -> Calibration:
        """Beside results of the other kind, the groups share no row, and the worst stands for them."""
        if len(groups) > 1 and is_all:
            return calibrate_resistance(self.main.sample, self.study.annex_d.rules())
        return max((group.calibration for group in groups), key=lambda each: np.nan_to_num(each.gamma_M_star))

    def _clusters(self, rows: Indices) -> dict[Level, Indices]:
        """Specimens of one name in two laboratories are two specimens."""
        clusters: dict[Level, Indices] = {}
        if self.main.selection.specimens is not None:
            clusters["specimens"] = specimen_codes(self._joined(lambda part: part.selection.specimens)[rows])
        if self.laboratories_of(self.study, self.main.selection) is not None:
            codes = specimen_codes(self._joined(lambda part: self.laboratories_of(self.study, part.selection))[rows])
            if clusters and self.study.data.laboratory:
                both = np.unique(clusters["specimens"] * len(rows) + codes, return_inverse=True)[1]
                clusters["specimens"] = renumber(both)
            clusters["laboratories"] = codes
        return clusters

    @property
    def _parts(self) -> list[Prediction]:
        return [self.main, self.stopped] if self.stopped else [self.main]

    def _joined(self, of: Callable[[Prediction], Labels | None]) -> Labels:
        return np.concatenate([np.asarray(of(part)) for part in self._parts])

    def _by_name(self, of: Callable[[Prediction], Mapping[str, Labels]], rows: Indices) -> dict[str, Labels]:
        parts = [of(part) for part in self._parts]
        return {name: np.concatenate([part[name] for part in parts])[rows] for name in parts[0]}
