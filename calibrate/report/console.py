"""A result as a few lines of plain text."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from calibrate.errors import Notice, listing
from calibrate.report import tables
from calibrate.report.comparison_tables import comparison_exhibits, comparison_sentences
from calibrate.report.exhibit import Exhibit
from calibrate.report.text import one_line, text_table
from calibrate.report.wording import stated_curve, verdict
from calibrate.study.comparison import Comparison
from calibrate.study.groups import count
from calibrate.study.result import Exclusion, Findings
from calibrate.study.wiring import DEFAULT
from calibrate.tables import Reading

WIDTH = 110
_MOST_ROWS = 40


def paragraph(text: str, bullet: str = "") -> str:
    return textwrap.fill(
        one_line(text),
        WIDTH,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_on_hyphens=False,
        break_long_words=False,
    )


def exhibit_text(exhibit: Exhibit, *, titled: bool = True, limit: int = _MOST_ROWS) -> str:
    more = len(exhibit.frame) - limit
    lines = [one_line(exhibit.title) if titled else "", text_table(exhibit.header, exhibit.text_rows(limit))]
    lines += [f"… and {count(more, 'more row')}." if more > 0 else "", paragraph(exhibit.note)]
    return "\n".join(filter(None, lines))


def blocks(*parts: str | Iterable[str]) -> str:
    """Join blocks by empty lines. A block is a text or its lines; an empty one is left out."""
    texts = (part if isinstance(part, str) else "\n".join(part) for part in parts)
    return "\n\n".join(filter(None, texts))


def warning_lines(notices: Sequence[Notice]) -> list[str]:
    return ["Warnings", *(paragraph(notice.message, "- ") for notice in notices)] if notices else []


def reading_lines(readings: Sequence[Reading], excluded: Sequence[Exclusion]) -> list[str]:
    lines = []
    for reading in readings:
        header = f", header in row {reading.header_row}" if reading.header_row else ""
        others = [row.place.removeprefix(f"{reading.title}, ") for row in reading.left_out]
        skipped = f" Not taken for tests: {listing(others, 4)}." if others else ""
        lines.append(paragraph(f"Read {reading.title}{header}.{skipped}"))
    reasons = Counter(test.reason for test in excluded)
    for reason, number in reasons.most_common(5):
        ids = listing([test.id for test in excluded if test.reason == reason], 5)
        lines.append(paragraph(f"Excluded, {count(number, 'test')}: {reason}: {ids}."))
    if len(reasons) > 5:
        lines.append(f"In all, {count(len(excluded), 'test')} are excluded; results.json gives each reason.")
    return lines


def summary_text(findings: Findings) -> str:
    others = tables.present(tables.prior(findings), tables.ranking(findings), _short_fits(findings))
    return blocks(
        [paragraph(text) for text in (findings.title, findings.study.note) if text],
        [*reading_lines(findings.readings, findings.excluded), *_defaults(findings)],
        exhibit_text(tables.factors(findings), titled=bool(findings.ranking)),
        paragraph(" ".join(filter(None, [stated_curve(findings), *verdict(findings)]))),
        *map(exhibit_text, others),
        warning_lines(findings.warnings),
    )


def _defaults(findings: Findings) -> list[str]:
    taken = [
        f"{i.name} = {i.origin.removesuffix(DEFAULT)}" for i in findings.model.inputs if i.origin.endswith(DEFAULT)
    ]
    return [paragraph(f"Not given, so taken by default: {', '.join(taken)}.")] if taken else []


def _short_fits(findings: Findings) -> Exhibit | None:
    """Return a row for each way to α_LT, with a column for each group."""
    rows: dict[str, list[str]] = {}
    for group in findings.all_groups:
        for fit in group.buckling.fits if group.buckling else ():
            method = fit.method if fit.method == "least-squares" else f"{fit.method}: {fit.basis}"
            cell = "none" if fit.alpha is None else f"{fit.alpha:.3f} ({fit.standard_curve or '> d'})"
            rows.setdefault(method, []).append(cell)
    header = ("Method", *(group.name for group in findings.all_groups))
    title = "Fitted α_LT (and the next standard curve on the safe side)"
    note = "The report and the workbook give the intervals, and the γ_M and γ_M* that belong to each."
    return Exhibit.of_rows("fits", title, header, ([m, *cells] for m, cells in rows.items()), note) if rows else None


def comparison_text(comparison: Comparison) -> str:
    *exhibits, last = comparison_exhibits(comparison)
    if last.key != "change-tests":
        exhibits.append(last)
    elif comparison.changed:  # the sentences name those added and removed
        exhibits.append(replace(last, title="Tests that changed", frame=last.frame[: len(comparison.changed)]))
    return blocks(
        ["What changed", *(paragraph(sentence, "- ") for sentence in comparison_sentences(comparison))],
        *(exhibit_text(e, limit=10 if e.key in ("change-settings", "change-tests") else _MOST_ROWS) for e in exhibits),
    )
