"""The validation page of the manual. A module of this package adds to it by its lists TOPICS and STORED."""

import importlib
import math
import pkgutil
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from types import ModuleType

from validation.checks import Check, Topic
from validation.stored import Stored

PATH = Path(__file__).resolve().parents[1] / "docs" / "validation.md"
_FIRST = ("annex_d", "nguyen", "mechanics")
_FOLDED_FROM = 30
_ROUNDING_ERROR = 1e-10
_INTRODUCTION = """# Validation

**What agrees.** Every value with a tolerance on this page meets it, and the tests fail if one does not.

- Annex D agrees with its [printed tables](#table-d3-prior-knowledge) and with
  [a separate calculation of Nguyen's tests](#nguyens-tests-by-the-standard).
- [Critical moments](#elastic-critical-moments), [sections](#section-properties), [β](#reliability-index-of-r--g--q) and
  the [steel rules](#steel-beams-by-en-1993-1-12005) agree with closed forms or other programs.
- The governing factor [meets its limits for safety](#the-governing-factor-how-often-members-fall-short) on synthetic
  tests, and [stays near Annex D's](#the-governing-factor-on-public-databases) on four public databases.

**What does not agree.**

- Members [fall short too often](#the-governing-factor-how-often-members-fall-short) where the scatter changes much,
  where laboratories are not named, or where weak specimens hide among the others.
- The governing factor misses our targets for [its cost](#the-governing-factor-what-it-costs-on-sound-tests) with small
  groups or a large scatter, and for [its steadiness](#the-governing-factor-how-steady-it-is) with few specimens.
- [The recommended α](#the-recommended-rule) misses our target for safety with 12 beams, and with a strong trend.
- Our shell models [do not repeat Nguyen's](#shell-models-nguyens-buckling-loads-table-55) for his test rig, and
  [α_LT from our virtual tests](#α_lt-from-virtual-tests-beside-the-2022-rule) differs from that of EN 1993-1-1:2022.
- The FRP publications have misprints. Each topic names them, and we use the correct form.

**What is unconfirmed.** No printed copy was seen of EN 1990:2023,
[EN 1993-1-1](steel.md#how-well-the-values-are-confirmed) or
[the American standards](method.md#the-american-resistance-factor). The statistics of steel, the default loads, the
residual stresses and SAFEBRICTILE's limit are unconfirmed. So is the highest load of a
[very slender beam](#slender-beams-above-m_cr-by-beam-elements-beside-shells).

## Contents

*Reference* is an independent value: a closed form, another program or a separate calculation. *Printed* is what the
publication says. The difference is from the reference or, failing one, from the printed value.

`python -m validation` writes this page. Long results are stored in `validation/results/`, and their topics name the
command that makes them. `pytest -m slow` repeats the simulations, and `pytest -m shell_studies` the shell analyses.
"""
_CHECKS = 'A row marked "not checked" has no tolerance. It is a comparison, which the text explains.'
_COMPARISONS = "These are no checks. The two sides differ in model or method, so no tolerance follows from theory."


def _modules() -> list[ModuleType]:
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name != "__main__"]
    names.sort(key=lambda name: next((at for at, first in enumerate(_FIRST) if name.startswith(first)), len(_FIRST)))
    return [importlib.import_module(f"validation.{name}") for name in names]


def builders() -> list[Callable[[], Topic]]:
    return [build for module in _modules() for build in getattr(module, "TOPICS", ())]


def stored_results() -> list[Stored]:
    return [stored for module in _modules() for stored in getattr(module, "STORED", ())]


@cache
def topic(build: Callable[[], Topic]) -> Topic:
    return build()


def page(topics: Sequence[Topic]) -> str:
    checks = [each for each in topics if not each.is_comparison]
    comparisons = [each for each in topics if each.is_comparison]
    return "\n".join(
        [
            _INTRODUCTION,
            f"**Checks**\n\n{_contents(checks)}",
            f"**Comparisons**\n\n{_contents(comparisons)}",
            f"## Checks\n\n{_CHECKS}\n",
            *map(_section, checks),
            f"## Comparisons\n\n{_COMPARISONS}\n",
            *map(_section, comparisons),
        ]
    )


def _contents(topics: Sequence[Topic]) -> str:
    anchors = (re.sub(r"[^\w\- ]", "", each.title.lower()).replace(" ", "-") for each in topics)
    return "".join(f"- [{each.title}](#{anchor})\n" for each, anchor in zip(topics, anchors, strict=True))


def _section(each: Topic) -> str:
    rows = [_row(check) for check in each.checks]
    header = [label for label in rows[0] if any(row[label] for row in rows)]
    if each.is_comparison:
        header.remove("Tolerance")
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *([row[label] for label in header] for row in rows)]
    table = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    if len(rows) >= _FOLDED_FROM:
        table = f"<details><summary>{len(rows)} values</summary>\n\n{table}\n\n</details>"
    return f"### {each.title}\n\n{each.text.strip()}\n\n{table}\n"


def _row(check: Check) -> dict[str, str]:
    has_difference = check.target and math.isfinite(check.ours)
    return {
        "Case": check.case.replace("|", r"\|").replace("*", r"\*"),
        "Ours": _number(check.ours),
        "Reference": _number(check.reference),
        "Printed": _number(check.printed),
        "Difference": f"{100 * (check.ours / check.target - 1):+z.1f} %" if has_difference else "",
        "Tolerance": _tolerance(check),
    }


def _tolerance(check: Check) -> str:
    if check.relative is not None:
        return f"{100 * check.relative:g} %"
    if check.absolute is not None:
        return f"{check.absolute:.2g}"
    if check.at_least is not None:
        return f"{_number(check.at_least)} to {_number(check.at_most)}"
    return "not checked" if check.at_most is None else f"at most {_number(check.at_most)}"


def _number(value: float | None) -> str:
    if value is None or math.isnan(value):
        return ""
    if abs(value) < _ROUNDING_ERROR:
        return "0"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"
