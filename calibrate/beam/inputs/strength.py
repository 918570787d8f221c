"""The FRP keys of a beam file: [strength], a section from the catalogue, and a lay-up."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from calibrate.beam.inputs.units import POSITIVE, PoissonsRatio, Ratio, Stress, measure
from calibrate.errors import InputError, listing
from calibrate.models.davalos_sections import catalogue_dimensions, catalogue_panels
from calibrate.models.frp_inputs import layup_panels
from calibrate.settings.validation import SettingsTable
from calibrate.tables.units import NUMBER, STRESS

Rules = Literal["asce", "hampton", "davalos"]
ACROSS = ("E_T", "nu_LT")
_PLY_KEYS = {"E_1": STRESS, "E_2": STRESS, "G_12": STRESS, "nu_12": NUMBER}
_MAT_KEYS = {"E_mat": STRESS, "nu_mat": NUMBER}


class Strength(SettingsTable):
    rules: Annotated[list[Rules], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)] = Field(
        ["asce"], min_length=1
    )
    F_L: Stress | None = None
    F_LT: Stress | None = None
    E_T: Stress | None = None
    nu_LT: PoissonsRatio | None = None
    shear: Literal["table-7", "statics"] = "table-7"
    gamma_M: Annotated[Ratio, POSITIVE] = 1.0


def with_panels(data: Any) -> Any:
    """Return a beam file's content with `catalogue` and `layup` written out. Keys that the file gives are kept.

    [strength] takes E_T and nu_LT from [material].
    """
    if not isinstance(data, dict):
        return data
    tables = {name: data.get(name, {}) for name in ("section", "material", "strength")}
    if not all(isinstance(table, dict) for table in tables.values()):
        return data
    section, material, strength = (dict(table) for table in tables.values())
    panels: Any = None
    if name := section.pop("catalogue", None):
        sizes = (value.item() for value in catalogue_dimensions(str(name)))
        section = dict(zip(("shape", "h", "b", "t_w", "t_f"), sizes, strict=True)) | section
        panels = catalogue_panels(str(name))
    if layup := material.pop("layup", None):
        if missing := [key for key in _PLY_KEYS if key not in material]:
            raise InputError(f"a layup needs the constants of a ply. Add {listing(missing)} under [material].")
        kinds = _PLY_KEYS | _MAT_KEYS
        panels = layup_panels(str(layup), **{k: measure(material.pop(k), kinds[k]) for k in kinds if k in material})
    if panels is not None:
        E, E_T, G, nu_LT = map(float, panels)
        across = {key: value for key, value in {"E_T": E_T, "nu_LT": nu_LT}.items() if key not in strength}
        material = ({"E": E} if "nu" in material else {"E": E, "G": G}) | across | material
    strength = {key: material[key] for key in ACROSS if key in material} | strength
    written_out = {"section": section, "material": material, "strength": strength}
    return data | {name: table for name, table in written_out.items() if name in data or (table and name != "strength")}
