"""A whole run on 100,000 synthetic tests, beside version 1.0.0 from this repository's history."""

import compileall
import io
import subprocess
import tempfile
import zipfile
from pathlib import Path
from statistics import median

from benchmarks.processes import ROOT, python, run
from benchmarks.synthetic import beams, write_study

COMMIT, ROUNDS = "30125a5", 3


def measure():
    archive = subprocess.run(["git", "archive", "--format=zip", COMMIT], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        compileall.compile_dir(Path(folder, "calibrate"), quiet=1)
        start = f"import runpy, sys; sys.path.insert(0, {folder!r}); runpy.run_module('calibrate', run_name='__main__')"
        study = write_study(Path(folder), beams(100_000))
        ratios = [run(study).seconds / python("-c", start, "run", study).seconds for _ in range(ROUNDS)]
    return [("A whole run on 100,000 tests, every output", "Version 1.0.0", median(ratios), "At most the same time")]
