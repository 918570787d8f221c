from pathlib import Path

import pytest

from validation.page import builders, topic


@pytest.mark.parametrize("build", builders(), ids=lambda build: f"{build.__module__}.{build.__name__}")
def test_outside_values_are_met(build):
    checks = topic(build).checks
    assert checks
    assert [c for c in checks if c.tolerance is not None and not abs(c.ours - c.target) <= c.tolerance] == []


def test_the_manual_has_every_topic_and_case():
    written = (Path(__file__).parents[1] / "docs" / "validation.md").read_text(encoding="utf-8").replace("\\", "")
    for found in map(topic, builders()):
        lacking = [text for text in (found.title, *(check.case for check in found.checks)) if text not in written]
        assert lacking == [], "run: python -m validation"
