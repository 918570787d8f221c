"""The first screen's list of saved studies, with what tells them apart."""

from dataclasses import dataclass
from datetime import datetime

from calibrate.app.studies.confinement import named_files
from calibrate.app.studies.storage import SavedStudy, WorkingFolder
from calibrate.errors import InputError, listing


@dataclass(frozen=True)
class ListedStudy:
    name: str
    title: str
    facts: str
    changed: datetime


def listed_studies(folder: WorkingFolder) -> list[ListedStudy]:
    return [
        ListedStudy(saved.name, saved.title, _facts(saved), datetime.fromtimestamp(saved.file.stat().st_mtime))
        for saved in folder.studies()
    ]


def _facts(saved: SavedStudy) -> str:
    try:
        study = saved.study()
    except (InputError, ValueError):
        return ""
    proposed = f"proposed factor {study.proposal.gamma_M:g}" if study.proposal.gamma_M else ""
    return " · ".join(filter(None, [listing(named_files(study), 2), study.all_models[0].title, proposed]))
