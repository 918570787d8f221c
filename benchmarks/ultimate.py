"""Ultimate loads by beam elements beside CalculiX's shells on the same beams. Times are processor times."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np

from calibrate.beam.analyses.ultimate import analyse_cases, ultimate_case
from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.beam.shell import find_program, shell_failure
from calibrate.errors import InputError
from validation.ultimate_members import load_factors

SPANS = np.linspace(5000, 8000, 128)
TARGET = "At least 500 times faster"


def reference_beam(span: float) -> BeamFile:
    return BeamFile.model_validate(
        {
            "length": float(span),
            "section": {"shape": "I", "h": 300, "b": 150, "t_w": 7.1, "t_f": 10.7},
            "material": {"E": 210e3, "nu": 0.3},
            "supports": [{"x": 0}, {"x": "L"}],
            "loads": [{"x": "L/2", "force": "1 kN"}],
            "ultimate": {"f_y": 235, "bow_shape": "sine", "residual_stress": 0, "hardening": 0.001},
        }
    )


def by_beam_elements(files: list[BeamFile]) -> tuple[float, list]:
    """Return the least of three times for each beam, from its file to its peak, and the results."""
    times = []
    for _ in range(3):
        start = time.process_time()
        results = analyse_cases([ultimate_case(file) for file in files])
        times.append(time.process_time() - start)
    return min(times) / len(files), results


def by_shells(file: BeamFile, program: Path) -> float:
    # Windows does not count the time of child processes, so there it is the time on the clock.
    clock = time.perf_counter if os.name == "nt" else lambda: sum(os.times()[:4])
    start = clock()
    with tempfile.TemporaryDirectory() as folder:
        shell_failure(file, program, Path(folder))
    return clock() - start


def measure() -> list[tuple[str, str, float, str]]:
    files = [reference_beam(span) for span in SPANS]
    in_a_batch, results = by_beam_elements(files)
    alone, _ = by_beam_elements(files[:1])
    finer = load_factors([result.case.member for result in results[::8]], refinement=3)
    error = np.abs(np.array([result.load_factor for result in results[::8]]) / finer - 1).max()

    batch = f"Ultimate load by beam elements, per beam in a batch of {len(files)}"
    rows = [
        (f"{batch}, in ms", "", 1e3 * in_a_batch, ""),
        ("The same, one beam alone, in ms", "", 1e3 * alone, ""),
        ("Its largest error, in %", "Three times the elements and fibres", 100 * error, "At most 0.5 %"),
    ]
    try:
        program = find_program()
    except InputError:
        return rows
    for file in (files[0], files[-1]):
        seconds = by_shells(file, program)
        rows.append((batch, f"CalculiX, {file.length / 1e3:g} m span: {seconds:.0f} s", seconds / in_a_batch, TARGET))
    return rows
