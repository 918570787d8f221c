"""The product, installed into new environments and used outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, with_pip=True)
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    environment = os.environ | {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"}

    def run(command, folder):
        subprocess.run(command, shell=True, cwd=folder, env=environment, check=True)

    return run


def check_outputs(folder):
    assert sum(group["n"] for group in json.loads((folder / "results.json").read_text())["groups"]) == 109
    assert all((folder / name).exists() for name in ("summary.xlsx", "report.html", "curves.csv", "figures"))


def test_the_readme_s_first_command(shell, tmp_path):
    shutil.copytree(ROOT, tmp_path / "copy", ignore=shutil.ignore_patterns(".*", "outputs", "tests"))
    lines = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    shell(next(line for line in lines if line.startswith("python -m pip install")), tmp_path / "copy")
    check_outputs(tmp_path / "copy" / "outputs" / "pfrp-ltb")


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_init_and_run_outside_the_checkout(shell, tmp_path, origin):
    if origin == "wheel":
        subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, ROOT], check=True)
        source = next(tmp_path.glob("*.whl"))
    else:
        source = f"git+{ROOT.as_uri()}"
    shell(f'python -m pip uninstall -q -y eurocode-calibrate && python -m pip install -q "{source}"', tmp_path)
    shell("calibrate init x && calibrate run x/study.toml", tmp_path)
    check_outputs(tmp_path / "outputs" / "x")
