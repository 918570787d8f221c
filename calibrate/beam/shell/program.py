"""Finding CalculiX, and running it. Neither a beam file nor the current folder has a say in which program runs."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from calibrate.errors import InputError

VARIABLE = "CALIBRATE_CCX"
_NAMES = re.compile(r"ccx(_static|_dynamic|_?\d[\d.]*(_mt)?)?")
_FREECAD = {"PROGRAMFILES": "FreeCAD*/bin", "LOCALAPPDATA": "Programs/FreeCAD*/bin"}
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "NUMBER_OF_CPUS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# In its default mixed precision, the solver PaStiX can give wrong displacements for thin walls, without an error:
# https://github.com/Dhondtguido/CalculiX/issues/51 and /104
_DOUBLE_PRECISION = {"PASTIX_MIXED_PRECISION": "0"}
_DIVERGENCE = re.compile("too many cutbacks|smaller than minimum|seems to diverge|of increments reached")
_QUOTED_LINES = 4
_SECONDS_BETWEEN_LOOKS = 0.25
_HOW_TO_GET_IT = (
    "On Windows, install FreeCAD or PrePoMax: both bring it. On Debian or Ubuntu, run: apt install calculix-ccx. "
    f"If it is installed, give its full path with --ccx, or in the environment variable {VARIABLE}. FreeCAD has it "
    r"as bin\ccx.exe, and PrePoMax as Solver\ccx_dynamic.exe."
)


def find_program(given: Path | str | None = None) -> Path:
    """Return CalculiX's solver: the one given, else that of CALIBRATE_CCX, else one on the path or in FreeCAD."""
    if given is not None:
        return _checked(Path(given), "--ccx")
    if named := os.environ.get(VARIABLE, "").strip('" '):
        return _checked(Path(named), VARIABLE)
    for folder in _folders():
        with suppress(OSError):
            for path in sorted(folder.glob("ccx*")):
                if _NAMES.fullmatch(path.name.lower().removesuffix(".exe")) and _can_run(path):
                    return path
    raise InputError(f"Shell analyses need the free program CalculiX (ccx), which was not found. {_HOW_TO_GET_IT}")


def _checked(path: Path, origin: str) -> Path:
    if not path.is_absolute():
        raise InputError(f"{origin} is {path}, which would depend on the current folder. Give the program's full path.")
    if not _can_run(path):
        raise InputError(f"{origin} is {path}, which is no program. {_HOW_TO_GET_IT}")
    return path


def _folders() -> Iterator[Path]:
    """`shutil.which` would look in the current folder too: on Windows always, and elsewhere for an entry like "."."""
    entries = (Path(entry.strip('"')) for entry in os.environ.get("PATH", "").split(os.pathsep))
    yield from (folder for folder in entries if folder.is_absolute())
    for variable, pattern in _FREECAD.items():
        if (root := Path(os.environ.get(variable, ""))).is_absolute():
            yield from sorted(root.glob(pattern), reverse=True)


def _can_run(path: Path) -> bool:
    runs = path.suffix.lower() == ".exe" if sys.platform == "win32" else os.access(path, os.X_OK)
    return runs and path.is_file()


class ProgramError(InputError):
    """A failure of CalculiX itself, which says nothing about the member."""


class SolverError(ProgramError):
    """CalculiX ran, and gave no result."""


def is_divergence(fault: str) -> bool:
    """Return whether CalculiX worked, but found no equilibrium. Another run would end alike."""
    return bool(_DIVERGENCE.search(fault))


@dataclass(frozen=True)
class Printout:
    text: str
    fault: str
    """Why the program stopped early, or "" where it finished or had done enough."""


@dataclass(frozen=True)
class Solver:
    program: Path
    folder: Path
    """Where it works. The decks stay there."""

    def run(self, name: str, deck: str, enough: Callable[[str], bool] | None = None) -> Printout:
        """Solve the deck on one thread. The run is ended as soon as `enough` accepts what has been printed."""
        stem = self.folder / name
        printed, log = stem.with_suffix(".dat"), stem.with_suffix(".log")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            stem.with_suffix(".inp").write_text(deck, encoding="ascii")
            printed.write_bytes(b"")
            with log.open("wb") as output:
                process = subprocess.Popen(
                    [self.program, "-i", name],
                    cwd=self.folder,
                    env=os.environ | _ONE_THREAD | _DOUBLE_PRECISION,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                )
        except OSError as error:
            raise ProgramError(f"{self.program} cannot be run in {self.folder}: {error.strerror}.") from None
        try:
            status = _wait(process, printed, enough)
        finally:
            process.kill()
            process.wait()
        return Printout(_read(printed), "" if status is None else _fault(status, _read(log)))


def _wait(process: subprocess.Popen[bytes], printed: Path, enough: Callable[[str], bool] | None) -> int | None:
    """Return the exit status, or None once enough has been printed."""
    seen = 0
    while True:
        with suppress(subprocess.TimeoutExpired):
            return process.wait(_SECONDS_BETWEEN_LOOKS)
        with suppress(OSError):  # CalculiX replaces the file as it starts.
            if enough and (size := printed.stat().st_size) != seen:
                seen = size
                if enough(_read(printed)):
                    return None


def _read(path: Path) -> str:
    return path.read_text(encoding="ascii", errors="replace") if path.exists() else ""


def _fault(status: int, log: str) -> str:
    """Quote the first error, which may run over several lines, or else the last lines before a crash."""
    if error := re.search(r"\*ERROR.*?(?=\n\s*\n|\Z)", log, re.DOTALL):
        return f"CalculiX says {_quoted(error[0].splitlines()[:_QUOTED_LINES])}"
    if not status:
        return ""
    last = [line for line in log.splitlines() if line.strip()][-_QUOTED_LINES:]
    return f"CalculiX ended with status {status}" + (f", after {_quoted(last)}" if last else "")


def _quoted(lines: list[str]) -> str:
    return f'"{" ".join(" ".join(lines).split())}"'
