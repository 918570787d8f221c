"""Who made each test: the column under laboratory in [data], or one that looks as if it belonged there."""

import re
from collections.abc import Iterator

import numpy as np

from calibrate.arrays import Array, Labels
from calibrate.diagnostics.specimens import OneWay, encode
from calibrate.errors import Notice
from calibrate.evidence.governing.clusters import FEWEST_DEGREES
from calibrate.output.text import count
from calibrate.remedies import Remedy
from calibrate.study.data.labels import column_of
from calibrate.study.data.selection import Selection
from calibrate.study.settings import Study
from calibrate.tables import Column

UNNAMED = "(blank)"
_LIKE_A_LABORATORY = re.compile(
    r"(?<![a-z])(labs?|refs?|study|studies|source|papers?|autor(en)?|quelle|forscher)(?![a-z])"
    r"|labor|author|auteur|referen|researcher|investigator|institut|publication|citation|programm?e|campaign",
    re.IGNORECASE,
)


def laboratories(study: Study, selection: Selection) -> Labels | None:
    """Return each test's laboratory. Tests without one count as one laboratory, which is on the safe side."""
    if (column := _column(study, selection)) is None:
        return None
    labels = selection.labels(column)
    return np.where(labels == "", UNNAMED, labels)


def laboratory_notices(study: Study, selection: Selection, errors: Array) -> Iterator[Notice]:
    """`errors` are the tests' ln(r_e/r_t), less what the model's terms explain."""
    if (column := _column(study, selection)) is None:
        yield from _suggestion(study, selection, errors)
        return
    labels = selection.labels(column)
    yield from column.labels()[1]
    if blanks := np.count_nonzero(labels == ""):
        message = f"{column.name} is empty for {count(int(blanks), 'test')}. They count as one laboratory."
        yield Notice("laboratory-blank", f"{message} Fill in the column.")
    if (number := len(set(labels))) <= FEWEST_DEGREES:
        unknown = (
            "All tests come from one laboratory, so the governing factor cannot allow for differences between them."
            if number == 1
            else f"{number} laboratories say little of the differences between laboratories. The governing factor "
            f"takes the fractile factor for {FEWEST_DEGREES + 1}, the fewest in Table D2, and may be too low."
        )
        yield Notice("few-laboratories", f"{unknown} Add tests from other laboratories.")


def _column(study: Study, selection: Selection) -> Column | None:
    name = study.data.laboratory
    return column_of(selection.loaded, name, "data.laboratory") if name else None


def _suggestion(study: Study, selection: Selection, errors: Array) -> Iterator[Notice]:
    table, study = selection.loaded.table, study
    named = (study.data.id, study.data.specimen, *study.data.group_by, *(study.diagnostics.categories or ()))
    taken = [table.find(name) for name in named if name]
    found = {}
    for column in table.columns:
        if column not in taken and _LIKE_A_LABORATORY.search(column.name):
            values, codes = errors, encode(selection.labels(column))[0]
            if selection.specimens is not None:  # repeats on a specimen would pass for a laboratory's error
                _, first, specimens = np.unique(encode(selection.specimens)[0], return_index=True, return_inverse=True)
                values, codes = OneWay.of(errors, specimens).means, codes[first]
            if (analysis := OneWay.of(values, codes)).p <= study.diagnostics.significance:
                found[column.name] = analysis
    if found:
        name = min(found, key=lambda name: found[name].p)
        yield Notice(
            "laboratory-not-named",
            f"The results differ by {name}, which holds {100 * found[name].correlation:.0f} % of the variance. The "
            "governing factor does not allow for that.",
            Remedy("If it says who made the test, use", "data.laboratory", name),
        )
