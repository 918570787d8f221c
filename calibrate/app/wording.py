"""Errors and warnings on the page, where a remedy is a field."""

import re
from dataclasses import dataclass

from calibrate.app.studies.reading import QUESTIONS
from calibrate.errors import InputError, Notice, message_of
from calibrate.remedies import Remedy, as_key, toml_value
from calibrate.settings.keys import declared_key
from calibrate.study.settings import Study

_LONGEST_OPENING = 200
_SCREENS = {
    "Tests": ("data.sheet", "data.header_row", "data.decimal", "data.separator", "data.encoding"),
    "Rule": ("data.id", "data.specimen", "data.group_by", "data.where", "data.result_unit", "model.unit"),
    "Result": ("proposal.gamma_M",),
}
"""The keys that have a field, by its screen."""
_OWN_REMEDIES = {
    "data.exclude": "To leave a test out, click it in a plot.",
    "data.repeats": "Say at the top of this screen whether they count.",
}


@dataclass(frozen=True)
class FormError:
    text: str
    key: str = ""
    """The study's key, which leads to the field."""

    @classmethod
    def of(cls, error: InputError) -> "FormError":
        text = message_of("", error.problem, error.remedies, as_field)
        return cls(text.replace("the ", "The ", 1) if text.startswith("the ") else text, error.key)

    @property
    def screens(self) -> list[str]:
        """Return the screens on which it may be mended."""
        if not self.key:
            return ["tests", "rule"]
        return ["tests"] if self.key in QUESTIONS else ["rule"]


def opening(message: str) -> str:
    """Return the first sentence, and as many more as fit into a few lines."""
    ends = [found.end() for found in re.finditer(r"\.(?= [A-Z])|$", message)]
    return message[: max(end for end in ends if end <= max(_LONGEST_OPENING, ends[0]))]


def in_page_terms(message: Notice | InputError) -> str:
    return message_of(message.place, message.problem, message.remedies, as_field)


def as_field(remedy: Remedy) -> str:
    if own := _OWN_REMEDIES.get(remedy.key) or _OWN_REMEDIES.get(remedy.table):
        return own
    if remedy.key == "data.units":
        return f"{remedy.lead} the field under the column's letter, on the Tests screen."
    if remedy.key.startswith("variables."):
        place = f"{_label(remedy.key).lower()} for {remedy.table.removeprefix('variables.')} on the Rule screen"
    elif screen := next((screen for screen, keys in _SCREENS.items() if remedy.key in keys), None):
        place = f'the field "{_label(remedy.key)}" on the {screen} screen'
    else:
        return f"{as_key(remedy)[:-1]} in the study's file."
    return (
        f"{remedy.lead} {place}." if remedy.value is None else f"{remedy.lead} {toml_value(remedy.value)} as {place}."
    )


def _label(key: str) -> str:
    return declared_key(Study, key).label
