"""A shortcut on the desktop that starts the page without a terminal. It is made only when the user asks."""

import ctypes
import plistlib
import re
import shlex
import subprocess
import sys
import uuid
from pathlib import Path

from platformdirs import user_desktop_path

from calibrate.errors import InputError

_DESCRIPTION = "From test results to a partial factor"
_LAUNCHER = "Start calibrate.exe"
"""In the zip for Windows, it stands beside Python's folder."""


def shortcut_path() -> Path:
    ending = {"win32": "lnk", "darwin": "app"}.get(sys.platform, "desktop")
    return user_desktop_path() / f"calibrate.{ending}"


def create_shortcut(working_folder: Path) -> Path:
    path, python = shortcut_path(), Path(sys.executable)
    options = ["--folder", str(working_folder.absolute())]
    arguments = ["-m", "calibrate", "app", *options]
    try:
        if sys.platform == "win32":
            launcher, without_terminal = python.parent.parent / _LAUNCHER, python.with_name("pythonw.exe")
            if launcher.exists():
                _write_link(path, launcher, options)
            else:
                _write_link(path, without_terminal if without_terminal.exists() else python, arguments)
        elif sys.platform == "darwin":
            write_bundle(path, [str(python), *arguments])
        else:
            write_desktop_entry(path, [str(python), *arguments])
    except OSError as error:
        raise InputError(f"The shortcut {path} could not be made: {error.strerror}.") from None
    return path


def write_desktop_entry(path: Path, command: list[str]) -> None:
    """Write Linux's kind, quoted as the Desktop Entry Specification asks."""
    quoted = " ".join('"' + re.sub(r'["`$\\]', r"\\\g<0>", word) + '"' for word in command)
    line = quoted.replace("\\", "\\\\").replace("%", "%%").replace("\n", "\\n")
    entries = {"Type": "Application", "Name": "calibrate", "Comment": _DESCRIPTION, "Exec": line, "Terminal": "false"}
    path.write_text("[Desktop Entry]\n" + "".join(f"{key}={text}\n" for key, text in entries.items()), encoding="utf-8")
    path.chmod(0o755)


def write_bundle(path: Path, command: list[str]) -> None:
    """Write macOS's kind. Its script ends at once, so that a second click starts it again."""
    script = path / "Contents" / "MacOS" / "calibrate"
    script.parent.mkdir(parents=True, exist_ok=True)
    script.write_text(f"#!/bin/sh\nnohup {shlex.join(command)} >/dev/null 2>&1 &\n", encoding="utf-8")
    script.chmod(0o755)
    description = {"CFBundleName": "calibrate", "CFBundleExecutable": "calibrate", "CFBundlePackageType": "APPL"}
    (path / "Contents" / "Info.plist").write_bytes(plistlib.dumps(description))


if sys.platform == "win32":
    _IN_PROCESS = 1
    _SHELL_LINK, _I_SHELL_LINK, _I_PERSIST_FILE = (
        uuid.UUID(f"{number:08x}-0000-0000-c000-000000000046").bytes_le for number in (0x21401, 0x214F9, 0x10B)
    )
    # The places of methods in the tables of IUnknown, IShellLinkW and IPersistFile.
    _QUERY_INTERFACE, _RELEASE, _SAVE = 0, 2, 6
    _SET_DESCRIPTION, _SET_WORKING_DIRECTORY, _SET_ARGUMENTS, _SET_PATH = 7, 9, 11, 20

    def _call(instance: ctypes.c_void_p, method: int, *arguments: object) -> None:
        methods = ctypes.cast(instance, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p))).contents
        signature = ctypes.WINFUNCTYPE(ctypes.HRESULT, *[ctypes.c_void_p] * (1 + len(arguments)))
        signature(methods[method])(instance, *arguments)

    def _write_link(path: Path, program: Path, arguments: list[str]) -> None:
        """Windows writes the link itself. PowerShell could ask it to, but many companies forbid scripts."""
        ole, link, file = ctypes.oledll.ole32, ctypes.c_void_p(), ctypes.c_void_p()
        ole.CoInitialize(None)
        try:
            ole.CoCreateInstance(_SHELL_LINK, None, _IN_PROCESS, _I_SHELL_LINK, ctypes.byref(link))
            _call(link, _SET_PATH, str(program))
            _call(link, _SET_ARGUMENTS, subprocess.list2cmdline(arguments))
            _call(link, _SET_WORKING_DIRECTORY, str(program.parent))
            _call(link, _SET_DESCRIPTION, _DESCRIPTION)
            _call(link, _QUERY_INTERFACE, _I_PERSIST_FILE, ctypes.byref(file))
            _call(file, _SAVE, str(path), 1)
        finally:
            for instance in filter(None, (file, link)):
                _call(instance, _RELEASE)
            ctypes.windll.ole32.CoUninitialize()
