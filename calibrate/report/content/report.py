"""The whole report: a main part that stands on its own, and on request the appendices."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from string import ascii_uppercase

from calibrate.output.symbols import Symbols
from calibrate.output.table import ResultTable
from calibrate.report.content.appendices import appendices
from calibrate.report.content.blocks import Block, Chapter, Report
from calibrate.report.content.main_part import main_part
from calibrate.report.content.material import Material
from calibrate.report.figures.pictures import Picture
from calibrate.report.origin import data_kind, data_stamp
from calibrate.study.comparison import Comparison
from calibrate.study.result import Findings
from calibrate.version import __version__

_SYNTHETIC = "The data are synthetic: they were generated, not measured. Nothing here describes real structures."


def report_of(
    findings: Findings,
    comparison: Comparison | None,
    tables: Mapping[str, ResultTable],
    pictures: Sequence[Picture],
    symbols: Symbols,
    *,
    full: bool,
) -> Report:
    """Return the report. Each chapter takes its tables and figures from what the chapters before it have left."""
    material = Material(findings, tables, pictures)
    return Report(
        title=findings.title,
        kind=f"Background document · calibration by EN 1990, Annex D · calibrate {__version__}",
        notes=[note for note in findings.study.note.split("\n\n") if note.strip()],
        data_kind=data_kind(findings),
        stamp=data_stamp(findings),
        data_warning=_SYNTHETIC if findings.study.synthetic else data_stamp(findings),
        main_part=_numbered(main_part(material, comparison), map(str, count(1))),
        appendices=_numbered(appendices(material, comparison) if full else (), ascii_uppercase),
        symbols=symbols,
    )


def _numbered(drafts: Iterable[tuple[str, str, Iterable[Block]]], numbers: Iterable[str]) -> list[Chapter]:
    """A chapter with nothing in it is left out."""
    filled = [(key, title, blocks) for key, title, draft in drafts if (blocks := list(draft))]
    return [Chapter(key, number, title, blocks) for (key, title, blocks), number in zip(filled, numbers, strict=False)]
