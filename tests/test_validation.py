import os
import shutil
from dataclasses import replace
from itertools import zip_longest

import pytest

from validation.checks import Check, Topic
from validation.page import PATH, builders, page, stored_results, topic
from validation.shells_short_beams import repeated_results, results
from validation.stored import FOLDER

NOISE = 2e-5
"""By how much, relatively, a computed value may differ between platforms."""


def nudged(topics, factor):
    def moved(check):
        return replace(check, ours=check.ours * factor, reference=check.reference and check.reference / factor)

    return [replace(each, checks=[moved(check) for check in each.checks]) for each in topics]


def stale_lines(written, topics):
    """Return the lines with a cell that the topics do not give, even where noise rounds a number the other way."""
    pages = [written, *(page(nudged(topics, factor)) for factor in (1 - NOISE, 1, 1 + NOISE))]
    stale = []
    for lines in zip_longest(*(text.splitlines() for text in pages), fillvalue=""):
        if any(cell not in allowed for cell, *allowed in zip_longest(*(line.split("|") for line in lines))):
            stale.append(lines[0])
    return stale


@pytest.mark.parametrize("build", builders(), ids=lambda build: f"{build.__module__}.{build.__name__}")
def test_outside_values_are_met(build):
    checks = topic(build).checks
    assert checks
    assert [check for check in checks if check.failed] == []


def test_the_page_is_up_to_date():
    stale = stale_lines(PATH.read_text(encoding="utf-8"), [topic(build) for build in builders()])
    assert stale[:3] == [], "run: python -m validation"


def example(ours=1.2, text="Within 3 %.", **tolerance):
    return [Topic("Example", text, [Check("A case", ours, reference=1.25, **tolerance)])]


@pytest.mark.parametrize(
    "changed", [example(1.3), example(1.201), example(text="Within 4 %."), example(absolute=0.1), example() * 2, []]
)
def test_any_change_makes_the_page_stale(changed):
    assert stale_lines(page(example()), changed)


def test_noise_in_the_last_digit_does_not():
    written, noisy = page(example(1.2345001)), example(1.2344999)
    assert written != page(noisy)
    assert stale_lines(written, noisy) == []


def test_a_topic_without_a_tolerance_is_shown_as_a_comparison():
    assert "### Example" in page(example()).split("## Comparisons")[1]
    assert "### Example" in page(example(at_most=1.5)).split("## Comparisons")[0]


@pytest.mark.parametrize("tolerance", [{"absolute": 0.06}, {"relative": 0.05}, {"at_most": 1.3}])
def test_a_check_can_fail(tolerance):
    failed = [Check("A case", ours, reference=1.25, **tolerance).failed for ours in (1.2, 1.4, float("nan"))]
    assert failed == [False, True, True]


def test_a_check_with_two_limits_can_fail_on_either_side():
    assert [Check("A case", ours, at_least=0.8, at_most=1.5).failed for ours in (0.7, 1, 1.6)] == [True, False, True]


def test_each_stored_file_has_one_calculation():
    assert sorted(FOLDER.glob("*.json")) == sorted(stored.path for stored in stored_results())


@pytest.mark.parametrize(
    "stored",
    [
        pytest.param(stored, id=stored.name, marks=pytest.mark.shell_studies if stored.program else pytest.mark.slow)
        for stored in stored_results()
    ],
)
def test_stored_results_are_repeated(stored):
    if stored.program and not shutil.which(stored.program):
        pytest.skip(f"{stored.program} is not installed")
    if stored.variable and stored.variable not in os.environ:
        pytest.skip(f"{stored.variable} is not set")
    assert stored.compute() == pytest.approx(stored.read(), rel=stored.relative, abs=stored.absolute)


@pytest.mark.shell_studies
@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_the_plan_for_short_beams_gives_its_stored_results():
    assert list(repeated_results()["chi_sim"]) == pytest.approx(list(results()["chi_sim"]), rel=5e-3)
