"""The built-in models, by name."""

import importlib.util

from calibrate.errors import InputError, suggestion
from calibrate.models.ltb import LTB
from calibrate.models.model import Model

MODELS: dict[str, Model] = {LTB.name: LTB}
for _name in ("asce", "hampton", "sirjani", "davalos", "cantilever"):
    if importlib.util.find_spec(f"calibrate.models.{_name}"):
        MODELS |= {model.name: model for model in importlib.import_module(f"calibrate.models.{_name}").MODELS}


def built_in_model(name: str) -> Model:
    if name not in MODELS:
        raise InputError(f'There is no built-in model "{name}". {suggestion(name, MODELS)} See `calibrate models`.')
    return MODELS[name]
