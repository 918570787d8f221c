"""The [ultimate] table of a beam file, which the beam elements and the shells both read."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from calibrate.beam.inputs.units import NOT_NEGATIVE, Degrees, Distance, Force, OfLength, Ratio, Stress, measure
from calibrate.errors import InputError, suggestion
from calibrate.mechanics.ultimate.residual import REFERENCE_STRESS, ResidualStress, rolled_stress, welded_stress
from calibrate.settings.validation import SettingsTable

_FABRICATIONS = ("rolled", "welded")


def _share_or_fabrication(value: Any) -> float | str:
    if isinstance(value, str):
        if value not in _FABRICATIONS:
            raise InputError(f'"{value}" is no share of 235 MPa, such as 0.3. {suggestion(value, _FABRICATIONS)}')
        return value
    if not 0 <= (share := measure(value, (0, 0))) <= 1:
        raise InputError(f"{share:g} cannot stand here. Write a share of 235 MPa from 0 to 1, such as 0.3.")
    return share


class UltimateSettings(SettingsTable):
    f_y: Stress
    bow: Distance = OfLength(1 / 1000)
    bow_shape: Literal["sine", "mode"] = "mode"
    residual_stress: Annotated[float | str, PlainValidator(_share_or_fabrication)] | None = None
    """A share of 235 MPa in the linear pattern, or "rolled" or "welded". By default, rolled if there are fillets."""
    hardening: Annotated[Ratio, Field(ge=0, le=0.1)] = 0.0
    """The slope of the stress-strain line after yield, over E."""
    axial_force: Annotated[Force, NOT_NEGATIVE] = 0.0
    """Compression at the centroid, which grows with the loads."""
    buckling_axis: Literal["y", "z"] = "z"
    """With "y", the member is held sideways and against twist all along, and the bow lies in the plane of the web."""
    limit_twist: Degrees | None = None
    limit_deflection: Distance | None = None
    """The test ends at the first of these limits, if it comes before the peak. L is the member's whole length."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if isinstance(self.bow, OfLength) and self.bow.offset:
            raise InputError('write the bow as a distance, or as a share of the span like "L/1000".')
        if not isinstance(self.bow, OfLength) and self.bow < 0:
            raise InputError("the bow is negative. Give its size: it takes the side that the loads push towards.")
        limit = self.limit_deflection
        if limit is not None and (limit.offset or limit.share <= 0 if isinstance(limit, OfLength) else limit <= 0):
            raise InputError('write limit_deflection as a distance above zero, or as a share like "L/50".')
        if self.buckling_axis == "y" and not self.axial_force:
            raise InputError('buckling_axis = "y" is for columns. Give axial_force, or leave that out.')
        if isinstance(self.residual_stress, float) and self.residual_stress * REFERENCE_STRESS > self.f_y:
            raise InputError(f"residual_stress × 235 MPa is above f_y = {self.f_y:g} MPa. Check both.")
        return self

    def limits(self, length: float) -> dict[str, float]:
        """Return those that are given, in radians and mm."""
        deflection = self.limit_deflection
        sizes = {
            "twist": math.radians(self.limit_twist or 0),
            "deflection": deflection.share * length if isinstance(deflection, OfLength) else deflection,
        }
        return {key: size for key, size in sizes.items() if size}

    def residual(self, *, h: float, b: float, r: float) -> ResidualStress:
        """Return the residual stresses of a section with this depth, width and fillet radius."""
        match self.residual_stress:
            case float(share):
                return ResidualStress("linear", share * REFERENCE_STRESS)
            case "welded":
                return welded_stress(self.f_y)
            case None if not r:
                return welded_stress(self.f_y)
        return rolled_stress(h, b)
