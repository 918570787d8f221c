"""The engine's messages in the page's terms. Only words change here: where a message goes follows from its key."""

import re
from dataclasses import dataclass

from calibrate.app.reading import QUESTIONS
from calibrate.errors import InputError

_UNIT_FIELD = "the field under its letter, on the Tests screen"
_LONGEST_OPENING = 200
_PAGE_TERMS = {
    r"(?:Choose one with|`calibrate inspect` lists the columns of each;) --sheet .*": "Choose one.",
    r"(?:give|name) it with --header-row \(header_row in a study\)": "choose it as the header row",
    r"Correct --header-row \(header_row in a study\)": "Choose another header row",
    r"`calibrate inspect` shows it with --header-row (\d+);.*": r"Choose header row \1 to confirm it.",
    r"give --decimal point or --decimal comma \(decimal in a study\)": "choose the decimal mark on the Tests screen",
    r"(?:give its|name its code page with) --encoding \(encoding in a study\)": "choose its encoding under Tests",
    r'--unit ".*?", or units in (?:a|the) study': f"use {_UNIT_FIELD}",
    r"with --unit \(units in a study\)": f"in {_UNIT_FIELD}",
    r'units = \{ .*? \}(?:, or --unit ".*?")?': f"use {_UNIT_FIELD}",
    r"Add a column of that name to .*?, or a (?:table \[variables\.[^\]]*\]|key under \[model\][^.]*\.[^\]]*\])": (
        "Choose its column, or give a value"
    ),
    r" (?:See )?`calibrate models[^`]*`(?: shows other ways)?\.": "",
    r"Confirm it with \[variables\.[^\]]*\] column = .*": "Check that on the Rule screen.",
    r'(If it is \w+), write \[variables\.\w+\] column = ".*?"': r"\1, choose that column on the Rule screen",
    r'write \[variables\.\w+\] (?:column = ".*?"|value = 1)': r"\g<0> in the study's file",
    r"give the number a name under \[variables\]": "write a name in its place, and give its value on the Rule screen",
    r"under \[variables\.[^\]]*\]": "on the Rule screen",
    r"\[variables\.[^\]]*\] says": "the table of scatter says",
    r"Say which unit this number has: unit = \"(.*?)\"": r"Write the number with its unit, as in 1 \1",
    r"give its id and a reason under \[data\.exclude\]": "click it in a plot",
    r"(\([\d,]+ repeats?\)): .*": r"\1. They are named at the top of this screen.",
    r" If it is still among the tests, correct its cells under .*": " If it is still there, leave it out again.",
    r"(?:If these are the right ones, write|To say which you mean, replace its entry) under \[data\.exclude\].*": (
        "The page keeps them the same tests when you bring another file."
    ),
    r"the column in group_by": "groups by that column",
    r'Choose critical_moment = "solver"': 'Choose the critical moment "solver" on the Rule screen',
    r"(?:under|from) \[(?:annex_d|data|reliability|simulation)\]": r"\g<0> in the study's file",
    r"a valid number, unable to parse string as a number": "a number",
    r"or remove \[fit\]": "or choose no fit on the Rule screen",
    r"Add gamma_M_star = 1\.1, say, under \[fit\]": "Give a proposed factor on the Result screen",
    r"with model\.unit": 'in the field "Unit of r_t"',
    r"with data\.result_unit": 'in the field "Show results in"',
}


@dataclass(frozen=True)
class Problem:
    text: str
    key: str = ""
    """The study's key, which leads to the field."""

    @classmethod
    def of(cls, error: InputError) -> "Problem":
        text = in_page_terms(error.problem)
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


def in_page_terms(message: str) -> str:
    for pattern, words in _PAGE_TERMS.items():
        message = re.sub(pattern, words, message)
    return message
