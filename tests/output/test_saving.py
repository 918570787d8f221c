import subprocess
import sys
from unittest.mock import Mock

import pytest

from calibrate.output.plotting import images_of, new_figure, typeset
from calibrate.output.saving import FigureSaver
from calibrate.processes import Pool, WorkerDied


def figures():
    for number in range(2):
        figure, axes = new_figure(2, 1.5)
        axes.plot([0, 1], [0, number])
        axes.set_xlabel(typeset("γ_M"))
        yield figure


@pytest.fixture(scope="module")
def alone():
    return [images_of(figure, with_png=True) for figure in figures()]


def saved_with_one_worker(monkeypatch):
    """Return the images, and the worker's errors. It is asked for every figure before this process can take one."""
    errors, submit = [], Pool.submit

    def submit_and_wait(pool, call):
        errors.append((order := submit(pool, call)).exception())
        return order

    monkeypatch.setattr(Pool, "submit", submit_and_wait)
    with FigureSaver(cores=2) as saver:
        return list(saver.save(figures(), with_png=True).values()), errors


def test_a_worker_gives_the_same_bytes_and_runs_no_file_of_the_user_s_folder(alone, monkeypatch, tmp_path):
    for module in ("matplotlib", "pickle"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [path for path in sys.path if path])
    assert saved_with_one_worker(monkeypatch) == (alone, [None, None])


ANSWERS_OUT_OF_STEP = """
import pickle, sys
sys.stdout.buffer.write(b"\\xff" + pickle.dumps((2, "result", (b"<svg>another figure</svg>", b""))))
sys.stdout.flush()
sys.stdin.buffer.read()
"""


@pytest.mark.parametrize("code", ["raise SystemExit", ANSWERS_OUT_OF_STEP], ids=["ends", "answers out of step"])
def test_a_worker_that_fails_loses_no_figure_and_mixes_none_up(alone, monkeypatch, code):
    class Faulty(subprocess.Popen):
        def __init__(self, _, **options):
            super().__init__([sys.executable, "-c", code], **options)

    monkeypatch.setattr(subprocess, "Popen", Faulty)
    images, errors = saved_with_one_worker(monkeypatch)
    assert (images, [type(error) for error in errors]) == (alone, [WorkerDied, WorkerDied])


def test_a_computer_that_allows_no_worker_saves_the_figures_itself(alone, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", Mock(side_effect=PermissionError))
    with FigureSaver(cores=8) as saver:
        assert list(saver.save(figures(), with_png=True).values()) == alone
