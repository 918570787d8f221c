"""Annex D's result for a study, and that of the procedures beside it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from calibrate.errors import Notice
from calibrate.study.factors.group_notices import group_notices
from calibrate.study.factors.groups import AnnexDGroup, annex_d_groups
from calibrate.study.factors.procedures import ProcedureResult, by_procedures
from calibrate.study.factors.standard_notices import departures, standard_notices
from calibrate.study.prediction.states import Prediction
from calibrate.study.prediction.tests import Tests
from calibrate.study.settings import Study


@dataclass(frozen=True)
class Factors:
    groups: Sequence[AnnexDGroup]
    """The study's groups and, where there is one, last the row for all tests."""
    departures: Sequence[str]
    notices: Sequence[Notice]
    procedures: Mapping[str, ProcedureResult]


def by_annex_d(study: Study, prediction: Prediction, tests: Tests) -> Factors:
    groups = annex_d_groups(study, tests, prediction.selection)
    notices = [*group_notices(groups, tests, study), *standard_notices(groups, prediction, study)]
    procedures = by_procedures(study, tests.sample, groups)
    notices += [notice for result in procedures.values() for notice in result.notices()]
    return Factors(groups, list(departures(study, tests.sample.V_rt)), notices, procedures)
