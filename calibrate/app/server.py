"""Starting and ending the program: one copy for a working folder, on 127.0.0.1 alone."""

import logging
import secrets
import socket
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import waitress

from calibrate.app.results import jobs
from calibrate.app.results.calculations import Calculations
from calibrate.app.studies.storage import WorkingFolder
from calibrate.app.studies.uploads import from_disk
from calibrate.app.web.site import MOST_REQUEST_BYTES, create_site
from calibrate.app.web.workspace import Workspace, take_in
from calibrate.app.worker import Worker
from calibrate.errors import InputError

HOST = "127.0.0.1"
_THREADS = 12
_PAUSE_SECONDS = 0.3


def serve(path: Path, study: Path | None, port: int, announce: Callable[[str, bool], None]) -> None:
    """Serve the page until it is told to quit. `announce` is given its address, and whether it has just started.

    If the program runs already, as after a second click on its shortcut, that copy's address is announced.
    """
    address_file, port_file = path / "studies" / "address.txt", path / "port.txt"
    try:
        folder = WorkingFolder(path)
        port_file.touch()  # a folder that cannot be written would pass for one that is locked
        screen = _screen_of(folder, study) if study else ""
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another with --folder.") from None
    with _only_copy(path / "running.lock") as is_only_copy:
        if not is_only_copy:
            announce(_address_in(address_file) + screen, False)
            return
        address_file.unlink(missing_ok=True)
        told_to_quit = threading.Event()
        # It ends with the process: closed under the server, it fails loudly on Windows.
        listener = _listening(port) if port else _listening_as_before(port_file)
        with closing(Worker()) as worker:
            worker.submit(jobs.get_ready, lambda message: None)
            host, key = f"{HOST}:{listener.getsockname()[1]}", secrets.token_urlsafe(24)
            site = create_site(Workspace(folder, Calculations(worker), told_to_quit.set), host, key)
            logging.getLogger("waitress.queue").setLevel(logging.ERROR)
            server = waitress.create_server(
                site, sockets=[listener], threads=_THREADS, max_request_body_size=MOST_REQUEST_BYTES, ident=""
            )
            threading.Thread(target=server.run, daemon=True).start()
            address_file.write_text(f"http://{host}/{key}/", encoding="ascii")
            try:
                announce(f"http://{host}/{key}/{screen}", True)
                while not told_to_quit.wait(_PAUSE_SECONDS):  # on Windows, Ctrl-C cannot end an endless wait
                    pass
                time.sleep(_PAUSE_SECONDS)  # so that the page gets its answer
            finally:
                address_file.unlink(missing_ok=True)


def _screen_of(folder: WorkingFolder, study: Path) -> str:
    """Files that were opened before, and have not changed since, lead back to the copy with the user's changes."""
    upload = from_disk(study)
    copies = (saved for saved in folder.studies() if saved.origin == upload.fingerprint)
    copy = next(copies, None)
    saved = copy or take_in(folder, upload)
    return f"studies/{quote(saved.name)}/{'tests' if upload.is_new else 'result'}{'?copy' if copy else ''}"


@contextmanager
def _only_copy(lock_file: Path) -> Iterator[bool]:
    """SQLite's lock works on every system, and ends with its process however that ends."""
    with closing(sqlite3.connect(lock_file, timeout=0)) as lock:
        try:
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            is_only_copy = False
        else:
            is_only_copy = True
        yield is_only_copy


def _address_in(file: Path) -> str:
    for _ in range(30):
        if file.exists() and (address := file.read_text(encoding="ascii")):
            return address
        time.sleep(_PAUSE_SECONDS)
    raise InputError("calibrate app runs already with this working folder, but gives no address. End it first.")


def _listening_as_before(port_file: Path) -> socket.socket:
    """On the port of the last start, an old tab can be told that it is old. Its key stays void."""
    with suppress(OSError, ValueError, OverflowError):
        return socket.create_server((HOST, int(port_file.read_text(encoding="ascii"))))
    listener = _listening(0)
    port_file.write_text(str(listener.getsockname()[1]), encoding="ascii")
    return listener


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(f"--port {port} cannot be used: {error.strerror}. Choose another, or leave it out.") from None
