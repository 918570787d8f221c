"""The study file as a whole."""

import json
from collections.abc import Mapping
from html import escape
from pathlib import PurePath
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from calibrate.errors import InputError
from calibrate.evidence.settings import DiagnosticsSettings, ReliabilitySettings
from calibrate.procedures.catalogue import ProcedureTables
from calibrate.settings.validation import FORMAT, SettingsTable, validated
from calibrate.study.settings.data import DataSettings
from calibrate.study.settings.fit import FitSettings, Proposal
from calibrate.study.settings.model import ModelSettings, Variable
from calibrate.study.settings.procedure import AnnexDSettings
from calibrate.study.settings.simulation import SimulationSettings


class _OwnTables(SettingsTable):
    format: int = Field(FORMAT, title="Format", description="The version of this file's format.")
    title: str = Field("", title="Title", description="The heading of the outputs.")
    note: str = Field("", title="Note", description="Text that every output shows below the title.")
    synthetic: bool = Field(
        False,
        title="The data are synthetic",
        description="Whether the data are generated, not measured. Every output says so.",
    )
    data: DataSettings
    model: ModelSettings | None = None
    models: list[ModelSettings] = Field(
        [], title="Competing rules", description="Competing models. The first is the one reported in full."
    )
    variables: dict[str, Variable] = Field({}, title="Variables", description="Variables, by name.")
    annex_d: AnnexDSettings = Field(default_factory=AnnexDSettings)
    fit: FitSettings | None = None
    proposal: Proposal = Field(default_factory=Proposal)
    simulation: SimulationSettings | None = None
    diagnostics: DiagnosticsSettings = Field(default_factory=DiagnosticsSettings)
    reliability: ReliabilitySettings = Field(default_factory=ReliabilitySettings)


class Study(ProcedureTables, _OwnTables):
    """A calibration: tests, a model, and the choices of the procedure."""

    @model_validator(mode="before")
    @classmethod
    def _from_python(cls, content: Any) -> Any:
        if not isinstance(content, Mapping):
            return content
        content = _plain(content)
        if "model" in content:
            content["model"] = _model_table(content["model"])
        if isinstance(content.get("models"), list):
            content["models"] = [_model_table(model) for model in content["models"]]
        return content

    @model_validator(mode="after")
    def _complete(self) -> Self:
        titles = [model.title for model in self.all_models]
        if not titles:
            raise ValueError("there is no model. Add [model] with one of formula, column, name and python.")
        if len(set(titles)) < len(titles):
            raise ValueError("two of the models have the same name. Give each its own label.")
        if self.fit and "target" in self.fit.method and self.target is None:
            raise ValueError('the method "target" needs its target. Add gamma_M_star = 1.1, say, under [fit].')
        if self.simulation and (self.simulation.failure or self.simulation.flag) and not self.data.simulated:
            raise ValueError("failure and flag under [simulation] are for simulations. Add simulated under [data].")
        return self

    def __repr__(self) -> str:
        return f"<Study {self.title or self.data.r_e!r}: {', '.join(model.title for model in self.all_models)}>"

    def _repr_html_(self) -> str:
        stated = json.dumps(self.model_dump(mode="json", exclude_unset=True), indent=2, ensure_ascii=False)
        return f"<details><summary>{escape(repr(self))}</summary><pre>{escape(stated)}</pre></details>"

    def with_changes(self, changes: Mapping[str, Any] | None = None, /, **tables: Any) -> Self:
        """Return a copy with some keys changed, checked as a file is. None removes a key.

        study.with_changes(model={"alpha": "c"}) and study.with_changes({"model.alpha": "c"}) are the same.
        """
        if not isinstance(changes, Mapping | None):
            raise InputError('Give the changes by their tables, as in with_changes(model={"alpha": "c"}).')
        content = self.model_dump(exclude_unset=True)
        for dotted, value in {**(changes or {}), **tables}.items():
            for key in reversed(str(dotted).split(".")):
                value = {key: value}
            content = _merged(content, value)
        return validated(type(self), content, "The changed study")

    def with_factor(self, name: str, factor: float) -> Self:
        factors = self.proposal.factors | {name: factor}
        return self.model_copy(update={"proposal": self.proposal.model_copy(update={"factors": factors})})

    @property
    def all_models(self) -> list[ModelSettings]:
        return [self.model, *self.models] if self.model else self.models

    @property
    def target(self) -> float | None:
        return (self.fit and self.fit.gamma_M_star) or self.proposal.gamma_M


def study_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Study.model_json_schema()}


def _plain(value: Any) -> Any:
    """Return Python's paths and numpy's numbers as the values that a file would hold."""
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, np.generic):
        return value.item()
    return str(value) if isinstance(value, PurePath) else value


def _model_table(model: Any) -> Any:
    return {"python": model} if callable(model) else model


def _merged(content: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(content)
    for key, value in changes.items():
        if value is None:
            merged.pop(key, None)
        elif isinstance(value, Mapping):
            merged[key] = _merged(content[key] if isinstance(content.get(key), Mapping) else {}, value)
        else:
            merged[key] = value
    return merged
