"""The steel keys of a beam file: a rolled profile and a grade, by their names."""

from typing import Any

from calibrate.beam.inputs.units import measure
from calibrate.errors import InputError
from calibrate.models.steel import E_STEEL, G_STEEL, grade_strength, nominal_yield_strength, rolled_profile

_SIZES = ("shape", "h", "b", "t_w", "t_f", "r")
_THICKNESSES = ("t_w", "t_f", "t_f_bottom")


def with_steel(data: Any) -> Any:
    """Return a beam file's content with `profile` and `grade` written out. Keys that the file gives are kept."""
    if not isinstance(data, dict):
        return data
    data = dict(data)
    for key, table in {"profile": "section", "grade": "material"}.items():
        if key in data:
            raise InputError(f"{key} belongs under [{table}].")
    section, material, ultimate = (data.get(name) for name in ("section", "material", "ultimate"))
    if isinstance(section, dict) and "profile" in section:
        if "catalogue" in section:
            raise InputError("[section] has both profile and catalogue. Keep one.")
        profile = rolled_profile(str(section["profile"]))
        data["section"] = section = {key: getattr(profile, key) for key in _SIZES} | _without(section, "profile")
    if isinstance(material, dict) and "grade" in material:
        moduli = {"E": E_STEEL} if "nu" in material else {"E": E_STEEL, "G": G_STEEL}
        data["material"] = moduli | _without(material, "grade")
        grade = str(material["grade"])
        grade_strength(grade)  # Refuses a name that is no grade.
        if isinstance(ultimate, dict) and "f_y" not in ultimate and isinstance(section, dict):
            data["ultimate"] = ultimate | {"f_y": _yield_strength(grade, section)}
    return data


def _yield_strength(grade: str, section: dict[str, Any]) -> float:
    thicknesses = [measure(section[key], (0, 1)) for key in _THICKNESSES if key in section]
    try:
        return float(nominal_yield_strength(grade, max(thicknesses, default=0.0)))
    except InputError:
        raise InputError(
            f"the table has no yield strength for {grade} in this section. Give f_y in [ultimate]."
        ) from None


def _without(table: dict[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in table.items() if name != key}
