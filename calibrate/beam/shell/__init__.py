"""A beam as a shell model, which CalculiX solves."""

from calibrate.beam.shell.analysis import ShellAnalysis, analyse_shells, shell_failure
from calibrate.beam.shell.program import find_program

__all__ = ["ShellAnalysis", "analyse_shells", "find_program", "shell_failure"]
