import io

import docx
import pytest
from docx.enum.section import WD_SECTION
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml.ns import qn
from docx.shared import Mm, Pt

import calibrate
from calibrate.errors import InputError
from calibrate.report.outputs import write_outputs
from calibrate.report.word.archive import packed, unpacked


@pytest.fixture(autouse=True)
def _without_figures(monkeypatch):
    monkeypatch.setattr("calibrate.report.figures.pictures.draw_pictures", lambda findings, saver, **_: [])


@pytest.fixture(scope="module")
def findings(beams):
    return calibrate.run(*beams(["a"] * 6, diagnostics={"enabled": False})).findings


@pytest.fixture
def write(findings, tmp_path):
    def written(template=None, kinds=("word",)):
        return write_outputs(findings, tmp_path / "out", kinds=kinds, template=template)

    return written


def saved(document):
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def german():
    """As German Word saves one: built-in styles keep their English names, under German ids. It has no caption style."""
    template = docx.Document()
    template.settings.element.find(qn("w:zoom")).set(qn("w:percent"), "100")  # python-docx leaves it out, wrongly
    template.styles["Heading 1"].font.size = Pt(21)
    template.styles["Caption"].delete()
    template.styles.add_style("Note", WD_STYLE_TYPE.CHARACTER)
    template.sections[0].header.paragraphs[0].text = "Ausschuss 250"
    template.add_paragraph("Mustertext")
    last = template.add_section(WD_SECTION.NEW_PAGE)
    last.page_width, last.left_margin, last.right_margin = Mm(148), Mm(24), Mm(24)
    last.footer.is_linked_to_previous = False
    last.footer.paragraphs[0].text = "Entwurf"
    members = unpacked(saved(template))
    for english, own in {b'"Heading1"': b'"berschrift1"', b'"Normal"': b'"Standard"'}.items():
        members = {name: content.replace(english, own) for name, content in members.items()}
    members["word/styles.xml"] = members["word/styles.xml"].replace(b'name w:val="Standard"', b'name w:val="Normal"')
    return members


@pytest.fixture
def template(german, tmp_path):
    path = tmp_path / "Vorlage.docx"
    path.write_bytes(packed(german))
    return path


def test_the_report_takes_styles_page_header_and_footer_but_no_text(write, template):
    before = template.read_bytes()
    report = docx.Document(write(template).folder / "report.docx")
    heading = next(paragraph for paragraph in report.paragraphs if paragraph.text == "Conclusion")
    assert (heading.style.style_id, heading.style.font.size) == ("berschrift1", Pt(21))
    (section,) = report.sections
    assert [paragraph.text for paragraph in section.header.paragraphs] == [
        "Ausschuss 250",
        "SYNTHETIC DATA: not measured",
    ]
    assert [paragraph.text for paragraph in section.footer.paragraphs] == ["Entwurf"]
    assert all(sum(column.width for column in table.columns) <= Mm(100.1) for table in report.tables)
    assert "Mustertext" not in report.element.xml
    assert template.read_bytes() == before


def test_a_missing_style_is_added_on_the_templates_own(write, template):
    report = docx.Document(write(template).folder / "report.docx")
    assert report.styles["Caption"].base_style.style_id == "Standard"
    assert report.styles["Appendix Heading"].base_style.style_id == "berschrift1"
    assert "Note (report)" in {paragraph.style.name for paragraph in report.paragraphs}
    ids = [style.style_id for style in report.styles]
    assert len(ids) == len(set(ids))
    assert set(report.element.xpath("//w:pStyle/@w:val | //w:tblStyle/@w:val")) <= set(ids)


def test_a_dotx_gives_the_same_report(write, template, german, tmp_path):
    expected = (write(template).folder / "report.docx").read_bytes()
    types = german["[Content_Types].xml"].replace(b"document.main+xml", b"template.main+xml")
    (tmp_path / "a.dotx").write_bytes(packed(german | {"[Content_Types].xml": types}))
    assert (write(tmp_path / "a.dotx").folder / "report.docx").read_bytes() == expected


def test_an_earlier_report_serves_as_a_template_but_is_never_overwritten(write, tmp_path):
    report = write().folder / "report.docx"
    before = report.read_bytes()
    with pytest.raises(InputError, match="is an input of this run, and would be overwritten"):
        write(report)
    assert report.read_bytes() == before
    write(report.rename(tmp_path / "mine.docx"))
    assert unpacked(report.read_bytes()) == unpacked(before)


@pytest.mark.parametrize(
    ("member", "old", "new", "message"),
    [
        ("[Content_Types].xml", b"wordprocessingml.document.main", b"spreadsheetml.sheet.main", "not a Word file"),
        ("word/styles.xml", b"</w:styles>", b"", "not a Word file"),
        ("word/document.xml", b"w:body", b"w:other", "not a Word file"),
        ("word/document.xml", b'w:left="1361"', b'w:left="6000"', "less than 50 mm for the text"),
    ],
)
def test_a_damaged_template_is_refused_before_anything_is_written(write, german, tmp_path, member, old, new, message):
    (tmp_path / "bad.docx").write_bytes(packed(german | {member: german[member].replace(old, new)}))
    with pytest.raises(InputError, match=message):
        write(tmp_path / "bad.docx")
    assert not (tmp_path / "out").exists()


def test_other_wrong_templates(write, template, tmp_path):
    (tmp_path / "old.doc").write_bytes(b"\xd0\xcf\x11\xe0")
    for name, message in {"old.doc": "not a Word file", "none.docx": "does not exist", ".": "is a folder"}.items():
        with pytest.raises(InputError, match=message):
            write(tmp_path / name)
    with pytest.raises(InputError, match='Add "word" to the outputs'):
        write(template, kinds=["report"])


def test_the_template_from_python(beams, template, tmp_path):
    result = calibrate.run(*beams(["a"] * 4, diagnostics={"enabled": False}))
    result.write(tmp_path / "out", outputs=["word"], template=str(template))
    assert docx.Document(tmp_path / "out/report.docx").sections[0].footer.paragraphs[0].text == "Entwurf"


def test_measured_data_lose_the_stamp_of_a_synthetic_report_that_is_their_template(write, beams, tmp_path):
    result = calibrate.run(*beams(["a"] * 4, synthetic=False, diagnostics={"enabled": False}))
    result.write(tmp_path / "real", outputs=["word"], template=write().folder / "report.docx")
    header = docx.Document(tmp_path / "real/report.docx").sections[0].header
    assert [paragraph.text for paragraph in header.paragraphs] == [""]


def test_the_command_checks_the_template_first_and_then_uses_it(cli, text_file, template, tmp_path):
    command = ["run", "tests.csv", "--re", "F", "--rt", "83", "--out", "out", "--outputs", "word", "--template"]
    assert "The template none.docx does not exist" in cli(*command, "none.docx").refusal
    text_file("F,id\n88,a\n84,b\n91,c\n86,d\n")
    cli(*command, template)
    assert docx.Document(tmp_path / "out/report.docx").sections[0].footer.paragraphs[0].text == "Entwurf"


def test_an_edited_report_is_kept(write):
    report = write().folder / "report.docx"
    edited = docx.Document(report)
    edited.add_paragraph("My remark")
    edited.save(report)
    assert [notice.code for notice in write().notices] == ["edited-file-kept"]
    assert docx.Document(report.with_name("report (kept 1).docx")).paragraphs[-1].text == "My remark"


def test_a_report_that_is_open_in_word_is_left_alone(write):
    (write().folder / "~$report.docx").touch()
    with pytest.raises(InputError, match=r"report\.docx is open in Word"):
        write()


@pytest.mark.slow
def test_the_open_xml_sdk_finds_no_fault(write, template, schema_errors):
    assert schema_errors((write(template).folder / "report.docx").read_bytes()) == []
