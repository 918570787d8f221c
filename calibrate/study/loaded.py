"""A study together with what it refers to: its folder and its table of tests."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from calibrate.errors import InputError
from calibrate.remedies import FLAGS, Remedy
from calibrate.study.settings import Study
from calibrate.tables import Column, Table


@dataclass(frozen=True)
class LoadedStudy:
    study: Study
    name: str
    """Names the folder of outputs."""
    path: Path | None
    table: Table
    allow_python: bool = False
    from_flags: bool = False

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path()

    @property
    def study_name(self) -> str:
        """How messages refer to the study; empty where the command line stands in for it."""
        return self.path.name if self.path else "" if self.from_flags else "The study"

    def place(self, key: str) -> str:
        return f"{self.study_name}, key {key}" if self.study_name else key

    def error(self, key: str, problem: str, *remedies: Remedy) -> InputError:
        """Return the error for a fault in one key of the study."""
        return InputError(problem, *remedies, place=self.place(self.key(key)), key=key)

    def key(self, key: str) -> str:
        """Return a key of the study as the user wrote it."""
        return FLAGS.get(key, key) if self.from_flags else key

    @property
    def files(self) -> list[Path]:
        """Return everything that the run reads."""
        references = [model.python for model in self.study.all_models]
        python = [python_file(reference, self.folder)[0] for reference in references if isinstance(reference, str)]
        paths = [self.path, *(reading.file for reading in self.table.readings), *python]
        return list(dict.fromkeys(path for path in paths if path))

    def checksums(self) -> list[dict[str, str]]:
        """Return the SHA-256 of each file, and of a table that came from no file."""
        digests = [(path.name, hashlib.sha256(path.read_bytes())) for path in self.files]
        if any(reading.file is None for reading in self.table.readings):
            digests.append((self.table.title, hashlib.sha256(b"".join(map(_content, self.table.columns)))))
        return [{"file": name, "sha256": digest.hexdigest()} for name, digest in digests]


def _content(column: Column) -> bytes:
    cells = column.numbers.tobytes() if column.is_numeric else "\n".join(column.text).encode(errors="replace")
    return column.header.encode(errors="replace") + cells


def python_file(reference: str, folder: Path) -> tuple[Path, str]:
    """Split "file.py:function". The function is `resistance` where none is named."""
    file, _, function = reference.rpartition(":") if not reference.endswith(".py") else (reference, "", "resistance")
    return folder / file.rstrip(":").replace("\\", "/"), function.strip()
