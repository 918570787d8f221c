"""Why the governing factor changed between two results, each given as the content of its results.json."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from calibrate.evidence.governing.causes import WORDINGS

_FLOOR = "Not below Annex D or its subsets"


def change_by_cause(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    """Return what each cause added to the factor before and after, by its label. Annex D's factor comes first.

    It is empty unless both have a governing factor by today's method.
    """
    before, after = _additions(old), _additions(new)
    return {label: (before.get(label, 0.0), after.get(label, 0.0)) for label in after | before if before and after}


def _additions(document: Mapping[str, Any]) -> dict[str, float]:
    conclusion = document.get("conclusion") or {}
    if "basis" not in conclusion or (conclusion["governing"] or {}).get("gamma_M_star") is None:
        return {}
    additions: dict[str, float] = defaultdict(float)
    factor = 0.0
    for step in conclusion["governing"]["steps"]:
        label = WORDINGS[step["cause"]].label.format(subject=step["subject"])
        additions[_FLOOR if step["cause"].endswith("-floor") else label] += step["gamma_M_star"] - factor
        factor = step["gamma_M_star"]
    return additions
