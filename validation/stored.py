"""Results that take too long for the default tests, or need an outside program. They are kept in results/."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent / "results"


@dataclass(frozen=True)
class Stored:
    """A calculation that gives numbers by name. The page reads its file, and a slow test repeats it."""

    compute: Callable[[], dict[str, float]]
    relative: float = 1e-4
    absolute: float = 1e-9
    """A repeat on another platform must agree within the larger of the two."""
    program: str | None = None
    """The outside program that it runs. Where that is not installed, the slow test is skipped."""
    variable: str | None = None
    """The environment variable that leads to its outside data. Where that is not set, the slow test is skipped."""

    @property
    def name(self) -> str:
        return self.compute.__name__

    @property
    def path(self) -> Path:
        return FOLDER / f"{self.name}.json"

    @property
    def note(self) -> str:
        return note_of([self])

    def read(self) -> dict[str, float]:
        return json.loads(self.path.read_text(encoding="utf-8"))

    def write(self) -> None:
        results = {case: float(f"{value:.8g}") for case, value in self.compute().items()}
        FOLDER.mkdir(exist_ok=True)
        self.path.write_text(json.dumps(results, indent=1, ensure_ascii=False) + "\n", encoding="utf-8", newline="\n")


def read_all(stored: Sequence[Stored]) -> dict[str, float]:
    return {case: value for each in stored for case, value in each.read().items()}


def note_of(stored: Sequence[Stored]) -> str:
    """Return a sentence for a topic's text, on where its numbers come from."""
    names = " ".join(each.name for each in stored)
    return f"These results are stored: `python -m validation {names}` computes them again."
