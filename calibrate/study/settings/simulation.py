"""The table [simulation]."""

from typing import Self

from pydantic import Field, model_validator

from calibrate.evidence.simulation_error import FEWEST_PAIRS
from calibrate.settings.keys import FRACTION
from calibrate.settings.validation import SettingsTable


class SimulationSettings(SettingsTable):
    """The simulation that gave the simulated results: its error, from pairs or stated, and how its cases ended."""

    counterpart: str | None = Field(
        None,
        title="Simulated counterpart",
        description="For real tests that were also simulated: the simulated result, as a column or a formula.",
    )
    mean: float | None = Field(
        None, gt=0, title="Mean of real over simulated", description="The mean of real result over simulated result."
    )
    cov: float | None = Field(
        None,
        ge=0,
        lt=1,
        title="Its CoV",
        json_schema_extra=FRACTION,
        description="The coefficient of variation of that ratio.",
    )
    pairs: int | None = Field(
        None,
        ge=FEWEST_PAIRS,
        title="Number of pairs",
        description="The number of pairs behind mean and cov. Without it they count as known.",
    )
    gamma_FE: float | None = Field(
        None, gt=0, title="Factor γ_FE", description="A factor by which each simulated result is divided."
    )
    failure: str | None = Field(
        None,
        title="Failed cases",
        description="The column that says why a case has no result. Such rows are excluded, and counted.",
    )
    flag: str | None = Field(
        None, title="Flagged results", description="The column that says why no structure could use a result."
    )
    planned_slenderness: str | None = Field(
        None,
        title="Planned slenderness",
        description="The column with the slenderness that each case was planned for. "
        "The range of validity leaves out those at its ends where more than a quarter of the cases fail.",
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.mean is None) != (self.cov is None) or (self.pairs and self.mean is None):
            raise ValueError("give mean and cov together.")
        if sum(way is not None for way in (self.counterpart, self.mean, self.gamma_FE)) > 1:
            raise ValueError("give only one of counterpart, gamma_FE, and mean with cov.")
        if self.planned_slenderness and not self.failure:
            raise ValueError("planned_slenderness has no effect without failure. Name that column too, or remove it.")
        return self
