"""The run of a beam file."""

import html
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.beam.analyses.beam import analyse
from calibrate.beam.analyses.sweep import parse_sweep, run_sweep
from calibrate.beam.display.console import beam_text
from calibrate.beam.display.content import beam_content
from calibrate.beam.findings import BeamFindings
from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.beam.shell import analyse_shells
from calibrate.errors import InputError, Notice
from calibrate.output.text import count, to_json
from calibrate.settings.toml_file import load_toml
from calibrate.settings.validation import validated

BeamSource = Path | str | Mapping[str, Any]


class BeamResult(BeamFindings):
    """What `run_beam` returns. Numbers are in N, mm and MPa."""

    @property
    def M_cr(self) -> float | None:
        """The largest moment in the beam as it buckles, in N·mm. None where no load bends the beam in its plane."""
        return self.analysis.buckling.M_cr if self.analysis.buckling else None

    @property
    def load_factor(self) -> float | None:
        """The multiple of the loads at which the beam buckles."""
        return self.analysis.buckling.load_factor if self.analysis.buckling else None

    def summary(self) -> str:
        """Return the text that `calibrate beam` prints."""
        return beam_text(self)

    def to_dict(self) -> dict[str, Any]:
        """Return what beam.json holds, as plain Python values in N, mm, MPa and radians."""
        return dict(json.loads(to_json(beam_content(self))))

    def __repr__(self) -> str:
        buckling = "no M_cr" if self.M_cr is None else f"M_cr = {self.M_cr / 1e6:.5g} kN·m"
        return f"<BeamResult {self.title[:60]!r}: {buckling}, {count(len(self.warnings), 'warning')}>"

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.summary())}</pre>"


def run_beam(
    beam: BeamSource | None = None,
    sweep: str | None = None,
    *,
    shell: bool = False,
    ccx: Path | str | None = None,
    source: BeamSource | None = None,
) -> BeamResult:
    """Analyse a beam file, or its content as a dict. `source` is another name for `beam`.

    `sweep`, as for --sweep, takes the place of the file's own. With `shell`, CalculiX analyses the beam as shells
    too; `ccx` is the full path of that program, where it is not found by itself.
    """
    if beam is not None and source is not None:
        raise InputError("run_beam was given both beam and source, which mean the same. Give beam alone.")
    if ccx is not None and not (shell and isinstance(ccx, str | os.PathLike)):
        raise InputError("--ccx is the path of the program for --shell. Give both, or leave --ccx out.")
    data, where, name = _read(source if beam is None else beam)
    if sweep is not None:
        own = data.get("sweep")
        kept = {key: own[key] for key in own.keys() & {"scale_positions"}} if isinstance(own, dict) else {}
        data["sweep"] = kept | parse_sweep(sweep)
    file = validated(BeamFile, data, where)
    try:
        analysis = analyse(file, with_shells=shell)
        shells = analyse_shells(analysis, ccx) if shell else None
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    swept = run_sweep(data, file, file.sweep, where) if file.sweep else None
    told = {notice.code for notice in analysis.warnings}
    further = [notice for notice in swept.warnings if notice.code not in told] if swept else []
    if shells:
        further += shells.warnings
    elif "shell" in file.model_fields_set:
        further.append(Notice("shell-not-run", "[shell] has no effect on these results. To use it, add --shell."))
    return BeamResult(file.title or name, analysis, swept, [*analysis.warnings, *further], shells)


def _read(beam: object) -> tuple[dict[str, Any], str, str]:
    """Return the beam's keys, what a message calls it, and its title if it has none of its own."""
    if isinstance(beam, Mapping):
        data, where, name = _plain(beam), "the beam", "Beam"
    elif isinstance(beam, str | os.PathLike):
        path = Path(beam)
        data, where, name = load_toml(path), path.name, path.stem
    else:
        raise InputError(f"run_beam needs the path of a beam file, or a dict with its keys, not {type(beam).__name__}.")
    if "data" in data and "length" not in data:
        raise InputError(f"{where} is a study, not a beam. Run it with: calibrate run {where}")
    return data, where, name


def _plain(value: Any) -> Any:
    """Return Python's and numpy's values as a TOML file would give them. A key whose value is None is left out."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
