"""What the worker does: it runs a saved study, and sends each part of the result as soon as it is known."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from calibrate.app.results.points import pointed_figure, tests_by_place
from calibrate.app.results.view import ResultView, ShownTable, basis_of, factors_beside, sentences_before
from calibrate.app.wording import FormError, in_page_terms, label_of, opening
from calibrate.app.worker import Send
from calibrate.arrays import Labels
from calibrate.cores import cores
from calibrate.errors import InputError
from calibrate.output.text import sentences, to_json
from calibrate.report.advice import pressing
from calibrate.report.figures.chart import Chart
from calibrate.report.figures.pictures import CHARTS
from calibrate.report.figures.thinning import THINNED
from calibrate.report.outputs import write_outputs
from calibrate.report.results_json import results_document
from calibrate.report.tables.collection import run_tables, symbols_of
from calibrate.report.tables.comparison import comparison_sentences, comparison_tables
from calibrate.report.wording import conclusion
from calibrate.study.comparison import Document, compare_results, load_results, parse_json
from calibrate.study.data.identity.names import distinct_names
from calibrate.study.data.labels import row_ids
from calibrate.study.data.loading import open_study
from calibrate.study.result import Findings
from calibrate.study.run import finish, run_study, run_to_conclusion

_MOST_NAMES_OFFERED = 5000


@dataclass(frozen=True)
class Stage:
    name: str


@dataclass(frozen=True)
class Results:
    """The content of results.json, for the next version to be compared with."""

    content: bytes


@dataclass(frozen=True)
class Downloads:
    files: Sequence[str]


@dataclass(frozen=True)
class Cases:
    finished: int
    total: int


@dataclass(frozen=True)
class Simulated:
    summary: str
    study: Path | None
    """None if no case has a result."""


_last_run: list[Findings] = []
"""The downloads are usually asked for just after the result, and need not wait for another run."""


def get_ready(send: Send) -> None:
    """A worker that takes this job has imported the engine before the first study arrives."""


def show_result(study_file: Path, before_file: Path | None, send: Send) -> None:
    try:
        _show_result(study_file, _results_in(before_file), send)
    except InputError as error:
        send(FormError.of(error))


def write_downloads(study_file: Path, folder: Path, send: Send, *, full: bool) -> None:
    def progress(stage: str) -> None:
        send(Stage(stage))

    try:
        loaded = open_study(study_file)
        same = [findings for findings in _last_run if findings.checksums == loaded.checksums()]
        findings = same[0] if same and same[0].files == loaded.files else run_study(loaded, progress)
        shutil.rmtree(folder, ignore_errors=True)
        send(Downloads(write_outputs(findings, folder, progress=progress, cores=cores(), full=full).files))
    except InputError as error:
        send(FormError.of(error))


def run_plan(plan_file: Path, folder: Path, send: Send) -> None:
    # Only now: few users need the solvers, and the page would start more slowly for all.
    from calibrate.simulate import STUDY, simulate, simulation_text, write_simulation

    try:
        simulation = simulate(plan_file, folder, progress=lambda finished, total: send(Cases(finished, total)))
        files, _ = write_simulation(simulation, folder, plan_file)
        send(Simulated(simulation_text(simulation), folder / STUDY if STUDY in files else None))
    except InputError as error:
        send(FormError.of(error))


def _results_in(file: Path | None) -> Document | None:
    with suppress(InputError):
        return load_results(file) if file else None
    return None


def _show_result(study_file: Path, before: Document | None, send: Send) -> None:
    def progress(stage: str) -> None:
        send(Stage(stage))

    _last_run.clear()
    run = run_to_conclusion(open_study(study_file), progress)
    names = distinct_names(run.loaded.table, row_ids(run.loaded))[run.resistances.main.selection.table_rows]
    findings = run.findings_so_far(with_curve=True)
    # The next question may come as soon as the conclusion is read, and is to be compared with it.
    send(Results(_results_json(findings)))
    send(outcome := _with_warnings(_first_outcome(findings, before, names), findings))

    findings = finish(run, progress)
    _last_run.append(findings)
    results = _results_json(findings)
    send(Results(results))
    send(outcome := _with_evidence(outcome, findings, before, results))

    progress("Drawing the figures")
    places = tests_by_place(findings)
    charts = [chart for charts_of in CHARTS.values() for chart in charts_of(findings)]
    send(replace(outcome, figures=[pointed_figure(chart, findings, places, names) for chart in charts]))


def _results_json(findings: Findings) -> bytes:
    return to_json(results_document(findings)).encode()


def _first_outcome(findings: Findings, before: Document | None, names: Labels) -> ResultView:
    buckling = findings.all_groups[-1].buckling
    parameters = {} if buckling is None else buckling.parameters
    figure = pointed_figure(_leading_chart(findings), findings, tests_by_place(findings), names)
    return ResultView(
        symbols=symbols_of(findings),
        factors=ShownTable.of(factors_beside(findings, before)),
        basis=sentences(basis_of(findings), THINNED if THINNED in figure.caption else ""),
        departures=findings.departures,
        conclusion=findings.conclusion.sentences,
        lead=findings.conclusion.lead,
        test_names=names[:_MOST_NAMES_OFFERED].tolist(),
        notes=conclusion(findings)[len(findings.conclusion.sentences) :],
        parameters={name: value for name, value in parameters.items() if buckling and name not in buckling.varying},
        figure=figure,
        before=sentences_before(before) if before else (),
    )


def _leading_chart(findings: Findings) -> Chart:
    """Return the buckling curve with all tests or, for a rule without one, the tests against the model."""
    together = replace(findings, groups=[findings.all_groups[-1]], overall=None)
    return next(chart for kind in ("curves", "re-rt") for chart in CHARTS[kind](together))


def _with_warnings(outcome: ResultView, findings: Findings) -> ResultView:
    return replace(
        outcome,
        warnings=[in_page_terms(notice) for notice in findings.warnings],
        pressing_warnings=[opening(in_page_terms(notice)) for notice in pressing(findings.warnings)],
    )


def _with_evidence(outcome: ResultView, findings: Findings, before: Document | None, results: bytes) -> ResultView:
    comparison = compare_results(before, parse_json(results)) if before else None
    if comparison:
        labelled = [replace(setting, name=label_of(setting.name)) for setting in comparison.settings]
        comparison = replace(comparison, settings=labelled)
    return replace(
        _with_warnings(outcome, findings),
        is_checked=True,
        changes=comparison_sentences(comparison) if comparison else (),
        change_tables=[ShownTable.of(table) for table in comparison_tables(comparison)] if comparison else (),
        tables=[ShownTable.of(table) for table in run_tables(findings, None).values()],
    )
