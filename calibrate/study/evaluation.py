"""A built-in model on values given directly, without a study or a file."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from calibrate.errors import InputError, suggestion
from calibrate.models.catalogue import built_in_model
from calibrate.study.data.loading import open_study
from calibrate.study.graph.model import build_model
from calibrate.study.graph.notices import row_notices

_ONE_OR_EACH = "Give each input as one value, or as a list of the same length as the others."


def evaluate_model(name: str, /, **inputs: Any) -> dict[str, Any]:
    """Return r_t and each quantity on the way to it, in N, mm and MPa.

    An input is a number, an array, text, or a quantity such as "5 m"; a switch is given by its name too.
    Where no input is an array, the results are plain numbers and text. "notice" holds each row's warnings.
    """
    built_in = built_in_model(str(name))
    try:
        arrays: Mapping[str, Any] = {key: np.asarray(value) for key, value in inputs.items() if np.ndim(value)}
    except ValueError:  # a ragged list
        raise InputError(_ONE_OR_EACH) from None
    for key in arrays:
        if built_in.quantity(key) is None:
            raise InputError(
                f'The model "{name}" has no input "{key}". {suggestion(key, (q.name for q in built_in.quantities))}'
            )
    if len({array.shape for array in arrays.values()}) > 1 or any(array.ndim > 1 for array in arrays.values()):
        raise InputError(_ONE_OR_EACH)
    constants = {key: np.asarray(value).item() for key, value in inputs.items() if key not in arrays}
    study = {
        "data": {"r_e": ""},
        "model": {**constants, "name": name},
        "variables": {key: {"column": key} for key in arrays},
    }
    size = len(next(iter(arrays.values()))) if arrays else 1
    # The numbering keeps a row whose inputs are all gaps from being taken for an empty one.
    loaded = open_study(study, pd.DataFrame({"case number": np.arange(1, size + 1), **arrays}))
    model, rows = build_model(loaded, loaded.study.all_models[0]), np.arange(len(loaded.table))
    graph = model.builder.graph.leading_to([model.target])
    values = model.with_details(model.builder.graph.leading_to(model.required).evaluate(rows), rows)
    graph.gaps(rows, values, [model.target])
    keys = {name: model.builder.key(name) for name in (quantity.name for quantity in built_in.quantities)}
    results = {quantity: np.array(values[key]) for quantity, key in keys.items() if key in values}
    notices = np.full(size, "", dtype=object)
    for notice in row_notices(model, rows, values):
        notices = np.where(notice.rows, notices + " " + notice.message, notices)
    # "caution" is the older name, which programs may still ask for.
    results["notice"] = results["caution"] = np.array([text.strip() for text in notices], dtype=object)
    return results if arrays else {quantity: value.tolist()[0] for quantity, value in results.items()}
