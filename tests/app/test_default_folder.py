import os
import shutil
from pathlib import Path

import pytest

from calibrate.app import default_folder as module
from calibrate.app.default_folder import default_folder
from calibrate.app.studies.storage import WorkingFolder

IN_DOCUMENTS, IN_PROFILE = "Documents/calibrate studies", "Local/calibrate"
OF_THE_STORE = "Local/Packages/PythonSoftwareFoundation.Python.3.12_qbz5n2kfra8p0/LocalCache/Local/calibrate"
RELEASED = next(Path(__file__).parents[1].glob("release-1.1.0/*/studies")).parent


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "user_documents_path", lambda: tmp_path / "Documents")
    monkeypatch.setattr(module.typer, "get_app_dir", lambda name, roaming: str(tmp_path / "Local" / name))
    return tmp_path


def test_a_user_without_studies_gets_the_documents_folder(home):
    assert default_folder() == home / IN_DOCUMENTS
    WorkingFolder(home / IN_PROFILE)
    assert default_folder() == home / IN_DOCUMENTS


@pytest.mark.parametrize(
    ("oldest_first", "chosen"),
    [
        ([IN_PROFILE], IN_PROFILE),
        ([OF_THE_STORE], OF_THE_STORE),
        ([IN_PROFILE, OF_THE_STORE], OF_THE_STORE),
        ([OF_THE_STORE, IN_PROFILE], IN_PROFILE),
        ([IN_DOCUMENTS, IN_PROFILE], IN_DOCUMENTS),
    ],
)
def test_studies_of_an_earlier_release_still_open(home, oldest_first, chosen):
    WorkingFolder(home / IN_DOCUMENTS)
    for day, folder in enumerate(oldest_first, 10_000):
        shutil.copytree(RELEASED, home / folder, dirs_exist_ok=True)
        for study in (home / folder).rglob("*.toml"):
            os.utime(study, (day * 86_400, day * 86_400))
    assert default_folder() == home / chosen
    assert WorkingFolder(default_folder()).studies()
