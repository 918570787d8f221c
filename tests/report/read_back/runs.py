"""Runs on synthetic tests that between them give every table, and in which no two quantities coincide."""

import io
import sys
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import calibrate
from calibrate.cli import main
from tests.report.conftest import parsed, without_figures
from tests.report.read_back.readers import console_tables, html_tables

BUCKLING = """
title = "Steel beams"
synthetic = true

[data]
file = "tests.csv"
id = "id"
r_e = "M_e"
group_by = ["make"]
specimen = "beam"
lower_bound = "M_stop"
exclude = {{ T5 = "the support slipped" }}

[[models]]
name = "ltb"
label = "curve"
alpha = {alpha}
shape = "I"
loading = "midspan-point"

[[models]]
label = "plain"
formula = "b * t_f * h * f_y * 12 * h / L"

[variables]
E = {{ value = "205 GPa", cov = 0.03 }}
G = {{ value = "79 GPa" }}
f_y = {{ cov = 0.07, mean = "370 MPa", mean_to_nominal = 1.19 }}

[annex_d]
prior_V_r = 0.11

[fit]
method = ["least-squares", "target", "imperfections"]
free_plateau = true
gamma_M_star = 1.05

[proposal]
gamma_M = 1.24
bands = [1.1]

[diagnostics]
resamples = 200
confidence = 0.9
lower_tail = true
target_gamma_M = 1.27

[reliability]
target_beta = 3.6
load_ratios = [0.25, 0.45, 0.7]
weights = [3, 1, 0]
loads = ["snow", "imposed", "wind"]
"""

ASCE = """
title = "FRP beams"
synthetic = true

[data]
file = "tests.csv"
id = "id"
r_e = "P_e"

[model]
name = "asce"
limit_state = "ltb"
shape = "I"

[variables]
E = { value = "21 GPa", cov = 0.06, mean_to_nominal = 1.12 }
G = { value = "3.1 GPa" }

[diagnostics]
resamples = 200

[reliability]
enabled = false
"""


@dataclass
class Run:
    folder: Path
    console: str
    result: calibrate.Result
    unit: str
    unit_factor: float
    r_e: dict
    """By id, as the file of tests gives it, in `unit`."""
    earlier: object = None
    comparison: object = None

    @property
    def findings(self):
        return self.result.findings

    def file(self, name):
        return (self.folder / "out" / name).read_bytes()

    def table_files(self, suffix):
        files = (self.folder / "out" / "tables").glob(f"*{suffix}")
        return {file.stem: file.read_bytes() for file in sorted(files) if file.stem != "all-tables"}

    @cached_property
    def page(self):
        return parsed(self.file("report.html"))

    @cached_property
    def html_tables(self):
        return html_tables(self.page)

    @cached_property
    def console_tables(self):
        return console_tables(self.console)


def printed_by(folder, *arguments):
    with (
        chdir(folder),
        patch.object(sys, "argv", ["calibrate", *arguments]),
        redirect_stdout(io.StringIO()) as out,
        pytest.raises(SystemExit) as exit_,
    ):
        main()
    assert not exit_.value.code
    return out.getvalue()


def _write(folder, study, tests, footer=""):
    (folder / "study.toml").write_text(study, encoding="utf-8")
    (folder / "tests.csv").write_text(tests.to_csv(index=False, lineterminator="\n") + footer, encoding="utf-8")
    return calibrate.run(folder / "study.toml")


def _run(folder):
    with without_figures():
        return printed_by(
            folder, "run", "study.toml", "--out", "out", "--outputs", "report,tables,curves", "--verbose", "--full"
        )


def _steel_beams():
    """Two tests on each beam. One laboratory finds more than the other, and one test is an outlier."""
    random = np.random.default_rng(5)
    make = np.repeat(["rolled", "welded", "trial"], [24, 18, 2])
    beam = np.arange(len(make)) // 2
    L, lab = random.uniform(1500, 6500, len(make)).round(), np.where(beam % 2, "north", "south")
    error = random.normal(0, 0.03, len(make)) + random.normal(0, 0.025, beam.max() + 1)[beam] + 0.13 * (beam % 2)
    slenderness = (L / 2700) ** 0.7
    M_e = 66 / (1 + slenderness**3.2) ** (1 / 1.6) * np.exp(error)
    M_e[[30, 20]] *= [0.62, 0.9]
    tests = pd.DataFrame(
        {
            "id": [f"T{number}" for number in range(len(make))],
            "make": make,
            "beam": [f"B{number}" for number in beam],
            "lab": lab,
            "h [mm]": 200.0,
            "b [mm]": 100.0,
            "t_w [mm]": 5.6,
            "t_f [mm]": 8.5,
            "L [mm]": L,
            "f_y [MPa]": random.normal(370, 18, len(make)).round(),
            "v_0 [mm]": (L / random.uniform(700, 2500, len(make))).round(2),
            "M_e [kN·m]": M_e.round(2),
            "M_stop [kN·m]": np.nan,
        }
    )
    tests.loc[7, ["M_e [kN·m]", "M_stop [kN·m]"]] = np.nan, round(1.04 * M_e[7], 2)
    return tests.sample(frac=1, random_state=2)


def buckling_run(folder):
    """Groups, models, fits, prior knowledge and all the evidence, as a re-run with other tests and another α_LT."""
    tests = _steel_beams()
    before = tests.drop(index=[2, 3, 20, 30, 42, 43])
    before.loc[9, "M_e [kN·m]"] += 1.5
    earlier = _write(folder, BUCKLING.format(alpha=0.49), before)
    earlier.write(folder / "out", outputs=["json"])
    tests = tests.drop(index=11)
    result = _write(folder, BUCKLING.format(alpha=0.41), tests, footer="Mean,,,,,,,,,,,30.5,\n")
    r_e = dict(zip(tests["id"], tests["M_e [kN·m]"], strict=True))
    return Run(folder, _run(folder), result, "kN·m", 1e6, r_e, earlier.findings, calibrate.compare(earlier, result))


def asce_run(folder):
    """One group that is too small for some checks, and a rule that states φ."""
    random = np.random.default_rng(6)
    L = random.uniform(2000, 4000, 7).round()
    tests = pd.DataFrame({"id": list("ABCDEFG"), "h [mm]": 150.0, "b [mm]": 75.0, "t_w [mm]": 6.4, "t_f [mm]": 7.0})
    tests["L [mm]"], tests["P_e [kN]"] = L, (4e7 / L**2 * random.lognormal(0, 0.08, 7)).round(3)
    result = _write(folder, ASCE, tests)
    return Run(folder, _run(folder), result, "kN", 1e3, dict(zip(tests["id"], tests["P_e [kN]"], strict=True)))
