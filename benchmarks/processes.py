"""A command in a new process and a new folder: its time and its memory."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """The peak, or NaN where the system does not tell it."""


def python(*arguments):
    _cache_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        with subprocess.Popen([sys.executable, *map(str, arguments)], cwd=folder, stdout=subprocess.PIPE) as process:
            process.stdout.read()
            if hasattr(os, "wait4"):
                _, status, usage = os.wait4(process.pid, 0)
                megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
            else:
                status, megabytes = process.wait(), float("nan")
        assert status == 0
        return Cost(time.perf_counter() - start, megabytes)


def run(study, *options):
    return python("-m", "calibrate", "run", study, *options)


@cache
def _cache_bytecode():
    """An installed package has it, as the libraries of the yardstick do."""
    compileall.compile_dir(ROOT / "calibrate", quiet=1)
