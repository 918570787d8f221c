"""The ultimate load of a beam file by beam elements, and when it may be given as a number."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibrate.arrays import Array
from calibrate.beam.analyses.failure import Failure, first_failure
from calibrate.beam.analyses.setup import beam_of, bow_of, profile_of
from calibrate.beam.analyses.ultimate_limits import Plate, governing_plate, shear_resistance
from calibrate.beam.inputs.beam_file import BeamFile
from calibrate.errors import InputError, Notice, listing
from calibrate.mechanics.beam import diagrams
from calibrate.mechanics.sections import I_SHAPE, shape_codes
from calibrate.mechanics.ultimate import (
    Discretised,
    ISection,
    Member,
    Outcome,
    UltimateLoad,
    discretise,
    ultimate_loads,
)
from calibrate.mechanics.ultimate.steps import FINAL_FALL, LARGEST_HARDENING, LARGEST_SLOPE, LARGEST_TWIST

# How far the load falls after its peak in a path that is drawn.
_DRAWN_FALL = 0.1
_ROUNDING = 1.002
# Below this share of the largest moment, the flanges carry it without the web.
_HIGH_MOMENT = 0.75
_NOTABLE_DIFFERENCE = 0.02
_LONGEST_BOW = 1 / 50
_STEEL_STRENGTHS = (150, 1000)
_FAULTS = {
    Outcome.NO_PEAK: Notice(
        "ultimate-no-peak",
        "The load has no peak: it still rises where the theory ends, at a twist of "
        f"{math.degrees(LARGEST_TWIST):.0f}°, a slope of {LARGEST_SLOPE:g}, or {1 + LARGEST_HARDENING:g}·f_y by "
        "hardening. For a very slender member, give limit_twist or limit_deflection; for a stocky one, leave hardening "
        "out.",
    ),
    Outcome.BRANCHED: Notice(
        "ultimate-branched",
        'The member becomes unstable in a shape that its bow does not set off. Give a bow with bow_shape = "mode". If '
        "it has one, two parts of the member buckle together: make them a little unequal.",
    ),
    Outcome.NOT_CONVERGED: Notice(
        "ultimate-not-converged",
        "The nonlinear analysis does not converge before its peak. Try a larger bow, or hardening = 0.001.",
    ),
}
AXIAL_FORCE_IGNORED = Notice(
    "axial-force-ignored", "Only the ultimate load includes axial_force. M_cr and the rest ignore it."
)


class BeyondBeamElements(InputError):
    """The file is sound, but its section is not one for beam elements. Shells may take it."""


@dataclass(frozen=True)
class UltimateCase:
    """A beam file, ready for its nonlinear analysis."""

    file: BeamFile
    discretised: Discretised
    plate: Plate
    """The plate that gives the section its class."""
    M_max: float
    """The size of the largest moment under the loads as given, by first-order elastic theory."""
    V_max: float
    V_with_moment: float
    """The largest shear force where the moment is near its largest."""

    @property
    def member(self) -> Member:
        return self.discretised.member

    @property
    def M_pl(self) -> float:
        return float(self.member.section.properties.W_pl_y) * self.member.f_y

    @property
    def N_pl(self) -> float:
        return float(self.member.section.properties.A) * self.member.f_y

    @property
    def V_R(self) -> float:
        return shear_resistance(self.member.section, self.member.f_y)


@dataclass(frozen=True)
class Ultimate:
    case: UltimateCase
    path: UltimateLoad

    @cached_property
    def states(self) -> dict[str, Array]:
        """The load factor at each state of the path, and the largest sizes along the member, in mm and radians."""
        vertical, lateral, twist = np.moveaxis(np.abs(self.path.displacements), -1, 0)
        sizes = {"vertical": vertical, "lateral": lateral, "deflection": np.hypot(vertical, lateral), "twist": twist}
        return {"load_factor": self.path.load_factors} | {name: size.max(axis=1) for name, size in sizes.items()}

    @cached_property
    def _path_failure(self) -> Failure | None:
        file, outcome = self.case.file, self.path.outcome
        assert file.ultimate is not None
        if outcome is Outcome.BRANCHED:
            return None
        rising = {name: values[: self.path.peak + 1] for name, values in self.states.items()}
        ending = outcome.name.lower() if self.path.load_factor else None
        return first_failure(rising, file.ultimate.limits(file.length), ending)

    @property
    def failure(self) -> Failure | None:
        """None where there is a fault."""
        return None if self.fault else self._path_failure

    @property
    def load_factor(self) -> float | None:
        """The multiple of the loads that the member carries."""
        return self.failure.load_factor if self.failure else None

    @property
    def M_u(self) -> float | None:
        """In N·mm: the load factor times the largest first-order moment. None where nothing bends the member."""
        return self._at_failure(self.case.M_max)

    @property
    def N_u(self) -> float | None:
        """In N. None without an axial force."""
        return self._at_failure(self.case.member.axial_force)

    def _at_failure(self, effect: float) -> float | None:
        return self.load_factor * effect if self.load_factor and effect else None

    @cached_property
    def fault(self) -> Notice | None:
        """Why there is no ultimate load."""
        if self._path_failure is None:
            return _FAULTS[self.path.outcome]
        return next(_earlier_failures(self.case, self._path_failure.load_factor), None)

    @property
    def warnings(self) -> list[Notice]:
        of_result = _result_notices(self.case, self.failure) if self.failure else ()
        return [*filter(None, [self.fault]), *_input_notices(self.case), *of_result]


def i_section(file: BeamFile) -> ISection:
    """Return the file's section, or raise BeyondBeamElements."""
    given = file.section
    if not (given.shape and shape_codes(given.shape) == I_SHAPE and given.h and given.b and given.t_w and given.t_f):
        raise BeyondBeamElements('[ultimate] is for I-sections. Under [section], give shape = "I" and the dimensions.')
    bottom = given.b_bottom or given.b, given.t_f_bottom or given.t_f
    return ISection(given.h, given.b, given.t_w, given.t_f, given.r, *bottom)


def member_of(file: BeamFile, stretch: float = 1.0, nominal: BeamFile | None = None) -> Member:
    """Return the member of a file that has [ultimate]. Its residual stresses are those of the nominal one."""
    assert file.ultimate is not None
    settings, section, drawn = file.ultimate, i_section(file), i_section(nominal or file)
    return Member(
        beam=beam_of(file, profile_of(file.section), stretch),
        section=section,
        f_y=settings.f_y,
        bow=bow_of(settings),
        residual=settings.residual(h=drawn.h, b=drawn.b, r=drawn.r),
        hardening=settings.hardening,
        axial_force=settings.axial_force,
        buckling_axis=settings.buckling_axis,
    )


def ultimate_case(file: BeamFile, stretch: float = 1.0, classed_as: BeamFile | None = None) -> UltimateCase:
    """Prepare a file that has [ultimate]. `classed_as` is the nominal member, where the file's own values scatter."""
    nominal = classed_as or file
    assert file.ultimate is not None and nominal.ultimate is not None
    settings, member = file.ultimate, member_of(file, stretch, nominal)
    beam = member.beam
    plate = governing_plate(i_section(nominal), nominal.ultimate.f_y, compressed=settings.axial_force > 0)
    if plate.section_class == 4:
        raise BeyondBeamElements(
            f"The {plate.name} would buckle locally: its c/t is {plate.slenderness:.1f}, and class 3 ends at "
            f"{plate.limits[-1]:.1f}. Beam elements cannot show that. Make it thicker, or use shells."
        )
    if settings.buckling_axis == "y" and any(load.lateral or load.torque or load.eccentricity for load in beam.loads):
        raise InputError('With buckling_axis = "y", lateral loads and torques would have no effect. Leave one out.')
    discretised = discretise(member)
    if not beam.loads:
        return UltimateCase(file, discretised, plate, M_max=0.0, V_max=0.0, V_with_moment=0.0)
    in_plane = diagrams(beam)
    M, V = np.abs(in_plane.moment), np.abs(in_plane.shear)
    V_with_moment = float(V[np.greater_equal(M, _HIGH_MOMENT * M.max())].max())
    return UltimateCase(
        file, discretised, plate, M_max=float(M.max()), V_max=float(V.max()), V_with_moment=V_with_moment
    )


def analyse_cases(cases: Sequence[UltimateCase], fall: float = FINAL_FALL) -> list[Ultimate]:
    """Analyse many cases together, each until its load has fallen by the share `fall`."""
    paths = ultimate_loads([case.discretised for case in cases], fall)
    return [Ultimate(case, path) for case, path in zip(cases, paths, strict=True)]


def analyse_ultimate(file: BeamFile, stretch: float = 1.0) -> Ultimate:
    """Analyse a file that has [ultimate]. `stretch` multiplies the positions that are given as plain distances."""
    return analyse_cases([ultimate_case(file, stretch)], _DRAWN_FALL)[0]


def _earlier_failures(case: UltimateCase, factor: float) -> Iterator[Notice]:
    member, plate = case.member, case.plate
    M_el = float(member.section.properties.W_y) * member.f_y
    shares = {2: case.M_max / case.M_pl, 3: case.M_max / M_el + member.axial_force / case.N_pl}
    if factor * shares.get(plate.section_class, 0) > _ROUNDING:
        limit = "plastic" if plate.section_class == 2 else "elastic"
        yield Notice(
            "ultimate-local-buckling",
            f"The {plate.name} is of class {plate.section_class} (c/t = {plate.slenderness:.1f}), and the peak lies "
            f"above the section's {limit} resistance: it would buckle locally first. Make it thicker, or use shells.",
        )
    if factor * case.V_max > case.V_R:
        yield Notice(
            "ultimate-shear",
            "The web would fail in shear before the peak, which beam elements cannot show. Use shells for so short a "
            "member.",
        )


def _result_notices(case: UltimateCase, failure: Failure) -> Iterator[Notice]:
    factor = failure.load_factor
    yield from failure.notices(case.discretised.elastic.critical_factor, case.file.length)
    if factor * case.V_with_moment > case.V_R / 2:
        yield Notice(
            "ultimate-high-shear",
            "Where the moment is largest, the shear force is more than half the web's resistance. The fibres yield by "
            "normal stress alone, so the ultimate load may be too high.",
        )
    if factor * case.M_max > _ROUNDING * case.M_pl:
        yield Notice(
            "ultimate-above-M_pl",
            "M_u is above M_pl. It is the elastic moment under the ultimate loads: the member itself has passed moment "
            "on to other sections, or has hardened.",
        )


def _input_notices(case: UltimateCase) -> Iterator[Notice]:
    file, member = case.file, case.member
    if not _STEEL_STRENGTHS[0] <= member.f_y <= _STEEL_STRENGTHS[1]:
        message = f"f_y = {member.f_y:g} MPa is unusual for steel, which [ultimate] assumes."
        yield Notice("unusual-strength", f"{message} A number without a unit is in MPa.")
    bow = member.bow.size / (1 if member.bow.per_length else file.length)
    if bow > _LONGEST_BOW or 0 < bow < 1e-5:
        yield Notice("unusual-bow", f"A bow of L/{1 / bow:,.0f} is unusual. A number without a unit is in mm.")
    differing = [
        name
        for name in ("I_y", "I_z", "I_w", "z_j")
        if (given := getattr(file.section, name)) is not None
        and not math.isclose(given, getattr(member.section.properties, name), rel_tol=_NOTABLE_DIFFERENCE)
    ]
    if differing:
        message = f"The ultimate load takes the section from its dimensions, and not the given {listing(differing)}."
        yield Notice("ultimate-from-dimensions", message)
    if file.shear_deformation:
        yield Notice("ultimate-without-shear", "Shear deformation is left out of the ultimate load.")
    if member.axial_force and case.M_max:
        yield AXIAL_FORCE_IGNORED
