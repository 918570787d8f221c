"""The list of commands, and how a run of one ends."""

import atexit
import gc
import os
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import current_thread, main_thread
from typing import Annotated

import typer

from calibrate.cli import beam, compare, init, inspect, models, page, reduce, run, schema, simulate
from calibrate.cli import property as property_
from calibrate.errors import InputError
from calibrate.output.encoding import spell_out_on_console
from calibrate.remedies import as_flag, as_key
from calibrate.version import __version__

INPUT_FAULT = 2
INTERRUPTED = 130
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")

app = typer.Typer(
    name="calibrate", no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)

app.command("app", short_help="Work in the browser, without a study file.")(page.command)
app.command("run", short_help="Calibrate a design rule against tests.")(run.command)
app.command("init", short_help="Start a study, from an example or your spreadsheet.")(init.command)
app.command("inspect", short_help="Show how a spreadsheet is read.")(inspect.command)
app.command("compare", short_help="Say what changed between two runs.")(compare.command)
app.command("property", short_help="Find X_k and X_d of one property.")(property_.command)
app.command("beam", short_help="Find a beam's M_cr, response and limit states.")(beam.command)
app.command("simulate", short_help="Make virtual tests from a plan.")(simulate.command)
app.command("models", short_help="List the built-in design rules.")(models.command)
app.command("schema", short_help="Print the study file's JSON Schema.")(schema.command)
app.add_typer(reduce.app, name="reduce", short_help="Turn logger files into test results.")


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


def _arguments() -> list[str]:
    """Return the command line. Windows's shells leave the ~ of the home folder to the program."""
    return [
        str(Path(argument).expanduser()) if os.name == "nt" and argument.startswith(("~/", "~\\")) else argument
        for argument in sys.argv[1:]
    ]


@contextmanager
def _hearing_ctrl_c() -> Iterator[None]:
    """Compiled code, such as matplotlib's, may turn the interrupt into an error of its own."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler or current_thread() is not main_thread():
        yield
        return
    is_pressed = False

    def interrupt(*_: object) -> None:
        nonlocal is_pressed
        is_pressed = True
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        if is_pressed:
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def main() -> None:
    # A run makes few cycles, and looking for them at the usual rate takes a tenth of its time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)  # Python would spend another tenth on taking the figures apart, just before it ends
    spell_out_on_console()
    try:
        with _hearing_ctrl_c():
            # Left on, the expansion takes a formula such as b*d*f for a pattern of file names.
            app(_arguments(), prog_name="calibrate", windows_expand_args=False)
    except (SystemExit, KeyboardInterrupt) as stop:
        if isinstance(stop, SystemExit) and stop.code != INTERRUPTED:
            raise
        print("Stopped. Any earlier outputs are whole.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    except MemoryError:
        print("There is not enough memory. Close other programs, or write less: --outputs json.", file=sys.stderr)
        sys.exit(INPUT_FAULT)
    except InputError as error:
        has_study = any(argument.lower().endswith((".toml", ".toml.txt")) for argument in sys.argv)
        print(_CONTROL.sub(" ", error.worded(as_key if has_study else as_flag)), file=sys.stderr)
        sys.exit(INPUT_FAULT)
