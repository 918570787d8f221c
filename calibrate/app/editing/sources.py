"""Changes to the files of a study, and to how each is read."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from calibrate.app.editing.exclusions import keeping_exclusions
from calibrate.app.editing.inputs import choose_rule
from calibrate.app.editing.repeats import asking_again
from calibrate.app.studies.document import StudyDocument
from calibrate.app.studies.reading import file_of, is_readable, load, sheets_in, table_of
from calibrate.app.studies.storage import SavedStudy
from calibrate.errors import InputError
from calibrate.study.data.loading import sources_of
from calibrate.study.draft import likely_id, likely_resistances


@contextmanager
def changing_tests(saved: SavedStudy, document: StudyDocument, *, removes_tests: bool = False) -> Iterator[None]:
    """Whatever the change, the same tests stay left out, and new repeats are asked about."""
    with asking_again(saved, document), keeping_exclusions(saved, document, removes_tests=removes_tests):
        yield
        _drop_a_lost_id(saved, document)


def _drop_a_lost_id(saved: SavedStudy, document: StudyDocument) -> None:
    """A newer file may have no ids, or have them under another header."""
    study = document.study
    with suppress(InputError):
        if study.data.id and not (table := load(saved, study).table).find(study.data.id):
            label = likely_id(table)
            document.put(("data", "id"), label and label.name)


def check_source(saved: SavedStudy, document: StudyDocument, index: int) -> None:
    """Refuse a file that no choice can make readable."""
    study = document.study
    is_readable(saved, study, sources_of(study)[index])


def fill_in_likely_columns(saved: SavedStudy, document: StudyDocument) -> None:
    """Until r_e is chosen, take the columns whose names say what they are. The Rule screen shows them."""
    study = document.study
    first = sources_of(study)[0]
    if study.data.r_e or not is_readable(saved, study, first):
        return
    table = table_of(saved, study, first)
    # Without this, choosing a column could make the reader turn to another sheet than the one that the page showed.
    document.put((*document.source_keys[0], "sheet"), table.readings[0].sheet)
    (r_e, r_t), label = likely_resistances(table), likely_id(table)
    if not study.data.exclude:
        document.put(("data", "id"), label and label.name)
    document.put(("data", "r_e"), r_e and r_e.name)
    if r_t and not study.all_models[0].title:
        choose_rule(document, "column", r_t.name, table)


def choose_sheet(saved: SavedStudy, document: StudyDocument, index: int, sheet: str) -> None:
    """What was said of the last sheet's rows and columns stays only if it fits the new one."""
    keys = document.source_keys[index]
    if sheet == document.get(*keys, "sheet"):
        return
    document.put((*keys, "sheet"), sheet)
    document.remove((*keys, "header_row"))
    try:
        check_source(saved, document, index)
    except InputError:
        document.remove((*keys, "units"))
        document.remove((*keys, "columns"))


def rename_column(document: StudyDocument, index: int, own_name: str, name_in_study: str) -> None:
    keys = (*document.source_keys[index], "columns")
    for name in [name for name, column in (document.get(*keys) or {}).items() if column == own_name]:
        document.remove((*keys, name))
    if name_in_study:
        document.put((*keys, name_in_study), own_name)


def add_file(saved: SavedStudy, document: StudyDocument, name: str, content: bytes, replaces: int | None) -> None:
    """Join a file below the others, or put it in the place of one. A file that cannot be read is not kept."""
    path = saved.add_file(name, content)
    try:
        with changing_tests(saved, document):
            if replaces is None:
                _join(saved, document, path.name)
            else:
                _replace(saved, document, replaces, path.name)
    except InputError:
        path.unlink()
        raise


def _join(saved: SavedStudy, document: StudyDocument, name: str) -> None:
    index = len(document.source_keys)
    document.append(("data", "sources"), {"file": name})
    check_source(saved, document, index)
    _take_the_first_sheets_name(saved, document)


def _replace(saved: SavedStudy, document: StudyDocument, index: int, name: str) -> None:
    """Every sheet that the study takes from the old workbook, or from a copy of it, then comes from the new one."""
    study = document.study
    files = [file_of(saved, study, source) for source in sources_of(study)]
    renewed = [index]
    if sheets_in(saved.file.with_name(name)):
        renewed = [at for at, file in enumerate(files) if file.read_bytes() == files[index].read_bytes()]
    for at, keys in enumerate(document.source_keys):
        # A source that names no file has that of [data].
        if at in renewed or not document.get(*keys, "file"):
            document.put((*keys, "file"), name if at in renewed else files[at].name)
    for at in renewed:
        check_source(saved, document, at)


def _take_the_first_sheets_name(saved: SavedStudy, document: StudyDocument) -> None:
    """Where several sheets of a new workbook would do, the one that is named like the first file's is meant.

    Not so if it is the same workbook again, which comes for another of its sheets.
    """
    study = document.study
    first, *_, last = sources_of(study)
    is_again = file_of(saved, study, first).read_bytes() == file_of(saved, study, last).read_bytes()
    if first.sheet and not is_again and not is_readable(saved, study, last):
        named = last.model_copy(update={"sheet": first.sheet})
        if is_readable(saved, study, named):
            document.put((*document.source_keys[-1], "sheet"), first.sheet)


def remove_file(saved: SavedStudy, document: StudyDocument, index: int) -> None:
    if index < 1:
        raise InputError("The first file cannot be removed. Replace it instead.")
    with changing_tests(saved, document, removes_tests=True):
        document.remove(document.source_keys[index])
