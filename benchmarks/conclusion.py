"""The governing factor and the conclusion on 100,000 synthetic tests, beside the rest of the calculation."""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.synthetic import beams, write_study
from calibrate.study.conclusion.concluding import conclude
from calibrate.study.data.loading import open_study
from calibrate.study.data.selection import select_tests
from calibrate.study.factors.groups import annex_d_groups
from calibrate.study.prediction.resistances import compute_resistances
from calibrate.study.prediction.tests import gather_tests
from calibrate.study.run import run_study

SIZE = 100_000
TESTS_PER_SPECIMEN = 4
STOPPED_SHARE = 0.05


def share_of_the_conclusion(study):
    """Neither time has the reading of the file. A fit would add its own governing factor to the rest."""
    loaded = open_study(study)
    resistances = compute_resistances(loaded, select_tests(loaded))
    tests = gather_tests(loaded.study, resistances)
    groups = annex_d_groups(loaded.study, tests, resistances.main.selection)
    start = time.process_time()
    conclude(loaded.study, resistances, tests, groups)
    middle = time.process_time()
    run_study(loaded)
    own, whole = middle - start, time.process_time() - middle
    return own / (whole - own)


def with_specimens_and_stops(tests):
    random, specimens = np.random.default_rng(1), np.arange(SIZE) // TESTS_PER_SPECIMEN
    M_u = tests["M_u"] * random.lognormal(0, 0.05, specimens.max() + 1)[specimens]
    is_stopped = random.random(SIZE) < STOPPED_SHARE
    return tests.assign(beam=specimens, M_u=np.where(is_stopped, 0.9 * M_u, M_u).round(), stopped=is_stopped * 1)


def measure():
    tests = beams(SIZE)
    with tempfile.TemporaryDirectory() as folder:
        plain = share_of_the_conclusion(write_study(Path(folder), tests, with_fits=False))
        repeated = share_of_the_conclusion(
            write_study(
                Path(folder), with_specimens_and_stops(tests), with_fits=False, specimen="beam", stopped="stopped == 1"
            )
        )
    work, target = "The governing factor and the conclusion, 100,000 tests", "At most the same time"
    return [
        (work, "The rest of the calculation, without a fit", plain, target),
        ("The same, with four tests on each specimen and 5 % stopped", "The same", repeated, target),
    ]
