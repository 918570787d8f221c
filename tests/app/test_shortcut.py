import plistlib
import shlex
import sys
from configparser import ConfigParser

import pytest

from calibrate.app import shortcut


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    (tmp_path / "Desktop").mkdir()
    monkeypatch.setattr(shortcut, "user_desktop_path", lambda: tmp_path / "Desktop")
    return tmp_path / "Desktop"


def test_a_shortcut_is_made_only_when_it_is_asked_for(page, desktop):
    assert "Put a shortcut on the desktop" in page.get("").text
    assert list(desktop.iterdir()) == []
    assert "is on your desktop" in page.post("shortcut").json["message"]
    assert [path.stem for path in desktop.iterdir()] == ["calibrate"]
    assert "Renew the shortcut" in page.get("").text


@pytest.mark.skipif(sys.platform != "win32", reason="Windows writes the link.")
def test_windows_starts_python_without_a_terminal(desktop, tmp_path, monkeypatch):
    (tmp_path / "pythonw.exe").touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python.exe"))
    link = shortcut.create_shortcut(tmp_path / "my Prüfungen").read_bytes()
    assert b"pythonw.exe" in link
    assert f'-m calibrate app --folder "{tmp_path / "my Prüfungen"}"'.encode("utf-16-le") in link


def test_a_desktop_entry_is_quoted_by_the_specification(tmp_path):
    shortcut.write_desktop_entry(tmp_path / "a.desktop", ["/my env/python", "100% $HOME"])
    entry = ConfigParser(interpolation=None)
    entry.read(tmp_path / "a.desktop")
    assert entry["Desktop Entry"]["Exec"] == r'"/my env/python" "100%% \\$HOME"'
    assert entry["Desktop Entry"]["Terminal"] == "false"


def test_a_bundle_names_its_script(tmp_path):
    shortcut.write_bundle(tmp_path, ["/my env/python", "it's"])
    name = plistlib.loads((tmp_path / "Contents" / "Info.plist").read_bytes())["CFBundleExecutable"]
    words = shlex.split((tmp_path / "Contents" / "MacOS" / name).read_text().splitlines()[1])
    assert words[1:3] == ["/my env/python", "it's"]
