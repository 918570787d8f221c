"""The list of commands, and how a run of one ends."""

import importlib.util
import io
import sys
from typing import Annotated

import typer

from calibrate.errors import InputError
from calibrate.version import __version__

INPUT_FAULT = 2

app = typer.Typer(
    name="calibrate", no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)

for _name in ("run", "init", "inspect", "compare", "property", "beam", "models", "reduce"):
    if importlib.util.find_spec(f"calibrate.cli.{_name}"):
        _module = importlib.import_module(f"calibrate.cli.{_name}")
        if hasattr(_module, "app"):
            app.add_typer(_module.app, name=_name)
        else:
            app.command(_name)(_module.command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"calibrate {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """From test results to Eurocode design rules, by EN 1990 Annex D."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="calibrate")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(INPUT_FAULT)
