"""Build the zip for 64-bit Windows in dist/. It runs on Linux, with micromamba and MinGW-w64's gcc."""

import json
import re
import runpy
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path
from tempfile import TemporaryDirectory

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
PYTHON = "3.13"
GCC = "x86_64-w64-mingw32-gcc"

# Of conda-forge's environment, only these are taken. Windows has a ucrtbase.dll of its own, but Wine's is incomplete.
_RUNTIME = [
    "python.exe",
    "python3*.dll",
    "zlib.dll",
    "ucrtbase.dll",
    "vcruntime140*.dll",
    "msvcp140*.dll",
    "DLLs",
    "Lib",
]
_LIBRARIES_OF_MODULES = ["ffi-*.dll", "lib*.dll", "sqlite3.dll"]
_UNUSED_CONDA_PACKAGES = {"ca-certificates", "pip", "python_abi", "tk", "tzdata", "vc", "vcomp14"}
_UNUSED = [
    *(f"DLLs/{name}" for name in ("*_test*", "_tkinter.pyd", "xxlimited*", "*.ico")),
    "DLLs/_wmi.pyd",  # Python does without it, and Wine 8 aborts in it
    *(f"Lib/{name}" for name in ("ensurepip", "idlelib", "pydoc_data", "test", "tkinter", "turtle*", "venv")),
    *(f"Lib/site-packages/{name}" for name in ("bin", "share", ".lock", "*.whl", "*.dist-info/direct_url.json")),
    "Lib/site-packages/matplotlib/mpl-data/sample_data",
    "Lib/site-packages/statsmodels/datasets/*/*.csv",
    "Lib/**/tests",
    "Lib/**/__pycache__",
    *(f"Lib/**/*.{ending}" for ending in ("a", "c", "cpp", "h", "lib", "pxd", "pxi", "pyi", "pyx")),
]
_LICENCE_FILE = re.compile(r"(?i:/licenses/)|LICEN[CS]E|COPYING|NOTICE")


def build() -> Path:
    version = runpy.run_path(str(ROOT / "calibrate" / "version.py"))["__version__"]
    archive = ROOT / "dist" / f"calibrate-{version}-windows.zip"
    with TemporaryDirectory() as temporary:
        tools, conda, top = (Path(temporary, name) for name in ("tools", "conda", "top"))
        python, packages = top / "python", top / "python" / "Lib" / "site-packages"
        _create_environment(tools, f"python={PYTHON}", "uv")
        _create_environment(conda, f"python={PYTHON}", "--platform", "win-64")
        _copy_python(conda, python)
        _install_calibrate(tools, packages)
        _gather_licences(conda, packages, top / "licences")
        _remove(_matching(python, _UNUSED))
        _compile_modules(tools, python)
        _add_launchers(top)
        _pack(top, archive)
    return archive


def _create_environment(folder: Path, *wanted: str) -> None:
    _run("micromamba", "create", "-y", "-q", "-p", folder, "--override-channels", "-c", "conda-forge", *wanted)


def _copy_python(conda: Path, python: Path) -> None:
    python.mkdir(parents=True)
    _remove([conda / "Lib" / "site-packages"])
    for path in _matching(conda, _RUNTIME):
        shutil.move(path, python)
    # Beside the modules that need them, they are found without activating an environment.
    for path in _matching(conda / "Library" / "bin", _LIBRARIES_OF_MODULES):
        shutil.move(path, python / "DLLs")
    # With this file, Python heeds neither PYTHONPATH, PYTHONHOME, the registry nor the user's own packages.
    (python / "python._pth").write_text("DLLs\nLib\nLib/site-packages\n", encoding="ascii")


def _install_calibrate(tools: Path, packages: Path) -> None:
    uv, options = tools / "bin" / "uv", ("--quiet", "--python", tools / "bin" / "python")
    _run(uv, "build", *options, "--wheel", "--out-dir", tools / "wheel", ROOT)
    for_windows = ["--python-platform", "x86_64-pc-windows-msvc", "--only-binary", ":all:"]
    _run(uv, "pip", "install", *options, *for_windows, "--target", packages, *(tools / "wheel").glob("*.whl"))


def _gather_licences(conda: Path, packages: Path, licences: Path) -> None:
    """Write one text for each package, named with its version. The wheels keep their own copies too."""
    licences.mkdir()
    for record in (json.loads(path.read_bytes()) for path in (conda / "conda-meta").glob("*.json")):
        if record["name"] not in _UNUSED_CONDA_PACKAGES:
            folder = Path(record["extracted_package_dir"], "info", "licenses")
            texts = [file for file in folder.rglob("*") if file.suffix.lower() not in (".docx", ".rtf")]
            text = f"Licence: {record['license']}\n\n{_joined(texts, folder)}"
            (licences / f"{record['name']}-{record['version']}.txt").write_text(text, encoding="utf-8")
    for wheel in distributions(path=[str(packages)]):
        texts = [packages / file for file in wheel.files or [] if _LICENCE_FILE.search(str(file))]
        if not texts:
            sys.exit(f"The wheel of {wheel.name} holds no licence. Find out whether it may be passed on.")
        (licences / f"{wheel.name}-{wheel.version}.txt").write_text(_joined(texts, packages), encoding="utf-8")


def _joined(texts: Iterable[Path], folder: Path) -> str:
    return "\n\n".join(
        f"===== {file.relative_to(folder)} =====\n\n{file.read_text(encoding='utf-8', errors='replace')}"
        for file in sorted(texts)
        if file.is_file()
    )


def _compile_modules(tools: Path, python: Path) -> None:
    """This spares the first start a long wait. Unpacking changes the files' times, so those must not be checked."""
    options = ("-q", "-j", "0", "--invalidation-mode", "unchecked-hash", "-s", python)
    _run(tools / "bin" / "python", "-W", "ignore", "-m", "compileall", *options, python / "Lib")


def _add_launchers(top: Path) -> None:
    (top / "command").mkdir()
    for program, kind in {"Start calibrate.exe": ["-DAPP", "-mwindows"], "command/calibrate.exe": []}.items():
        _run(
            GCC,
            "-municode",
            "-Wall",
            "-Werror",
            "-Os",
            "-s",
            *kind,
            HERE / "launcher.c",
            "-lshlwapi",
            "-o",
            top / program,
        )
    for name in ("Command prompt.cmd", "Read me.txt"):
        (top / name).write_text((HERE / name).read_text(encoding="ascii"), encoding="ascii", newline="\r\n")


def _pack(top: Path, archive: Path) -> None:
    files = sorted(path for path in top.rglob("*") if path.is_file())
    archive.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
        for file in files:
            packed.write(file, file.relative_to(top))
    unpacked = sum(file.stat().st_size for file in files)
    print(
        f"{archive}: {archive.stat().st_size / 1e6:.0f} MB, and {unpacked / 1e6:.0f} MB in {len(files)} files unpacked."
    )


def _matching(folder: Path, patterns: Iterable[str]) -> list[Path]:
    return [path for pattern in patterns for path in folder.glob(pattern)]


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


if __name__ == "__main__":
    if missing := [program for program in ("micromamba", GCC) if not shutil.which(program)]:
        sys.exit(f"Install {' and '.join(missing)} first: see docs/windows.md.")
    build()
