"""What the run of a beam file has found, and what each display is given."""

from dataclasses import dataclass

from calibrate.beam.analyses.beam import BeamAnalysis
from calibrate.beam.analyses.sweep import SweepResult
from calibrate.beam.shell import ShellAnalysis
from calibrate.errors import Notice


@dataclass(frozen=True)
class BeamFindings:
    title: str
    analysis: BeamAnalysis
    sweep: SweepResult | None
    warnings: list[Notice]
    shell: ShellAnalysis | None = None
