"""One message, worded by each front end."""

import ast
from pathlib import Path

import pytest

import calibrate
from calibrate.app.wording import in_page_terms
from calibrate.remedies import FLAGS, Remedy, as_flag
from calibrate.settings.keys import labels_along


@pytest.mark.parametrize(
    "kind", [calibrate.InputError, lambda *parts, **place: calibrate.Notice("code", *parts, **place)]
)
def test_a_remedy_is_a_key_a_flag_or_a_field(kind):
    message = kind("row 3 is empty.", Remedy("Use", "data.header_row", 4), place="a.csv")
    as_flags = message.worded(as_flag)
    assert getattr(message, "message", str(message)) == "a.csv: row 3 is empty. Use header_row = 4 under [data]."
    assert getattr(as_flags, "message", as_flags) == "a.csv: row 3 is empty. Use --header-row 4."
    assert in_page_terms(message).startswith('a.csv: row 3 is empty. Use "4" as the field "Header row"')


def test_every_remedy_and_every_flag_names_a_declared_key(cli):
    files = Path(calibrate.__file__).parent.rglob("*.py")
    calls = (node for file in files for node in ast.walk(ast.parse(file.read_bytes())) if isinstance(node, ast.Call))
    remedies = [call.args[1] for call in calls if getattr(call.func, "id", "") == "Remedy"]
    keys = {*FLAGS, *(key.value for key in remedies if isinstance(key, ast.Constant))}
    assert len(keys) > len(FLAGS)
    assert [key for key in keys if labels_along(calibrate.Study, key)[-1] == key.split(".")[-1]] == []
    assert set(FLAGS.values()) <= set(cli("run", "--help").out.split())
