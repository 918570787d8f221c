"""The simulated cases that failed or were flagged. They are not random, so they limit what the results stand for."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from calibrate.arrays import Array, Labels, Mask
from calibrate.errors import Notice, listing
from calibrate.output.text import count
from calibrate.remedies import Remedy
from calibrate.study.data.labels import UNGROUPED, column_of
from calibrate.study.data.selection import Selection, evaluate_rows

MANY_FAILED = 0.25
"""Above this share of failed cases, the results that remain do not stand for a slenderness. It is our choice."""


@dataclass(frozen=True)
class PlannedSlenderness:
    slenderness: float
    cases: int
    failed: int
    many_failed: bool
    is_covered: bool
    """False at the two ends, as far as many cases fail there."""


@dataclass(frozen=True)
class SimulatedCases:
    total: int
    failed: int
    flagged: int
    """They have a result, and stay in the study."""
    by_slenderness: Sequence[PlannedSlenderness]
    """Empty where the study names no planned slenderness."""


def simulated_cases(selection: Selection) -> SimulatedCases | None:
    """Return None unless the study names the column of the failures or that of the flags."""
    settings = selection.loaded.study.simulation
    if not (settings and (settings.failure or settings.flag)):
        return None
    failed, flagged = len(selection.failed or ()), int((_flags(selection) != "").sum())
    return SimulatedCases(int(selection.simulated.sum()) + failed, failed, flagged, _by_slenderness(selection, None))


def covered(selection: Selection, groups: Collection[str] | None = None) -> Mask:
    """Tell which tests count towards the range of validity. With `groups`, only their failed cases matter."""
    beyond = [level.slenderness for level in _by_slenderness(selection, groups) if not level.is_covered]
    return ~(selection.simulated & np.isin(_planned(selection), beyond))


def flag_notices(selection: Selection) -> Iterator[Notice]:
    flags, settings = _flags(selection), selection.loaded.study.simulation
    if settings and (flagged := flags != "").any():
        kinds = list(dict.fromkeys(kind.strip() for flag in flags[flagged] for kind in flag.split(",")))
        yield Notice(
            "flagged-results",
            f"No structure could use {count(int(flagged.sum()), 'simulated result')} ({listing(kinds)}): "
            f"{listing(selection.ids[flagged].tolist(), 3)}. Such results stay in the study, and add to its scatter. "
            "To end these tests sooner, give the plan a limit_twist or limit_deflection, or a smaller one.",
            Remedy("To leave them out, use", "data.where", f"{settings.flag} == ''"),
        )


def _flags(selection: Selection) -> Labels:
    loaded, settings = selection.loaded, selection.loaded.study.simulation
    if not (settings and settings.flag):
        return np.full(len(selection), "", dtype=object)
    return np.where(
        selection.simulated, column_of(loaded, settings.flag, "simulation.flag").text[selection.table_rows], ""
    )


def _planned(selection: Selection) -> Array:
    settings = selection.loaded.study.simulation
    if not (settings and settings.planned_slenderness):
        return np.full(len(selection), np.nan)
    return evaluate_rows(selection, settings.planned_slenderness, "simulation.planned_slenderness").values


def _by_slenderness(selection: Selection, groups: Collection[str] | None) -> list[PlannedSlenderness]:
    failed = selection.failed
    if failed and groups is not None:
        failed = failed[np.isin(failed.groups, [*groups, UNGROUPED])]
    of_failures = _planned(failed) if failed else np.empty(0)
    planned = np.concatenate([_planned(selection)[selection.simulated], of_failures])
    levels, cases = np.unique(planned[~np.isnan(planned)], return_counts=True)
    failures = (of_failures[:, None] == levels).sum(axis=0)
    many = failures > MANY_FAILED * cases
    inside = np.logical_or.accumulate(~many) & np.logical_or.accumulate(~many[::-1])[::-1]
    columns = (column.tolist() for column in (levels, cases, failures, many, inside))
    return [PlannedSlenderness(*row) for row in zip(*columns, strict=True)]
