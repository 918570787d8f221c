"""GET routes: the five screens, and the downloads."""

import io
import re
import tomllib
from dataclasses import replace
from typing import Any, get_args

from flask import Blueprint, Response, abort, g, render_template, request, send_file

from calibrate.app.editing import inputs
from calibrate.app.editing.presets import PRESET_GRADES
from calibrate.app.editing.repeats import question_of
from calibrate.app.results.calculations import Kind, Status
from calibrate.app.screens import rule, tests
from calibrate.app.screens.result import curve_fields
from calibrate.app.screens.rule import built_in_of
from calibrate.app.screens.settings import settings_folds
from calibrate.app.screens.start import listed_studies
from calibrate.app.screens.trial import trial_of
from calibrate.app.shortcut import shortcut_path
from calibrate.app.studies.plans import example_plans
from calibrate.app.studies.reading import file_of, load
from calibrate.app.studies.storage import SavedStudy, zipped
from calibrate.app.studies.uploads import example_titles
from calibrate.app.web.workspace import workspace
from calibrate.app.wording import FormError
from calibrate.errors import InputError
from calibrate.models import MODELS
from calibrate.report.html.fragments import stylesheet
from calibrate.study.data.loading import sources_of
from calibrate.study.examples import DEFAULT_EXAMPLE
from calibrate.study.settings import Study
from calibrate.study.settings.fit import FitMethod

pages = Blueprint("pages", __name__)
_CHANGED = "The study has changed since these files were written. Open the Downloads screen again."


@pages.get("/")
def start() -> str:
    titles = example_titles()
    return render_template(
        "start.html",
        studies=listed_studies(workspace().folder),
        examples={DEFAULT_EXAMPLE: titles[DEFAULT_EXAMPLE]} | titles,
        plans=example_plans(workspace().folder.path).values(),
        folder=workspace().folder.path,
        has_shortcut=shortcut_path().exists(),
    )


@pages.get("/report.css")
def report_style() -> Response:
    return Response(stylesheet(), mimetype="text/css")


@pages.get("/studies/<name>/tests")
def tests_screen(name: str) -> str:
    saved, study = _study(name)
    first = request.args.get("from", 0 if "all" in request.args else None, type=int)
    window = range(tests.FIRST_ROWS) if first is None else range(first, first + tests.MOST_ROWS)
    views = tests.sheet_views(saved, study, window)
    return _screen("tests", saved, study, views=views, window=window, repeats=question_of(saved, study))


@pages.get("/studies/<name>/rule")
def rule_screen(name: str) -> str:
    saved, study = _study(name)
    try:
        loaded = load(saved, study)
    except InputError as error:
        return _screen("rule", saved, study, problem=FormError.of(error), columns=None)
    last_run, trial = workspace().calculations.status(saved, "result"), trial_of(loaded)
    return _screen(
        "rule",
        saved,
        study,
        problem=trial.problem or (last_run and last_run.problem),
        trial=trial,
        switches=rule.offered_switches(study),
        taken_statistics=rule.taken_statistics(loaded),
        columns=rule.column_choices(loaded.table.columns),
        numeric_columns=rule.column_choices([column for column in loaded.table.columns if column.is_numeric]),
        models=MODELS,
        model=built_in_of(study),
        inputs=rule.input_rows(loaded),
        variables=rule.variable_rows(loaded),
        usual_values=inputs.USUAL_VALUES,
        groups=rule.group_choices(loaded),
        asks_for_unit=rule.asks_for_unit(loaded),
        grades=PRESET_GRADES,
        fit_methods=get_args(FitMethod),
        folds=settings_folds(tomllib.loads(saved.text)),
    )


@pages.get("/studies/<name>/result")
def result_screen(name: str) -> str:
    saved, study = _study(name)
    status = _calculation(saved, study, "result")
    fields = {"curve": curve_fields(study), "model": built_in_of(study), "repeats": question_of(saved, study)}
    return _screen("result", saved, study, status=status, problem=status.problem, **fields)


@pages.get("/studies/<name>/papers")  # its released address
@pages.get("/studies/<name>/downloads")
def downloads_screen(name: str) -> str:
    saved, study = _study(name)
    status = _calculation(saved, study, "downloads")
    downloads = dict.fromkeys(
        re.sub("/.*", ".zip", file) for file in (status.downloads.files if status.downloads else ())
    )
    return _screen("downloads", saved, study, status=status, problem=status.problem, downloads=list(downloads))


@pages.get("/studies/<name>/papers/<output>")  # its released address
@pages.get("/studies/<name>/downloads/<output>")
def download(name: str, output: str) -> Response:
    """Serve a file that the study's present version has written, or a folder of them as one archive."""
    saved = _as_shown(name)
    status = workspace().calculations.status(saved, "downloads")
    if not (status and status.downloads):
        abort(404, _CHANGED)
    written = [file for file in status.downloads.files if workspace().folder.holds(saved.downloads / file)]
    if output in written:
        return _attachment(output, (saved.downloads / output).read_bytes())
    in_folder = [saved.downloads / file for file in written if file.startswith(f"{output.removesuffix('.zip')}/")]
    return _attachment(output, zipped(in_folder)) if in_folder else abort(404, "There is no such file.")


@pages.get("/studies/<name>/study.zip")
def archive(name: str) -> Response:
    saved = _as_shown(name)
    return _attachment(f"{saved.name}.zip", saved.archive())


@pages.get("/studies/<name>/version")
def version(name: str) -> str:
    """Each open screen keeps asking, since another window may change the study."""
    return workspace().saved(name).fingerprint


def _as_shown(name: str) -> SavedStudy:
    """Refuse a link from a screen that shows an earlier version of the study."""
    saved = workspace().saved(name)
    return saved if request.args.get("version", saved.fingerprint) == saved.fingerprint else abort(404, _CHANGED)


def _attachment(name: str, content: bytes) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


def _study(name: str) -> tuple[SavedStudy, Study]:
    saved = workspace().saved(name)
    g.version = saved.fingerprint  # first, so that a screen never passes for newer than it is
    return saved, saved.study()


def _calculation(saved: SavedStudy, study: Study, kind: Kind) -> Status:
    """A page that follows a calculation says which news it has `seen`, and waits for the next."""
    if problem := rule.incomplete(study):
        return Status(saved.fingerprint, state="ended", problem=problem)
    seen = request.args.get("seen", type=int)
    status = workspace().calculation(saved, kind, is_restarted=seen is None)
    if seen is not None:
        workspace().calculations.wait(status, seen)
    return replace(status)


def _screen(screen: str, saved: SavedStudy, study: Study, **content: Any) -> str:
    files = [file_of(saved, study, source).name for source in sources_of(study)]
    return render_template(f"{screen}.html", screen=screen, saved=saved, study=study, files=files, **content)
