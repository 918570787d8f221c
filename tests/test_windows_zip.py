"""The zip that windows/build.py has built, unpacked and used under Wine as a user would."""

import ast
import json
import os
import re
import shutil
import subprocess
import time
import zipfile
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import pefile
import pytest

from calibrate import __version__

pytestmark = pytest.mark.windows_zip
ROOT = Path(__file__).parents[1]
ARCHIVE = ROOT / "dist" / f"calibrate-{__version__}-windows.zip"
PATIENCE = 300
LAUNCHER, COMMAND, PYTHON = "Start calibrate.exe", "command/calibrate.exe", "python/python.exe"
PART_OF_WINDOWS = re.compile(
    r"(api-ms-win-.*|advapi32|bcrypt|bcryptprimitives|comctl32|crypt32|gdi32|iphlpapi|kernel32|msvcrt|ntdll|ole32"
    r"|oleaut32|psapi|rpcrt4|shell32|shlwapi|user32|version|winmm|ws2_32)\.dll"
)
# Wheels that are written in Rust need bcryptprimitives.dll, which Wine 8 lacks.
RANDOM_BYTES = """char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long n) { return SystemFunction036(bytes, n); }"""
READ_AND_CLOSE_THE_MESSAGE = """
import ctypes, time
user, text = ctypes.windll.user32, ctypes.create_unicode_buffer(4000)
while not user.IsWindowVisible(box := user.FindWindowW("#32770", "calibrate")):
    time.sleep(0.1)
user.GetDlgItemTextW(box, 0xFFFF, text, len(text))
user.PostMessageW(box, 0x10, 0, 0)
print(ascii(text.value))
"""
HAS_A_CONSOLE_WINDOW = "import ctypes; print(bool(ctypes.windll.user32.FindWindowW('WineConsoleClass', None)))"


class Windows:
    """A new user, whose browser only notes what it is to open, and whose variables belong to another Python."""

    def __init__(self, home):
        self.home, self.top = home, home / "Prüfungen für Träger" / "calibrate (neu)"
        self.documents, self._opened = home / "Documents", home / "opened.txt"
        self.environment = {
            "HOME": str(home),
            "PATH": f"{home}{os.pathsep}{os.environ['PATH']}",
            "LANG": "C.UTF-8",
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase,vcruntime140,vcruntime140_1,msvcp140=n,b;mscoree,mshtml,winemenubuilder.exe=",
            "PYTHONHOME": r"C:\another Python",
        }
        for folder in (self.documents, home / "Desktop"):
            folder.mkdir()
        self._opened.touch()
        (home / "xdg-open").write_text(f'#!/bin/sh\necho "$1" >> "{self._opened}"\n')
        (home / "xdg-open").chmod(0o755)

    def start(self, *command, **options):
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(["wine", *command], env=self.environment, cwd=self.home, **streams | options)

    def run(self, *command, status=0, typed=b""):
        process = self.start(*command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        text = process.communicate(typed, PATIENCE)[0].decode("cp1252", "replace")
        assert process.returncode == status, text
        return text

    def open_app(self, *command):
        """Return the process, and the address that the browser is given."""
        self._opened.write_text("")
        return self.start(*command), soon(lambda: self._opened.read_text().strip())

    def message_of(self, *command):
        process = self.start(*command)
        message = self.run(self.top / PYTHON, "-c", READ_AND_CLOSE_THE_MESSAGE)
        assert process.wait(PATIENCE) != 0
        return ast.literal_eval(message)

    def pythons(self):
        return self.run("winedbg", "--command", "info process").count("python.exe")

    def log_on(self):
        """Wine's own processes start now, and stay. Started later, they would keep a command's pipe open."""
        subprocess.run(["wineserver", "--persistent"], env=self.environment, check=True)
        assert self.start("wineboot").wait(PATIENCE) == 0

    def log_off(self):
        subprocess.run(["wineserver", "--kill"], env=self.environment, check=False)
        subprocess.run(["wineserver", "--wait"], env=self.environment, check=True)


def soon(look):
    end = time.monotonic() + PATIENCE
    while not (found := look()):
        assert time.monotonic() < end
        time.sleep(0.2)
    return found


def ask(address, method="GET"):
    with build_opener(ProxyHandler({})).open(Request(address, method=method), timeout=PATIENCE) as answer:
        return answer.read().decode()


def libraries_of(program):
    file = pefile.PE(data=program.read_bytes(), fast_load=True)
    file.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]], import_dllnames_only=True)
    return [entry.dll.decode().lower() for entry in getattr(file, "DIRECTORY_ENTRY_IMPORT", [])]


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    assert ARCHIVE.exists(), "Run python windows/build.py first."
    windows = Windows(tmp_path_factory.mktemp("windows"))
    with zipfile.ZipFile(ARCHIVE) as archive:
        archive.extractall(windows.top)
    without_a_screen = ["reg", "add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null"]
    for setting in (["winecfg", "-v", "win10"], without_a_screen):
        assert windows.start(*setting).wait(PATIENCE) == 0
    windows.log_off()
    library = windows.home / ".wine/drive_c/windows/system32/bcryptprimitives.dll"
    if not library.exists():
        compile_it = ["x86_64-w64-mingw32-gcc", "-shared", "-x", "c", "-", "-ladvapi32", "-o", library]
        subprocess.run(compile_it, input=RANDOM_BYTES, text=True, check=True)
    windows.log_on()
    yield windows
    windows.log_off()
    shutil.rmtree(windows.top)


def test_a_double_click_opens_the_app_and_a_second_finds_it(windows):
    first, address = windows.open_app(windows.top / LAUNCHER)
    second, same_address = windows.open_app(windows.top / LAUNCHER)
    assert (second.wait(PATIENCE), same_address) == (0, address)

    screen = json.loads(ask(f"{address}examples/pfrp-ltb", "POST"))["go"].split("/", 2)[2]
    ask(address + screen)
    soon(lambda: list(windows.documents.glob("calibrate studies/studies/pfrp-ltb/results/*.json")))
    assert windows.pythons() == 2  # the server and its worker
    assert windows.run(windows.top / PYTHON, "-c", HAS_A_CONSOLE_WINDOW).split()[-1] == "False"

    ask(f"{address}shortcut", "POST")
    ask(f"{address}quit", "POST")
    assert first.wait(PATIENCE) == 0
    assert windows.pythons() == 0

    assert LAUNCHER.encode() in (windows.home / "Desktop" / "calibrate.lnk").read_bytes()
    third, address = windows.open_app("start", "/wait", "/unix", windows.home / "Desktop" / "calibrate.lnk")
    assert "Nguyen" in ask(address + screen)
    ask(f"{address}quit", "POST")
    third.wait(PATIENCE)


def test_a_failure_to_start_is_shown(windows):
    assert "Prüfung 1.toml" in windows.message_of(windows.top / LAUNCHER, "Prüfung 1.toml")
    alone = shutil.copy(windows.top / LAUNCHER, windows.home)
    assert "Unpack the whole zip first" in windows.message_of(alone)


def test_a_damaged_python_is_shown(windows):
    module = windows.top / "python/Lib/site-packages/typer"
    aside = module.rename(module.with_name("aside"))
    try:
        assert "No module named 'typer'" in windows.message_of(windows.top / LAUNCHER)
    finally:
        aside.rename(module)


def test_the_command_gives_the_factors_of_this_computer_s_python(windows, cli):
    windows.run(windows.top / COMMAND, "init", "Träger 1")
    windows.run(windows.top / COMMAND, "run", r"Träger 1\study.toml", "--out", "für uns")
    assert cli("run", ROOT / "config/pfrp-ltb.toml", "--out", "here", "--outputs", "json").status == 0
    there, here = (
        json.loads((folder / "results.json").read_bytes())["groups"]
        for folder in (windows.home / "für uns", Path("here"))
    )
    assert [group["gamma_M_star"] for group in there] == pytest.approx([group["gamma_M_star"] for group in here])
    assert all((windows.home / "für uns" / name).exists() for name in ("summary.xlsx", "report.docx", "report.html"))
    assert "no such file" in windows.run(windows.top / COMMAND, "run", "absent.toml", status=2)


def test_the_command_prompt_knows_the_command(windows):
    printed = windows.run("cmd", "/c", "call", windows.top / "Command prompt.cmd", typed=b"calibrate --version\nexit\n")
    assert f"calibrate {__version__}" in printed


def test_trimming_has_left_all_that_calibrate_imports(windows):
    """Imports inside functions count too. Dask is an extra for clusters, and fcntl is for Linux and macOS."""
    sources = (windows.top / "python/Lib/site-packages/calibrate").rglob("*.py")
    statement = re.compile(r"^ *(?:from ([\w.]+) import |import ([\w.]+)(?: as \w+)?$)", re.MULTILINE)
    names = {"".join(found) for source in sources for found in statement.findall(source.read_text(encoding="utf-8"))}
    assert len(names) > 300
    names -= {"distributed", "fcntl"}
    (windows.home / "imports.py").write_text("".join(f"import {name}\n" for name in sorted(names)))
    windows.run(windows.top / PYTHON, "imports.py")


def test_every_library_is_in_the_zip_or_part_of_windows(windows):
    """Wine brings some that a new Windows lacks, such as msvcp140.dll."""
    programs = [path for path in windows.top.rglob("*") if path.suffix in (".exe", ".dll", ".pyd")]
    needed = {name for program in programs for name in libraries_of(program)}
    assert "msvcp140.dll" in needed
    absent = needed - {path.name.lower() for path in programs}
    assert [name for name in absent if not PART_OF_WINDOWS.fullmatch(name)] == []


def test_each_package_has_its_licence(windows):
    texts = {path.stem.rpartition("-")[0].lower(): path.read_bytes() for path in (windows.top / "licences").iterdir()}
    wheels = {path.name.partition("-")[0].lower() for path in windows.top.glob("python/Lib/site-packages/*.dist-info")}
    assert {name.replace("-", "_") for name in texts} > wheels | {"python", "openssl", "ucrt", "vc14_runtime"}
    assert (ROOT / "LICENSE").read_bytes() in texts["eurocode-calibrate"]
    assert b"PYTHON SOFTWARE FOUNDATION LICENSE" in texts["python"]


def test_the_paths_leave_room_within_the_260_characters_of_windows():
    with zipfile.ZipFile(ARCHIVE) as archive:
        assert max(map(len, archive.namelist())) <= 130
