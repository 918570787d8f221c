"""One writer at a time in a folder. The system lifts the lock of a process that is killed."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from calibrate.errors import InputError

LOCK = ".calibrate-lock"
_LONGEST_WAIT, _PAUSE = 120.0, 0.05
"""In seconds."""

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _release(descriptor: int, path: Path) -> None:
        """Windows deletes no open file, so it stays while another writer has it."""
        os.close(descriptor)
        with suppress(OSError):
            path.unlink()

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(descriptor: int, path: Path) -> None:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait until no other run writes to the folder, and keep others out. No file is left behind."""
    path, deadline = folder / LOCK, time.monotonic() + _LONGEST_WAIT
    while (descriptor := _acquire(path)) is None:
        if time.monotonic() > deadline:
            raise InputError(f"Another run is writing to {folder}. Wait until it ends, or choose a folder with --out.")
        time.sleep(_PAUSE)
    try:
        yield
    finally:
        _release(descriptor, path)


def _acquire(path: Path) -> int | None:
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        # Windows also refuses a file that another writer is deleting at this moment.
        time.sleep(_PAUSE)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        _lock(descriptor)
        # The last writer may have deleted the file since it was opened.
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    except OSError as error:
        if error.errno not in (errno.EAGAIN, errno.EACCES, errno.ENOENT):
            return descriptor  # some network drives have no locks
    os.close(descriptor)
    return None
