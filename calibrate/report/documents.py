"""The workbook, the report, the figures and the exported tables. Each writer is imported only if it is asked for."""

from collections.abc import Callable, Collection
from pathlib import Path

from calibrate.study.comparison import Comparison
from calibrate.study.result import Findings


def document_files(
    findings: Findings,
    comparison: Comparison | None,
    kinds: Collection[str],
    progress: Callable[[str], None] = lambda stage: None,
    *,
    decimal_comma: bool = False,
    template: Path | None = None,
    cores: int = 1,
    full: bool = False,
) -> dict[str, bytes]:
    """Return the files by their names, for the outputs that are among `kinds`."""
    files: dict[str, bytes] = {}
    pictures = []
    has_report = "report" in kinds or "word" in kinds
    if has_report or "figures" in kinds:
        from calibrate.output.saving import FigureSaver
        from calibrate.report.figures.pictures import draw_pictures

        with FigureSaver(cores) as saver:  # its helpers start up while the workbook is written
            files |= _workbook(findings, comparison, kinds, progress)
            progress("Drawing the figures")
            with_png = "figures" in kinds or "word" in kinds
            pictures = draw_pictures(findings, saver, with_png=with_png, all_kinds=full or "figures" in kinds)
    else:
        files |= _workbook(findings, comparison, kinds, progress)
    for picture in pictures:
        if picture.png and "figures" in kinds:
            files |= {f"figures/{picture.key}.svg": picture.svg, f"figures/{picture.key}.png": picture.png}
    if not has_report and "tables" not in kinds:
        return files
    from calibrate.report.tables.collection import run_tables, symbols_of

    tables, symbols = run_tables(findings, comparison), symbols_of(findings)
    if has_report:
        progress("Writing the report")
        from calibrate.report.content.report import report_of

        report = report_of(findings, comparison, tables, pictures, symbols, full=full)
        if "report" in kinds:
            from calibrate.report.html.page import report_bytes

            files["report.html"] = report_bytes(report)
        if "word" in kinds:
            from calibrate.report.word import word_bytes

            files["report.docx"] = word_bytes(report, template)
    if "tables" in kinds:
        progress("Writing the tables")
        from calibrate.report.tables.exports import table_files

        files |= table_files(findings, tables, symbols, decimal_comma=decimal_comma)
    return files


def _workbook(
    findings: Findings, comparison: Comparison | None, kinds: Collection[str], progress: Callable[[str], None]
) -> dict[str, bytes]:
    if "workbook" not in kinds:
        return {}
    progress("Writing the workbook")
    from calibrate.report.workbook import workbook_bytes

    return {"summary.xlsx": workbook_bytes(findings, comparison)}
