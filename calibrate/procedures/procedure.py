"""A procedure, as data: constants, statistics of a group's tests, and formulas on those."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from calibrate.arrays import Array, Indices
from calibrate.formulas import Term, evaluate, parse
from calibrate.settings.validation import SettingsTable

Standing: TypeAlias = Literal["printed", "secondary", "unconfirmed", "stated"]
Measure: TypeAlias = Literal["count", "mean", "cov", "correlation"]
"""The number of tests, the mean and the CoV of r_e/r_t, and the correlation of r_e with r_t."""


@dataclass(frozen=True)
class Quantity:
    key: str
    """Its name in formulas and in results.json."""
    symbol: str
    meaning: str


@dataclass(frozen=True)
class Constant(Quantity):
    value: float
    standing: Standing


def standings(constants: Sequence[Constant]) -> str:
    """Return sentences that list the constants by their standing."""
    listed: dict[str, list[str]] = {}
    for constant in constants:
        listed.setdefault(constant.standing, []).append(f"{constant.symbol} = {constant.value:g}")
    return " ".join(f"{standing.capitalize()}: {', '.join(values)}." for standing, values in listed.items())


@dataclass(frozen=True)
class Statistic(Quantity):
    measure: Measure


@dataclass(frozen=True)
class Step(Quantity):
    formula: str

    @cached_property
    def term(self) -> Term:
        return parse(self.formula)


@dataclass(frozen=True)
class Requirement(Step):
    """Its formula is a condition, and its meaning says what is demanded. A group that fails it draws a warning."""


@dataclass(frozen=True)
class Procedure:
    name: str
    """Short enough for a sheet's tab."""
    title: str
    note: str
    """What the result is for, and how far its formulas are confirmed."""
    constants: Sequence[Constant]
    statistics: Sequence[Statistic]
    steps: Sequence[Step]
    shown: Sequence[str]
    """The keys for the table of results."""
    factor: str
    """The key of the main result."""
    fewest_tests: int
    """A smaller group has its statistics, and no value in any step."""

    @property
    def quantities(self) -> dict[str, Quantity]:
        return {quantity.key: quantity for quantity in (*self.constants, *self.statistics, *self.steps)}

    def evaluate(self, r_e: Array, r_t: Array, groups: Sequence[Indices]) -> dict[str, Array]:
        """Return each quantity, with an entry for each group. A requirement is 1 where it is met."""
        measured = [_measures(r_e[rows], r_t[rows]) for rows in groups]
        values: dict[str, Any] = {constant.key: np.full(len(groups), constant.value) for constant in self.constants}
        values |= {each.key: np.array([group[each.measure] for group in measured]) for each in self.statistics}
        has_enough = np.array([len(rows) >= self.fewest_tests for rows in groups])
        for step in self.steps:
            found = evaluate(step.term, values)
            values[step.key] = np.where(has_enough & np.isfinite(found), found, np.nan)
        return values


def _measures(r_e: Array, r_t: Array) -> Mapping[Measure, float]:
    ratios = r_e / r_t
    return {
        "count": len(ratios),
        "mean": ratios.mean(),
        "cov": ratios.std(ddof=1) / ratios.mean() if len(ratios) > 1 else np.nan,
        "correlation": np.corrcoef(r_e, r_t)[0, 1] if np.ptp(r_e) > 0 and np.ptp(r_t) > 0 else np.nan,
    }


class ProcedureSettings(SettingsTable):
    """A procedure's table in a study."""

    @abstractmethod
    def procedure(self) -> Procedure: ...

    def constant(self, key: str, symbol: str, default: float, standing: Standing = "unconfirmed") -> Constant:
        """Return the constant that a key of this table overrides. The key's title is its meaning."""
        stated, meaning = getattr(self, key), str(type(self).model_fields[key].title)
        if stated is None:
            return Constant(key, symbol, meaning, default, standing)
        return Constant(key, symbol, meaning, stated, "stated")
