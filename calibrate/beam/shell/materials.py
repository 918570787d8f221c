"""The elastic constants of each panel of the section."""

from dataclasses import dataclass

from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.errors import InputError

# Between the two directions across the fibres, as in Nguyen (2014), section 5.2.1.
NU_TT = 0.35


@dataclass(frozen=True)
class Moduli:
    """In MPa. E is along the beam, and E_T across it and through the thickness."""

    E: float
    E_T: float
    G: float
    nu_LT: float
    isotropic: bool = False

    @property
    def G_TT(self) -> float:
        return self.E_T / (2 * (1 + NU_TT))


def panel_moduli(file: BeamFile, panel: str) -> Moduli:
    """Return the moduli of a half of a wall, such as "top_left": its own, else its wall's, else the material's."""
    values = {"E": file.material.E, "G": file.material.shear_modulus} | file.orthotropy
    for name in (panel.partition("_")[0], panel):
        if own := getattr(file.shell.panels, name):
            values |= own.model_dump(exclude_none=True)
    E, G = values["E"], values["G"]
    if not values.keys() & {"E_T", "nu_LT"}:
        if not 0 <= (nu := E / (2 * G) - 1) < 0.5:
            raise InputError(
                f"E = {E:g} MPa with G = {G:g} MPa is no isotropic material, so the shell model needs the panels' "
                "stiffness across the beam. Give E_T and nu_LT under [material]."
            )
        return Moduli(E, E, G, nu, isotropic=True)
    if missing := {"E_T", "nu_LT"} - values.keys():
        raise InputError(f"The shell model needs both E_T and nu_LT. Add {missing.pop()} under [material].")
    E_T, nu_LT = values["E_T"], values["nu_LT"]
    if 2 * nu_LT**2 * E_T / E >= 1 - NU_TT:
        raise InputError(f"No material has nu_LT = {nu_LT:g} with E = {E:g} and E_T = {E_T:g} MPa. Check the three.")
    return Moduli(E, E_T, G, nu_LT)
