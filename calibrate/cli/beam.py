"""calibrate beam"""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.options import DecimalComma, Json


def command(
    source: Annotated[Path, typer.Argument(metavar="BEAM.toml", help="The beam's section, supports and loads.")],
    sweep: Annotated[
        str | None,
        typer.Option(metavar="INPUT=VALUES", help="Vary one input: length=2m:8m:13, or height=top,0,bottom."),
    ] = None,
    shell: Annotated[bool, typer.Option("--shell", help="Analyse it as shells too, with CalculiX.")] = False,
    ccx: Annotated[
        Path | None, typer.Option(metavar="PROGRAM", help="The full path of CalculiX, if it is not found.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. By default, outputs/<file name>.")
    ] = None,
    write: Annotated[bool, typer.Option("--files/--no-files", help="Write the figures and tables.")] = True,
    decimal_comma: DecimalComma = False,
    as_json: Json = False,
) -> None:
    """Find a beam's elastic critical moment, its second-order response and its ultimate load.

    \b
    calibrate beam beam.toml
    calibrate beam beam.toml --shell
    calibrate beam beam.toml --sweep "loads[1].height=-150:150:7"
    """
    from calibrate.beam.display.content import beam_content
    from calibrate.beam.display.files import beam_files
    from calibrate.beam.run import run_beam
    from calibrate.output.folder import write_files
    from calibrate.output.text import safe_name, to_json

    result = run_beam(source, sweep, shell=shell, ccx=ccx)
    folder = out or Path("outputs") / safe_name(source.stem)
    files = beam_files(result, decimal_comma=decimal_comma) if write else {}
    for notice in write_files(folder, files, [source]) if files else []:
        typer.echo(notice.message, err=True)
    if as_json:
        print(to_json(beam_content(result)))
    else:
        print(result.summary() + (f"\n\nWritten to {folder}: {', '.join(files)}" if files else ""))
