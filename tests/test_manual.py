"""The manual's commands and code run, and print what it shows."""

import json
import re
import runpy
import shlex
import shutil
import tomllib
from importlib import import_module
from pathlib import Path

import jsonschema
import pytest
from matplotlib import pyplot

import calibrate
from calibrate import __version__
from calibrate.study.examples import examples

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (file|append): (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
LINK = re.compile(r"\]\((?!http)([^)\s]+)")


@pytest.fixture(autouse=True)
def no_windows():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def words(text):
    return " ".join(text.replace("\\", "/").split())


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/database.md", "docs/outputs.md", "docs/python.md"]
)
def test_page_runs(cli, page):
    for folder in ("config", "datasets"):
        shutil.copytree(ROOT / folder, folder)
    names, ran = {}, 0
    for action, file, language, content in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if action:
            with Path(file).open("w" if action == "file" else "a", encoding="utf-8") as stream:
                stream.write(content)
        elif language == "python":
            exec(content, names)
            ran += 1
        elif language == "console":
            for command, *shown in (step.splitlines() for step in re.split(r"^\$ ", content, flags=re.MULTILINE)[1:]):
                outcome = cli(*shlex.split(command)[1:])
                assert outcome.status == 0, outcome.err
                assert [line for line in shown if line != "…" and words(line) not in words(outcome.out)] == []
                ran += 1
    assert ran


@pytest.mark.slow
def test_the_notebook_runs_and_stores_no_outputs(tmp_path, monkeypatch):
    for folder in ("config", "datasets", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path / "notebooks")
    names = {}
    for cell in json.loads(Path("calibration.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            assert cell["outputs"] == []
            exec("".join(cell["source"]), names)
    assert (names["curve_d"].groups.b > names["result"].groups.b).all()
    assert (tmp_path / "outputs" / "from-notebook" / "summary.xlsx").exists()


def documented_names():
    section = (ROOT / "docs" / "python.md").read_text(encoding="utf-8").partition("## All documented names")[2]
    rows = (re.findall(r"`(.+?)`", line) for line in section.splitlines() if line.startswith("| `"))
    return {module: names for module, *names in rows}


def test_each_documented_name_can_be_imported():
    listed = documented_names()
    assert set(listed["calibrate"]) == set(calibrate.__all__)
    assert [(m, name) for m, names in listed.items() for name in names if not hasattr(import_module(m), name)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_name_on_a_page_is_in_the_list_of_python_md(page):
    listed, text = documented_names(), page.read_text(encoding="utf-8")
    known = {*listed, *(f"{module}.{name}" for module, names in listed.items() for name in names)}
    used = set(re.findall(r"(?<![\w/.-])calibrate(?:\.\w+)+", text))
    for module, names in re.findall(r"^from (calibrate\S*) import (.+)", text, re.MULTILINE):
        used |= {f"{module}.{name}" for name in re.findall(r"\w+", names)}
    assert used - known == set()


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """Return the anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [link for link in LINK.findall(prose(page)) if not leads_somewhere(link, page)] == []


def test_the_readme_links_to_every_page():
    readme, *others = PAGES
    linked = {ROOT / link for link in LINK.findall(prose(readme))}
    assert [page.name for page in others if page not in linked] == []


def described(schema):
    tables = (table.get("properties", {}) for table in (schema, *schema["$defs"].values()))
    return {(name, key.get("description")) for table in tables for name, key in table.items()}


def test_the_schema_and_the_keys_are_current_and_the_schema_accepts_the_examples(cli):
    for name, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]().items():
        written = (ROOT / "docs" / name).read_text(encoding="utf-8")
        # pydantic's versions differ in the form of a schema, but not in its texts.
        assert written == text or name.endswith(".json"), "run: python docs/generate.py"
    stored = json.loads((ROOT / "docs" / "study.schema.json").read_text(encoding="utf-8"))
    assert described(stored) == described(cli("schema").json)
    contents = [tomllib.loads(path.read_text(encoding="utf-8")) for path in examples().values()]
    for study in (content for content in contents if "data" in content):
        jsonschema.validate(study, stored)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"data": {"r_e": "P", "groupby": "a"}}, stored)


def test_one_version(cli):
    assert cli("--version").out.split() == ["calibrate", __version__]
    assert f"version: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\n## {__version__}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
