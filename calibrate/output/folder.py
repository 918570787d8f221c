"""Putting finished files into a folder: all of them or none, and never at the cost of anything that was there."""

import errno
import hashlib
import itertools
import json
import os
import secrets
import shutil
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from calibrate.errors import InputError, Notice
from calibrate.output.locking import locked

MANIFEST = ".calibrate-files.json"
EARLIER = "earlier"
_CALIBRATION = "results.json"
_STAGING = ".writing-"
_IN_USE = (32, 33)
"""Windows's numbers for a file that another program has open."""


def write_files(
    folder: Path,
    files: Mapping[str, bytes | Iterator[bytes]],
    inputs: Iterable[Path] = (),
    *,
    keep_earlier: bool = False,
    keep_others: bool = False,
    manifest: str = MANIFEST,
) -> list[Notice]:
    """Replace the outputs in `folder` by `files`, and return word of whatever was set aside.

    A file that is too large to be held in memory is given in pieces.
    Only a file that the folder's manifest shows to be ours, and unchanged, is ever discarded.
    With `keep_earlier`, the earlier outputs move to a numbered folder instead.
    With `keep_others`, those that `files` does not replace stay where they are.
    They move all the same if they are another calibration's, or another command's: it may have ended just now.
    Commands that share a folder leave each other's files alone if each has a `manifest` of its own.
    """
    try:
        _check_targets(folder, files, sources := [path for path in inputs if path.exists()])
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder), _staging(folder) as staging:
            ours = _respelled(_manifest(folder, manifest), files, folder)
            checksums = {name: _stage(staging / "new" / name, content) for name, content in files.items()}
            if _holds_another_result(folder, ours, checksums):
                keep_earlier, keep_others = True, False
            listed = ours | checksums if keep_others else checksums
            _stage(staging / "new" / manifest, json.dumps(listed, indent=1).encode())
            staged = dict.fromkeys([*files, manifest])
            old = [
                name
                for name in (staged if keep_others else {**ours, **staged})
                if _is_replaceable(folder / name, sources)
            ]
            moves, notices = _set_aside(folder, old, ours, checksums, staging / "old", keep_earlier=keep_earlier)
            _move_all([*moves, *((staging / "new" / name, folder / name) for name in staged)])
    except OSError as error:
        raise InputError(explain_write_error(error, folder)) from None
    return notices


def create_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files that are the user's from then on. One that is there already with other content stops all."""
    try:
        for name, content in files.items():
            if (folder / name).exists() and (folder / name).read_bytes() != content:
                raise InputError(f"{folder / name} exists already, and is left as it is. Name a new folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            if not (folder / name).exists():
                (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}. Name another folder.") from None


class _Stranded(InputError):
    """Earlier outputs could not be moved back, so the staging folder that holds them must stay."""


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Yield a folder for unfinished files. Once the outputs are whole again, those of killed runs go with it."""
    # Not tempfile's: on Windows its folders are open to their owner alone, and files moved out of them stay so.
    staging = folder / f"{_STAGING}{secrets.token_hex(4)}"
    staging.mkdir()
    try:
        yield staging
    except _Stranded:
        raise
    except BaseException:
        shutil.rmtree(staging, ignore_errors=True)
        raise
    for leftover in list(folder.glob(_STAGING + "[0-9a-f]" * 8)):
        shutil.rmtree(leftover, ignore_errors=True)


def _holds_another_result(folder: Path, ours: Mapping[str, str], new: Mapping[str, str]) -> bool:
    """Each command has a JSON file of its own name. Only a calibration is kept when the same command runs again."""
    if _CALIBRATION in new and (folder / _CALIBRATION).is_file():
        return _checksum(folder / _CALIBRATION) != new[_CALIBRATION]
    results = {name for name in ours if name.endswith(".json") and (folder / name).is_file()}
    return bool(results) and results.isdisjoint(new)


def _stage(path: Path, content: bytes | Iterator[bytes]) -> str:
    """Write a file, and return its checksum."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.writelines([content] if isinstance(content, bytes) else content)
    return _checksum(path)


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _manifest(folder: Path, manifest: str) -> dict[str, str]:
    try:
        listed = dict(json.loads((folder / manifest).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
    root = folder.resolve()
    return {name: digest for name, digest in listed.items() if (root / name).resolve().is_relative_to(root)}


def _respelled(ours: Mapping[str, str], new: Iterable[str], folder: Path) -> dict[str, str]:
    """Return the manifest with each file once, under its new name where only the case or an accent's form differs."""
    spellings: dict[str, str] = {}
    for name in (*new, *ours):
        spellings.setdefault(_folded(name), name)
    respelled = {}
    for name, checksum in ours.items():
        other = spellings[_folded(name)]
        is_same = (folder / name).exists() and (folder / other).exists() and (folder / name).samefile(folder / other)
        respelled[other if is_same else name] = checksum
    return respelled


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name.upper().casefold())


def _is_replaceable(path: Path, sources: list[Path]) -> bool:
    return path.is_file() and not any(path.samefile(source) for source in sources)


def _check_targets(folder: Path, names: Iterable[str], sources: list[Path]) -> None:
    for target in (folder / name for name in names):
        if target.is_dir():
            raise InputError(f"{target} is a folder, where a file must go. Rename it, or choose another with --out.")
        if target.exists() and not _is_replaceable(target, sources):
            raise InputError(f"{target} is an input of this run, and would be overwritten. Choose a folder with --out.")
        for lock in (target.with_name(f"~${target.name}"), target.with_name(f".~lock.{target.name}#")):
            if lock.exists() and target.exists():
                raise InputError(
                    f"{target} is open in {_program(target)} or LibreOffice. Close it and run again; if it is closed, "
                    f"delete {lock.name}. The earlier outputs are unchanged."
                )


def _program(path: Path) -> str:
    return "Word" if path.suffix == ".docx" else "Excel"


def _set_aside(
    folder: Path, old: list[str], ours: Mapping[str, str], new: Mapping[str, str], discard: Path, *, keep_earlier: bool
) -> tuple[list[tuple[Path, Path]], list[Notice]]:
    """Return where each earlier file goes."""
    if keep_earlier:
        archive = _first_free(folder / EARLIER / f"{number:03d}" for number in itertools.count(1))
        notice = Notice("earlier-result-kept", f"The earlier result is kept in {archive}.")
        return [(folder / name, archive / name) for name in old], [notice]
    moves, notices = [], []
    for name in old:
        path, is_manifest = folder / name, name not in ours and name not in new
        if is_manifest or _checksum(path) in (ours.get(name), new.get(name)):
            moves.append((path, discard / name))
        elif name in new:
            copy = _first_free(path.with_stem(f"{path.stem} (kept {number})") for number in itertools.count(1))
            moves.append((path, copy))
            notices.append(Notice("edited-file-kept", f"{path} was edited, or is not ours. It is kept as {copy.name}."))
    return moves, notices


def _first_free(paths: Iterator[Path]) -> Path:
    return next(path for path in paths if not path.exists())


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move or, after a fault or Ctrl-C, take back those that were made."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            was_made = os.path.lexists(target) and not os.path.lexists(source)
            if was_made:
                try:
                    source.parent.mkdir(parents=True, exist_ok=True)
                    target.replace(source)
                except OSError as error:
                    raise _Stranded(f"{source} could not be put back ({error.strerror}). It is in {target}.") from None
            with suppress(OSError):
                target.parent.rmdir()
        raise


def explain_write_error(error: OSError, folder: Path) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        cause = f"The disk is full, so nothing was written to {folder}. Free some space, or choose a folder with --out."
    elif getattr(error, "winerror", None) in _IN_USE:
        file = Path(error.filename or folder)
        cause = f"{file} is open in {_program(file)} or another program. Close it and run again."
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        cause = (
            f"{_refusing_folder(error, folder)} is read-only, or you have no permission to write there. "
            "Choose another folder with --out."
        )
    else:
        cause = f"{folder} cannot be written: {error.strerror}. Choose another folder with --out."
    return f"{cause} The earlier outputs are unchanged."


def _refusing_folder(error: OSError, folder: Path) -> Path:
    """Return the folder, among those that exist and that the user knows, in which the error arose."""
    for path in (Path(name) for name in (error.filename, error.filename2) if name):
        if not any(part.startswith(_STAGING) for part in path.parts):
            return next((parent.absolute() for parent in path.parents if os.path.lexists(parent)), folder)
    return folder
