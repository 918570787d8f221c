"""The example plans of virtual tests. Each runs in simulations/NAME/ of the working folder, which keeps its cases."""

import hashlib
import tomllib
from dataclasses import dataclass
from pathlib import Path

from calibrate.study.examples import examples


@dataclass(frozen=True)
class ExamplePlan:
    name: str
    title: str
    file: Path
    folder: Path

    @property
    def text(self) -> str:
        return self.file.read_text(encoding="utf-8")

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.file.read_bytes()).hexdigest()[:20]


def example_plans(working_folder: Path) -> dict[str, ExamplePlan]:
    contents = {path: tomllib.loads(path.read_text(encoding="utf-8")) for path in examples().values()}
    return {
        path.stem: ExamplePlan(
            path.stem, content.get("title", path.stem), path, working_folder / "simulations" / path.stem
        )
        for path, content in contents.items()
        if "plan" in content
    }
