import errno
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from calibrate.errors import InputError
from calibrate.output.folder import write_files
from calibrate.output.locking import locked
from calibrate.output.text import csv_bytes, safe_name, text_table, to_json

OLD = {"beam.json": b"old", "summary.xlsx": b"old book", "figures/a.svg": b"old a"}
NEW = {"beam.json": b"new", "summary.xlsx": b"new book", "figures/b.svg": b"new b"}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".calibrate-files.json")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def folder(tmp_path):
    write_files(tmp_path / "out", OLD)
    return tmp_path / "out"


def test_only_our_own_unchanged_files_are_discarded(folder):
    (folder / "summary.xlsx").write_bytes(b"edited")
    (folder / "figures/mine.png").write_bytes(b"mine")
    (folder / "figures/b.svg").write_bytes(b"also mine")
    notices = write_files(folder, NEW)
    kept = {"summary (kept 1).xlsx": b"edited", "figures/mine.png": b"mine", "figures/b (kept 1).svg": b"also mine"}
    assert contents(folder) == NEW | kept
    assert len(notices) == 2


@pytest.mark.parametrize("keep_earlier", [False, True])
@pytest.mark.parametrize("failing_move", range(8))
@pytest.mark.parametrize(
    "fault", [PermissionError(errno.EACCES, "in use"), KeyboardInterrupt()], ids=["locked", "ctrl-c"]
)
def test_a_fault_at_any_move_leaves_the_earlier_outputs(folder, monkeypatch, fault, failing_move, keep_earlier):
    real, moves = Path.replace, iter(range(99))

    def replace(source, target):
        if next(moves) == failing_move:
            raise fault
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        write_files(folder, NEW, keep_earlier=keep_earlier)
    assert contents(folder) == OLD


@pytest.mark.parametrize("keep", [{}, {"keep_earlier": True}, {"keep_others": True}])
def test_a_name_that_changes_only_in_case(folder, keep):
    """It takes a disk that ignores case, as Windows's does, to make the two names one file."""
    renamed = {name.replace("a.svg", "A.svg"): content + b"!" for name, content in OLD.items()}
    for _ in range(2):
        notices = write_files(folder, renamed, **keep)
        assert renamed.items() <= contents(folder).items()
        assert "edited-file-kept" not in [notice.code for notice in notices]
    assert not list(folder.glob(".writing-*"))


def test_a_file_that_vanishes_midway_strands_no_other(folder, monkeypatch):
    real = Path.replace

    def replace(source, target):
        if source == folder / "figures/a.svg":
            source.unlink()
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match="cannot be written"):
        write_files(folder, NEW)
    assert contents(folder) == {name: content for name, content in OLD.items() if name != "figures/a.svg"}


def test_no_folder_is_made_for_its_owner_alone(folder, monkeypatch):
    real, modes = os.mkdir, set()
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.add(mode), real(path, mode)))
    write_files(folder, NEW)
    assert modes == {0o777}


def test_a_full_disk(folder):
    def pieces():
        yield b"the first part fits"
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(InputError, match="disk is full"):
        write_files(folder, {**NEW, "beam.json": pieces()})
    assert contents(folder) == OLD


def test_runs_that_end_together_keep_every_result(tmp_path):
    """Each has found the folder empty, so none asks to keep an earlier result."""
    together = threading.Barrier(4)

    def run(mark):
        together.wait()
        return write_files(tmp_path, {"results.json": mark, "summary.xlsx": mark})

    with ThreadPoolExecutor(4) as pool:
        notices = list(pool.map(run, [b"a", b"b", b"c", b"d"]))
    found = contents(tmp_path)
    places = ["", "earlier/001/", "earlier/002/", "earlier/003/"]
    assert sorted(found[f"{at}results.json"] + found[f"{at}summary.xlsx"] for at in places) == [
        b"aa",
        b"bb",
        b"cc",
        b"dd",
    ]
    assert (len(found), sorted(map(len, notices))) == (8, [0, 1, 1, 1])


def test_result_of_another_command_is_kept(folder):
    (notice,) = write_files(folder, {"results.json": b"run"})
    assert notice.code == "earlier-result-kept"
    write_files(folder, NEW)
    earlier = {f"earlier/001/{name}": content for name, content in OLD.items()}
    assert contents(folder) == NEW | earlier | {"earlier/002/results.json": b"run"}


def test_a_run_does_not_wait_for_ever(folder, monkeypatch):
    monkeypatch.setattr("calibrate.output.locking._LONGEST_WAIT", 0)
    with locked(folder), pytest.raises(InputError, match="Another run is writing"):
        write_files(folder, NEW)
    assert contents(folder) == OLD


def test_what_a_killed_run_leaves_goes_with_the_next(folder):
    script = (
        "import os, pathlib, sys; from calibrate.output.folder import write_files; "
        "write_files(pathlib.Path(sys.argv[1]), {'a': b'half', 'b': map(os._exit, [9])})"
    )
    assert subprocess.run([sys.executable, "-c", script, folder], cwd=Path(__file__).parents[2]).returncode == 9
    assert list(folder.glob(".writing-*/new/a"))
    (folder / ".writing-notes").mkdir()
    write_files(folder, NEW)
    assert contents(folder) == NEW
    assert [path.name for path in folder.glob(".writing-*")] == [".writing-notes"]


@pytest.mark.parametrize("number", [errno.EACCES, errno.EROFS])
@pytest.mark.parametrize("below", ["", "new"])
def test_a_read_only_folder(folder, monkeypatch, number, below):
    def refuse(path, *_):
        raise OSError(number, os.strerror(number), str(path))

    monkeypatch.setattr(os, "mkdir" if below else "open", refuse)
    with pytest.raises(InputError) as refusal:
        write_files(folder / below, NEW)
    assert str(refusal.value).startswith(f"{folder} is read-only")


@pytest.mark.skipif(os.name != "nt", reason="only Windows keeps an open file in its place")
def test_a_file_that_another_program_has_open(folder):
    with (folder / "summary.xlsx").open("rb"), pytest.raises(InputError, match=r"summary\.xlsx is open in Excel"):
        write_files(folder, NEW)
    assert contents(folder) == OLD


def test_a_workbook_that_is_open(folder):
    (folder / "~$summary.xlsx").write_bytes(b"")
    with pytest.raises(InputError, match="open in Excel"):
        write_files(folder, NEW)


def test_an_input_is_neither_overwritten_nor_removed(folder):
    with pytest.raises(InputError, match="input of this run"):
        write_files(folder, NEW, [folder / "summary.xlsx"])
    write_files(folder, NEW, [folder / "figures/a.svg"])
    assert contents(folder) == NEW | {"figures/a.svg": b"old a"}


def test_ctrl_c_gets_a_message(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("calibrate.study.run.finish", interrupt)
    cli("init", "x")
    outcome = cli("run", "x/study.toml")
    assert (outcome.status, outcome.err.strip()) == (130, "Stopped. Any earlier outputs are whole.")


def test_users_text_stays_text():
    frame = pd.DataFrame({"=a": ["=HYPERLINK(1)", "@b", "fine"], "x": [-1.5, 2, 3]})
    assert csv_bytes(frame).decode("utf-8-sig").split() == ["'=a,x", "'=HYPERLINK(1),-1.5", "'@b,2.0", "fine,3.0"]
    assert [safe_name(text) for text in ("../a", "CON", "a/b:c*", "..")] == ["a", "CON-", "a-b-c", "unnamed"]
    assert text_table(["id"], [["\x1b[2J[red]a"]]).splitlines()[-1] == " [2J[red]a"
    assert "".join(to_json(["γ", float("nan")]).split()) == '["\\u03b3",null]'
