"""What users hold: run(), and its result."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from calibrate.errors import InputError, Notice
from calibrate.output.notebook import notebook_html
from calibrate.output.text import count, fields_of, format_needed, to_json
from calibrate.report import frames
from calibrate.report.console import comparison_text, summary_text
from calibrate.report.origin import data_kind
from calibrate.report.outputs import OUTPUTS, Written, write_outputs
from calibrate.report.results_json import fit_record, group_numbers, results_document
from calibrate.report.tables import curves, results
from calibrate.report.tables.comparison import comparison_sentences, comparison_tables
from calibrate.report.tables.models import predictions_frame
from calibrate.report.tables.procedures import procedure_tables
from calibrate.report.wording import conclusion
from calibrate.study.comparison import Comparison, Document, compare_results, load_results
from calibrate.study.conclusion.record import Conclusion
from calibrate.study.data.loading import open_study
from calibrate.study.result import Findings, Group
from calibrate.study.run import run_study
from calibrate.study.settings import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLE_LENGTH = 60
_VERDICTS = {True: "holds", False: "too low", None: "not confirmed"}


@dataclass(frozen=True, repr=False)
class Result:
    """A finished calibration. The resistances in its DataFrames are in `unit`."""

    findings: Findings

    def __repr__(self) -> str:
        findings, conclusion = self.findings, self.conclusion
        title = shorten(findings.name, _TITLE_LENGTH, placeholder="…")
        sizes = f"{count(len(findings.tests.ids), 'test')} in {count(len(findings.groups), 'group')}"
        if kind := data_kind(findings):
            sizes += f" ({kind})"
        outcome = f"{conclusion.basis} gamma_M_star {format_needed(conclusion.gamma_M_star)}"
        if conclusion.proposed:
            outcome += f", proposed {conclusion.proposed:g} {_VERDICTS[conclusion.holds]}"
        return f"<Result {title!r}: {sizes}, {outcome}, {count(len(self.warnings), 'warning')}>"

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        findings = self.findings
        tables = [results.factors(findings), *procedure_tables(findings)]
        return notebook_html(findings.title, conclusion(findings), tables, findings.warnings)

    def summary(self, *, verbose: bool = False) -> str:
        """Return what `calibrate run` prints, with or without --verbose."""
        _check_switch("verbose", verbose)
        return summary_text(self.findings, verbose=verbose)

    @property
    def conclusion(self) -> Conclusion:
        """The study's one factor: gamma_M_star, holds, sentences, validity, and the steps under governing."""
        return self.findings.conclusion

    @property
    def unit(self) -> str:
        return self.findings.unit.label

    @property
    def groups(self) -> pd.DataFrame:
        """Annex D's n, b, V_delta, k_n, k_dn, gamma_M and gamma_M_star, and governing, by the group's name."""
        return _groups_frame(self.findings.groups)

    @property
    def all_groups(self) -> pd.DataFrame:
        """The rows of `groups` and, where there are several, the row "All tests"."""
        return _groups_frame(self.findings.all_groups)

    @property
    def overall(self) -> pd.Series:
        """The numbers of `groups` for all tests together, whether or not the study has groups."""
        return self.all_groups.iloc[-1]

    @property
    def procedures(self) -> dict[str, pd.DataFrame]:
        """For each procedure beside Annex D, such as "aisi": its quantities, in the rows of `all_groups`."""
        return {
            key: pd.DataFrame.from_dict(dict(found.by_group), orient="index").rename_axis("name")
            for key, found in self.findings.procedures.items()
        }

    @property
    def intervals(self) -> pd.DataFrame:
        """A row for each group's b, V_delta, gamma_M and gamma_M_star, with the ends of its confidence interval."""
        return frames.intervals_frame(self.findings)

    @property
    def checks(self) -> pd.DataFrame:
        """A row for each check of compatibility (D8.2.2.5) in each group, with its p-value and its verdict."""
        return frames.checks_frame(self.findings)

    @property
    def reliability(self) -> pd.DataFrame:
        """The reliability index β for each group, factor, load combination and load ratio."""
        return frames.reliability_frame(self.findings)

    @property
    def tests(self) -> pd.DataFrame:
        return results.tests_frame(self.findings)

    @property
    def excluded(self) -> pd.DataFrame:
        return pd.DataFrame(map(fields_of, self.findings.excluded), columns=["id", "reason", "place", "criterion"])

    @property
    def curves(self) -> pd.DataFrame:
        """The content of curves.csv; empty unless the model has a buckling curve."""
        frame = curves.curves_frame(self.findings)
        return pd.DataFrame() if frame is None else frame

    @property
    def fits(self) -> pd.DataFrame:
        rows = ({"group": group.name, **fit_record(fit)} for group in self.findings.all_groups for fit in group.fits)
        return pd.DataFrame(rows).drop(columns="beams", errors="ignore")

    @property
    def decisions(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"group": group.name, **fields_of(row)}
            for group in self.findings.all_groups
            if group.buckling
            for row in group.buckling.decisions
        )

    @property
    def predictions(self) -> pd.DataFrame:
        """Each model's r_t, by the test's id."""
        return predictions_frame(self.findings)

    @property
    def ranking(self) -> pd.DataFrame:
        """Empty unless the study holds several models."""
        frame = pd.DataFrame(map(fields_of, self.findings.ranking))
        if len(frame):
            frame["mean_design_resistance"] /= self.findings.unit.factor
        return frame

    @property
    def warnings(self) -> list[Notice]:
        return list(self.findings.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of results.json."""
        return dict(json.loads(to_json(results_document(self.findings))))

    def plot(
        self, name: str, group: str | None = None, *, panel: str | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw a figure by its file's name, such as "curves" or "re-rt", and return the Axes of its main panel.

        `group` limits it to one group, and `panel` to one panel. With `ax`, that one panel is drawn there.
        """
        from calibrate.report.figures.plot import plot

        return plot(self.findings, str(name), _text_or_none(group), _text_or_none(panel), ax)

    def write(
        self,
        folder: Path | str,
        *,
        baseline: "Result | Path | str | None" = None,
        outputs: Iterable[str] = OUTPUTS,
        decimal_comma: bool = False,
        template: Path | str | None = None,
        full: bool = False,
    ) -> Written:
        """Write the outputs as `calibrate run` does. A different earlier result in the folder is kept and compared.

        With `decimal_comma`, CSV files have semicolons and decimal commas, for an Excel that expects those.
        `template` is a Word file whose styles, page, header and footer report.docx takes. `full` adds the appendices.
        """
        _check_switch("decimal_comma", decimal_comma)
        _check_switch("full", full)
        kinds = list(map(str, outputs if isinstance(outputs, Iterable) and not isinstance(outputs, str) else [outputs]))
        old = None if baseline is None else _document("baseline", baseline)
        target = _path("folder", folder, "the path of a folder")
        styles = None if template is None else _path("template", template, "the path of a Word file")
        written = write_outputs(
            self.findings, target, old, kinds, decimal_comma=decimal_comma, template=styles, full=full
        )
        return replace(written, comparison=written.comparison and Changes(**fields_of(written.comparison)))


class Changes(Comparison):
    """What changed between two results."""

    def __repr__(self) -> str:
        tests = f"{count(len(self.added), 'test')} added, {len(self.removed):,} removed, {len(self.changed):,} changed"
        return f"<Changes: {tests}; {count(len(self.settings), 'setting')} changed>"

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        said = [*self.conclusion.sentences, *comparison_sentences(self)]
        return notebook_html("What changed", said, comparison_tables(self))

    def summary(self) -> str:
        """Return what `calibrate compare` prints."""
        return comparison_text(self)


def run(
    study: Study | Mapping[str, Any] | Path | str,
    data: pd.DataFrame | Path | str | None = None,
    *,
    allow_python: bool = False,
) -> Result:
    """Run a study, and write nothing. `data` takes the place of the study's files. Bad input raises InputError."""
    _check_switch("allow_python", allow_python)
    if not isinstance(study, Study | Mapping):
        study = _path("study", study, "a Study, a dict with a study file's keys, or the path of a study file")
    if data is not None and not isinstance(data, pd.DataFrame):
        data = _path("data", data, "a DataFrame, or the path of a spreadsheet")
    return Result(run_study(open_study(study, data, allow_python=allow_python)))


def compare(old: Result | Path | str, new: Result | Path | str) -> Changes:
    """Return what changed between two results, folders of outputs or results.json files."""
    return Changes(**fields_of(compare_results(_document("old", old), _document("new", new))))


def _groups_frame(groups: Sequence[Group]) -> pd.DataFrame:
    rows = {
        group.name: group_numbers(group) | {"governing": group.governing.gamma_M_star if group.governing else np.nan}
        for group in groups
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("name")


def _document(argument: str, result: object) -> Document:
    if isinstance(result, Result):
        return result.to_dict()
    return load_results(_path(argument, result, "a Result, a folder of outputs or a results.json"))


def _path(argument: str, given: object, expected: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{argument} must be {expected}, not {type(given).__name__}.")
    if "\0" in str(given):
        raise InputError(f"{argument}: {str(given)!r} is no path. Write a Windows path with / or as r'C:\\tests'.")
    return Path(given)


def _check_switch(argument: str, given: object) -> None:
    """Text such as "no" would count as true."""
    if not isinstance(given, int | np.bool_ | None):
        raise InputError(f"{argument} must be True or False, not {type(given).__name__}.")


def _text_or_none(name: object) -> str | None:
    return None if name is None else str(name)
