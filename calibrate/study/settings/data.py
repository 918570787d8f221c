"""The table [data]: where the tests are, and which of them count."""

from typing import Annotated, Literal

from pydantic import Field

from calibrate.settings.validation import SettingsTable
from calibrate.study.settings.values import Constant, OneOrMore


class FileSettings(SettingsTable):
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


class ExcludedTest(SettingsTable):
    """A test that is left out, and known by its cells whatever its id or its row becomes."""

    reason: str = Field(description="Why it is left out.")
    cells: dict[str, Constant] = Field(
        min_length=1, description='Its result and some other cells, by column: { P_test = "507.8 kN", t = "12 mm" }.'
    )


class DataSettings(FileSettings):
    """The tests."""

    sources: list[Source] = Field([], description="Further files or sheets, joined below the first.")
    r_e: str = Field(description="The test result: a column or a formula.")
    result_unit: str | None = Field(None, description="The unit in which resistances are shown. By default, r_e's.")
    id: str | None = Field(None, description="The column that names each test.")
    group_by: OneOrMore = Field([], description="Columns, derived quantities or conditions that form the groups.")
    ranges: dict[str, Annotated[list[Constant], Field(min_length=1)]] = Field(
        {}, description='For a number in group_by, the limits between its ranges, such as [0.6, 1.0] or ["4 m"].'
    )
    where: str | None = Field(None, description="A condition. Rows that do not meet it are listed as excluded.")
    exclude: dict[str, str | ExcludedTest] = Field(
        {}, description="Tests to leave out, by id: the reason, or the reason and the test's cells."
    )
    repeats: Literal["drop", "keep"] | None = Field(
        None,
        description="Whether rows that repeat a test are left out. By default, only those in another table are.",
    )
    remarks: str | None = Field(None, description="A column whose text is added to the reason why a test is excluded.")
    specimen: str | None = Field(None, description="The column that names the specimen, if one was tested repeatedly.")
    laboratory: str | None = Field(None, description="The column that names who made each test.")
    lower_bound: str | None = Field(
        None, description="For a test without a result: the resistance that it had reached when it was stopped."
    )
    stopped: str | None = Field(None, description="A condition for tests whose r_e is only a lower bound.")
    simulated: bool | str = Field(
        False,
        description="Whether the results come from simulations, not from tests; or a condition for the rows that do.",
    )
    unused: OneOrMore = Field([], description="Columns that bear the name of a model's input, but do not change r_t.")

    @property
    def reasons(self) -> dict[str, str]:
        """Return the reason of each entry of `exclude`."""
        return {name: entry if isinstance(entry, str) else entry.reason for name, entry in self.exclude.items()}
