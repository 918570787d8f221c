"""The page's question about tests that stand in the files more than once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache

from calibrate.app.studies.document import StudyDocument
from calibrate.app.studies.reading import load
from calibrate.app.studies.storage import SavedStudy
from calibrate.errors import InputError
from calibrate.study.data.selection import repeated_tests
from calibrate.study.settings import Study

_MOST_SHOWN = 200


@dataclass(frozen=True)
class Question:
    count: int
    dropped: int
    pairs: Sequence[str]
    """The first few, each as "row 18 repeats row 3"."""


def question_of(saved: SavedStudy, study: Study) -> Question | None:
    """There is none until the tests can be read and r_e is chosen."""
    return _question(saved, saved.file.stat().st_mtime_ns, study.model_dump_json(exclude_unset=True))


@lru_cache(maxsize=4)
def _question(saved: SavedStudy, written_at: int, settings: str) -> Question | None:
    """The Result screen asks at each piece of news. The time tells a study from a deleted one of the same name."""
    study = Study.model_validate_json(settings)
    try:
        repeats = repeated_tests(load(saved, study)) if study.data.r_e else None
    except InputError:
        return None
    if not repeats:
        return None
    pairs = [repeats.described(at) for at in range(min(len(repeats), _MOST_SHOWN))]
    return Question(len(repeats), int(repeats.dropped.sum()), pairs)


@contextmanager
def asking_again(saved: SavedStudy, document: StudyDocument) -> Iterator[None]:
    """An answer holds for the repeats that the user saw. If a change brings more, the question is open again."""
    before = question_of(saved, document.study) if document.study.data.repeats else None
    yield
    after = question_of(saved, document.study) if document.study.data.repeats else None
    if after and after.count > (before.count if before else 0):
        document.remove(("data", "repeats"))
