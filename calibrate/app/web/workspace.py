"""What all requests share: the working folder, the calculations, and the rule that one change is made at a time."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count

from flask import abort, current_app

from calibrate.app.editing.sources import check_source, fill_in_likely_columns
from calibrate.app.results.calculations import Calculations, Kind, Status
from calibrate.app.studies.storage import SavedStudy, WorkingFolder
from calibrate.app.studies.uploads import Upload
from calibrate.errors import InputError


@dataclass(frozen=True)
class Workspace:
    folder: WorkingFolder
    calculations: Calculations
    quit: Callable[[], None]
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def saved(self, name: str) -> SavedStudy:
        return self.folder.find(name) or abort(404, "There is no such study. It may have been deleted.")

    def take_in(self, upload: Upload) -> SavedStudy:
        """The same files, asked for twice, lead to one study as long as that is unchanged."""
        with self._lock:
            copies = (saved for saved in self.folder.studies() if saved.origin == upload.fingerprint)
            return next((copy for copy in copies if not copy.can_undo), None) or take_in(self.folder, upload)

    @contextmanager
    def changing(self, name: str) -> Iterator[SavedStudy]:
        with self._lock:
            saved = self.saved(name)
            self.calculations.before_change(saved)
            yield saved

    def calculation(self, saved: SavedStudy, kind: Kind, *, is_restarted: bool) -> Status:
        """Return the study's calculation, and begin it if there is none. A stopped one waits to be restarted."""
        with self._lock:
            saved.study()  # it refuses a study that is not confined to its folder
            status = self.calculations.status(saved, kind)
            if status is None or (is_restarted and status.state == "stopped"):
                status = self.calculations.start(saved, kind)
            return status


def take_in(folder: WorkingFolder, upload: Upload) -> SavedStudy:
    """Save a study that has arrived. Of spreadsheets that cannot be read, nothing is kept."""
    saved = folder.add(upload)
    if upload.is_new:
        try:
            document = saved.document()
            for index in range(len(document.source_keys)):
                check_source(saved, document, index)
            fill_in_likely_columns(saved, document)
        except InputError:
            saved.delete()
            raise
        document.put(("title",), _free_title(folder, saved))
        saved.begin_with(document)
    return saved


def _free_title(folder: WorkingFolder, saved: SavedStudy) -> str:
    taken = {other.title for other in folder.studies() if other != saved}
    titles = (f"{saved.title} ({number})" if number > 1 else saved.title for number in count(1))
    return next(title for title in titles if title not in taken)


def workspace() -> Workspace:
    found: Workspace = current_app.extensions["workspace"]
    return found
