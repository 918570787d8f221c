"""Workers, with small jobs. tests/app/test_worker.py has the interrupting of one job by the next."""

import os
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from calibrate.processes import Pool, WorkerDied

JOBS = """
import sys, time
from pathlib import Path

def tidy(name):
    try:
        Path(name).write_text("begun")
        while True:
            time.sleep(0.01)
    finally:
        Path(name).write_text("unwound")

def deaf(name):
    while True:
        try:
            tidy(name)
        except KeyboardInterrupt:
            pass
"""
PARENT = """
import sys, time
from functools import partial
import jobs
from calibrate.processes import Pool

pool = Pool(3)  # one stays idle
for name in ("first", "second"):
    pool.submit(partial(getattr(jobs, sys.argv[1]), name))
sys.stdin.read()
pool.close()
"""


@pytest.mark.parametrize(
    ("job", "is_killed"), [("tidy", True), ("tidy", False), pytest.param("deaf", True, marks=pytest.mark.slow)]
)
def test_workers_unwind_and_end_with_their_parent(text_file, tmp_path, job, is_killed):
    text_file(JOBS, "jobs.py")
    marks = [tmp_path / "first", tmp_path / "second"]
    with subprocess.Popen(
        [sys.executable, text_file(PARENT, "parent.py"), job],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])},
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as parent:
        while parent.poll() is None and not all(mark.exists() and mark.read_text() for mark in marks):
            time.sleep(0.02)
        if is_killed:
            parent.kill()
            parent.wait()
        # The workers share this pipe, so it ends only with the last of them.
        assert parent.communicate(timeout=30)[1] == b""
    if job == "tidy":
        assert [mark.read_text() for mark in marks] == ["unwound", "unwound"]


def test_a_pool_gives_results_and_errors_and_replaces_a_dead_worker(monkeypatch):
    monkeypatch.setenv("SET_BY_THE_USER", "8")
    with closing(Pool(1, {"SET_BY_THE_USER": "1", "NOT_SET": "1"})) as pool:
        calls = [partial(os.getenv, "SET_BY_THE_USER"), partial(print, "noise", flush=True)]
        assert list(pool.results([*calls, partial(os.getenv, "NOT_SET")])) == ["8", None, "1"]
        with pytest.raises(ValueError, match="invalid literal"):
            pool.submit(partial(int, "x")).result()
        with pytest.raises(TypeError, match="pickle"):
            pool.submit(partial(memoryview, b"")).result()
        with pytest.raises(WorkerDied):
            pool.submit(partial(os._exit, 1)).result()
        assert pool.submit(partial(pow, 2, 5)).result() == 32
