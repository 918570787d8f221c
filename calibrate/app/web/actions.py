"""POST routes. Each answers with JSON: where to go next, a message, or the problem."""

from dataclasses import asdict, replace
from typing import Any, TypeAlias

from flask import Blueprint, abort, request, url_for

from calibrate.app.editing import sources
from calibrate.app.editing.edits import Change, edited, edited_with_waiting
from calibrate.app.screens.tests import needs_an_answer
from calibrate.app.screens.trial import trial_of
from calibrate.app.shortcut import create_shortcut
from calibrate.app.studies.reading import load
from calibrate.app.studies.uploads import Upload, example_titles, from_example, from_uploads, holds_a_study
from calibrate.app.web.workspace import workspace
from calibrate.errors import check_choice
from calibrate.output.symbols import Symbols
from calibrate.report.html.fragments import typesetter

actions = Blueprint("actions", __name__)
Answer: TypeAlias = dict[str, Any]
_MOST_BYTES_OF_A_FIELD = 100_000


@actions.post("/studies")
def open_files() -> Answer:
    return _opened(from_uploads(_uploads()))


@actions.post("/examples/<name>")
def open_example(name: str) -> Answer:
    check_choice("The example", name, example_titles())
    return _opened(from_example(name))


@actions.post("/studies/<name>/files")
def add_files(name: str) -> Answer:
    """Add spreadsheets to a study, or replace one of its own. A study among them is opened instead."""
    uploads = _uploads()
    if any(holds_a_study(file) for file, _ in uploads):
        return _opened(from_uploads(uploads))
    with workspace().changing(name) as saved:
        document, replaces = saved.document(), request.args.get("replaces", type=int)
        if replaces is not None and not (len(uploads) == 1 and 0 <= replaces < len(document.source_keys)):
            abort(400, "One file of the study is replaced by one file.")
        for file, content in uploads:
            sources.add_file(saved, document, file, content, replaces)
        saved.save(document)
    return {"go": url_for("pages.tests_screen", name=name)} if needs_an_answer(saved, saved.study()) else {}


@actions.post("/studies/<name>/changes")
def change(name: str) -> Answer:
    """The answer numbers those of the waiting texts that were taken too."""
    new, *waiting = _changes()
    with workspace().changing(name) as saved:
        document, taken = edited_with_waiting(saved, new, waiting)
        saved.save(document)
    return {"taken": [waiting.index(other) for other in taken]}


@actions.post("/studies/<name>/checks")
def check(name: str) -> Answer:
    """Try a field that is still being typed. Nothing is saved."""
    saved, typed = workspace().saved(name), _changes()[0]
    study = edited(saved, typed).study
    # Other names in a formula would have the files read again, at every keystroke.
    loaded = load(saved, study if typed.field[0] == "source" else saved.study())
    trial = trial_of(replace(loaded, study=study))
    problem = trial.problem and asdict(trial.problem)
    return {"problem": problem, "preview": str(typesetter(Symbols())(trial.preview)), "is_doubtful": trial.is_doubtful}


@actions.post("/studies/<name>/report")
def choose_report(name: str) -> Answer:
    """The appendices are no setting of the study, so they change neither its result nor its history."""
    with workspace().changing(name) as saved:
        saved.choose_report(full=bool(_changes()[0].text))
        workspace().calculations.forget_downloads(saved)
    return {"taken": []}


@actions.post("/studies/<name>/undo")
def undo(name: str) -> Answer:
    with workspace().changing(name) as saved:
        saved.undo()
    return {}


@actions.post("/studies/<name>/delete")
def delete(name: str) -> Answer:
    with workspace().changing(name) as saved:
        workspace().calculations.forget(saved)
        saved.delete()
    return {}


@actions.post("/stop")
def stop() -> Answer:
    workspace().calculations.stop()
    return {}


@actions.post("/shortcut")
def shortcut() -> Answer:
    return {"message": f"The shortcut is on your desktop: {create_shortcut(workspace().folder.path)}"}


@actions.post("/quit")
def quit_program() -> Answer:
    workspace().quit()
    return {}


def _opened(upload: Upload) -> Answer:
    saved = workspace().take_in(upload)
    return {"go": url_for("pages.tests_screen" if upload.is_new else "pages.result_screen", name=saved.name)}


def _uploads() -> list[tuple[str, bytes]]:
    return [(file.filename or "", file.read()) for file in request.files.getlist("files")]


def _changes() -> list[Change]:
    """Return the request's change, and then those that wait."""
    request.max_content_length = _MOST_BYTES_OF_A_FIELD
    content = request.get_json()
    waiting = content.get("waiting") if isinstance(content, dict) else None
    return [_change(each) for each in (content, *(waiting if isinstance(waiting, list) else ()))]


def _change(content: object) -> Change:
    match content:
        case {"field": list(field), "text": str(text)}:
            return Change(field, text.strip())
    abort(400, "A change needs a field and a text.")
