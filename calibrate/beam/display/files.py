"""The files that `calibrate beam` writes."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.beam.analyses.beam import BeamAnalysis
from calibrate.beam.display.content import beam_content, curves, heading, shown, sweep_table
from calibrate.beam.display.figures import beam_figure, second_order_figure, sweep_figure
from calibrate.beam.display.shell_figures import mode_figure, path_figure
from calibrate.beam.display.ultimate_figure import ultimate_files
from calibrate.beam.findings import BeamFindings
from calibrate.beam.shell import ShellAnalysis
from calibrate.output.plotting import figure_files
from calibrate.output.text import csv_bytes, to_json


def _along_the_beam(analysis: BeamAnalysis) -> dict[str, Array]:
    diagrams = analysis.diagrams
    columns = {
        "x [mm]": diagrams.x,
        "M [kN·m]": diagrams.moment / 1e6,
        "V [kN]": diagrams.shear / 1e3,
        "Deflection [mm]": diagrams.deflection,
    }
    if analysis.buckling:
        shape = analysis.buckling.shape
        columns["Mode, twist [rad]"] = np.interp(diagrams.x, shape.x, shape.twist)
        columns["Mode, lateral [mm]"] = np.interp(diagrams.x, shape.x, shape.lateral)
    return columns


def _shell_files(shell: ShellAnalysis, to_csv: Callable[[pd.DataFrame], bytes]) -> dict[str, bytes]:
    files = dict(shell.decks)
    if not shell.buckling:
        return files
    files |= figure_files(mode_figure(shell.model.mesh, shell.buckling), "shell-buckling")
    traces = {"shell-second-order": shell.second_order and shell.second_order.trace, "shell-ultimate": shell.ultimate}
    for name, trace in traces.items():
        if trace:
            path = trace.path
            columns = {key: getattr(path, key) for key in ("load_factor", "lateral", "twist")}
            frame = pd.DataFrame({heading(key): shown(key, values) for key, values in columns.items()})
            if trace is not shell.ultimate:
                frame["Flange stress [MPa]"] = path.stress
            files[f"{name}.csv"] = to_csv(frame)
            files |= figure_files(path_figure(path, shell.buckling), name)
    return files


def beam_files(result: BeamFindings, *, decimal_comma: bool = False) -> dict[str, bytes]:
    """Return the content of each file by its name."""
    analysis, to_csv = result.analysis, partial(csv_bytes, decimal_comma=decimal_comma)
    files = {"beam.json": f"{to_json(beam_content(result))}\n".encode()}
    files["beam.csv"] = to_csv(pd.DataFrame(_along_the_beam(analysis)))
    files |= figure_files(beam_figure(analysis, result.title), "beam")
    if analysis.ultimate:
        files |= ultimate_files(analysis.ultimate, result.title, decimal_comma=decimal_comma)
    imperfect = analysis.imperfect
    if imperfect and (response := imperfect.response or next(iter(imperfect.at_limits.values()), None)):
        columns = {heading(key): shown(key, values) for key, values in curves(response).items()}
        frame = pd.DataFrame({"x [mm]": response.x, "Load factor": response.load_factor, **columns})
        files["second-order.csv"] = to_csv(frame)
        files |= figure_files(second_order_figure(response), "second-order")
    if result.sweep:
        header, rows = sweep_table(result.sweep)
        files["sweep.csv"] = to_csv(pd.DataFrame(rows, columns=header))
        files |= figure_files(sweep_figure(result.sweep, result.title), "sweep")
    return files | (_shell_files(result.shell, to_csv) if result.shell else {})
