import base64
from contextlib import nullcontext
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.report.documents import document_files

CONFIG = Path(__file__).parents[2] / "config"
HOSTILE = [
    '=HYPERLINK("http://example.invalid","x")',
    "<script>alert(1)</script>",
    "50% $x_1$ \\input{a} #&~^",
    "../a",
    "A",
    "[r_e] 試験",
]


@dataclass
class Element:
    tag: str
    attributes: dict
    children: list = field(default_factory=list)

    @property
    def text(self):
        return "".join(child if isinstance(child, str) else child.text for child in self.children)

    def find(self, tag=None, **attributes):
        found = []
        for child in self.children:
            if isinstance(child, Element):
                if tag in (None, child.tag) and attributes.items() <= child.attributes.items():
                    found.append(child)
                found += child.find(tag, **attributes)
        return found

    def section(self, key):
        (section,) = self.find("section", id=key)
        return section


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("", {})]

    def handle_starttag(self, tag, attributes):
        element = Element(tag, {name.replace("class", "kind"): value for name, value in attributes})
        self.open[-1].children.append(element)
        if tag not in ("meta", "img"):
            self.open.append(element)

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag

    def handle_data(self, data):
        self.open[-1].children.append(data)


def parsed(html):
    parser = _Parser()
    parser.feed(html.decode())
    (page,) = parser.open
    return page


def without_figures():
    """Drawing takes most of the time of a report, so a test that looks at no figure leaves it out."""
    return patch("calibrate.report.figures.pictures.draw_pictures", return_value=[])


class Documents:
    """A run's files, with the report parsed."""

    def __init__(self, study, data=None, kinds=("report", "word", "figures", "tables"), earlier=None, *, figures=True):
        self.result = calibrate.run(study, data)
        comparison = calibrate.compare(earlier, self.result) if earlier else None
        with nullcontext() if figures else without_figures():
            self.files = document_files(self.result.findings, comparison, kinds, full=True)
        self.page = parsed(self.files.get("report.html", b""))

    def named(self, suffix):
        return {name: content for name, content in self.files.items() if name.endswith(suffix)}

    def words_of(self, figure):
        return [text.text for text in ElementTree.fromstring(self.files[figure]).findall(".//{*}text")]

    @property
    def embedded(self):
        sources = (image.attributes["src"] for image in self.page.find("img"))
        return [base64.b64decode(source.removeprefix("data:image/svg+xml;base64,")) for source in sources]


def _beams(groups, **study):
    """Return a buckling study and its synthetic tests, one for each entry of `groups`."""
    random = np.random.default_rng(1)
    slenderness = random.uniform(0.5, 2, len(groups))
    r_e = 100 / np.sqrt(1 + slenderness**4) * random.lognormal(0, 0.07, len(groups))
    ids = [f"T{number}" for number in range(len(groups))]
    data = pd.DataFrame({"id": ids, "kind": groups, "M_R": 100.0, "M_cr": 100 / slenderness**2, "M_e": r_e})
    usual = {
        "synthetic": True,
        "data": {"r_e": "M_e", "id": "id", "group_by": "kind"},
        "model": {"name": "ltb", "alpha": 0.34},
        "variables": {"M_R": {"cov": 0.05, "mean_to_nominal": 1.1}},
        "reliability": {"enabled": False},
    }
    return usual | study, data


@pytest.fixture(scope="session")
def documents():
    return Documents


@pytest.fixture(scope="session")
def beams():
    return _beams


@pytest.fixture(scope="session")
def config():
    return CONFIG


@pytest.fixture(scope="session")
def nguyen():
    return Documents(CONFIG / "pfrp-ltb.toml")


@pytest.fixture(scope="session")
def hostile_names():
    return HOSTILE


@pytest.fixture(scope="session")
def hostile():
    study, data = _beams(HOSTILE * 6, title="<b>{{7*7}}</b> $\\x$", note="</p><img src=x>")
    data.loc[: len(HOSTILE) - 1, "id"] = HOSTILE
    return Documents(study, data)
