"""The finished cases of an output folder: a line of JSON for each, written as soon as it is known."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from calibrate.beam.shell.program import is_divergence
from calibrate.errors import InputError
from calibrate.output.folder import explain_write_error
from calibrate.simulate.engines import CaseResult

FINISHED = "finished-cases.jsonl"
DECKS = "decks"


def deck_name(key: str) -> str:
    return f"{DECKS}/{key}.zip"


def finished_cases(folder: Path) -> dict[str, CaseResult]:
    """Return the results by their cases' keys. A line that a crash has cut short is passed over."""
    results = {}
    with suppress(OSError):
        for line in (folder / FINISHED).read_bytes().splitlines():
            with suppress(ValueError, TypeError, KeyError):
                kept = json.loads(line)
                results[kept["key"]] = CaseResult(kept["key"], kept["values"], kept["failure"], kept["warnings"])
    return {key: result for key, result in results.items() if not _is_of_the_program(result.failure or "")}


def _is_of_the_program(failure: str) -> bool:
    """Release 1.1.0 kept the failures of CalculiX itself as if they were results."""
    return ("CalculiX" in failure or "cannot be run in" in failure) and not is_divergence(failure)


def keep(folder: Path, results: Iterable[CaseResult]) -> None:
    lines = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for result in results:
            if result.decks:
                (folder / DECKS).mkdir(exist_ok=True)
                (folder / deck_name(result.key)).write_bytes(result.decks)
            kept = {"key": result.key, "values": result.values, "failure": result.failure, "warnings": result.warnings}
            if result.is_final:
                lines.append(json.dumps({"simulated": True} | kept))
        with (folder / FINISHED).open("ab") as file:
            # The break comes first, so that a line which was cut short spoils no other.
            file.write("".join(f"\n{line}" for line in lines).encode())
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(explain_write_error(error, folder)) from None
