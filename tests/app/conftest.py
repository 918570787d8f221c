import html
import io
import re
import tomllib
from dataclasses import dataclass, field

import pytest

from calibrate.app.results.calculations import Calculations
from calibrate.app.studies.storage import WorkingFolder
from calibrate.app.web.site import create_site
from calibrate.app.web.workspace import Workspace
from calibrate.app.worker import Ended

HOST, KEY = "127.0.0.1:8123", "the-key"


@dataclass
class HeldJobs:
    """In the worker's place: a job runs when the test says so, even if it has been stopped since."""

    jobs: list = field(default_factory=list)
    stops: int = 0

    def submit(self, job, receive):
        self.jobs.append((job, receive))

    def stop(self):
        self.stops += 1

    def run(self):
        job, receive = self.jobs[-1]
        job(receive)
        receive(Ended())


class Page:
    """The program as its page uses it, on the study that was opened last."""

    host, key = HOST, KEY

    def __init__(self, path):
        self.folder, self.worker = WorkingFolder(path), HeldJobs()
        self.site = create_site(Workspace(self.folder, Calculations(self.worker), lambda: None), HOST, KEY)
        self.client, self.study = self.site.test_client(), ""

    def get(self, path, **options):
        return self.client.get(f"http://{HOST}/{KEY}/{path}", **options)

    def post(self, path, **options):
        return self.client.post(f"http://{HOST}/{KEY}/{path}", **options)

    def drop(self, files, to="studies"):
        """Return the problem's text, if there is one."""
        sent = [(io.BytesIO(c.encode() if isinstance(c, str) else c), name) for name, c in files.items()]
        answer = self.post(to, data={"files": sent}).json
        if "go" in answer:
            self.study = "/".join(answer["go"].split("/")[2:4])
        return answer.get("problem", {}).get("text")

    def add(self, files, query=""):
        return self.drop(files, f"{self.study}/files{query}")

    def refusal(self, *field, text=""):
        return self.post(f"{self.study}/changes", json={"field": field, "text": text}).json.get("problem")

    def set(self, *field, text=""):
        assert self.refusal(*field, text=text) is None

    def html(self, screen):
        answer = self.get(f"{self.study}/{screen}")
        assert answer.status_code == 200, answer.text
        return answer.text

    def words(self, screen):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?(sub|i)>", "", self.html(screen)))).split())

    def calculated(self, screen="result"):
        self.html(screen)
        self.worker.run()
        return self.words(screen)

    @property
    def saved(self):
        return self.folder.find(self.study.removeprefix("studies/"))

    @property
    def content(self):
        return tomllib.loads(self.saved.text)


@pytest.fixture
def page(tmp_path):
    return Page(tmp_path / "working")


@pytest.fixture
def restart(page):
    def restarted():
        again = Page(page.folder.path)
        again.study = page.study
        return again

    return restarted


@pytest.fixture
def bolt_page(page, bolts):
    """With a complete study of bolts."""
    assert page.drop({"bolts.csv": bolts.to_csv(index=False)}) is None
    page.set("data", "r_e", text="F_u")
    page.set("formula", text="0.6 * A_s * f_ub")
    return page
