"""The working folder of a user who names none."""

from pathlib import Path

import typer
from platformdirs import user_documents_path

_OF_THE_STORE = "Packages/PythonSoftwareFoundation.Python.*/LocalCache/Local/calibrate"
"""Where the Microsoft Store's Python really writes what is meant for %LOCALAPPDATA%\\calibrate."""


def default_folder() -> Path:
    """Return the folder in Documents, unless it holds no study and a folder of an earlier release does."""
    in_documents = user_documents_path() / "calibrate studies"
    in_profile = Path(typer.get_app_dir("calibrate", roaming=False))
    if _studies_in(in_documents):
        return in_documents
    earlier = (in_profile, *in_profile.parent.glob(_OF_THE_STORE))
    changes = [(study.stat().st_mtime, folder) for folder in earlier for study in _studies_in(folder)]
    # The Store's Python sees its folder under both names. In a tie, the first is the one that it has always used.
    return max(changes, key=lambda change: change[0])[1] if changes else in_documents


def _studies_in(folder: Path) -> list[Path]:
    return list(folder.glob("studies/*/files/*.toml"))
