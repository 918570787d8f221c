"""A buckling model with another α or plateau, for the cost of the curve alone."""

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from calibrate.annex_d.resistance import Sample
from calibrate.arrays import Array, Indices, Mask, blocks_of
from calibrate.curves.families import FAMILIES
from calibrate.curves.symbols import CurveSymbols
from calibrate.errors import InputError
from calibrate.study.graph.model import ModelGraph
from calibrate.study.prediction.states import NOMINAL, Prediction, sample_of
from calibrate.study.settings import Study


def curve_inputs(model: ModelGraph) -> list[str]:
    """Return the quantities that r_t follows from by a buckling curve, if it does."""
    if model.family is None:
        return []
    names = [model.plan.model.symbols.resistance, *inspect.signature(FAMILIES[model.family].chi).parameters]
    return [name for name in names if name in model.builder.graph.keys]


@dataclass(frozen=True)
class CurveTrials:
    """The curve's inputs in every state of a Prediction. Another α_LT then costs no more than the curve itself."""

    family: str
    r_e: Array
    section_resistance: Array
    arguments: Mapping[str, Array]
    V_rt_of: Callable[[Array], Array]
    symbols: CurveSymbols

    @classmethod
    def of(cls, prediction: Prediction) -> Self | None:
        """Return None unless r_t comes from a buckling curve. The prediction has kept the `curve_inputs`."""
        if (family := prediction.model.family) is None:
            return None
        arguments = {
            name: prediction.kept[name] if name in prediction.kept else np.full((1, len(prediction.sample)), p.default)
            for name, p in inspect.signature(FAMILIES[family].chi).parameters.items()
        }
        symbols = prediction.model.plan.model.symbols
        resistance = prediction.kept[symbols.resistance]
        return cls(family, prediction.sample.r_e, resistance, arguments, prediction.V_rt_of, symbols)

    def __getitem__(self, rows: Indices | Mask | slice) -> Self:
        arguments = {name: values[:, rows] for name, values in self.arguments.items()}
        return replace(
            self, r_e=self.r_e[rows], section_resistance=self.section_resistance[:, rows], arguments=arguments
        )

    def of_group(self, rows: Indices) -> Self:
        """A group of all the tests needs no copy."""
        return self if len(rows) == len(self.r_e) else self[rows]

    def blocks(self) -> list[Self]:
        """Return the tests in parts: all states of all tests at once would take too much memory."""
        return [self[block] for block in blocks_of(len(self.r_e))]

    def state(self, index: int) -> Self:
        """Return the trials with one state alone."""
        arguments = {name: _in_state(values, index) for name, values in self.arguments.items()}
        return replace(self, section_resistance=_in_state(self.section_resistance, index), arguments=arguments)

    def can_fit(self, names: Collection[str]) -> bool:
        """Tell whether these constants are α, or α and the plateau, of this curve."""
        return "alpha" in names and set(names) <= {"alpha", "plateau"} & self.arguments.keys()

    def changed(self, name: str, values: Array) -> Self:
        """Return the trials with a value of this argument for each test. NaN keeps the stated one."""
        if (is_kept := np.isnan(values)).all():
            return self
        return replace(self, arguments={**self.arguments, name: np.where(is_kept, self.arguments[name], values)})

    def resistance(self, alpha: float | None = None, plateau: float | None = None) -> Array:
        return FAMILIES[self.family].chi(**{**self.arguments, **_given(alpha, plateau)}) * self.section_resistance

    def sample(self, alpha: float | None = None, plateau: float | None = None) -> Sample:
        parts = [sample_of(part.r_e, part.resistance(alpha, plateau), self.V_rt_of) for part in self.blocks()]
        return parts[0] if len(parts) == 1 else Sample(**_joined([vars(part) for part in parts]))

    @property
    def slenderness(self) -> Array:
        return np.asarray(self.state(NOMINAL).arguments["slenderness"][0])

    def _nominal_parameters(self) -> dict[str, Array]:
        nominal = {name: values[0] for name, values in self.state(NOMINAL).arguments.items() if name != "slenderness"}
        if "slenderness_z" in nominal:
            nominal["lambda_z_over_lambda_LT"] = nominal.pop("slenderness_z") / self.slenderness
        return nominal

    def parameters(self, alpha: float | None = None, plateau: float | None = None) -> dict[str, float]:
        """Return those of the curve that is drawn. Where they differ between tests, the medians."""
        medians = {name: float(np.median(values)) for name, values in self._nominal_parameters().items()}
        return medians | _given(alpha, plateau)

    def alpha_range(self, rows: Indices) -> tuple[float, float] | None:
        """Return the least and the largest stated α of these tests, if the curve has one."""
        if "alpha" not in self.arguments:
            return None
        alphas = self.state(NOMINAL).arguments["alpha"][0, rows]
        return float(alphas.min()), float(alphas.max())

    @property
    def varying(self) -> tuple[str, ...]:
        return tuple(name for name, values in self._nominal_parameters().items() if np.ptp(values) > 1e-9)

    @property
    def tested(self) -> tuple[float, float]:
        return float(self.slenderness.min()), float(self.slenderness.max())

    @property
    def chi_e(self) -> Array:
        return np.asarray(self.r_e / self.state(NOMINAL).section_resistance[0])


def _joined(parts: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _in_state(values: Array, index: int) -> Array:
    return values if len(values) == 1 else values[index : index + 1]


def _given(alpha: float | None, plateau: float | None) -> dict[str, float]:
    return {name: value for name, value in (("alpha", alpha), ("plateau", plateau)) if value is not None}


def check_fit(study: Study, trials: CurveTrials | None, place: str) -> None:
    """Refuse a fit of α where the model has none."""
    if study.fit is None or (study.fit.parameters and "imperfections" not in study.fit.method):
        return
    if trials is None or "alpha" not in trials.arguments:
        raise InputError(
            f'{place}: there is no α_LT to fit. Use "en1993-ltb", "en1993-column", or "ltb" with a curve other than '
            '"elastic"; name the constants to fit, as in parameters = ["C"]; or remove [fit].'
        )
    if study.fit.free_plateau and "plateau" not in trials.arguments:
        raise InputError(f'{place}: the curve "{trials.family}" has no plateau to fit. Remove free_plateau.')
