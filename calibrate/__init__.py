"""From test results to Eurocode design rules, by EN 1990 Annex D."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from calibrate.errors import InputError, Notice
from calibrate.moved import MovedModules
from calibrate.version import __version__

if TYPE_CHECKING:
    from calibrate.api import Result, compare, run
    from calibrate.beam.run import run_beam
    from calibrate.study.data.loading import load_study
    from calibrate.study.evaluation import evaluate_model
    from calibrate.study.settings import Study

__all__ = [
    "InputError",
    "Notice",
    "Result",
    "Study",
    "__version__",
    "compare",
    "evaluate_model",
    "load_study",
    "run",
    "run_beam",
]

sys.meta_path.append(MovedModules())

# Imported on first use, so that the command line starts without numpy.
_HOMES = {
    "Result": "api",
    "compare": "api",
    "run": "api",
    "evaluate_model": "study.evaluation",
    "run_beam": "beam.run",
    "load_study": "study.data.loading",
    "Study": "study.settings",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'calibrate' has no attribute {name!r}")
    return getattr(import_module(f"calibrate.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
