"""A resistance model that is a function of the user's own."""

import inspect
import runpy
import sys
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import InputError, suggestion
from calibrate.models.model import RESISTANCE, Step
from calibrate.study.loaded import python_file

_PROBES = 50


@dataclass(frozen=True)
class PythonModel:
    path: Path | None
    """None for a function that was handed over in Python."""
    step: Step

    def takes_text(self, name: str) -> bool:
        """A parameter annotated `str` gets text, even from a column of grades such as 8.8."""
        return self.step.parameters[name].annotation in (str, "str")

    @property
    def bound(self) -> Collection[str]:
        """Return the parameters to which `functools.partial` has given a value."""
        function = self.step.function
        return function.keywords if isinstance(function, partial) else ()

    def __call__(self, arguments: Mapping[str, Any]) -> Array:
        """Call it on arrays or, if it is written for single numbers, test by test."""
        with _reporting_faults(self.path):
            result = self._on_arrays(arguments)
            if result is None:
                result = np.vectorize(self.step.function, otypes=[float])(**arguments)
            return np.asarray(result)

    def _on_arrays(self, arguments: Mapping[str, Any]) -> Array | None:
        """Code for single numbers may run on arrays too, and mean something else: np.min([a, b]) then takes the least
        of all tests. So some tests are computed alone as well, and must agree."""

        def call(rows: slice) -> Array:
            return np.asarray(self.step.function(**{k: np.array(v[rows]) for k, v in arguments.items()}), dtype=float)

        size = max(map(len, arguments.values()), default=0)
        try:
            result, probes = call(slice(None)), range(0, size, max(1, size // _PROBES))
            if result.shape == (size,) and all(
                np.allclose(call(slice(at, at + 1)), result[at], rtol=1e-9, atol=0, equal_nan=True) for at in probes
            ):
                return result
        except (TypeError, ValueError):
            pass
        return None


def load_python_model(reference: str | Callable[..., Any], folder: Path, *, allowed: bool) -> PythonModel:
    path, function = _from_file(reference, folder, allowed) if isinstance(reference, str) else (None, reference)
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # as for many of Python's own functions
        parameters = None
    if parameters is None or any(p.kind not in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY) for p in parameters):
        raise InputError(
            f"{path.name if path else 'The model'}: write a function with one named parameter for each column "
            "or variable, without * or /."
        )
    return PythonModel(path, Step((RESISTANCE,), function))


def _from_file(reference: str, folder: Path, allowed: bool) -> tuple[Path, Callable[..., Any]]:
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
    functions = {key: value for key, value in contents.items() if callable(value) and not inspect.isclass(value)}
    if name not in functions:
        raise InputError(f'{path.name} has no function "{name}". {suggestion(name, functions)}')
    return path, functions[name]


@contextmanager
def _reporting_faults(path: Path | None) -> Iterator[None]:
    try:
        with redirect_stdout(sys.stderr):  # its print() must not spoil --json
            yield
    except (Exception, SystemExit) as error:
        fault = f"{type(error).__name__}: {error}"
        if path is None:
            raise InputError(f"The model's function: {fault}. Mend it; it must return r_t.") from error
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f"{path.name}, line {lines[-1]}" if lines else path.name
        raise InputError(f"{place}: {fault}. Mend the file; its function must return r_t.") from None
