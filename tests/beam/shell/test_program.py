"""Finding and running the program, with stand-ins for it."""

import os
import sys

import pytest

from calibrate import InputError, run_beam
from calibrate.beam.shell import find_program
from calibrate.beam.shell.program import Solver
from calibrate.beam.shell.reading import tables

SUFFIX = ".exe" if sys.platform == "win32" else ""
needs_scripts = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Start from a computer without CalculiX, and put a stand-in where it is wanted."""
    for variable in ("CALIBRATE_CCX", "PROGRAMFILES", "LOCALAPPDATA"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.chdir(tmp_path)

    def put(name, script=""):
        path = tmp_path / f"{name}{SUFFIX}"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return path

    return put


@pytest.mark.parametrize("name", ["ccx", "ccx_static", "ccx_dynamic", "ccx_2.22", "ccx218"])
def test_it_is_found_on_the_path(install, name):
    install("bin/ccx2paraview")
    program = install(f"bin/{name}")
    assert find_program() == program


def test_it_is_found_in_freecad(install, monkeypatch, tmp_path):
    program = install("Programs/FreeCAD 1.0/bin/ccx")
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    assert find_program() == program


def test_the_flag_goes_before_the_variable_and_that_before_the_path(install, monkeypatch):
    _, named, given = install("bin/ccx"), install("a b/ccx"), install("c/solver")
    monkeypatch.setenv("CALIBRATE_CCX", f'"{named}"')
    assert (find_program(), find_program(given)) == (named, given)


def test_the_current_folder_is_never_searched(install, monkeypatch):
    install("ccx")
    install("tools/ccx")
    monkeypatch.setenv("PATH", os.pathsep.join(["", ".", "tools"]))
    with pytest.raises(InputError, match=r"not found.*FreeCAD or PrePoMax.*calculix-ccx"):
        find_program()
    monkeypatch.setenv("CALIBRATE_CCX", f"ccx{SUFFIX}")
    with pytest.raises(InputError, match="full path"):
        find_program()


def test_a_wrong_path_is_told(install, frp, tmp_path):
    with pytest.raises(InputError, match="which is no program"):
        run_beam(frp, shell=True, ccx=tmp_path / "nothing")
    with pytest.raises(InputError, match="Give both"):
        run_beam(frp, ccx=install("ccx"))


@needs_scripts
@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("echo ' *ERROR in spooles: singular'", "ERROR in spooles: singular"),
        ("printf ' *ERROR in u_calloc:\\n no memory\\n\\n later'", '"*ERROR in u_calloc: no memory".'),
        ("exit 3", "status 3"),
        ("echo libgfortran is missing >&2; exit 127", 'status 127, after "libgfortran is missing"'),
        ("", "printed none"),
    ],
)
def test_a_program_that_fails_gives_no_number_and_keeps_the_deck(install, frp, script, reason):
    result = run_beam(frp, shell=True, ccx=install("ccx", script))
    assert result.to_dict()["shell"]["load_factor"] is None
    assert reason in next(notice.message for notice in result.warnings if notice.code == "shell-failed")
    assert list(result.shell.decks) == ["shell-buckling.inp"]
    assert "no result" in result.summary()


@needs_scripts
def test_a_run_is_ended_once_it_has_printed_enough(install, tmp_path):
    program = install("ccx", "echo $OMP_NUM_THREADS thread > $2.dat; exec /bin/sleep 600")
    printout = Solver(program, tmp_path / "work").run("job", "", lambda text: "thread" in text)
    assert (printout.text, printout.fault) == ("1 thread\n", "")


@needs_scripts
def test_pastix_is_told_to_work_in_double_precision(install, tmp_path, monkeypatch):
    monkeypatch.setenv("PASTIX_MIXED_PRECISION", "1")
    program = install("ccx", "echo $PASTIX_MIXED_PRECISION > $2.dat")
    assert Solver(program, tmp_path / "work").run("job", "").text == "0\n"


def test_a_half_written_table_is_left_out():
    table = (
        "\n displacements (vx,vy,vz) for set A and time 1.\n\n 1 1.0E+00 2.0-101 -3.0E+00\n 2 4.0E+00 5.0E+00 6.0E+00\n"
    )
    (found,) = tables(table + table[:-4], "displacements", 2)
    assert found.tolist() == [[1, 2e-101, -3], [4, 5, 6]]
