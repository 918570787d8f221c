"""The column under leave_out in [fit]: tests with one label, such as a laboratory's, may share an error."""

from collections.abc import Iterator

import numpy as np

from calibrate.arrays import Labels
from calibrate.errors import Notice
from calibrate.remedies import Remedy
from calibrate.study.data.labels import column_of
from calibrate.study.data.selection import Selection
from calibrate.study.settings import Study
from calibrate.tables import Column


def left_out_labels(study: Study, selection: Selection) -> Labels | None:
    """Return each test's label. A test without one counts with its specimen, if that is named."""
    if (column := _column(study, selection)) is None:
        return None
    labels = selection.labels(column)
    return labels if selection.specimens is None else np.where(labels == "", selection.specimens, labels)


def left_out_notices(study: Study, selection: Selection) -> Iterator[Notice]:
    if (column := _column(study, selection)) is None:
        return
    table, data, labels = selection.loaded.table, study.data, selection.labels(column)
    concluded = [table.find(name) for name in (data.specimen, data.laboratory) if name]
    if column not in map(table.find, data.group_by):
        yield from column.labels()[1]
    if blanks := np.count_nonzero(labels == ""):
        message = (
            f"{column.name} is empty for {blanks} of the tests. The fit takes these to share no error, so its "
            "intervals may be too narrow and its factors too low. Fill in the column."
        )
        yield Notice("leave-out-blank", message)
    elif len(set(labels)) == 1:
        message = (
            f"All tests have the same {column.name}, so the fit cannot tell whether its constants hold for another. "
            "Add such tests, or remove leave_out."
        )
        yield Notice("leave-out-single", message)
    elif column not in concluded and len(set(labels)) < len(labels):
        message = f"The fit lets tests with the same {column.name} share an error, but the conclusion does not."
        remedy = Remedy("To allow for it there too, use", "data.laboratory", column.name)
        yield Notice("leave-out-not-concluded", message, remedy)


def _column(study: Study, selection: Selection) -> Column | None:
    fit = study.fit
    return column_of(selection.loaded, fit.leave_out, "fit.leave_out") if fit and fit.leave_out else None
