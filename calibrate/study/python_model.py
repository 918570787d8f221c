"""A resistance model that is a function in the user's own Python file."""

import inspect
import runpy
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError, suggestion
from calibrate.models.model import RESISTANCE, Step


def python_file(reference: str, folder: Path) -> tuple[Path, str]:
    """Split "file.py:function". The function is `resistance` where none is named."""
    file, _, function = reference.rpartition(":") if not reference.endswith(".py") else (reference, "", "resistance")
    return folder / file.rstrip(":").replace("\\", "/"), function.strip()


@dataclass(frozen=True)
class PythonModel:
    path: Path
    step: Step

    def takes_text(self, name: str) -> bool:
        """A parameter annotated `str` gets text, even from a column of grades such as 8.8."""
        return inspect.get_annotations(self.step.function).get(name) in (str, "str")

    def __call__(self, arguments: Mapping[str, Any]) -> Array:
        """Call it on copies of the arrays or, if it is written for single numbers, test by test."""
        with _reporting_faults(self.path):
            try:
                result = self.step.function(**{name: np.array(values) for name, values in arguments.items()})
            except (TypeError, ValueError):
                result = None
            shape = np.broadcast_shapes(*(np.shape(values) for values in arguments.values()))
            # Code for single numbers may also run on arrays and mean something else, as `grade in ("A", "B")` does.
            if result is None or np.shape(result) != shape:
                result = np.vectorize(self.step.function, otypes=[float])(**arguments)
            return np.asarray(result, dtype=float)


def load_python_model(reference: str, folder: Path, *, allowed: bool) -> PythonModel:
    path, name = python_file(reference, folder)
    if not allowed:
        raise InputError(
            f"this study runs the Python file {path.name}, which could do anything on this computer. If you have read "
            "it and trust it, run again with --allow-python (from Python: allow_python=True)."
        )
    if not path.is_file():
        raise InputError(f'{path} does not exist. Write python = "file.py:function", relative to the study file.')
    with _reporting_faults(path):
        contents = runpy.run_path(str(path))
    functions: dict[str, Callable[..., Any]] = {k: v for k, v in contents.items() if inspect.isfunction(v)}
    if name not in functions:
        raise InputError(f'{path.name} has no function "{name}". {suggestion(name, functions)}')
    if any(
        p.kind not in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
        for p in inspect.signature(functions[name]).parameters.values()
    ):
        raise InputError(f"{path.name}: give {name} one named parameter for each column or variable, without * or /.")
    return PythonModel(path, Step((RESISTANCE,), functions[name]))


@contextmanager
def _reporting_faults(path: Path) -> Iterator[None]:
    try:
        with redirect_stdout(sys.stderr):  # its print() must not spoil --json
            yield
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f"{path.name}, line {lines[-1]}" if lines else path.name
        raise InputError(
            f"{place}: {type(error).__name__}: {error}. Mend the file; its function must return r_t."
        ) from None
