"""The Flask application: its routes, templates and error handlers."""

import json
import mimetypes
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from flask import Flask, render_template, request
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException, InternalServerError, RequestEntityTooLarge

from calibrate.app.reach import SETTINGS_HEADING
from calibrate.app.screens.result import as_typed
from calibrate.app.screens.settings import error_key
from calibrate.app.web.actions import actions
from calibrate.app.web.guards import Guarded
from calibrate.app.web.pages import pages
from calibrate.app.web.simulations import simulations
from calibrate.app.web.workspace import Workspace
from calibrate.app.wording import FormError
from calibrate.app.worker import OWN_FAULT
from calibrate.curves.families import STANDARD_CURVES
from calibrate.errors import InputError
from calibrate.output.symbols import Symbols
from calibrate.report.html.fragments import grid_html, typesetter
from calibrate.tables.sheet import MAX_FILE_BYTES
from calibrate.version import __version__

MOST_REQUEST_BYTES = MAX_FILE_BYTES + 100_000
"""The reader's limit, and room for the form around the files."""
TOO_LARGE = f"That is more than the limit of {MAX_FILE_BYTES / 1e6:g} MB. Keep only the sheets that are needed."


def create_site(workspace: Workspace, host: str, key: str) -> Flask:
    """`host` is the one Host header that is answered, such as "127.0.0.1:8000"."""
    # Windows's registry may call these plain text, which a browser then refuses.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    site = Flask("calibrate.app")
    site.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES
    site.extensions["workspace"] = workspace
    site.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    site.jinja_env.filters |= {
        "as_choices": _as_choices,
        "as_dict": asdict,
        "as_typed": as_typed,
        "error_key": error_key,
        "json": json.dumps,
    }
    site.jinja_env.globals |= {
        "version": __version__,
        "upload_limit": {"bytes": MAX_FILE_BYTES, "message": TOO_LARGE},
        "settings_heading": SETTINGS_HEADING,
        "standard_curves": STANDARD_CURVES,
        "grid_html": grid_html,
        "typesetter": typesetter,
        "typeset": typesetter(Symbols()),
    }
    site.register_blueprint(pages)
    site.register_blueprint(actions)
    site.register_blueprint(simulations)
    site.register_error_handler(InputError, lambda error: _refusal(FormError.of(error), 422))
    site.register_error_handler(RequestEntityTooLarge, lambda _: _refusal(FormError(TOO_LARGE), 413))
    site.register_error_handler(HTTPException, lambda error: _refusal(FormError(error.description), error.code))
    site.register_error_handler(InternalServerError, _own_fault)
    site.register_error_handler(OSError, _disk_fault)
    site.wsgi_app = Guarded(site.wsgi_app, host, key)  # type: ignore[method-assign]
    return site


def _as_choices(values: Iterable[str], words_for_none: str | None = None) -> dict[str, str]:
    """Return the words of a list by their values. Where `values` is no mapping, each value is its own words."""
    choices = dict(values.items()) if isinstance(values, Mapping) else {value: value for value in values}
    return choices if words_for_none is None else {"": "", **choices} | {"": words_for_none}


def _own_fault(error: InternalServerError) -> tuple[Any, int]:
    return _refusal(FormError(OWN_FAULT.format(error.original_exception)), 500)


def _disk_fault(error: OSError) -> tuple[Any, int]:
    return _refusal(FormError(f"The working folder cannot be read or written: {error.strerror}."), 500)


def _refusal(problem: FormError, status: int) -> tuple[Any, int]:
    if request.method == "POST":
        return {"problem": asdict(problem)}, status
    return render_template("refusal.html", refusal=problem.text), status
