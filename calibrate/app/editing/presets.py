"""The statistics of Annex E, written into a study. What the user has typed stays."""

from collections.abc import Iterator
from contextlib import contextmanager

from calibrate.app.studies.document import Keys, StudyDocument
from calibrate.errors import InputError, check_choice
from calibrate.models.steel import ANNEX_E_STANDING, annex_e_statistics

PRESET_GRADES = ("S235", "S275", "S355", "S420", "S460")
_ALTERNATIVES = {"cov": "sd", "mean_to_nominal": "nominal"}
"""What a preset gives, and what a variable may state in its place."""


def take_preset(document: StudyDocument, grade: str, names: list[str]) -> None:
    """Fill the empty fields of the variables among `names`, and those that an earlier preset filled."""
    check_choice("The preset", grade, PRESET_GRADES)
    statistics = annex_e_statistics(grade)
    if not (chosen := [name for name in names if name in statistics]):
        raise InputError(f"Annex E gives {', '.join(statistics)}, and the rule reads none of these names.")
    for name in chosen:
        variable, earlier = document.variable_keys(name), preset_keys(document, name)
        for key, other in _ALTERNATIVES.items():
            if (*variable, key) in earlier or all(document.get(*variable, own) is None for own in (key, other)):
                document.put((*variable, key), getattr(statistics[name], key))
    if ANNEX_E_STANDING not in _note(document):
        document.put(("note",), f"{_note(document)}\n\n{ANNEX_E_STANDING}".strip())
    _drop_an_idle_note(document)


def preset_keys(document: StudyDocument, name: str) -> list[Keys]:
    """Return where a variable still has a value that a preset gave it."""
    if ANNEX_E_STANDING not in _note(document):
        return []
    variable = document.variable_keys(name)
    statistics = [own for grade in PRESET_GRADES if (own := annex_e_statistics(grade).get(name))]
    return [
        (*variable, key)
        for key in _ALTERNATIVES
        if document.get(*variable, key) in [getattr(s, key) for s in statistics]
    ]


@contextmanager
def keeping_the_note_true(document: StudyDocument) -> Iterator[None]:
    """The note on Annex E goes with the last of its statistics."""
    had_statistics = _has_statistics(document)
    yield
    if had_statistics:
        _drop_an_idle_note(document)


def _drop_an_idle_note(document: StudyDocument) -> None:
    if not _has_statistics(document):
        document.put(("note",), _note(document).replace(ANNEX_E_STANDING, "").strip())


def _has_statistics(document: StudyDocument) -> bool:
    return any(preset_keys(document, name) for name in annex_e_statistics(PRESET_GRADES[0]))


def _note(document: StudyDocument) -> str:
    return str(document.get("note") or "")
