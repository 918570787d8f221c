"""Where the page sets each key of a study. A key that is not named here has a field made from its declaration."""

from collections.abc import Sequence

from calibrate.study.settings import FileSettings

SETTINGS_HEADING = "All settings"
_READING = tuple(FileSettings.model_fields)
HAND_MADE = {
    **{f"data.{key}": "Tests" for key in (*_READING, "repeats")},
    **{f"data.sources.{key}": "Tests" for key in _READING},
    **{f"data.{key}": "Rule" for key in ("r_e", "id", "specimen", "where", "result_unit", "exclude")},
    "title": "Rule",
}
"""The keys that have only a field of their own, with its screen."""
SHORTCUTS = {"data.group_by": "Rule", "model.unit": "Rule", "proposal.gamma_M": "Result"}
"""The keys that have a field of their own as well."""
_NEVER = ("format", "model.python", "models.python")


def is_generated(path: Sequence[object]) -> bool:
    dotted = ".".join(part for part in path if isinstance(part, str))
    return not any(f"{dotted}.".startswith(f"{key}.") for key in (*HAND_MADE, *_NEVER))


def is_fixed(path: Sequence[object]) -> bool:
    """Tell whether a table comes and goes by other means than its generated fields: the rule, and the files."""
    return list(path) in (["data"], ["model"]) or (list(path[:2]) == ["data", "sources"] and len(path) <= 3)
