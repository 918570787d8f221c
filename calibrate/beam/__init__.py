"""The job `calibrate beam`: its file, its analysis and its display."""

from calibrate.beam.analyses.beam import BeamAnalysis
from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.beam.run import BeamResult, run_beam

__all__ = ["BeamAnalysis", "BeamFile", "BeamResult", "run_beam"]
