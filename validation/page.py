"""The validation page of the manual."""

import importlib
import math
import pkgutil
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

from validation.checks import Check, Topic

_FIRST = ("annex_d", "nguyen", "mechanics")
_FOLDED_FROM = 30
_INTRODUCTION = """# Validation

`python -m validation` writes this page from the code, and the tests hold every tolerance on it.

*Reference* is an independent value: a closed form, another program or a separate calculation. *Printed* is what the
publication says. The difference is from the reference or, failing one, from the printed value. A row without a
tolerance is a comparison that the text explains, not a test.
"""


def builders() -> list[Callable[[], Topic]]:
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name != "__main__"]
    names.sort(key=lambda name: next((at for at, first in enumerate(_FIRST) if name.startswith(first)), len(_FIRST)))
    return [build for name in names for build in getattr(importlib.import_module(f"validation.{name}"), "TOPICS", ())]


@cache
def topic(build: Callable[[], Topic]) -> Topic:
    return build()


def page() -> str:
    topics = [topic(build) for build in builders()]
    anchors = (re.sub(r"[^\w\- ]", "", each.title.lower()).replace(" ", "-") for each in topics)
    contents = "".join(f"- [{each.title}](#{anchor})\n" for each, anchor in zip(topics, anchors, strict=True))
    return "\n".join([_INTRODUCTION, contents, *map(_section, topics)])


def _section(each: Topic) -> str:
    header = ["| Case | Ours | Reference | Printed | Difference | Tolerance |", "| --- |" + " ---: |" * 5]
    table = "\n".join([*header, *map(_row, each.checks)])
    if len(each.checks) >= _FOLDED_FROM:
        table = f"<details><summary>{len(each.checks)} values</summary>\n\n{table}\n\n</details>"
    return f"## {each.title}\n\n{each.text.strip()}\n\n{table}\n"


def _row(check: Check) -> str:
    difference = (
        f"{100 * (check.ours / check.target - 1):+z.1f} %" if check.target and math.isfinite(check.ours) else ""
    )
    tolerance = f"{100 * check.relative:g} %" if check.relative is not None else _number(check.absolute, 2)
    case = check.case.replace("|", r"\|").replace("*", r"\*")
    cells = (case, _number(check.ours), _number(check.reference), _number(check.printed), difference, tolerance)
    return "| " + " | ".join(cells) + " |"


def _number(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return ""
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.{digits}g}"
