"""What changed between two results, each given as the content of its results.json."""

import codecs
import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from pydantic_core import from_json

from calibrate.annex_d.resistance import DesignValues, Sample, design_values
from calibrate.arrays import require_memory
from calibrate.curves.symbols import BEAM_SYMBOLS
from calibrate.errors import InputError
from calibrate.settings.validation import check_format
from calibrate.study.conclusion.change import change_by_cause
from calibrate.study.data.identity.names import is_number, is_row_number, spelling
from calibrate.study.data.labels import OVERALL, UNGROUPED
from calibrate.study.settings import AnnexDSettings, Study

Document: TypeAlias = Mapping[str, Any]
Test: TypeAlias = Mapping[str, Any]
RESULTS_FILE = "results.json"
_MEMORY_PER_BYTE = 6
_FEWEST_REVISED = 3
_STATISTICS = ("n", "b", "V_delta", "gamma_M", "gamma_M_star")


@dataclass(frozen=True)
class Difference:
    name: str
    before: Any
    after: Any


@dataclass(frozen=True)
class GroupChange:
    name: str
    before: Mapping[str, Any] | None
    """n, b, V_delta, gamma_M, gamma_M_star, governing, alpha, fitted_alpha, proposed, and holds by Annex D alone.

    None without the group.
    """
    after: Mapping[str, Any] | None
    parts: Mapping[str, float] | None
    """The change in γ_M*, by cause: b, scatter, n, other. They add up to it."""
    below_old_r_k: Sequence[str]
    """New tests below the r_k that the old b, V_δ and n give them."""
    below_old_r_d: Sequence[str]


@dataclass(frozen=True)
class ConclusionChange:
    sentences: Sequence[str]
    """The conclusion of the later result, word for word."""
    before: Mapping[str, Any] | None
    """gamma_M_star, reason, proposed and holds; None for a result of version 1.0, which has no conclusion."""
    after: Mapping[str, Any] | None
    causes: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """What each cause adds to the governing factor, before and after."""
    method_changed: bool = False
    """Whether the earlier factor came from the stepwise model of version 1.1.0."""


@dataclass(frozen=True)
class Comparison:
    conclusion: ConclusionChange
    added: Sequence[str]
    removed: Sequence[str]
    changed: Sequence[str]
    changes: Sequence[Sequence[Difference]]
    """For each of `changed`, what differs: r_e in the new result's unit, and inputs in N, mm and MPa."""
    settings: Sequence[Difference]
    groups: Sequence[GroupChange]
    below_old_r_k: Sequence[str]
    """New tests below the old value of their group or, where that had none, of all the old tests together."""
    below_old_r_d: Sequence[str]
    unchecked: Sequence[str]
    """New tests for which the old result has no such value."""
    alpha_symbol: str = BEAM_SYMBOLS.alpha
    """As the later result writes it."""


def load_results(path: Path) -> Document:
    """Read a results.json, or the one in a folder of outputs."""
    file = path / RESULTS_FILE if path.is_dir() else path
    try:
        document = parse_json(file.read_bytes().removeprefix(codecs.BOM_UTF8))
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. Name a folder that a run wrote, or its {RESULTS_FILE}.") from None
    except ValueError:
        document = None
    if isinstance(document, dict):
        check_format(document, str(file))
    if not isinstance(document, dict) or not {"groups", "settings", "unit_factor"} <= document.keys():
        raise InputError(f"{file} is not the result of a run. Name a folder that a run wrote, or its {RESULTS_FILE}.")
    if not document["groups"]:
        raise InputError(f"{file} holds no tests. Run its study again.")
    return document


def parse_json(text: bytes) -> Any:
    require_memory(_MEMORY_PER_BYTE * len(text))
    return from_json(text)


def compare_results(old: Document, new: Document) -> Comparison:
    try:
        return _compare(old, new)
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(f"One of the two {RESULTS_FILE} files is damaged ({error!r}). Run its study again.") from None


def _compare(old: Document, new: Document) -> Comparison:
    before, after = _tests(old, new["unit_factor"]), _tests(new, new["unit_factor"])
    if not (before and after):
        raise InputError(f"The {'later' if before else 'earlier'} {RESULTS_FILE} holds no tests. Run its study again.")
    pairs, removed, added = _match(before, after)
    changes = [(b["id"], found) for a, b in pairs if (found := list(_test_differences(a, b)))]
    old_groups, new_groups = _groups(old), _groups(new)
    if bool(old.get("overall")) != bool(new.get("overall")):  # a lone group is all the tests of its run
        lone = new_groups if old.get("overall") else old_groups
        lone[OVERALL] = lone.pop(UNGROUPED) if UNGROUPED in lone else next(iter(lone.values()))
    groups = []
    for name in sorted({**new_groups, **old_groups}, key=OVERALL.__eq__):
        was, fresh = ([test for test in tests if name in (OVERALL, test["group"])] for tests in (before, added))
        groups.append(_group_change(name, old_groups.get(name), new_groups.get(name), was, fresh, old))
    checked = {group.name: group for group in groups if group.name != OVERALL and _has_factors(group.before)}
    pooled = next((group for group in groups if group.name == OVERALL and _has_factors(group.before)), None)
    below = [_below(added, checked, pooled, level) for level in ("below_old_r_k", "below_old_r_d")]
    old_settings, new_settings = (dict(flat_settings(_with_defaults(one["settings"]))) for one in (old, new))
    settings = [
        Difference(key, old_settings.get(key), new_settings.get(key))
        for key in {**new_settings, **old_settings}
        if old_settings.get(key) != new_settings.get(key)
    ]
    return Comparison(
        conclusion=_conclusion_change(old, new),
        added=[test["id"] for test in added],
        removed=[test["id"] for test in removed],
        changed=[name for name, _ in changes],
        changes=[found for _, found in changes],
        settings=settings,
        alpha_symbol=((new.get("model") or {}).get("symbols") or {}).get("alpha", BEAM_SYMBOLS.alpha),
        groups=groups,
        below_old_r_k=below[0],
        below_old_r_d=below[1],
        unchecked=[] if pooled else [test["id"] for test in added if test["group"] not in checked],
    )


def _conclusion_change(old: Document, new: Document) -> ConclusionChange:
    earlier, later = old.get("conclusion") or {}, new.get("conclusion") or {}
    sentences, method_changed = later.get("sentences", []), bool(earlier) and ("basis" in earlier) != ("basis" in later)
    causes = change_by_cause(old, new)
    return ConclusionChange(list(map(str, sentences)), _conclusion(old), _conclusion(new), causes, method_changed)


def _conclusion(document: Document) -> dict[str, Any] | None:
    if not (conclusion := document.get("conclusion")):
        return None
    return {key: conclusion[key] for key in ("gamma_M_star", "reason", "proposed", "holds")}


def _with_defaults(settings: Document) -> Document:
    """A key that an earlier version did not have is no change while it keeps its default.

    Nor are the cells of an excluded test, which only say how it is found.
    """
    try:
        study = Study.model_validate(settings)
    except ValueError:
        return settings
    content = study.model_dump(mode="json", exclude_none=True)
    content["data"]["exclude"] = study.data.reasons
    return content


def _has_factors(summary: Document | None) -> bool:
    return summary is not None and summary["gamma_M_star"] is not None


def _below(
    added: Sequence[Test], checked: Mapping[str, GroupChange], pooled: GroupChange | None, level: str
) -> list[str]:
    low = {name: set(getattr(group, level)) for name, group in checked.items()}
    otherwise = set(getattr(pooled, level, ()))
    return [test["id"] for test in added if test["id"] in low.get(test["group"], otherwise)]


def _groups(document: Document) -> dict[str, Document]:
    return {group["name"]: group for group in (*document["groups"], document.get("overall")) if group}


def _tests(document: Document, unit_factor: float) -> list[Test]:
    scale = document["unit_factor"] / unit_factor
    return [
        {"group": group["name"], "id": test["id"], "inputs": test["inputs"], "V_rt": test["V_rt"]}
        | {key: test[key] * scale for key in ("r_e", "r_t", "g_mean", "g_nominal")}
        for group in document["groups"]
        for test in group["tests"]
    ]


def _rounded(value: Any) -> Any:
    return f"{value:.9g}" if isinstance(value, float) else value


def _match(before: list[Test], after: list[Test]) -> tuple[list[tuple[Test, Test]], list[Test], list[Test]]:
    """Pair tests by their contents, then the changed ones by id. Return the pairs, and what is left of each side."""
    shared = sorted(before[0]["inputs"].keys() & after[0]["inputs"].keys())
    pairs: list[tuple[Test, Test]] = []

    def inputs(test: Test) -> Hashable:
        return tuple(_rounded(test["inputs"][name]) for name in shared)

    def result(test: Test) -> Hashable:
        return f"{test['r_e']:.9g}"

    def content(test: Test) -> Hashable:
        return result(test), inputs(test)

    def name(test: Test) -> Hashable:
        return None if is_row_number(test["id"]) else spelling(test["id"])

    def pair_by(key: Callable[[Test], Hashable]) -> None:
        nonlocal before, after
        waiting: dict[Hashable, deque[Test]] = defaultdict(deque)
        for test in before if after else ():
            waiting[key(test)].append(test)
        waiting.pop(None, None)
        if waiting:
            pairs.extend((twins.popleft(), test) for test in after if (twins := waiting.get(key(test))))
            paired = {id(test) for pair in pairs for test in pair}
            before, after = ([test for test in side if id(test) not in paired] for side in (before, after))

    pair_by(lambda test: (test["id"], content(test)))
    pair_by(lambda test: (test["group"], content(test)))
    pair_by(content)
    renamed = sum(old["id"] != new["id"] and name(old) != name(new) for old, new in pairs)
    pair_by(lambda test: name(test) and (name(test), result(test)))
    # Where the tests were numbered anew, an id says nothing. A mere number never says enough.
    if 2 * renamed <= len(pairs):
        pair_by(lambda test: name(test) and (name(test), inputs(test)))
        pair_by(lambda test: None if is_number(test["id"]) else name(test))
    # Revised predictions leave only the result to go by. One equal result may be chance, but most are not.
    results = Counter(map(result, before)) & Counter(map(result, after))
    if results.total() >= _FEWEST_REVISED and 2 * results.total() > min(len(before), len(after)):
        pair_by(result)
    return pairs, before, after


def _test_differences(old: Test, new: Test) -> Iterator[Difference]:
    if all(old[key] == new[key] for key in ("r_e", "inputs", "group")):
        return
    values = [("r_e", old["r_e"], new["r_e"])]
    values += [(name, old["inputs"][name], value) for name, value in new["inputs"].items() if name in old["inputs"]]
    if UNGROUPED not in (old["group"], new["group"]) and old["group"].count(" / ") == new["group"].count(" / "):
        values.append(("group", old["group"], new["group"]))
    for name, before, after in values:
        are_numbers = isinstance(before, float) and isinstance(after, float)
        if before != after and not (are_numbers and math.isclose(before, after)):
            yield Difference(name, before, after)


def flat_settings(settings: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(settings, list) and any(isinstance(entry, dict) for entry in settings):
        settings = {str(number): entry for number, entry in enumerate(settings, start=1)}
    if isinstance(settings, dict):
        for name, value in settings.items():
            yield from flat_settings(value, f"{key}.{name}" if key else name)
    elif settings not in (None, [], ""):
        yield key, settings


def _summary(group: Document | None) -> dict[str, Any] | None:
    if group is None:
        return None
    verdict = group.get("verdict") or {}
    return {key: group[key] for key in _STATISTICS} | {
        "governing": (group.get("governing") or {}).get("gamma_M_star"),
        "alpha": (group.get("curve") or {}).get("alpha"),
        "fitted_alpha": (group.get("fit") or {}).get("alpha"),
        "proposed": verdict.get("proposed"),
        "holds": verdict.get("holds"),
    }


def _sample(tests: Sequence[Test]) -> Sample:
    return Sample(*(np.array([test[key] for test in tests]) for key in ("r_e", "r_t", "g_mean", "g_nominal", "V_rt")))


def _group_change(
    name: str,
    before: Document | None,
    after: Document | None,
    was: Sequence[Test],
    added: Sequence[Test],
    old: Document,
) -> GroupChange:
    if before is None or after is None or before["gamma_M_star"] is None:
        return GroupChange(name, _summary(before), _summary(after), None, [], [])
    fractiles = AnnexDSettings(**old["settings"]["annex_d"]).rules().fractiles

    def values(sample: Sample, b: Document, V_delta: Document, n: Document) -> DesignValues:
        size = n.get("series_size") or n["n"]
        return design_values(sample, b=b["b"], V_delta=V_delta["V_delta"], n=size, fractiles=fractiles)

    parts = None
    if after["gamma_M_star"] is not None:
        # The old tests take the new b, then the new V_δ, then the new n.
        stages = [(after, before, before), (after, after, before), (after, after, after)]
        old_sample = _sample(was)
        factors = [float(values(old_sample, *stage).gamma_M_star.mean()) for stage in stages]
        steps = np.diff([before["gamma_M_star"], *factors, after["gamma_M_star"]])
        parts = dict(
            zip(("b", "scatter", "n", "other"), np.where(np.abs(steps) < 1e-12, 0, steps).tolist(), strict=True)
        )
    fresh = _sample(added)
    limits = values(fresh, before, before, before)
    below_k, below_d = (
        [added[at]["id"] for at in np.flatnonzero(fresh.r_e < r).tolist()] for r in (limits.r_k, limits.r_d)
    )
    return GroupChange(name, _summary(before), _summary(after), parts, below_k, below_d)
