"""The working folder. Each study has a folder there, and every change is on the disk before the page hears of it.

studies/NAME/files/     NAME.toml and copies of its spreadsheets, which are never overwritten
studies/NAME/results/   the results.json of the last two versions
studies/NAME/downloads/    the outputs to download
studies/NAME/state.json earlier versions of the study, and which result came before which
"""

import hashlib
import io
import json
import shutil
import time
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path

from calibrate.app.studies.confinement import check_confined, comparable, free_name, named_files
from calibrate.app.studies.document import StudyDocument, settings_in
from calibrate.app.studies.uploads import Upload
from calibrate.errors import InputError
from calibrate.output.text import safe_name
from calibrate.study.settings import Study

_MOST_VERSIONS = 50
_RETRIES, _RETRY_SECONDS = 10, 0.05


@dataclass(frozen=True)
class _State:
    origin: str = ""
    """The fingerprint of the files that it was copied from."""
    versions: list[str] = field(default_factory=list)
    """The study's earlier texts, the oldest first."""
    results: list[str] = field(default_factory=list)
    """The fingerprints of the last two texts that gave a result, the older first."""
    has_full_report: bool = False


@dataclass(frozen=True)
class SavedStudy:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def file(self) -> Path:
        return self.folder / "files" / f"{self.name}.toml"

    @property
    def downloads(self) -> Path:
        return self.folder / "downloads"

    @property
    def text(self) -> str:
        return self.file.read_bytes().decode()

    @property
    def fingerprint(self) -> str:
        """The text stands for the tests too, since new contents always get a new name."""
        return hashlib.sha256(self.file.read_bytes()).hexdigest()[:20]

    @property
    def title(self) -> str:
        try:
            return self.study().title or self.name
        except (InputError, ValueError):
            return self.name

    @property
    def origin(self) -> str:
        return self._state.origin

    @property
    def can_undo(self) -> bool:
        return bool(self._state.versions)

    @property
    def has_full_report(self) -> bool:
        return self._state.has_full_report

    def choose_report(self, *, full: bool) -> None:
        self._keep(replace(self._state, has_full_report=full))

    def study(self) -> Study:
        """Return the settings. A study that is not confined to its folder is refused."""
        study = settings_in(self.text, self.file.name)
        check_confined(study, self.file.parent)
        return study

    def earlier_studies(self) -> Iterator[Study]:
        """Yield the versions that Undo leads to, the latest first."""
        for text in reversed(self._state.versions):
            with suppress(InputError):
                yield settings_in(text, self.file.name)

    def document(self) -> StudyDocument:
        """Return the study in order to change it. For reading, `study` is quicker."""
        document = StudyDocument(self.text, self.file.name)
        check_confined(document.study, self.file.parent)
        return document

    def save(self, document: StudyDocument) -> None:
        check_confined(document.study, self.file.parent)
        if document.text != (earlier := self.text):
            state = self._state
            self._keep(replace(state, versions=[*state.versions, earlier][-_MOST_VERSIONS:]))
            _write_whole(self.file, document.text.encode())

    def undo(self) -> None:
        if (state := self._state).versions:
            _write_whole(self.file, state.versions[-1].encode())
            self._keep(replace(state, versions=state.versions[:-1]))

    def add_file(self, wanted: str, content: bytes) -> Path:
        """A file that is named like an earlier one gets the time of its arrival, to tell them apart."""
        taken, own = [path.name for path in self.file.parent.iterdir()], Path(free_name(wanted, ()))
        if comparable(own.name) in map(comparable, taken):
            own = own.with_stem(f"{own.stem[:40]} ({datetime.now():%Y-%m-%d %H.%M})")
        path = self.file.with_name(free_name(own.name, taken))
        _write_whole(path, content)
        return path

    def result_before(self, fingerprint: str) -> Path | None:
        """Return the results.json of the last other version that gave one."""
        others = [other for other in self._state.results if other != fingerprint]
        return self._result_file(others[-1]) if others else None

    def keep_result(self, fingerprint: str, results_json: bytes) -> None:
        state = self._state
        kept = [*(other for other in state.results if other != fingerprint), fingerprint][-2:]
        _write_whole(self._result_file(fingerprint), results_json)
        self._keep(replace(state, results=kept))
        for dropped in set(state.results) - set(kept):
            with suppress(OSError):
                self._result_file(dropped).unlink()

    def archive(self) -> bytes:
        """Return the study with its spreadsheets as a zip file."""
        return zipped([self.file, *map(self.file.with_name, named_files(self.study()))])

    def start(self, upload: Upload) -> None:
        for name, content in upload.files.items():
            _write_whole(self.file.with_name(name), content)
        self._keep(_State(origin=upload.fingerprint))
        _write_whole(self.file, upload.text.encode())

    def begin_with(self, document: StudyDocument) -> None:
        """Save a text that is not to be undone."""
        _write_whole(self.file, document.text.encode())

    def delete(self) -> None:
        shutil.rmtree(self.folder)

    def _result_file(self, fingerprint: str) -> Path:
        return self.folder / "results" / f"{fingerprint}.json"

    @property
    def _state(self) -> _State:
        try:
            return _State(**json.loads((self.folder / "state.json").read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            return _State()

    def _keep(self, state: _State) -> None:
        _write_whole(self.folder / "state.json", json.dumps(asdict(state)).encode())


class WorkingFolder:
    def __init__(self, path: Path) -> None:
        self.path, self._studies = path, path / "studies"
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._studies.mkdir(mode=0o700, exist_ok=True)

    def studies(self) -> list[SavedStudy]:
        """Return the saved studies, the one that was changed last first."""
        found = [SavedStudy(folder) for folder in self._studies.iterdir()]
        whole = [saved for saved in found if self.holds(saved.file)]
        return sorted(whole, key=lambda saved: saved.file.stat().st_mtime, reverse=True)

    def find(self, name: str) -> SavedStudy | None:
        return next((saved for saved in self.studies() if saved.name == name), None)

    def holds(self, file: Path) -> bool:
        """Tell whether this is a file that no link leads out of the working folder."""
        return file.is_file() and file.resolve().is_relative_to(self._studies.resolve())

    def add(self, upload: Upload) -> SavedStudy:
        stem = safe_name(Path(upload.name.removesuffix(".txt")).stem)[:40]
        # A run names a "study.toml" after its folder, and would give another title once the archive is unpacked.
        taken = ["study", *(Path(name).stem for name in upload.files if name.lower().endswith(".toml"))]
        saved = SavedStudy(self._studies / free_name(stem, [*taken, *(path.name for path in self._studies.iterdir())]))
        saved.start(upload)
        return saved


def zipped(files: Iterable[Path]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in files:
            archive.write(file, file.name)
    return content.getvalue()


def _write_whole(path: Path, content: bytes) -> None:
    """After a crash the file is either the old one or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.new")
    unfinished.write_bytes(content)
    for _ in range(_RETRIES):
        with suppress(PermissionError):  # Windows replaces no file while someone reads it
            unfinished.replace(path)
            return
        time.sleep(_RETRY_SECONDS)
    unfinished.replace(path)
