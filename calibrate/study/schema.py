"""The study file, key by key. The descriptions also make its JSON Schema."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import BeforeValidator, ConfigDict, Field, StrictFloat, model_validator

from calibrate.annex_d.fractiles import Fractiles
from calibrate.annex_d.resistance import Estimator, Rules
from calibrate.study.evidence_schema import DiagnosticsSettings, ReliabilitySettings
from calibrate.study.schema_base import FORMAT, Section


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


Constant: TypeAlias = StrictFloat | str
Amount: TypeAlias = Constant | dict[str, Constant]
OneOrMore: TypeAlias = Annotated[list[str], BeforeValidator(_listed, json_schema_input_type=str | list[str])]
FitMethod: TypeAlias = Literal["least-squares", "imperfections", "target"]


class FileSettings(Section):
    """Where a table is, and whatever its reader cannot tell from the file."""

    file: str | None = Field(None, description="The spreadsheet, relative to the study file.")
    sheet: str | None = Field(None, description="The sheet. By default, the one that has the needed columns.")
    header_row: int | None = Field(None, ge=1, description="The row that holds the headers.")
    separator: str | None = Field(None, description="What separates the columns of a text file.")
    decimal: str | None = Field(None, description='The decimal mark of numbers stored as text: "point" or "comma".')
    encoding: str | None = Field(None, description='The encoding of a text file, such as "cp1250".')
    units: dict[str, str] = Field({}, description="Units by column, for columns whose headers have none.")
    columns: dict[str, str] = Field({}, description="For each name that the study uses, this file's column.")


class Source(FileSettings):
    """One of several files or sheets that are joined."""

    label: str | None = Field(None, description="This source's value in the column `source`.")
    values: dict[str, Constant] = Field(
        {}, description="Columns that the file lacks, each with one value for all rows."
    )


class DataSettings(FileSettings):
    """The tests."""

    sources: list[Source] = Field([], description="Further files or sheets, joined below the first.")
    r_e: str = Field(description="The test result: a column or a formula.")
    result_unit: str | None = Field(None, description="The unit in which resistances are shown. By default, r_e's.")
    id: str | None = Field(None, description="The column that names each test.")
    group_by: OneOrMore = Field([], description="Columns that form the groups.")
    where: str | None = Field(None, description="A condition. Rows that do not meet it are listed as excluded.")
    exclude: dict[str, str] = Field({}, description="Tests to leave out: the reason, by id.")
    remarks: str | None = Field(None, description="A column whose text is added to the reason why a test is excluded.")
    specimen: str | None = Field(None, description="The column that names the specimen, if one was tested repeatedly.")
    lower_bound: str | None = Field(
        None, description="For a test without a result: the resistance that it had reached when it was stopped."
    )
    stopped: str | None = Field(None, description="A condition for tests whose r_e is only a lower bound.")


class Variable(Section):
    """A name that formulas and models use. Without column, value or formula, it is the column or derived quantity."""

    column: str | None = Field(None, description="The column of its measured values.")
    value: Amount | None = Field(None, description='A number, a quantity such as "210 GPa", text, or a look-up.')
    formula: str | None = Field(None, description="A formula of columns and other variables.")
    by: str | None = Field(None, description="The column whose labels are the keys of this variable's look-ups.")
    unit: str | None = Field(None, description="The unit of its plain numbers, and of its column if that has none.")
    cov: Amount | None = Field(None, description="Its coefficient of variation: a number, a formula or a look-up.")
    sd: Amount | None = Field(None, description="Its standard deviation, instead of cov.")
    mean: Amount | None = Field(None, description="X_m. By default, the measured value.")
    nominal: Amount | None = Field(None, description="X_nom, the value that a designer uses. By default, X_m.")
    mean_to_nominal: Amount | None = Field(None, description="X_m / X_nom, instead of nominal.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for rivals in (("column", "value", "formula"), ("cov", "sd"), ("nominal", "mean_to_nominal")):
            if len(given := [key for key in rivals if getattr(self, key) is not None]) > 1:
                raise ValueError(f"{' and '.join(given)} cannot both be given. Keep one.")
        if self.by is None and (look_ups := [key for key, value in self if isinstance(value, dict)]):
            raise ValueError(f'{look_ups[0]} is a look-up. Name the column of its labels: by = "section".')
        return self

    @property
    def has_source(self) -> bool:
        return any(source is not None for source in (self.column, self.value, self.formula))


class ModelSettings(Section):
    """The resistance model. Any further key sets a switch or an input of a built-in model."""

    model_config = ConfigDict(extra="allow")

    formula: str | None = Field(None, description="r_t as a formula.")
    column: str | None = Field(None, description="The column that holds r_t.")
    name: str | None = Field(None, description="A built-in model; `calibrate models` lists them.")
    python: str | None = Field(None, description='"file.py:function". It runs only with --allow-python.')
    unit: str | None = Field(None, description="The unit of what the formula, column or function gives.")
    label: str | None = Field(None, description="The model's name in the results.")
    variables: dict[str, Variable] = Field({}, description="Variables for this model alone.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = [key for key in ("formula", "column", "name", "python") if getattr(self, key) is not None]
        # With a misspelt key among the extra ones, the study's checks have the better message.
        if len(given) > 1 or not (given or self.model_extra):
            raise ValueError("give exactly one of formula, column, name and python.")
        return self

    @property
    def title(self) -> str:
        return self.label or self.name or self.column or self.formula or self.python or ""


class AnnexDSettings(Section):
    """The choices that Annex D leaves open."""

    fractiles: Literal["table", "exact"] = Field("table", description="Tables D1 and D2, or the exact expressions.")
    variation: Literal["unknown", "known"] = Field("unknown", description="Whether V_δ counts as known beforehand.")
    beta: float = Field(3.8, gt=0, le=7, description="The target reliability index.")
    alpha_R: float = Field(0.8, gt=0, le=1, description="The sensitivity factor of the resistance.")
    k_n: float | None = Field(None, gt=0, description="The characteristic fractile factor, for every group.")
    k_dn: float | None = Field(None, gt=0, description="The design fractile factor, for every group.")
    b_estimator: Estimator = Field("least-squares", description="How b is estimated.")
    fractiles_from: Literal["group", "series"] = Field(
        "group", description="Whether a group's fractile factors follow its own size or that of the whole series."
    )
    prior_V_r: float | None = Field(
        None,
        gt=0,
        lt=1,
        description="V_r known from earlier series: gives r_k for groups of one to three tests (D8.4).",
    )

    @model_validator(mode="after")
    def _possible(self) -> Self:
        fractiles = self.rules().fractiles
        if self.k_n is None and fractiles.k_inf > (self.k_dn or fractiles.k_dinf):
            raise ValueError(
                "these settings put the design value above the characteristic one. Check k_n, k_dn and beta."
            )
        return self

    def rules(self) -> Rules:
        fractiles = Fractiles(self.fractiles, self.variation, self.beta, self.alpha_R, self.k_n, self.k_dn)
        return Rules(fractiles, self.b_estimator)


class FitSettings(Section):
    """The ways to α_LT."""

    method: Annotated[list[FitMethod], BeforeValidator(_listed, json_schema_input_type=FitMethod | list[FitMethod])] = (
        Field(min_length=1, description="One method or a list. The first gives the fitted curve.")
    )
    free_plateau: bool = Field(False, description="Whether least squares fits the plateau too.")
    confidence: float = Field(0.95, gt=0, lt=1, description="The level of the least-squares interval.")
    gamma_M_star: float | None = Field(None, gt=0, description="The target. By default, the proposed factor.")
    bow: str | None = Field(None, description="The measured out-of-straightness. By default, the column v_0.")
    tolerances: OneOrMore = Field([], description='Limits on the bow: "EN 13706-2", or formulas such as "L/240".')


class Proposal(Section):
    """What the committee proposes, and how finely it is examined."""

    gamma_M: float | None = Field(None, gt=0, description="The factor on the formula with nominal values.")
    bands: list[float] = Field([0.6, 1.0, 1.5, 2.0], description="The slendernesses that divide the decision table.")


class Study(Section):
    """A calibration: tests, a model, and the choices of the procedure."""

    format: int = Field(FORMAT, description="The version of this file's format.")
    title: str = Field("", description="The heading of the outputs.")
    note: str = Field("", description="Text that every output shows below the title.")
    synthetic: bool = Field(False, description="Whether the data are generated, not measured. Every output says so.")
    data: DataSettings
    model: ModelSettings | None = None
    models: list[ModelSettings] = Field([], description="Competing models. The first is the one reported in full.")
    variables: dict[str, Variable] = Field({}, description="Variables, by name.")
    annex_d: AnnexDSettings = Field(default_factory=AnnexDSettings)
    fit: FitSettings | None = None
    proposal: Proposal = Field(default_factory=Proposal)
    diagnostics: DiagnosticsSettings = Field(default_factory=DiagnosticsSettings)
    reliability: ReliabilitySettings = Field(default_factory=ReliabilitySettings)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        titles = [model.title for model in self.all_models]
        if not titles:
            raise ValueError("there is no model. Add [model] with one of formula, column, name and python.")
        if len(set(titles)) < len(titles):
            raise ValueError("two of the models have the same name. Give each its own label.")
        if self.fit and "target" in self.fit.method and self.target is None:
            raise ValueError('the method "target" needs its target. Add gamma_M_star = 1.1, say, under [fit].')
        return self

    @property
    def all_models(self) -> list[ModelSettings]:
        return [self.model, *self.models] if self.model else self.models

    @property
    def target(self) -> float | None:
        return (self.fit and self.fit.gamma_M_star) or self.proposal.gamma_M
