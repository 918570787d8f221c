"""The [shell] table of a beam file. It holds numbers and fixed choices only: no text, and no program to run."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calibrate.beam.inputs.units import NOT_NEGATIVE, Length, PoissonsRatio, Size, Stress
from calibrate.errors import InputError
from calibrate.settings.validation import SettingsTable


class Panel(SettingsTable):
    """The moduli in which one part of the section differs from [material]."""

    E: Stress | None = None
    E_T: Stress | None = None
    G: Stress | None = None
    nu_LT: PoissonsRatio | None = None


class Panels(SettingsTable):
    """A half of a wall goes before the whole wall. Left is towards −y."""

    top: Panel | None = None
    bottom: Panel | None = None
    web: Panel | None = None
    top_left: Panel | None = None
    top_right: Panel | None = None
    bottom_left: Panel | None = None
    bottom_right: Panel | None = None
    web_upper: Panel | None = None
    web_lower: Panel | None = None


class Junction(SettingsTable):
    """The walls' thickness t over this length from each junction, in place of the fillets (Nguyen 2014, 5.2.3)."""

    t: Size
    length: Size


class ShellSettings(SettingsTable):
    element_size: Size | None = None
    element_length: Size | None = None
    junction: Junction | None = None
    panels: Panels = Field(default_factory=Panels)
    restraint: Literal["web", "rods"] = "web"
    bearing: Annotated[Length, NOT_NEGATIVE] | None = None
    """The length over which the bottom flange is held vertically. By default the whole section is held."""
    anchored: bool = False
    """Whether the first support's bearing also holds the flange along the beam."""
    stiffeners: bool = False
    local_imperfection: Length = 0.0

    @model_validator(mode="after")
    def _anchored_on_a_bearing(self) -> Self:
        if self.anchored and self.bearing is None:
            raise InputError("anchored acts on a bearing. Give bearing as well: a length, or 0 for a line.")
        return self
