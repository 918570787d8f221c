"""A working folder that release 1.1.0 wrote opens with its history."""

import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parents[1] / "release-1.1.0" / "app"


@pytest.fixture
def stored_page(page):
    shutil.copytree(STORED, page.folder.path, dirs_exist_ok=True)
    page.study = "studies/synthetic-bolts"
    return page


def test_it_keeps_its_exclusion_and_its_earlier_result(stored_page):
    assert "synthetic-bolts" in stored_page.get("").text
    words = stored_page.calculated()
    assert "11 tests used, 1 left out." in words
    assert "B3 slipped in the grips" in words
    assert "Removed: 1 test (B3)." in words
    # n, b, V_δ, and then γ_M and γ_M*, each now and before, as the release showed them.
    assert "all 11 1.079 0.036 1.091 1.308 1.082 1.519" in words


def test_each_of_its_changes_can_be_undone(stored_page):
    steps = []
    while stored_page.saved.can_undo:
        stored_page.post(f"{stored_page.study}/undo")
        content = stored_page.content
        steps.append(("exclude" in content["data"], "model" in content, "r_e" in content["data"]))
    assert steps == [(False, True, True), (False, False, True), (False, False, False)]
