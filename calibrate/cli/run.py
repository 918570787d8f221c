"""calibrate run"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from calibrate.cli.options import (
    Decimal,
    DecimalComma,
    Encoding,
    HeaderRow,
    Json,
    Separator,
    Sheet,
    Units,
    read_options,
)
from calibrate.cli.progress import showing_progress
from calibrate.cores import cores
from calibrate.errors import InputError


def command(
    source: Annotated[
        Path, typer.Argument(metavar="STUDY.toml|TABLE", help="A study file, or a spreadsheet of tests.")
    ],
    r_e: Annotated[str | None, typer.Option("--re", metavar="COLUMN", help="For a table: the test results.")] = None,
    r_t: Annotated[
        str | None, typer.Option("--rt", metavar="COLUMN|FORMULA", help="For a table: the theoretical resistance.")
    ] = None,
    test_id: Annotated[
        str | None, typer.Option("--id", metavar="COLUMN", help="The column that names each test.")
    ] = None,
    group_by: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Calibrate each group of this column. Repeatable.")
    ] = None,
    where: Annotated[str | None, typer.Option(metavar="CONDITION", help="Use only the rows that meet it.")] = None,
    repeats: Annotated[
        str | None, typer.Option(metavar="drop|keep", help="Leave out the rows that repeat a test, or count them.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For a study: read this file instead of its own.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. By default, outputs/<study name>.")
    ] = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="OLD", help="Say what changed since this folder of outputs or results.json.")
    ] = None,
    outputs: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="Write only these, separated by commas: json, workbook, report, word, figures, curves, tables.",
        ),
    ] = None,
    template: Annotated[
        Path | None,
        typer.Option(metavar="FILE.docx", help="Give report.docx the styles, page, header and footer of this file."),
    ] = None,
    allow_python: Annotated[
        bool, typer.Option("--allow-python", help="Let the study run its Python file. Only for a file that you trust.")
    ] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Print all tables and all warnings.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Add the appendices to the report.")] = False,
    decimal_comma: DecimalComma = False,
    as_json: Json = False,
    sheet: Sheet = None,
    units: Units = None,
    r_t_unit: Annotated[
        str | None, typer.Option("--rt-unit", metavar="UNIT", help="The unit of what the formula of --rt gives.")
    ] = None,
    result_unit: Annotated[str | None, typer.Option(metavar="UNIT", help="Show resistances in this unit.")] = None,
    header_row: HeaderRow = None,
    separator: Separator = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Calibrate a resistance model against tests, and write the workbook and the report.

    \b
    calibrate run study.toml
    calibrate run tests.xlsx --re F_u --rt "0.6 * A_s * f_ub" --group-by grade
    """
    with showing_progress("Reading the tests") as progress:
        from calibrate.output.console import blocks, paragraph
        from calibrate.output.text import safe_name, to_json
        from calibrate.report.console import changes_text, details_text, opening_text
        from calibrate.report.outputs import OUTPUTS, check_outputs, write_outputs
        from calibrate.study.comparison import load_results
        from calibrate.study.data.loading import open_study
        from calibrate.study.run import finish, run_to_conclusion

        kinds = [kind.strip() for kind in outputs.split(",")] if outputs else OUTPUTS
        check_outputs(kinds, template)
        old = load_results(baseline) if baseline else None
        flags: dict[str, Any] = asdict(read_options(sheet, header_row, separator, decimal, encoding, units))
        flags |= {"id": test_id, "group_by": group_by, "where": where, "result_unit": result_unit, "repeats": repeats}
        flags = {key: value for key, value in flags.items() if value not in (None, {}, [])}
        if source.name.lower().endswith((".toml", ".toml.txt")):
            if r_e or r_t or r_t_unit:
                raise InputError(
                    f"{source.name} states r_e and the model. Change them there; --re and --rt are for a table."
                )
            loaded = open_study(source, data, allow_python=allow_python, overrides=flags)
        else:
            _check_table_form(source, r_e, r_t, data)
            study = {"data": {"file": str(source), "r_e": r_e, **flags}, "model": {"formula": r_t, "unit": r_t_unit}}
            loaded = open_study(study, from_flags=True)
        run = run_to_conclusion(loaded, progress)
    if not as_json:
        print(opening_text(run.findings_so_far(), verbose=verbose), flush=True)
    with showing_progress("Weighing the evidence") as progress:
        findings = finish(run, progress)
    del run  # writing does not need the models' intermediate values, which are large
    if not as_json:
        print(details_text(findings, verbose=verbose), flush=True)
    with showing_progress("Writing") as progress:
        folder = out or Path("outputs") / safe_name(loaded.name)
        written = write_outputs(
            findings,
            folder,
            old,
            kinds,
            progress,
            decimal_comma=decimal_comma,
            template=template,
            cores=cores(),
            full=full,
        )
    if as_json:
        for notice in written.notices:
            typer.echo(notice.message, err=True)
        text = written.results_json.rstrip()
        print(f'{text[:-1].rstrip()},\n "comparison": {to_json(written.comparison)}\n}}' if baseline else text)
        return
    changes = changes_text(written.comparison, verbose=verbose or bool(baseline)) if written.comparison else ""
    closing = [*(notice.message for notice in written.notices), written.sentence]
    print(blocks(f"\n{changes}" if changes else "", map(paragraph, closing)))


def _check_table_form(source: Path, r_e: str | None, r_t: str | None, data: Path | None) -> None:
    if source.is_dir():
        raise InputError(
            f"{source} is a folder. Name the study file, such as {source / 'study.toml'}, or a spreadsheet."
        )
    if data:
        raise InputError(f"--data is for a study file, and {source.name} is a table already. Leave --data out.")
    if not (r_e and r_t):
        if not source.exists():
            raise InputError(f"{source} does not exist. Check its name and folder.")
        raise InputError(
            f"{source.name}: name the test results with --re COLUMN, and the theoretical resistance with --rt "
            f'COLUMN or a formula. To see its columns: calibrate inspect "{source}"'
        )
