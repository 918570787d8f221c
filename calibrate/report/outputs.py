"""The files of a run, and their way into its folder."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from calibrate.errors import InputError, Notice, suggestion
from calibrate.output.folder import write_files
from calibrate.output.json_text import json_file
from calibrate.output.text import csv_bytes
from calibrate.report.documents import document_files
from calibrate.report.results_json import results_document
from calibrate.report.tables.curves import curves_frame
from calibrate.study.comparison import RESULTS_FILE, Comparison, Document, compare_results, load_results, parse_json
from calibrate.study.result import Findings

OUTPUTS = ("json", "workbook", "report", "word", "figures", "curves", "tables")


@dataclass(frozen=True, repr=False)
class Written:
    """What a run wrote, and how it compares with the earlier result."""

    folder: Path
    files: Sequence[str]
    comparison: Comparison | None
    notices: Sequence[Notice]

    def __repr__(self) -> str:
        return " ".join([*(notice.message for notice in self.notices), self.sentence])

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}</p>"

    @property
    def results_json(self) -> str:
        return (self.folder / RESULTS_FILE).read_text(encoding="ascii")

    @property
    def sentence(self) -> str:
        """Where the files are. A subfolder is named once, for all its files."""
        names = dict.fromkeys(name.split("/")[0] + "/" if "/" in name else name for name in self.files)
        return f"Written to {self.folder}: {', '.join(names)}"


def check_outputs(kinds: Collection[str], template: Path | None = None) -> None:
    """Refuse an unknown output or a bad template, which can be done before anything is calculated."""
    for kind in kinds:
        if kind not in OUTPUTS:
            raise InputError(f'--outputs: there is no output "{kind}". {suggestion(kind, OUTPUTS)}')
    if template is None:
        return
    if "word" not in kinds:
        raise InputError('A template is for report.docx. Add "word" to the outputs, or leave the template out.')
    from calibrate.report.word import open_template

    open_template(template)


def write_outputs(
    findings: Findings,
    folder: Path,
    baseline: Document | None = None,
    kinds: Collection[str] = OUTPUTS,
    progress: Callable[[str], None] = lambda stage: None,
    *,
    decimal_comma: bool = False,
    template: Path | None = None,
    cores: int = 1,
    full: bool = False,
) -> Written:
    """Write the chosen outputs. results.json is always among them, because the next run compares itself with it."""
    check_outputs(kinds, template)
    is_same = _holds(folder / RESULTS_FILE, json_file(results_document(findings)))
    differs = is_same is False
    comparison = None
    notices: list[Notice] = []
    if baseline is not None:
        comparison = compare_results(baseline, _read_back(findings))
    elif differs:
        progress("Comparing with the earlier result")
        comparison, notices = _with_the_earlier(folder, findings)
    files: dict[str, bytes | Iterator[bytes]] = {RESULTS_FILE: json_file(results_document(findings))}
    if comparison:
        files["comparison.json"] = json_file(comparison)
    if "curves" in kinds and (curves := curves_frame(findings)) is not None:
        files["curves.csv"] = csv_bytes(curves, decimal_comma=decimal_comma)
    files |= document_files(
        findings, comparison, kinds, progress, decimal_comma=decimal_comma, template=template, cores=cores, full=full
    )
    progress("Writing results.json")
    inputs = [*findings.files, template] if template else findings.files
    notices += write_files(folder, files, inputs, keep_earlier=differs, keep_others=bool(is_same))
    return Written(folder, list(files), comparison, notices)


def _holds(file: Path, pieces: Iterator[bytes]) -> bool | None:
    """Return whether the file has just this content, or None without a file."""
    try:
        with file.open("rb") as earlier:
            return all(earlier.read(len(piece)) == piece for piece in pieces) and not earlier.read(1)
    except OSError:
        return None


def _read_back(findings: Findings) -> Document:
    document: Document = parse_json(b"".join(json_file(results_document(findings))))
    return document


def _with_the_earlier(folder: Path, findings: Findings) -> tuple[Comparison | None, list[Notice]]:
    """An earlier result that cannot be read or compared is kept all the same."""
    try:
        return compare_results(load_results(folder), _read_back(findings)), []
    except InputError:
        return None, []
    except MemoryError:
        message = (
            "There is not enough memory to compare this result with the earlier one. Both are kept whole: "
            "calibrate compare can compare them on a computer with more memory."
        )
        return None, [Notice("not-compared", message)]
