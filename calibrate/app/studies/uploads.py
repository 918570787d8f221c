"""A study on its way into the working folder: from dropped files, an archive, an example or the command line.

Nothing here writes, and only `from_disk` reads a path. An uploaded study gets the files that came with it, or none.
"""

import hashlib
import io
import posixpath
import stat
import tomllib
import zipfile
import zlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from calibrate.app.studies.confinement import (
    comparable,
    free_name,
    last_part,
    leaves_its_folder,
    named_files,
    refuse_python,
)
from calibrate.app.studies.document import StudyDocument
from calibrate.errors import InputError, listing
from calibrate.settings.toml_file import MAX_TOML_BYTES, toml_text
from calibrate.settings.validation import FORMAT
from calibrate.study.examples import example_files, examples
from calibrate.tables.decoding import read_bytes
from calibrate.tables.sheet import MAX_FILE_BYTES

_STUDY_ENDINGS, _ARCHIVE_ENDING = (".toml", ".toml.txt"), ".zip"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, UnicodeError)


@dataclass(frozen=True)
class Upload:
    name: str
    text: str
    """The study, which names its files by their plain names."""
    files: Mapping[str, bytes]
    is_new: bool = False
    """Whether it came as spreadsheets alone, with r_e and the rule still to be chosen."""

    @property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.text.encode())
        for content in self.files.values():
            digest.update(content)
        return digest.hexdigest()


def holds_a_study(name: str) -> bool:
    return name.lower().endswith((*_STUDY_ENDINGS, _ARCHIVE_ENDING))


def from_uploads(uploads: Collection[tuple[str, bytes]]) -> Upload:
    """`uploads` are names and contents: spreadsheets, a study with its spreadsheets, or one archive."""
    if not any(holds_a_study(name) for name, _ in uploads):
        return _from_spreadsheets(uploads)
    files = {last_part(name): content for name, content in uploads}
    if len(files) < len(uploads):
        raise InputError("Two of these files have the same name. Rename one, in the study too.")
    if archives := [name for name in files if name.lower().endswith(_ARCHIVE_ENDING)]:
        if len(files) > 1:
            raise InputError(f"{archives[0]} is an archive. Open it alone, and add other files afterwards.")
        return _from_archive(archives[0], files[archives[0]])
    return _from_bundle("These files", files, files.__getitem__)


def from_disk(path: Path) -> Upload:
    """Copy what the user names on the command line. That study, and no other, may name files anywhere."""
    if not path.name.lower().endswith(_STUDY_ENDINGS):
        return from_uploads([(path.name, read_bytes(path))])
    name = path.resolve().parent.name if path.stem == "study" else path.name
    content = read_bytes(path, MAX_TOML_BYTES)
    return _with_its_files(name, path.name, content, lambda file: read_bytes(path.parent / file.replace("\\", "/")))


def example_titles() -> dict[str, str]:
    """Return the titles of the examples that are calibrations, by their names."""
    contents = {name: tomllib.loads(path.read_text(encoding="utf-8")) for name, path in examples().items()}
    return {name: content.get("title", name) for name, content in contents.items() if "data" in content}


def from_example(name: str) -> Upload:
    files = example_files(name)
    return _with_its_files(name, name, files["study.toml"], files.__getitem__)


def _from_spreadsheets(uploads: Collection[tuple[str, bytes]]) -> Upload:
    files: dict[str, bytes] = {}
    for name, content in uploads:
        files[free_name(name, files)] = content
    if not files:
        raise InputError("No file arrived. Drop a spreadsheet, not a folder.")
    first, *further = files
    document = StudyDocument(f"format = {FORMAT}\n")
    document.put(("title",), Path(first).stem)
    document.put(("data", "file"), first)
    for name in further:
        document.append(("data", "sources"), {"file": name})
    return Upload(first, document.text, files, is_new=True)


def _from_archive(name: str, content: bytes) -> Upload:
    """Members are read into memory by name. None is ever unpacked to its own path."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {member.filename.replace("\\", "/"): member for member in archive.infolist()}
            _check_members(name, members)

            def read(path: str) -> bytes:
                with archive.open(members[path]) as stream:
                    return stream.read(members[path].file_size)

            return _from_bundle(name, [path for path in members if not path.startswith("__MACOSX/")], read)
    except _DAMAGE:
        raise InputError(
            f"{name} is damaged, has a password, or is no archive. Unpack it, and drop its files."
        ) from None


def _check_members(name: str, members: Mapping[str, zipfile.ZipInfo]) -> None:
    for path, member in members.items():
        if leaves_its_folder(path) or stat.S_ISLNK(member.external_attr >> 16):
            raise InputError(f'{name} holds "{path}", which leads outside the archive. It is not opened.')
        # Only for these two does zipfile unpack no more than it is asked for.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name} is packed in an unusual way. Unpack it, and drop its files.")
    if sum(member.file_size for member in members.values()) > MAX_FILE_BYTES:
        raise InputError(f"{name} unpacks to more than the limit of {MAX_FILE_BYTES / 1e6:g} MB. Keep only the study.")


def _from_bundle(title: str, paths: Collection[str], read: Callable[[str], bytes]) -> Upload:
    studies = [path for path in paths if path.lower().endswith(_STUDY_ENDINGS)]
    if len(studies) != 1:
        found = f"several studies ({listing(studies)})" if studies else "no study"
        raise InputError(f"{title}: there is {found}. Open one study, with its spreadsheets.")
    study, served = studies[0], dict[str, str]()

    def content_of(file: str) -> bytes:
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(study), file.replace("\\", "/")))
        namesakes = [path for path in paths if comparable(last_part(path)) == comparable(last_part(file))]
        found = [beside] if beside in paths else namesakes
        if len(found) != 1 or served.setdefault(found[0], beside) != beside:
            raise InputError(
                f'{last_part(study)} names "{file}", which did not come with it. The page reads no other files: '
                "drop the study together with its spreadsheets."
            )
        return read(found[0])

    if len(content := read(study)) > MAX_TOML_BYTES:
        raise InputError(f"{last_part(study)} is larger than the limit of {MAX_TOML_BYTES / 1e6:g} MB.")
    return _with_its_files(last_part(study), last_part(study), content, content_of)


def _with_its_files(name: str, file_name: str, content: bytes, content_of: Callable[[str], bytes]) -> Upload:
    document = StudyDocument(toml_text(file_name, content), file_name)
    study = document.study
    refuse_python(study)
    if not study.data.file and not (study.data.sources and all(source.file for source in study.data.sources)):
        raise InputError(f'{file_name} names no file of tests. Add file = "tests.xlsx" under [data].')
    files: dict[str, bytes] = {}
    local = {}
    for file in named_files(study):
        local[file] = free_name(file, files)
        files[local[file]] = content_of(file)
    for keys in document.source_keys:
        if (file := document.get(*keys, "file")) and local[file] != file:
            document.put((*keys, "file"), local[file])
    return Upload(name, document.text, files)
