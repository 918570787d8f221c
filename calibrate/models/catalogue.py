"""The built-in models, by name."""

from calibrate.errors import InputError, suggestion
from calibrate.models import asce, cantilever, davalos, hampton, sirjani
from calibrate.models.ltb import LTB
from calibrate.models.model import Model
from calibrate.models.steel.beam import EN1993_LTB
from calibrate.models.steel.beam_column import EN1993_BEAM_COLUMN
from calibrate.models.steel.column import EN1993_COLUMN

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        LTB,
        EN1993_LTB,
        EN1993_COLUMN,
        EN1993_BEAM_COLUMN,
        *asce.MODELS,
        *hampton.MODELS,
        *sirjani.MODELS,
        *davalos.MODELS,
        *cantilever.MODELS,
    )
}


def built_in_model(name: str) -> Model:
    """Return the model of that name, as `calibrate models` lists it."""
    if name not in MODELS:
        raise InputError(f'There is no built-in model "{name}". {suggestion(name, MODELS)} See `calibrate models`.')
    return MODELS[name]
