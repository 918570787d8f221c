"""The other standards' procedures that a study asks for, on each group of tests."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.annex_d.resistance import Sample
from calibrate.errors import Notice, listing
from calibrate.procedures.catalogue import procedures_of
from calibrate.procedures.procedure import Procedure, Requirement
from calibrate.study.factors.groups import AnnexDGroup
from calibrate.study.settings import Study


@dataclass(frozen=True)
class ProcedureResult:
    procedure: Procedure
    by_group: Mapping[str, Mapping[str, Any]]
    """Each of the procedure's quantities. A requirement is True, False, or None where it cannot be judged."""

    def notices(self) -> Iterator[Notice]:
        procedure = self.procedure
        for step in procedure.steps:
            if failing := [name for name, values in self.by_group.items() if values[step.key] is False]:
                yield Notice(
                    "procedure-requirement",
                    f"{procedure.name}: {step.meaning}, and does not for: {listing(failing)}. "
                    "Improve the rule, or do not use this procedure's result there.",
                )


def by_procedures(study: Study, sample: Sample, groups: Sequence[AnnexDGroup]) -> dict[str, ProcedureResult]:
    """Return the results by the names of the procedures' tables."""
    return {key: _applied(procedure, sample, groups) for key, procedure in procedures_of(study).items()}


def _applied(procedure: Procedure, sample: Sample, groups: Sequence[AnnexDGroup]) -> ProcedureResult:
    found = procedure.evaluate(sample.r_e, sample.r_t, [group.rows for group in groups])
    columns = {key: values.tolist() for key, values in found.items()}
    for step in procedure.steps:
        if isinstance(step, Requirement):
            columns[step.key] = [None if np.isnan(value) else bool(value) for value in columns[step.key]]
    by_group = {group.name: {key: values[at] for key, values in columns.items()} for at, group in enumerate(groups)}
    return ProcedureResult(procedure, by_group)
