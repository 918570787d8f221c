"""The report's chapters, block by block, in a Word document."""

import io
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import assert_never

from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.parts.coreprops import CorePropertiesPart
from docx.oxml.coreprops import CT_CoreProperties
from docx.shared import Emu, Length, Mm
from docx.text.paragraph import Paragraph as WordParagraph

from calibrate.report.content.blocks import (
    BETWEEN_EQUATIONS,
    CONTENTS,
    Block,
    Chapter,
    Formulas,
    Items,
    Line,
    Paragraph,
    Report,
    Table,
    WorkedStep,
)
from calibrate.report.figures.pictures import Picture
from calibrate.report.word.archive import packed, unpacked
from calibrate.report.word.equations import equation, words
from calibrate.report.word.margins import add_page_numbers, set_stamp
from calibrate.report.word.markup import (
    FIELD_END,
    KEEP_WITH_NEXT,
    Typesetter,
    elements,
    field,
    field_start,
    run,
    storable,
)
from calibrate.report.word.pictures import add_picture
from calibrate.report.word.styles import complete_styles
from calibrate.report.word.tables import table
from calibrate.report.word.template import blank_document, open_template, text_area

_PARAGRAPH_STYLES = {"": "Body Text", "note": "Note", "clause": "Clause"}
_ITEM_STYLES = {"": "List Bullet", "conclusion": "Conclusion", "warnings": "Warning"}
_LONGEST_PROPERTY = 255
_MAIN_FIGURE_WIDTH = Mm(140)
_FIGURE_SHARE_OF_PAGE = 0.85


def word_bytes(report: Report, template: Path | None = None) -> bytes:
    """Return report.docx, in the styles and on the pages of `template` if there is one."""
    document = open_template(template) if template else blank_document()
    setter = Typesetter(complete_styles(document), report.symbols)
    writer = _Writer(document, report, setter)
    writer.add_title()
    for chapter in report.main_part:
        writer.add_chapter(chapter)
    if report.appendices:
        writer.add_contents()
    for chapter in report.appendices:
        writer.add_chapter(chapter)
    set_stamp(document, setter, report.stamp)
    if not template:
        add_page_numbers(document, setter)
    _set_properties(document, report)
    saved = io.BytesIO()
    document.save(saved)
    return packed(unpacked(saved.getvalue()))


class _Writer:
    def __init__(self, document: Document, report: Report, setter: Typesetter) -> None:
        self._document, self._report, self._setter = document, report, setter
        self._width, self._height = text_area(document)
        self._end = document.element.body.get_or_add_sectPr()
        self._captions: Counter[str] = Counter()

    def add_title(self) -> None:
        report, setter = self._report, self._setter
        self._add(setter.paragraph("Title", run(report.title)), setter.text("Subtitle", report.kind))
        self._add(*(setter.text("Body Text", note) for note in report.notes))
        if report.data_warning:
            self._add(setter.text("Data Warning", report.data_warning))

    def add_chapter(self, chapter: Chapter) -> None:
        # Far above the numbers of any bookmark in a template's header.
        number = 10_000 + self._report.chapters.index(chapter)
        start = f'<w:bookmarkStart w:id="{number}" w:name="{_bookmark(chapter)}"/>'
        title = f'{start}{self._setter.runs(chapter.title)}<w:bookmarkEnd w:id="{number}"/>'
        self._add(self._setter.paragraph("Appendix Heading" if chapter.is_appendix else "Heading 1", title))
        for block in chapter.blocks:
            self._add_block(block, chapter)

    def add_contents(self) -> None:
        """Only Word knows the pages, so it adds their numbers when the reader updates the field."""
        entries = [
            f'<w:hyperlink w:anchor="{_bookmark(chapter)}">'
            f"{run(chapter.number)}<w:r><w:tab/></w:r>{self._setter.runs(chapter.title)}</w:hyperlink>"
            for chapter in self._report.chapters
        ]
        entries[0] = field_start(r'TOC \o "1-1" \h \z \u') + entries[0]
        entries[-1] += FIELD_END
        self._add(self._setter.text("TOC Heading", CONTENTS, "<w:pageBreakBefore/>"))
        self._add(*(self._setter.paragraph("TOC 1", entry) for entry in entries))

    def _add(self, *markup: str) -> None:
        for element in elements("".join(markup)):
            self._end.addprevious(element)

    def _add_block(self, block: Block, chapter: Chapter) -> None:
        match block:
            case Paragraph():
                self._add(self._setter.text(_PARAGRAPH_STYLES[block.style], block.text))
            case Items():
                self._add(*self._items(block))
            case Formulas():
                self._add(*(self._line("Formula", line) for line in block.lines))
            case WorkedStep():
                self._add(*self._step(block))
            case Table():
                self._add(*self._table(block))
            case Picture():
                self._add_figure(block, self._width if chapter.is_appendix else min(self._width, _MAIN_FIGURE_WIDTH))
            case _:
                assert_never(block)

    def _items(self, items: Items) -> Iterator[str]:
        for at, text in enumerate(items.texts):
            yield self._setter.text("Conclusion Lead" if at == items.lead else _ITEM_STYLES[items.style], text)

    def _step(self, step: WorkedStep) -> Iterator[str]:
        setter = self._setter
        yield setter.text("Heading 2", f"{step.title} ({step.clause})")
        if step.text:
            yield setter.text("Body Text", step.text, KEEP_WITH_NEXT)
        for line in step.formulas:
            yield self._line("Formula", line, KEEP_WITH_NEXT if step.workings else "")
        for working in step.workings:
            if working.subject:
                yield setter.paragraph("Working Subject", run(working.subject))
            for line in working.lines:
                yield self._line("Working", line)

    def _line(self, style: str, line: Line, properties: str = "") -> str:
        """Word sets fractions at full size only in an equation that has its paragraph to itself."""
        unit = words(f" {line.unit}") if line.unit else ""
        math = words(BETWEEN_EQUATIONS).join(equation(text) + unit for text in line.equations)
        math = math and f"<m:oMath>{math}</m:oMath>"
        if not line.before and not line.after:
            math = f'<m:oMathPara><m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>{math}</m:oMathPara>'
        content = self._setter.runs(line.before) + math + self._setter.runs(line.after)
        return self._setter.paragraph(style, content, properties)

    def _table(self, block: Table) -> Iterator[str]:
        for at, (grid, title) in enumerate(zip(block.parts, block.titles(self._report.data_kind), strict=True)):
            yield self._caption("Table", title, KEEP_WITH_NEXT, repeats=at > 0)
            yield table(grid, self._setter, self._width, has_note=bool(block.note) and grid is block.parts[-1])
        if block.note:
            yield self._setter.text("Note", block.note)

    def _add_figure(self, picture: Picture, width: Length) -> None:
        self._add(self._setter.paragraph("Figure", "", KEEP_WITH_NEXT))
        paragraph = WordParagraph(self._end.getprevious(), self._document)
        add_picture(self._document, paragraph, picture, width, Emu(int(_FIGURE_SHARE_OF_PAGE * self._height)))
        self._add(self._caption("Figure", picture.title, KEEP_WITH_NEXT if picture.caption else ""))
        if picture.caption:
            self._add(self._setter.text("Note", picture.caption))

    def _caption(self, kind: str, title: str, properties: str, *, repeats: bool = False) -> str:
        """The later parts of a table repeat its number."""
        self._captions[kind] += 0 if repeats else 1
        number = field(rf"SEQ {kind} \c" if repeats else rf"SEQ {kind} \* ARABIC", str(self._captions[kind]))
        return self._setter.paragraph("Caption", run(f"{kind} ") + number + self._setter.runs(f". {title}"), properties)


def _bookmark(chapter: Chapter) -> str:
    return f"_Toc_{chapter.key.replace('-', '_')}"


def _set_properties(document: Document, report: Report) -> None:
    """A template's author and dates are not the report's, and python-docx would write the time of day."""
    package = document.part.package
    assert package is not None
    for key, link in list(package.rels.items()):
        if link.reltype in (RELATIONSHIP_TYPE.CORE_PROPERTIES, RELATIONSHIP_TYPE.THUMBNAIL):
            del package.rels[key]
    name, empty = PackURI("/docProps/core.xml"), CT_CoreProperties.new()
    package.relate_to(
        CorePropertiesPart(name, CONTENT_TYPE.OPC_CORE_PROPERTIES, empty, package), RELATIONSHIP_TYPE.CORE_PROPERTIES
    )
    document.core_properties.title = storable(report.title)[:_LONGEST_PROPERTY]
