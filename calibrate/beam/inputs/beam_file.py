"""The keys of a beam file."""

from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from calibrate.beam.inputs.shell import ShellSettings
from calibrate.beam.inputs.steel import with_steel
from calibrate.beam.inputs.strength import ACROSS, Strength, with_panels
from calibrate.beam.inputs.ultimate import UltimateSettings
from calibrate.beam.inputs.units import (
    NOT_NEGATIVE,
    POSITIVE,
    Area,
    Degrees,
    Distance,
    Eccentricity,
    Force,
    ForcePerLength,
    Height,
    Inertia,
    Length,
    Modulus,
    Moment,
    OfLength,
    PoissonsRatio,
    Ratio,
    SignedDistance,
    Size,
    Stress,
    WarpingConstant,
    WarpingSpring,
)
from calibrate.errors import InputError, listing
from calibrate.settings.validation import FORMAT, SettingsTable

T = TypeVar("T")
OneOrMore = Annotated[list[T], BeforeValidator(lambda value: [value] if isinstance(value, str | dict) else value)]
Freedom = Literal["vertical", "in_plane_rotation", "lateral", "lateral_rotation", "twist", "warping"]
DIMENSIONS = ("h", "b", "t_w", "t_f")
MOST_ITEMS = 1000


class CrossSection(SettingsTable):
    """A property that is given takes the place of the one from the dimensions."""

    shape: str | None = None
    h: Size | None = None
    b: Size | None = None
    t_w: Size | None = None
    t_f: Size | None = None
    r: Annotated[Length, NOT_NEGATIVE] = 0.0
    b_bottom: Size | None = None
    t_f_bottom: Size | None = None
    I_y: Annotated[Inertia, POSITIVE] | None = None
    I_z: Annotated[Inertia, POSITIVE] | None = None
    I_t: Annotated[Inertia, NOT_NEGATIVE] | None = None
    I_w: WarpingConstant | None = None
    z_j: Length | None = None
    A_vz: Area | None = None
    A_vy: Area | None = None
    W_y: Modulus | None = None
    W_z: Modulus | None = None
    W_w: Annotated[Inertia, POSITIVE] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = DIMENSIONS if self.shape else ("I_y", "I_z", "I_t", "I_w")
        if missing := [name for name in needed if getattr(self, name) is None]:
            raise InputError(
                f"it lacks {listing(missing)}. Give shape with h, b, t_w and t_f, or all of I_y, I_z, I_t and I_w."
            )
        if not self.shape and (idle := sorted(self.model_fields_set & {"r", "t_w", "b_bottom", "t_f_bottom"})):
            raise InputError(f"without shape, {listing(idle)} would have no effect. Give shape, or leave that out.")
        return self


class Material(SettingsTable):
    E: Stress
    G: Stress | None = None
    nu: Annotated[Ratio, Field(ge=0, le=0.5)] | None = None
    E_T: Stress | None = None
    nu_LT: PoissonsRatio | None = None

    @model_validator(mode="after")
    def _one_shear_modulus(self) -> Self:
        if (self.G is None) == (self.nu is None):
            raise InputError("give either G or, for an isotropic material, nu.")
        return self

    @property
    def shear_modulus(self) -> float:
        return self.G or self.E / (2 * (1 + (self.nu or 0)))


class Springs(SettingsTable):
    vertical: Annotated[ForcePerLength, NOT_NEGATIVE] | None = None
    in_plane_rotation: Annotated[Moment, NOT_NEGATIVE] | None = None
    lateral: Annotated[ForcePerLength, NOT_NEGATIVE] | None = None
    lateral_rotation: Annotated[Moment, NOT_NEGATIVE] | None = None
    twist: Annotated[Moment, NOT_NEGATIVE] | None = None
    warping: Annotated[WarpingSpring, NOT_NEGATIVE] | None = None

    @property
    def given(self) -> dict[str, float]:
        return {name: stiffness for name, stiffness in self if stiffness is not None}


class EndPlate(SettingsTable):
    t: Size
    b: Size | None = None
    h: Size | None = None


class Restraint(SettingsTable):
    x: Distance
    fix: OneOrMore[Freedom] = Field(default_factory=list)
    free: OneOrMore[Freedom] = Field(default_factory=list)
    springs: Springs = Field(default_factory=Springs)
    end_plate: EndPlate | None = None
    height: Height = 0.0

    @model_validator(mode="after")
    def _told_once(self) -> Self:
        told = [*set(self.fix), *set(self.free), *self.springs.given, *(["warping"] if self.end_plate else [])]
        if twice := sorted({name for name in told if told.count(name) > 1}):
            raise InputError(f"{twice[0]} is given in more than one of fix, free, springs and end_plate. Keep one.")
        return self


class Brace(Restraint):
    @model_validator(mode="after")
    def _out_of_plane(self) -> Self:
        if {"vertical", "in_plane_rotation"} & {*self.fix, *self.springs.given}:
            raise InputError("a brace holds nothing in the plane of the loads. Make it one of the [[supports]].")
        return self


class Load(SettingsTable):
    x: Distance | None = None
    force: Force | None = None
    moment: Moment | None = None
    lateral: Force | None = None
    torque: Moment | None = None
    start: Distance | None = Field(None, alias="from")
    end: Distance | None = Field(None, alias="to")
    distributed: ForcePerLength | None = None
    distributed_lateral: ForcePerLength | None = None
    distributed_torque: Force | None = None
    height: Height = 0.0
    eccentricity: Eccentricity = 0.0

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = {name for name, value in self if value is not None}
        point = given & {"force", "moment", "lateral", "torque"}
        spread = given & {"distributed", "distributed_lateral", "distributed_torque"}
        if not point and not spread:
            raise InputError("this load has no size. Give force, moment, lateral or torque at x, or distributed.")
        if point and spread:
            raise InputError("a point load and a distributed one each need a [[loads]] of their own.")
        if point and ("x" not in given or given & {"start", "end"}):
            raise InputError(f"{min(point)} acts at a point. Give x, and neither from nor to.")
        if spread and "x" in given:
            raise InputError("a distributed load has no x. Give from and to, or neither for the whole length.")
        return self


class SecondOrderSettings(SettingsTable):
    bow: SignedDistance = 0.0
    bow_shape: Literal["sine", "mode"] = "sine"
    load_factor: Annotated[Ratio, POSITIVE] = 1.0
    limit_twist: Degrees | None = None
    limit_stress: Stress | None = None

    @model_validator(mode="after")
    def _plain_bow(self) -> Self:
        if isinstance(self.bow, OfLength) and self.bow.offset:
            raise InputError('write the bow as a distance, or as a share of the span like "L/500".')
        return self


class Sweep(SettingsTable):
    input: str
    values: Annotated[list[Any], Field(min_length=1, max_length=MOST_ITEMS)] | None = None
    start: Any = Field(None, alias="from")
    end: Any = Field(None, alias="to")
    points: int = Field(11, ge=2, le=MOST_ITEMS)
    scale_positions: bool = True

    @model_validator(mode="after")
    def _one_range(self) -> Self:
        listed = self.values is not None and not self.model_fields_set & {"start", "end", "points"}
        if not listed and (self.values is not None or self.start is None or self.end is None):
            raise InputError("give either values, or from and to with the number of points.")
        return self


class BeamFile(SettingsTable):
    format: int = FORMAT
    title: str = ""
    length: Size
    shear_deformation: Literal[False, True, "in-plane", "lateral"] = False
    section: CrossSection
    material: Material
    supports: OneOrMore[Restraint] = Field(default_factory=list, max_length=MOST_ITEMS)
    braces: OneOrMore[Brace] = Field(default_factory=list, max_length=MOST_ITEMS)
    loads: OneOrMore[Load] = Field(default_factory=list, max_length=MOST_ITEMS)
    second_order: SecondOrderSettings | None = None
    strength: Strength | None = None
    ultimate: UltimateSettings | None = None
    shell: ShellSettings = Field(default_factory=ShellSettings)
    sweep: Sweep | None = None

    @model_validator(mode="before")
    @classmethod
    def _names_written_out(cls, data: Any) -> Any:
        return with_panels(with_steel(data))

    @model_validator(mode="after")
    def _one_material(self) -> Self:
        for key, value in self.orthotropy.items():
            if getattr(self.material, key) not in (None, value):
                raise InputError(f"{key} differs between [material] and [strength]. Keep the one under [material].")
        return self

    @model_validator(mode="after")
    def _column_alone(self) -> Self:
        if self.is_column and (self.strength or self.second_order):
            raise InputError("[strength] and [second_order] ignore axial_force. For a column, leave them out.")
        return self

    @property
    def axial_force(self) -> float:
        return self.ultimate.axial_force if self.ultimate else 0.0

    @property
    def is_column(self) -> bool:
        return bool(self.axial_force and not self.loads)

    @property
    def orthotropy(self) -> dict[str, float]:
        """E_T and nu_LT, as far as the file gives them."""
        table = self.strength or self.material
        return {key: value for key in ACROSS if (value := getattr(table, key)) is not None}
