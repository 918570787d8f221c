"""The table [simulation]."""

from typing import Self

from pydantic import Field, model_validator

from calibrate.evidence.simulation_error import FEWEST_PAIRS
from calibrate.settings.keys import FRACTION
from calibrate.settings.validation import SettingsTable


class SimulationSettings(SettingsTable):
    """The error of the simulation that gave the simulated results: from pairs, or stated."""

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

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.mean is None) != (self.cov is None) or (self.pairs and self.mean is None):
            raise ValueError("give mean and cov together.")
        if sum(way is not None for way in (self.counterpart, self.mean, self.gamma_FE)) > 1:
            raise ValueError("give only one of counterpart, gamma_FE, and mean with cov.")
        return self
