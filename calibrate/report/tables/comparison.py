"""A comparison of two results, in sentences and tables."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from calibrate.errors import listing
from calibrate.output.table import ResultTable
from calibrate.output.text import count, format_needed, format_value, rounded_up
from calibrate.report.tables.results import setting_text
from calibrate.study.comparison import Comparison, ConclusionChange, GroupChange
from calibrate.study.data.labels import OVERALL

_OUTCOMES = {
    (None, True): "holds",
    (None, False): "does not hold",
    (True, True): "still holds",
    (True, False): "no longer holds",
    (False, True): "now holds",
    (False, False): "still does not hold",
}
"""By whether the same proposed factor held before, and whether it holds now."""
_ALWAYS_SHOWN = {"n": "n", "b": "b", "V_delta": "V_δ", "gamma_M": "γ_M", "gamma_M_star": "γ_M*"}
_UNSEEN = 1e-3
_UNITS_NOTE = "A changed r_e is in the result's unit, and changed inputs are in N, mm and MPa."


def comparison_sentences(comparison: Comparison) -> list[str]:
    """Return how the conclusion moved, what changed, and last what Annex D alone says of the proposal."""
    groups = [group for group in comparison.groups if group.name != OVERALL]
    return [conclusion_change(comparison.conclusion), *changed_inputs(comparison), *_proposal_sentences(groups)]


def conclusion_change(change: ConclusionChange) -> str:
    """Return how the conclusion's factor moved, and what became of the proposal."""
    before, after = change.before, change.after
    if after is None:
        return "The later result has no conclusion. Run its study again to get the governing factor."
    if before is None:
        return "The earlier result has no governing factor, so only Annex D's factors are compared."
    was, now = (
        "none" if one["gamma_M_star"] is None else format_needed(one["gamma_M_star"]) for one in (before, after)
    )
    moved = f"The factor stays at {now}." if was == now else f"The factor was {was}, and is {now}{_main_cause(change)}."
    if was == now == "none":
        moved = "The tests still give no factor."
    if after["proposed"] is None:
        return moved
    outcome = "cannot be confirmed" if after["holds"] is None else _outcome(before, after)
    return f"{moved} The proposed factor {after['proposed']:g} {outcome}."


def _main_cause(change: ConclusionChange) -> str:
    """The causes are those of the governing factor, so they are named only where they add up to the change."""
    if change.method_changed:
        return "; the two results come from versions with different methods"
    moves = {label: after - before for label, (before, after) in change.causes.items()}
    factors = [(one or {}).get("gamma_M_star") or math.nan for one in (change.before, change.after)]
    if not math.isclose(total := sum(moves.values()), factors[1] - factors[0], abs_tol=_UNSEEN):
        return ""
    label = max(moves, key=lambda label: moves[label] * total)
    return f'; the largest part of that is "{label}" ({moves[label]:+.3f})'


def _outcome(before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    held = before.get("holds") if before.get("proposed") == after["proposed"] else None
    return _OUTCOMES[held, after["holds"]]


def changed_inputs(comparison: Comparison) -> list[str]:
    """Return the sentences on the tests and the settings."""
    tests = {"Added": comparison.added, "Removed": comparison.removed, "Changed": comparison.changed}
    sentences = [f"{verb}: {count(len(ids), 'test')} ({listing(ids, 5)})." for verb, ids in tests.items() if ids]
    if not sentences:
        sentences.append("The tests are the same.")
    if comparison.settings:
        sentences.append(f"Settings changed: {listing([setting.name for setting in comparison.settings])}.")
    else:
        sentences.append("The settings are the same.")
    if len(comparison.added) > len(comparison.unchecked):
        sentences.append(f"New tests below the old r_k: {listing(comparison.below_old_r_k) or 'none'}.")
        sentences.append(f"New tests below the old r_d: {listing(comparison.below_old_r_d) or 'none'}.")
    if comparison.unchecked:
        sentences.append(f"The old result has no r_k or r_d for: {listing(comparison.unchecked, 5)}.")
    return sentences


def _proposal_sentences(groups: Sequence[GroupChange]) -> list[str]:
    names_by_outcome: dict[tuple[float, str], list[str]] = {}
    for group in groups:
        before, after = group.before or {}, group.after or {}
        if after.get("holds") is not None:
            names_by_outcome.setdefault((after["proposed"], _outcome(before, after)), []).append(group.name)
    return [
        f"By Annex D alone, the proposed factor {proposed:g} {outcome}"
        + (f" for {listing(names)}." if len(groups) > 1 else ".")
        for (proposed, outcome), names in names_by_outcome.items()
    ]


def comparison_tables(comparison: Comparison) -> list[ResultTable]:
    """Return the tables that have any rows."""
    tables = (
        build(comparison) for build in (governing_causes, before_and_after, causes, changed_settings, all_test_changes)
    )
    return [table for table in tables if not table.is_empty]


def governing_causes(comparison: Comparison) -> ResultTable:
    parts = dict(comparison.conclusion.causes)
    if parts:
        parts["Governing factor"] = (
            sum(before for before, _ in parts.values()),
            sum(after for _, after in parts.values()),
        )
    rows = [{"Cause": label, "Before": was, "After": now, "Change": now - was} for label, (was, now) in parts.items()]
    note = "The first row is Annex D's factor, and each of the next is what its cause adds. The last is their sum."
    decimals = dict.fromkeys(("Before", "After", "Change"), 3)
    return ResultTable.of("change-governing", "Why the governing factor changed", rows, note, decimals)


def before_and_after(comparison: Comparison) -> ResultTable:
    alpha = comparison.alpha_symbol
    if_known = {
        "governing": "Governing",
        "alpha": alpha,
        "fitted_alpha": f"fitted {alpha}",
        "holds": "Proposed factor holds",
    }
    labels = _ALWAYS_SHOWN | if_known
    rows: list[dict[str, Any]] = [
        {"Group": group.name, "Run": run, **{label: numbers[key] if numbers else None for key, label in labels.items()}}
        for group in comparison.groups
        for run, numbers in (("before", group.before), ("after", group.after))
    ]
    for row in rows:
        row["Governing"] = row["Governing"] and rounded_up(row["Governing"])
    note = 'All but the column "Governing" is by Annex D alone, also whether the proposed factor holds.'
    return ResultTable.of("change-factors", "Before and after", rows, note).without_empty(if_known.values())


def causes(comparison: Comparison) -> ResultTable:
    rows = [
        {
            "Group": group.name,
            "Change in γ_M*": sum(group.parts.values()),
            "From b": group.parts["b"],
            "From V_δ": group.parts["scatter"],
            "From n": group.parts["n"],
            "Other": group.parts["other"],
            "New below old r_k": len(group.below_old_r_k),
            "New below old r_d": len(group.below_old_r_d),
        }
        for group in comparison.groups
        if group.parts
    ]
    note = (
        "The old tests take the new b, then the new V_δ, then the new n. "
        "The rest comes from V_rt, from nominal values and from changed settings of Annex D."
    )
    decimals = dict.fromkeys(("Change in γ_M*", "From b", "From V_δ", "From n", "Other"), 3)
    return ResultTable.of("change-causes", "Why γ_M* changed, by Annex D alone", rows, note, decimals)


def changed_settings(comparison: Comparison) -> ResultTable:
    rows = [
        {"Key": setting.name, "Before": setting_text(setting.before), "After": setting_text(setting.after)}
        for setting in comparison.settings
    ]
    return ResultTable.of("change-settings", "Settings that changed", rows)


def changed_tests(comparison: Comparison) -> ResultTable:
    """Return the tests that both runs have, with other values."""
    return ResultTable.of("changed-tests", "Tests that changed", _changed_rows(comparison), _UNITS_NOTE)


def all_test_changes(comparison: Comparison) -> ResultTable:
    below = dict.fromkeys(comparison.below_old_r_k, "below the old r_k")
    below |= dict.fromkeys(comparison.below_old_r_d, "below the old r_d")
    rows = [
        *_changed_rows(comparison),
        *({"Test": name, "Change": "removed", "Detail": None} for name in comparison.removed),
        *({"Test": name, "Change": "added", "Detail": below.get(name)} for name in comparison.added),
    ]
    note = _UNITS_NOTE if comparison.changed else ""
    return ResultTable.of("change-tests", "Tests added, removed or changed", rows, note)


def _changed_rows(comparison: Comparison) -> list[dict[str, str | None]]:
    return [
        {
            "Test": name,
            "Change": "changed",
            "Detail": "; ".join(f"{d.name}: {_precise(d.before)} → {_precise(d.after)}" for d in differences),
        }
        for name, differences in zip(comparison.changed, comparison.changes, strict=True)
    ]


def _precise(value: object) -> str:
    return f"{value:.7g}" if isinstance(value, float) else format_value(value)
