"""What each row of the table is called: its id, its group and its specimen."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from calibrate.arrays import Indices, Labels, Mask
from calibrate.errors import InputError, Notice, listing
from calibrate.study.loaded import LoadedStudy
from calibrate.tables import Column
from calibrate.tables.numbers import LABEL_LIKE_A_GAP

UNGROUPED = "all"
"""The name of the one group of a study without group_by."""
OVERALL = "All tests"


def column_of(loaded: LoadedStudy, name: str, key: str) -> Column:
    try:
        return loaded.table.column(name)
    except InputError as error:
        raise loaded.error(key, error.statement, *error.remedies) from None


def row_ids(loaded: LoadedStudy) -> Labels:
    """Return each row's id, or its number where it has none."""
    table, name = loaded.table, loaded.study.data.id
    prefixes = [f"{reading.title}, " if len(table.readings) > 1 else "" for reading in table.readings]
    ids = np.array(
        [
            f"{prefixes[part]}row {row}"
            for part, row in zip(table.part.tolist(), table.row_numbers.tolist(), strict=True)
        ],
        dtype=object,
    )
    if name is None:
        return ids
    written = column_of(loaded, name, "data.id").text
    return np.where(_names_none(written), ids, written)


def _names_none(names: Labels) -> Mask:
    """NA on several rows is a gap, and does not make them one test or one specimen."""
    is_doubtful = names == LABEL_LIKE_A_GAP
    return np.asarray((names == "") | (is_doubtful & (is_doubtful.sum() > 1)))


def repeated_ids(ids: Labels) -> Iterator[Notice]:
    if repeated := [label for label, count in Counter(ids.tolist()).items() if count > 1]:
        message = (
            f"Some ids stand on several rows, and each row counts as a test: {listing(repeated)}. "
            "Check for tests entered twice."
        )
        yield Notice("duplicate-ids", message)


def group_labels(columns: list[Column], size: int) -> tuple[Labels, list[Notice]]:
    """Return each row's group: its labels in these columns, joined by slashes."""
    groups, notices = joined_labels({column.name: column.labels()[0] for column in columns}, size)
    return groups, [*(notice for column in columns for notice in column.labels()[1]), *notices]


def joined_labels(by_name: Mapping[str, Labels], size: int) -> tuple[Labels, list[Notice]]:
    """Return each row's labels, joined by slashes."""
    joined, notices = None, []
    for name, labels in by_name.items():
        if (blank := labels == "").any():
            labels = np.where(blank, "(blank)", labels)
            notices.append(
                Notice("blank-group", f'{blank.sum()} of the rows have no {name}, and are grouped as "(blank)".')
            )
        joined = labels if joined is None else joined + " / " + labels
    if joined is None:
        return np.array([UNGROUPED] * size, dtype=object), notices
    return np.where(joined == OVERALL, f'"{OVERALL}"', joined), notices


def specimen_labels(loaded: LoadedStudy, ids: Labels) -> Labels | None:
    """Return each row's specimen. A row that names none is a specimen of its own."""
    name = loaded.study.data.specimen
    if name is None:
        return None
    labels = column_of(loaded, name, "data.specimen").labels()[0]
    return np.where(_names_none(labels), ids, labels)


def rows_by_label(labels: Labels) -> dict[str, Indices]:
    """Return the rows of each label, in the order in which the labels first appear."""
    rows: dict[str, list[int]] = {}
    for row, label in enumerate(labels.tolist()):
        rows.setdefault(label, []).append(row)
    return {label: np.array(found) for label, found in rows.items()}
