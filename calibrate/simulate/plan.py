"""The keys of a plan."""

import math
from collections.abc import Sized
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from calibrate.beam.inputs.units import POSITIVE, Height, Ratio, Stress
from calibrate.errors import InputError, listing, suggestion
from calibrate.settings.toml_file import load_toml
from calibrate.settings.validation import FORMAT, SettingsTable, validated
from calibrate.simulate.loadings import BENDING, COLUMNS, NAMED, has_height

T = TypeVar("T")
OneOrMore = Annotated[list[T], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]
SCATTERING = ("f_y", "E", "G", "h", "b", "t_w", "t_f", "bow")
MOST_CASES = 200_000
_SET_BY_THE_PLAN = ("length", "sweep", "supports", "braces", "loads")


class Grid(SettingsTable):
    """The table [plan]. There is a case for every combination of its lists."""

    engine: Literal["beams", "shells"] = "beams"
    profiles: OneOrMore[str] = Field(min_length=1)
    grades: OneOrMore[str] = Field(default_factory=list)
    loadings: OneOrMore[str] = Field(min_length=1)
    heights: OneOrMore[Height] = Field(["shear-centre"], min_length=1)
    slenderness: OneOrMore[Annotated[Ratio, Field(ge=0.1, le=5)]] = Field(min_length=1)
    axial_ratios: OneOrMore[Annotated[Ratio, Field(ge=0.01, le=100)]] = Field(default_factory=list)
    """For beam-columns: N/N_pl over M/M_R of the nominal member. N and M grow together."""
    samples: int | None = Field(None, ge=2)
    """So many members for each combination, from a Latin hypercube. Without it, one with the nominal values."""
    seed: int = Field(1, ge=0)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        lists: dict[str, list[Any]] = {key: value for key, value in self if isinstance(value, list)}
        for key, values in lists.items():
            if twice := [value for value in values if values.count(value) > 1]:
                raise InputError(f"{key} has {twice[0]} twice. Keep one.")
        if "heights" in self.model_fields_set and not any(map(has_height, self.loadings)):
            raise InputError("heights would have no effect on these loadings. Your own give the height of each load.")
        if "seed" in self.model_fields_set and not self.samples:
            raise InputError("seed has no effect without samples. Give the number of samples, or leave it out.")
        sizes: list[Sized] = [values for values in lists.values() if values]
        if (cases := math.prod(map(len, sizes)) * (self.samples or 1)) > MOST_CASES:
            raise InputError(f"it has up to {cases:,} cases, and {MOST_CASES:,} are the most. Divide it.")
        return self


class OwnProfile(SettingsTable):
    """Any further key is one of a beam file, such as section, material and shell."""

    model_config = ConfigDict(extra="allow")

    sigma_loc: Stress | None = None
    """The stress at the section's resistance, where it is not steel."""


class OwnLoading(SettingsTable):
    """As in a beam file, with positions in terms of L."""

    loads: OneOrMore[dict[str, Any]]
    supports: OneOrMore[dict[str, Any]] | None = None
    braces: OneOrMore[dict[str, Any]] | None = None


class Scatter(SettingsTable):
    """A lognormal variable."""

    mean_to_nominal: Annotated[Ratio, POSITIVE] = 1.0
    cov: Annotated[Ratio, Field(ge=0, le=1)]


class Plan(SettingsTable):
    format: int = FORMAT
    title: str = ""
    plan: Grid
    beam: dict[str, Any] = Field(default_factory=dict)
    """Keys of a beam file, for every case."""
    profiles: dict[str, OwnProfile] = Field(default_factory=dict)
    loadings: dict[str, OwnLoading] = Field(default_factory=dict)
    variables: dict[str, Scatter] = Field(default_factory=dict)
    """They take the place of Annex E's statistics for the grade."""
    study: dict[str, Any] = Field(default_factory=dict)
    """Keys of a study file. They go into the study that is written, and replace its own."""

    @property
    def of_columns(self) -> bool:
        return self.plan.loadings[0] in COLUMNS

    @property
    def of_beam_columns(self) -> bool:
        return bool(self.plan.axial_ratios)

    @model_validator(mode="after")
    def _known_loadings(self) -> Self:
        if taken := sorted(self.loadings.keys() & NAMED):
            raise InputError(f'[loadings] has "{taken[0]}", which is built in. Give yours another name.')
        known = [*NAMED, *self.loadings]
        for name in self.plan.loadings:
            if name not in known:
                raise InputError(f'the loading "{name}" is not known. {suggestion(name, known)}')
            if (name in COLUMNS) != self.of_columns:
                raise InputError("it has both columns and beams, which need a study each. Make two plans.")
        if self.of_columns and self.plan.engine == "shells":
            raise InputError('columns need engine = "beams".')
        return self

    @model_validator(mode="after")
    def _beam_columns_by_the_standard(self) -> Self:
        if self.of_beam_columns and (self.of_columns or self.loadings.keys() & self.plan.loadings):
            raise InputError(f"axial_ratios needs built-in loadings that bend the member: {listing(BENDING)}.")
        if self.of_beam_columns and self.plan.engine == "shells":
            raise InputError('beam-columns need engine = "beams".')
        return self

    @model_validator(mode="after")
    def _known_variables(self) -> Self:
        for name in self.variables.keys() - SCATTERING:
            raise InputError(f"[variables.{name}] cannot scatter. {suggestion(name, SCATTERING)}")
        if self.variables and not self.plan.samples:
            raise InputError("[variables] has no effect without samples. Give their number under [plan].")
        if self.plan.samples and not (self.variables or self.plan.grades):
            raise InputError("samples would all be alike. Give grades, or statistics such as [variables.E] cov = 0.05.")
        return self

    @model_validator(mode="after")
    def _said_once(self) -> Self:
        tables = {"beam": self.beam} | {
            f"profiles.{name}": own.model_extra or {} for name, own in self.profiles.items()
        }
        for place, keys in tables.items():
            if given := [key for key in _SET_BY_THE_PLAN if key in keys]:
                raise InputError(
                    f"[{place}] has {listing(given)}, which the slenderness and the loading set. Remove it."
                )
            if _gives(keys, "ultimate", "axial_force"):
                raise InputError(
                    f"[{place}] has axial_force, but in a virtual test that force grows with the moment, so only their "
                    "ratio counts. Remove it. For beam-columns, write axial_ratios = [0.5, 1, 2] under [plan]: each is "
                    'N/N_pl over M/M_R. For columns, name the loading "column-y" or "column-z".'
                )
            if _gives(keys, "ultimate", "buckling_axis"):
                raise InputError(f'[{place}] describes a column. Name the loading "column-y" or "column-z" instead.')
            if self.plan.grades and (_gives(keys, "ultimate", "f_y") or _gives(keys, "material", "grade")):
                raise InputError(f"[{place}] has f_y or a grade, and [plan] has grades. Keep one.")
        return self


def _gives(keys: dict[str, Any], table: str, key: str) -> bool:
    return isinstance(keys.get(table), dict) and key in keys[table]


def load_plan(path: Path) -> Plan:
    data = load_toml(path)
    for key, kind, command in (("data", "study", "run"), ("length", "beam", "beam")):
        if key in data and "plan" not in data:
            raise InputError(f"{path.name} is a {kind}, not a plan. Run it with: calibrate {command} {path.name}")
    return validated(Plan, data, path.name)
