"""The columns that a study lists under trends and categories."""

from calibrate.arrays import Array, Labels
from calibrate.study.data.labels import column_of
from calibrate.study.data.selection import Selection
from calibrate.study.prediction.states import Prediction
from calibrate.study.settings import Study


def listed_trends(study: Study, prediction: Prediction) -> dict[str, Array]:
    """A name is a column or, failing that, an input of the model or its r_t."""
    selection, found = prediction.selection, {}
    for name in study.diagnostics.trends:
        own = prediction.sample.r_t if name == "r_t" else prediction.measured.get(name)
        values = own if selection.loaded.table.find(name) is None else None
        if values is None or values.dtype.kind != "f":
            values = column_of(selection.loaded, name, "diagnostics.trends").numbers[selection.table_rows]
        found[name] = values
    return found


def listed_categories(study: Study, selection: Selection) -> dict[str, Labels]:
    names = study.diagnostics.categories or ()
    return {name: selection.labels(column_of(selection.loaded, name, "diagnostics.categories")) for name in names}
