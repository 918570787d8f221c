"""Who may ask, what is served, and what an uploaded study may do."""

import io
import re
import stat
import zipfile

import pytest

from calibrate.app.studies import uploads
from calibrate.app.studies.confinement import free_name
from calibrate.app.web.site import MOST_REQUEST_BYTES
from calibrate.tables.sheet import MAX_FILE_BYTES

TESTS = "id,r_e,r_t\nA,10,9\nB,12,11\nC,11,10\n"
MODEL = '[model]\ncolumn = "r_t"\n'
STUDY = f'[data]\nfile = "tests.csv"\nr_e = "r_e"\n{MODEL}'


def archive_of(members, compression=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", compression) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def every_address(page):
    for rule in page.site.url_map.iter_rules():
        path = re.sub("<.*?>", "bolts", rule.rule.replace("<path:filename>", "main.js"))
        yield ("POST" if "POST" in rule.methods else "GET"), path


@pytest.mark.parametrize(
    ("key", "headers"),
    [
        ("", {}),
        ("/the-ke", {}),
        ("/the-key-", {}),
        ("/thé-key", {}),
        ("/the-key", {"Host": "localhost:8123"}),
        ("/the-key", {"Host": "example.test:8123"}),
        ("/the-key", {"Host": "127.0.0.1:8124"}),
        ("/the-key", {"Origin": "http://example.test"}),
        ("/the-key", {"Origin": "http://127.0.0.1:8124"}),
        ("/the-key", {"Origin": "null"}),
    ],
)
def test_every_address_needs_the_key_the_host_and_the_origin(bolt_page, key, headers):
    before, addresses = bolt_page.saved.text, list(every_address(bolt_page))
    assert len(addresses) > 15
    for method, path in addresses:
        answer = bolt_page.client.open(f"http://{bolt_page.host}{key}{path}", method=method, headers=headers)
        assert (answer.status_code, bolt_page.key in answer.text) == (403, False), path
    assert bolt_page.saved.text == before


def test_the_page_itself_is_answered_and_may_load_nothing_from_elsewhere(page):
    answer = page.get("", headers={"Origin": f"http://{page.host}"})
    assert answer.status_code == 200
    policy = answer.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert set(re.findall(r" ([^ ;]+)", policy.replace("; ", ";"))) == {"'none'", "'self'", "data:"}
    assert all(link.startswith(f"/{page.key}/") for link in re.findall(r'(?:href|src)="(.*?)"', answer.text))


@pytest.mark.parametrize(
    "path",
    [
        "static/../site.py",
        "static/..%2fsite.py",
        "static/..%5csite.py",
        "studies/../study.zip",
        "studies/..%2f..%2fsecret/study.zip",
        "studies/bolts/downloads/..%2f..%2f..%2f..%2fsecret.csv",
        "studies/bolts/downloads/..%5cstate.json",
        "studies/bolts/files/bolts.csv",
    ],
)
def test_nothing_else_is_served(bolt_page, text_file, path):
    text_file(TESTS, "secret.csv")
    assert bolt_page.get(path).status_code == 404


@pytest.mark.parametrize("key", ["[data]\nfile", '[data]\nfile = "tests.csv"\n[[data.sources]]\nfile'])
@pytest.mark.parametrize(
    "file",
    [
        "{folder}/secret.csv",
        "../../../../secret.csv",
        r"..\..\..\..\secret.csv",
        r"C:\secret.csv",
        "C:secret.csv",
        r"\\server\share\secret.csv",
        "~/secret.csv",
        "../../bolts/files/bolts.csv",
    ],
)
def test_an_uploaded_study_gets_no_file_that_did_not_come_with_it(bolt_page, text_file, tmp_path, key, file):
    text_file(TESTS, "secret.csv")
    study = f"{key} = '{file.format(folder=tmp_path)}'\n{MODEL}".replace("[data]", '[data]\nr_e = "r_e"')
    files = {"study.toml": study, "tests.csv": TESTS}
    for upload in (files, {"study.zip": archive_of(files)}):
        assert "did not come with it" in bolt_page.drop(upload)
    assert len(bolt_page.folder.studies()) == 1


def test_a_path_in_an_uploaded_study_means_the_file_that_came_with_it(page, text_file):
    outside = text_file("id,r_e,r_t\nSECRET,1,1\n")
    assert page.drop({"a.toml": STUDY.replace('"tests.csv"', f"'{outside}'"), "tests.csv": TESTS}) is None
    assert page.content["data"]["file"] == "tests.csv"
    assert "SECRET" not in page.html("tests")


def test_one_dropped_file_cannot_stand_for_two(page):
    study = STUDY.replace('"tests.csv"', '"a/tests.csv"') + '[[data.sources]]\nfile = "b/tests.csv"\n'
    assert "did not come with it" in page.drop({"a.toml": study, "tests.csv": TESTS})
    members = {"x/a.toml": study, "x/a/tests.csv": TESTS, "x/b/tests.csv": TESTS.replace("A,", "D,")}
    assert page.drop({"a.zip": archive_of(members)}) is None
    assert page.content["data"]["sources"] == [{"file": "tests-2.csv"}]


@pytest.mark.parametrize("table", ["[model]", '[model]\ncolumn = "r_t"\n[[models]]'])
def test_no_study_runs_python(page, table):
    study = STUDY.replace(MODEL, f'{table}\npython = "rule.py:r_t"\n')
    files = {"study.toml": study, "tests.csv": TESTS, "rule.py": "raise SystemExit"}
    for upload in (files, {"study.zip": archive_of(files)}):
        assert "never runs" in page.drop(upload)
    assert list((page.folder.path / "studies").iterdir()) == []


@pytest.mark.parametrize(
    "field",
    [("data", "file"), ("source", 0, "file"), ("switch", "python"), ("variable", "x", "python"), ("model", "python")],
)
def test_no_field_names_a_file_or_python(bolt_page, field):
    before = bolt_page.saved.text
    assert bolt_page.refusal(*field, text="../rule.py:r_t")
    assert bolt_page.refusal("rule", text="python:rule.py:r_t")
    assert bolt_page.saved.text == before


@pytest.mark.parametrize("member", ["../x.csv", r"..\x.csv", "/x.csv", "C:/x.csv", r"\\server\share\x.csv", "link"])
def test_an_archive_that_leads_outside_is_refused(page, member):
    info = zipfile.ZipInfo(member)
    info.external_attr = (stat.S_IFLNK if member == "link" else stat.S_IFREG) << 16
    assert "leads outside" in page.drop({"a.zip": archive_of({"a.toml": STUDY, "tests.csv": TESTS, info: "../x"})})


def test_a_link_in_the_working_folder_is_not_followed(bolt_page, text_file):
    copy = bolt_page.saved.file.with_name("bolts.csv")
    copy.unlink()
    try:
        copy.symlink_to(text_file("id,r_e\nSECRET,1\n"))
    except OSError:
        pytest.skip("This account cannot make links.")
    for screen in ("tests", "result", "study.zip"):
        assert bolt_page.get(f"{bolt_page.study}/{screen}").status_code == 422
    assert bolt_page.worker.jobs == []


@pytest.mark.parametrize(
    ("wanted", "name"),
    [
        ("../../a.csv", "a.csv"),
        (r"C:\lab\a.csv", "a.csv"),
        ("..", "tests"),
        ("nul.csv", "-nul.csv"),
        ("ab.csv:stream", "ab.csv-str"),
        ("TESTS.csv", "TESTS-2.csv"),
        ("Prüfung 1.xlsx", "Prüfung 1.xlsx"),
    ],
)
def test_an_uploaded_name_becomes_a_plain_one(wanted, name):
    assert free_name(wanted, ["tests.csv"]) == name


def test_too_large_an_upload_is_refused_unread(page):
    class Unread(io.BytesIO):
        def readinto(self, buffer):
            raise AssertionError("It was read.")

        read = readinto

    announced = {"CONTENT_LENGTH": str(MOST_REQUEST_BYTES + 1), "wsgi.input": Unread()}
    answer = page.post("studies", content_type="multipart/form-data; boundary=x", environ_overrides=announced)
    assert answer.status_code == 413
    assert f"{MAX_FILE_BYTES / 1e6:g} MB" in answer.json["problem"]["text"]


def test_an_archive_is_refused_by_the_size_that_it_unpacks_to(page, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_FILE_BYTES", 1000)
    members = {"a.toml": STUDY, "tests.csv": TESTS * 100}
    assert "unpacks to more" in page.drop({"a.zip": archive_of(members)})
    assert "unusual way" in page.drop({"a.zip": archive_of(members, zipfile.ZIP_BZIP2)})


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"scan.xlsx": b"%PDF-1.4"}, "is a PDF"),
        ({"cut.xlsx": b"PK\x03\x04 and no more"}, "damaged"),
        ({"wide.csv": ",".join(["1"] * 2500) + "\n"}, "limit"),
        ({"good.csv": TESTS, "scan.pdf": b"%PDF-1.4"}, "is a PDF"),
        ({"a.zip": b"no archive"}, "damaged"),
        ({"a.toml": "title = Beams"}, "line 1"),
        ({"a.toml": STUDY + "[anex_d]\n", "tests.csv": TESTS}, 'Did you mean "annex_d"'),
    ],
)
def test_a_bad_file_is_explained_and_not_kept(page, files, words):
    assert words in page.drop(files)
    assert list((page.folder.path / "studies").iterdir()) == []


def test_the_users_text_stays_text(page, bolts):
    tag = "<img src=x onerror=alert(1)>\"'"
    bolts = bolts.rename(columns={"grade": tag}).assign(id=[f"{tag}{number}" for number in range(24)])
    page.drop({"<img src=x>.csv": bolts.to_csv(index=False)})
    for field, text in {("title",): tag, ("data", "r_e"): tag, ("formula",): tag, ("group", 0): tag}.items():
        page.set(*field, text=text)
    page.set("data", "id", text="id")
    page.set("exclude", f"{tag}3", text=tag)
    page.calculated()
    for screen in (page.get("").text, *map(page.html, ("tests", "rule", "result", "downloads"))):
        assert "&lt;img src=x" in screen
        assert "<img src=x" not in screen
