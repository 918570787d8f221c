"""A beam analysed again for each value of one of its inputs."""

import copy
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from calibrate.beam.analyses.beam import BeamAnalysis, analyse
from calibrate.beam.inputs.beam_file import (
    BeamFile,
    CrossSection,
    EndPlate,
    Load,
    Material,
    Restraint,
    SecondOrderSettings,
    Springs,
    Sweep,
)
from calibrate.beam.inputs.strength import ACROSS, Strength
from calibrate.beam.inputs.ultimate import UltimateSettings
from calibrate.beam.inputs.units import OfLength
from calibrate.errors import InputError, Notice, listing, suggestion
from calibrate.mechanics.beam.batch import NoBendingError
from calibrate.settings.validation import SettingsTable, validated


def _keys(prefix: str, table: type[SettingsTable]) -> list[str]:
    names = [field.alias or name for name, field in table.model_fields.items()]
    return [f"{prefix}.{name}" for name in names if name not in ("fix", "free", "springs", "end_plate")]


_LISTS = ("loads", "supports", "braces")
_INPUTS = (
    "length",
    "shear_deformation",
    *_keys("section", CrossSection),
    *_keys("material", Material),
    *_keys("second_order", SecondOrderSettings),
    *_keys("strength", Strength),
    *_keys("ultimate", UltimateSettings),
    "material.grade",
    "section.catalogue",
    "section.profile",
    "material.layup",
    *_keys("loads", Load),
    *(
        key
        for kind in ("supports", "braces")
        for key in _keys(kind, Restraint) + _keys(f"{kind}.springs", Springs) + _keys(f"{kind}.end_plate", EndPlate)
    ),
)
_ALIASES = {"span": "length", "L": "length", "height": "loads.height", "load_height": "loads.height"}
_ALIASES |= {"z_g": "loads.height", "h": "section.h", "b": "section.b"}
_UNITS = {
    "": "nu load_factor nu_LT gamma_M residual_stress hardening",
    "°": "limit_twist",
    "mm²": "A_vz A_vy",
    "mm³": "W_y W_z",
    "mm⁴": "I_y I_z I_t W_w",
    "mm⁶": "I_w",
    "MPa": "E G limit_stress F_L F_LT E_T f_y",
    "N": "force axial_force loads.lateral distributed_torque",
    "N/mm": "distributed distributed_lateral vertical springs.lateral",
    "N·mm": "moment torque in_plane_rotation lateral_rotation twist",
    "N·mm³": "warping",
}


@dataclass(frozen=True)
class SweepResult:
    input: str
    unit: str
    values: list[float] | list[str]
    """In N and mm, or as written where some are words."""
    analyses: list[BeamAnalysis]
    scaled_positions: bool
    left_out: list[str]
    """The values at which the loads bend nothing."""

    @property
    def warnings(self) -> list[Notice]:
        """The first warning of each kind, with the value at which it arose."""
        first: dict[str, Notice] = {}
        for value, analysis in zip(self.values, self.analyses, strict=True):
            for notice in analysis.warnings:
                message = f"At {self.input} = {_shown(value)}: {notice.message}"
                first.setdefault(notice.code, Notice(notice.code, message))
        if self.left_out:
            message = f"The sweep leaves out {self.input} = {listing(self.left_out)}: the loads cause no moment there."
            first["sweep-gap"] = Notice("sweep-gap", message)
        return list(first.values())


@dataclass(frozen=True)
class _Input:
    """A key of the file. In a list of tables, `items` are the ones that change."""

    path: tuple[str, ...]
    items: tuple[int, ...] = ()

    def set(self, data: Mapping[str, Any], value: Any) -> dict[str, Any]:
        changed = copy.deepcopy(dict(data))
        tables = [_entries(changed, self.path[0])[item] for item in self.items] or [changed]
        *parents, key = self.path[1:] if self.items else self.path
        for table in tables:
            for parent in parents:
                table = table.setdefault(parent, {})
            table[key] = value
        return changed

    def get(self, file: BeamFile) -> Any:
        value: Any = file
        for name in self.path:
            value = getattr(value, {"from": "start", "to": "end"}.get(name, name), None)
            value = value[self.items[0]] if name in _LISTS else value
        if isinstance(value, OfLength) and self.path[0] in _LISTS:
            return value.share * file.length + value.offset
        return value


def parse_sweep(text: str) -> dict[str, Any]:
    """Return the [sweep] table that a flag such as "length=2m:8m:13" or "height=top,0,bottom" stands for."""
    if not isinstance(text, str):
        raise InputError(f'sweep must be text, such as "length=2m:8m:13", not {type(text).__name__}.')
    name, equals, values = (part.strip() for part in text.partition("="))
    bounds = [part.strip() for part in values.split(":")]
    if not (name and equals and values) or len(bounds) > 3:
        raise InputError(f'--sweep "{text}" cannot be read. Write INPUT=FROM:TO:POINTS, or INPUT=A,B,C.')
    if len(bounds) == 1:
        listed = [value.strip() for value in values.split(",")]
        return {"input": name, "values": [{"true": True, "false": False}.get(value, value) for value in listed]}
    return {"input": name, **dict(zip(("from", "to", "points"), bounds, strict=False))}


def run_sweep(data: Mapping[str, Any], base: BeamFile, sweep: Sweep, where: str) -> SweepResult:
    target, name = _find_input(sweep.input, data, where)
    scaled = name == "length" and sweep.scale_positions

    def place(value: Any) -> str:
        return f"{where}, with {name} = {_shown(value)}"

    def variant(value: Any) -> BeamFile:
        return validated(BeamFile, target.set(data, value), place(value))

    written = sweep.values
    if written is None:
        bounds = [target.get(variant(bound)) for bound in (sweep.start, sweep.end)]
        if not all(isinstance(bound, float) for bound in bounds):
            raise InputError(f"{where}, key sweep: from and to must be numbers. For words, list the values.")
        written = np.linspace(bounds[0], bounds[1], sweep.points).tolist()
    labels, analyses, left_out = [], [], []
    for value, file in [(value, variant(value)) for value in written]:
        try:
            analyses.append(analyse(file, file.length / base.length if scaled else 1.0))
            labels.append(_shown(value))
        except InputError as error:
            left_out.append(_shown(value))
            if not isinstance(error, NoBendingError) or len(left_out) == len(written):
                raise InputError(f"{place(value)}: {error}") from None
    values = [target.get(analysis.file) for analysis in analyses]
    if not all(isinstance(value, float) for value in values):
        return SweepResult(name, "", labels, analyses, scaled, left_out)
    endings = {target.path[-1], ".".join(target.path[-2:])}
    unit = next((unit for unit, keys in _UNITS.items() if endings & set(keys.split())), "mm")
    return SweepResult(name, unit, values, analyses, scaled, left_out)


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)


def _entries(data: Mapping[str, Any], kind: str) -> list[dict[str, Any]]:
    entries = data.get(kind, [])
    return entries if isinstance(entries, list) else [entries]


def _find_input(text: str, data: Mapping[str, Any], where: str) -> tuple[_Input, str]:
    """Return the key that a name such as "G", "loads.height" or "loads[2].x" means, and its full name."""
    place = f"{where}, key sweep.input"
    numbered = re.fullmatch(rf"({'|'.join(_LISTS)})(?:\[(\d{{1,9}})\]|\.(\d{{1,9}}))(\..+)", text.strip())
    key = numbered[1] + numbered[4] if numbered else _ALIASES.get(text.strip(), text.strip())
    matches = [known for known in _INPUTS if known == key or known.endswith(f".{key}")]
    if key in ACROSS:
        matches = [f"strength.{key}" if key in data.get("strength", {}) else f"material.{key}"]
    if f"ultimate.{key}" in matches and f"second_order.{key}" in matches:
        matches = [name for name in matches if name.partition(".")[0] in data] or [f"second_order.{key}"]
    if len(matches) > 1:
        raise InputError(f'{place}: "{text}" could be {" or ".join(matches)}. Write it in full.')
    if not matches:
        raise InputError(f'{place}: "{text}" is no input of a beam. {suggestion(key, [*_INPUTS, *_ALIASES])}')
    kind, *rest = path = tuple(matches[0].split("."))
    if kind not in _LISTS:
        return _Input(path), matches[0]
    entries = _entries(data, kind)
    number = int(numbered[2] or numbered[3]) if numbered else 1
    if not 1 <= number <= len(entries):
        raise InputError(f"{place}: there is no {kind}[{number}]. The file has {len(entries)}, counted from 1.")
    if numbered:
        return _Input(path, (number - 1,)), f"{kind}[{number}]{numbered[4]}"
    # A size is swept where the file gives it; every load has a height and an eccentricity, given or not.
    having = [item for item, entry in enumerate(entries) if rest[0] in entry]
    everywhere = not having or rest[0] in ("height", "eccentricity")
    return _Input(path, tuple(range(len(entries)) if everywhere else having)), matches[0]
