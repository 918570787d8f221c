"""calibrate init"""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.options import Decimal, Encoding, HeaderRow, Separator, Sheet, Units, read_options
from calibrate.cli.progress import showing_progress
from calibrate.errors import InputError
from calibrate.remedies import as_flag
from calibrate.study.examples import DEFAULT_EXAMPLE, example_files, examples


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the study and its data.")],
    example: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help=f"The example to copy; by default {DEFAULT_EXAMPLE}. One of: {', '.join(examples())}."
        ),
    ] = None,
    table: Annotated[
        Path | None, typer.Option("--from", metavar="FILE", help="Draft a study for this spreadsheet instead.")
    ] = None,
    sheet: Sheet = None,
    units: Units = None,
    header_row: HeaderRow = None,
    separator: Separator = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Start a study: copy an example that is ready to run, or draft one for your own spreadsheet."""
    from calibrate.output.folder import create_files
    from calibrate.output.text import one_line

    if table is None:
        files = example_files(example or DEFAULT_EXAMPLE)
    elif example:
        raise InputError("--example and --from cannot both be given. Keep one.")
    else:
        with showing_progress("Reading the table"):
            from calibrate.study.draft import draft_study
            from calibrate.tables import read_table

            options = read_options(sheet, header_row, separator, decimal, encoding, units)
            tests = read_table(table, options)
            draft = draft_study(tests, table.name, options)
        for notice in tests.warnings:
            print(one_line(f"Warning: {notice.worded(as_flag).message}"))
        files = {"study.toml": draft.encode(), table.name: table.read_bytes()}
    create_files(folder, files)
    main = folder / next(iter(files))
    print(f"Written to {folder}: {', '.join(files)}")
    if table:
        print(
            f"Open {main} in a text editor, and complete r_e and the model. "
            f"It reads the copy of {table.name} beside it."
        )
    next_command = {"study": "run", "beam": "beam", "plan": "simulate"}[main.stem]
    print(f'Next: calibrate {next_command} "{main}"')
