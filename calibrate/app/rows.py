"""Released names whose work `exclusions` and `repeats` now do. The page itself no longer calls them."""

from contextlib import AbstractContextManager

from calibrate.app import exclusions
from calibrate.app.document import StudyDocument
from calibrate.app.reading import table_of
from calibrate.app.repeats import question_of
from calibrate.app.storage import SavedStudy
from calibrate.errors import InputError
from calibrate.study.loading import sources_of
from calibrate.study.settings import Study


def keeping_exclusions(
    saved: SavedStudy, document: StudyDocument, removed: int | None = None
) -> AbstractContextManager[None]:
    """Keep the same tests left out while the files change."""
    return exclusions.keeping_exclusions(saved, document, removes_tests=removed is not None)


keeping_numbered_rows = keeping_exclusions


def refuse_repeated_tests(saved: SavedStudy, study: Study, index: int) -> None:
    """Refuse a source if more than half as many tests as it has are repeats."""
    question, table = question_of(saved, study), table_of(saved, study, sources_of(study)[index])
    if question and 2 * question.count > len(table):
        raise InputError(f"{question.pairs[0]}, among {question.count:,} repeats. Bring only the further tests.")
