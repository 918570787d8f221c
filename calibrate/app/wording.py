"""Errors and warnings on the page, where a remedy is a field."""

import re
from dataclasses import dataclass

from calibrate.app.notation import text_of
from calibrate.app.reach import HAND_MADE, SETTINGS_HEADING, SHORTCUTS, is_generated
from calibrate.app.studies.reading import QUESTIONS
from calibrate.errors import InputError, Notice, message_of
from calibrate.remedies import Remedy, as_key
from calibrate.settings.keys import Shape, labels_along, shape_at
from calibrate.study.settings import Study

_LONGEST_OPENING = 200
_OWN_REMEDIES = {
    "data.exclude": "To leave a test out, click it in a plot.",
    "data.repeats": "Say at the top of this screen whether they count.",
    "data.sources.columns": "On the Tests screen, say under each of its columns which one of the first file it is.",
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
    if not (place := _field_of(remedy.key)):
        return f"{as_key(remedy)[:-1]} in the study's file."
    if remedy.value is None:
        return f"{remedy.lead} {place}."
    typed = text_of(remedy.value, shape_at(Study, remedy.key.split(".")) or Shape(str))
    return f'{remedy.lead} "{typed}" as {place}.'


def label_of(key: str) -> str:
    """Return a key such as "data.sources.1.file" in the words of the fields."""
    return " › ".join(labels_along(Study, key))


def _field_of(key: str) -> str:
    *tables, label = labels_along(Study, key)
    match key.split("."):
        case ["variables", name, own] if own not in ("by", "correlation"):
            return f"{label if own == 'cov' else label.lower()} for {name} on the Rule screen"
    if screen := HAND_MADE.get(key) or SHORTCUTS.get(key):
        return f'the field "{label}" on the {screen} screen'
    if not is_generated(key.split(".")):
        return ""
    return f'the field "{label}" on the Rule screen, under {" › ".join([SETTINGS_HEADING, *tables])}'
