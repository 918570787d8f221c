"""Each group's checks, intervals and achieved reliability."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from calibrate.arrays import Array, Labels, part_of
from calibrate.errors import Notice
from calibrate.evidence.gathering import gather_evidence
from calibrate.evidence.governing.series import R_T, SLENDERNESS
from calibrate.evidence.result import Evidence, Observations
from calibrate.study.data.selection import Selection
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.prediction.covariates import listed_categories, listed_trends
from calibrate.study.prediction.resistances import Resistances
from calibrate.study.prediction.states import Prediction
from calibrate.study.prediction.tests import Tests
from calibrate.study.settings import Study
from calibrate.tables import Column
from calibrate.tables.units import parse_unit

_MOST_CATEGORIES = 8
_LONGEST_LABEL = 40
_NO_CATEGORY = re.compile(
    r"(?<![a-z])(units?|einheit(en)?|notes?|notizen|remarks?|comments?|bemerkung(en)?|anmerkung(en)?|ids?)(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Evidences:
    by_group: Mapping[str, Evidence] = field(default_factory=dict)
    notices: Sequence[Notice] = ()


def weigh_evidence(study: Study, resistances: Resistances, tests: Tests, groups: Sequence[AnnexDGroup]) -> Evidences:
    observations = list(_observe(study, [group for group in groups if not group.problem], tests, resistances))
    found, notices = gather_evidence(
        observations, study.annex_d.rules(), study.diagnostics, study.reliability, study.proposal.gamma_M
    )
    return Evidences({evidence.name: evidence for evidence in found}, notices)


def _observe(
    study: Study, groups: Sequence[AnnexDGroup], tests: Tests, resistances: Resistances
) -> Iterator[Observations]:
    main, stopped = resistances.main, resistances.stopped
    selection = main.selection
    numbers = _covariates(study, main, list(tests.variables))
    labels = _categories(study, selection)
    modelled = {
        SLENDERNESS if main.model.family else R_T,
        *study.diagnostics.trends,
        *listed_categories(study, selection),
    }
    for group in groups:
        at = group.rows
        its_stopped = group.among(stopped.selection.groups) if stopped else np.zeros(0, dtype=bool)
        yield Observations(
            name=group.name,
            ids=tests.ids[at],
            sample=tests.sample[at],
            calibration=group.calibration,
            series_size=group.series_size,
            covariates={name: part_of(values, at) for name, values in numbers.items()},
            categories={name: values[at] for name, values in labels.items()},
            specimens=None if selection.specimens is None else selection.specimens[at],
            stopped=stopped.sample[its_stopped] if stopped and its_stopped.any() else None,
            stopped_ids=stopped.selection.ids[its_stopped] if stopped else None,
            variance_parts={name: part_of(part, at) for name, part in main.variance_parts.items()},
            pooled=group.is_pooled,
            modelled=frozenset(modelled),
        )


def _covariates(study: Study, prediction: Prediction, variables: Sequence[str]) -> dict[str, Array]:
    """Return the numbers that the checks look at: the slenderness, the model's inputs, and the study's trends."""
    found = {SLENDERNESS: prediction.nominal[SLENDERNESS]} if prediction.model.family else {}
    return found | {name: prediction.measured[name] for name in variables} | listed_trends(study, prediction)


def _categories(study: Study, selection: Selection) -> dict[str, Labels]:
    """Return the categories that the checks look at. Unless the study lists some, they are the plausible columns."""
    loaded, data = selection.loaded, study.data
    if study.diagnostics.categories is not None:
        return listed_categories(study, selection)
    named = (data.id, data.specimen, data.laboratory, data.remarks, *data.group_by)
    taken = [loaded.table.find(name) for name in named if name]
    texts = [column for column in loaded.table.columns if column not in taken and not column.is_numeric]
    return {column.name: selection.labels(column) for column in texts if _is_plausible(column, selection)}


def _is_plausible(column: Column, selection: Selection) -> bool:
    """A category has a few short labels, and holds no units, notes or ids. A letter such as N or m may be a label."""
    labels = set(selection.labels(column)) - {""}
    if not 2 <= len(labels) <= _MOST_CATEGORIES or _NO_CATEGORY.search(column.name):
        return False
    longest = max(map(len, labels))
    return longest <= _LONGEST_LABEL and not (longest > 1 and all(parse_unit(label) for label in labels))
