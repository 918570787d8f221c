"""Whole commands, each in a new process and into a new folder."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.synthetic import STUDY, beams

CONFIG = Path(__file__).resolve().parents[1] / "config"
IMPORTS = "import pandas, statsmodels.api, matplotlib.pyplot"


def timed(*arguments):
    """Return the seconds and, where the system tells it, the peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=folder, stdout=subprocess.DEVNULL)
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(process.pid, 0)
            memory = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        else:
            status, memory = process.wait(), float("nan")
        assert status == 0
        return time.perf_counter() - start, memory


def large_study(folder, size):
    beams(size).to_csv(folder / f"{size}.csv", index=False)
    tables = {
        **STUDY,
        "data": {**STUDY["data"], "file": f"{size}.csv"},
        "fit": {"method": ["target", "least-squares"], "gamma_M_star": 1.1},
    }
    (folder / f"{size}.toml").write_text("\n".join(_toml_lines(tables)), encoding="utf-8")
    return folder / f"{size}.toml"


def _toml_lines(table, prefix=""):
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _toml_lines(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key} = {json.dumps(value)}"


def measure():
    commands = [("-c", IMPORTS), ("-m", "calibrate", "run", CONFIG / "pfrp-ltb.toml"), ("-m", "calibrate", "--help")]
    rounds = [[timed(*command)[0] for command in commands] for _ in range(8)][1:]
    imports, run, usage = map(statistics.median, zip(*rounds, strict=True))
    with tempfile.TemporaryDirectory() as folder:
        (small, _), (large, memory) = (
            timed("-m", "calibrate", "run", large_study(Path(folder), size)) for size in (10_000, 100_000)
        )
    return [
        (
            "`calibrate run config/pfrp-ltb.toml`, every output",
            f'`python -c "{IMPORTS}"`',
            run / imports,
            "At most 1.5 times its time",
        ),
        ("`calibrate --help`", "The same", usage / imports, "At most 0.15 times"),
        (
            "A whole run on 100,000 tests, every output",
            "The same on 10,000",
            large / small,
            "At most 12 times the time",
        ),
        ("Its time, in seconds", "", large, ""),
        ("Its peak memory, in MB", "", memory, "Under 1 GB"),
    ]
