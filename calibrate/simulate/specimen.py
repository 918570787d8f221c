"""From a case to the member that is analysed: its length, and its own dimensions and material."""

import math
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from scipy.optimize import root_scalar

from calibrate.beam.analyses.setup import beam_of, profile_of
from calibrate.beam.analyses.ultimate import i_section, member_of
from calibrate.beam.analyses.ultimate_limits import governing_plate
from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.beam.inputs.units import OfLength
from calibrate.errors import InputError
from calibrate.mechanics.beam import buckle, diagrams
from calibrate.mechanics.ultimate import discretise
from calibrate.settings.validation import SettingsTable
from calibrate.simulate.cases import Case

S = TypeVar("S", bound=SettingsTable)


@dataclass(frozen=True)
class Specimen:
    nominal: BeamFile
    actual: BeamFile
    resistance: float
    """Of its own cross-section: M_R in N·mm, or N_pl in N. For a beam-column, the N at which N/N_pl + M/M_R = 1."""
    critical: float
    """Its own M_cr or N_cr. For a beam-column, the N at which it buckles under N and M together."""
    effect: float
    """The largest moment, or the axial force, under the file's loads."""

    @property
    def values(self) -> dict[str, Any]:
        """What a laboratory would have measured, in N, mm and MPa."""
        return _measured(self.actual) | {
            "nominal": _measured(self.nominal),
            "resistance": self.resistance,
            "critical": self.critical,
        }


def _measured(file: BeamFile) -> dict[str, float | None]:
    heights = {float(load.height) for load in beam_of(file, profile_of(file.section)).loads}
    imperfect = file.ultimate or file.second_order
    bow = imperfect.bow if imperfect else 0.0
    return {
        "L": file.length,
        "z_g": heights.pop() if len(heights) == 1 else None,
        **{name: getattr(file.section, name) for name in ("h", "b", "t_w", "t_f", "r", "b_bottom", "t_f_bottom")},
        "f_y": file.ultimate.f_y if file.ultimate else None,
        "E": file.material.E,
        "G": file.material.shear_modulus,
        "bow": bow.share * file.length if isinstance(bow, OfLength) else bow,
        **({"e": _eccentricity(file)} if file.axial_force and file.loads else {}),
    }


def _largest_moment(file: BeamFile) -> float:
    return float(abs(diagrams(beam_of(file, profile_of(file.section))).moment).max())


def _eccentricity(file: BeamFile) -> float:
    return _largest_moment(file) / file.axial_force


def nominal_member(case: Case) -> BeamFile:
    """Return the nominal member, with the length in whole millimetres that gives it the case's slenderness."""
    file = case.nominal_file()

    def of_length(length: float) -> BeamFile:
        member = file.model_copy(update={"length": length})
        return _with_axial_force(member, case.axial_ratio) if case.axial_ratio else member

    resistance = _resistance(of_length(file.length), file, case.sigma_loc)

    def misfit(log_length: float) -> float:
        critical, _ = _buckling(of_length(math.exp(min(log_length, 20))))
        return math.log(resistance / critical / case.slenderness**2)

    start = math.log(20 * (file.section.h or 0))
    found = root_scalar(misfit, x0=start, x1=start + 0.2, method="secant", xtol=1e-6, maxiter=30)
    if not found.converged:
        raise InputError("No length gives this slenderness.")
    return of_length(float(round(math.exp(found.root))))


def _with_axial_force(file: BeamFile, ratio: float) -> BeamFile:
    assert file.ultimate is not None
    N_pl, M_R = _steel_resistances(file, file)
    axial_force = ratio * N_pl * _largest_moment(file) / M_R
    return file.model_copy(update={"ultimate": file.ultimate.model_copy(update={"axial_force": axial_force})})


def specimen_of(case: Case, nominal: BeamFile) -> Specimen:
    actual = _scattered(nominal, case.factors)
    return Specimen(nominal, actual, _resistance(actual, nominal, case.sigma_loc), *_buckling(actual))


def _resistance(file: BeamFile, nominal: BeamFile, sigma_loc: float | None) -> float:
    if file.ultimate is None:
        return profile_of(file.section).properties["W_y"] * (sigma_loc or 0)
    if file.is_column:
        return profile_of(file.section).properties["A"] * file.ultimate.f_y
    N_pl, M_R = _steel_resistances(file, nominal)
    return 1 / (1 / N_pl + _eccentricity(file) / M_R) if file.axial_force else M_R


def _steel_resistances(file: BeamFile, nominal: BeamFile) -> tuple[float, float]:
    """Return N_pl and M_R. Classes 1 and 2 in bending take the plastic modulus, and the others the elastic one."""
    assert file.ultimate is not None and nominal.ultimate is not None
    section = profile_of(file.section).properties
    plastic = governing_plate(i_section(nominal), nominal.ultimate.f_y, compressed=False).section_class <= 2
    return section["A"] * file.ultimate.f_y, section["W_pl_y" if plastic else "W_y"] * file.ultimate.f_y


def _buckling(file: BeamFile) -> tuple[float, float]:
    """Return M_cr and the largest moment under the loads; with an axial force, its critical and its given size."""
    profile = profile_of(file.section)
    if file.ultimate and (N := file.axial_force):
        if file.loads:
            return discretise(member_of(file)).elastic.critical_factor * N, N
        inertia = profile.properties[f"I_{file.ultimate.buckling_axis}"]
        return math.pi**2 * file.material.E * inertia / file.length**2, N
    buckling = buckle(beam_of(file, profile))
    return buckling.M_cr, abs(buckling.M_max)


def _scattered(file: BeamFile, factors: dict[str, float]) -> BeamFile:
    # Both flanges scatter together. In steel, G follows E unless it has statistics of its own.
    scaled = factors | {f"{name}_bottom": factors[name] for name in ("b", "t_f") if name in factors}
    material = file.material.model_copy(update={"G": file.material.shear_modulus, "nu": None})
    if file.ultimate:
        scaled = {"G": factors.get("E", 1.0)} | scaled
    tables = {
        "section": file.section,
        "material": material,
        "ultimate": file.ultimate,
        "second_order": file.second_order,
    }
    return file.model_copy(update={key: _scaled(table, scaled) for key, table in tables.items() if table})


def _scaled(table: S, factors: dict[str, float]) -> S:
    changes = {
        name: replace(value, share=value.share * factors[name])
        if isinstance(value, OfLength)
        else value * factors[name]
        for name, value in table
        if name in factors and value is not None
    }
    return table.model_copy(update=changes)
