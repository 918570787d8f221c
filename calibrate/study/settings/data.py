"""The table [data]: where the tests are, and which of them count."""

from typing import Annotated, Literal

from pydantic import Field

from calibrate.settings.validation import SettingsTable
from calibrate.study.settings.values import Constant, OneOrMore


class FileSettings(SettingsTable):
    """Where a table is, and whatever its reader cannot tell from the file."""

    file: str | None = Field(None, title="File", description="The spreadsheet, relative to the study file.")
    sheet: str | None = Field(
        None, title="Sheet", description="The sheet. By default, the one that has the needed columns."
    )
    header_row: int | None = Field(None, ge=1, title="Header row", description="The row that holds the headers.")
    separator: str | None = Field(None, title="Separator", description="What separates the columns of a text file.")
    decimal: str | None = Field(
        None, title="Decimal mark", description='The decimal mark of numbers stored as text: "point" or "comma".'
    )
    encoding: str | None = Field(None, title="Encoding", description='The encoding of a text file, such as "cp1250".')
    units: dict[str, str] = Field(
        {}, title="Units", description="Units by column, for columns whose headers have none."
    )
    columns: dict[str, str] = Field(
        {}, title="Matching columns", description="For each name that the study uses, this file's column."
    )


class Source(FileSettings):
    """One of several files or sheets that are joined."""

    label: str | None = Field(
        None, title="Name of the source", description="This source's value in the column source, which can form groups."
    )
    values: dict[str, Constant] = Field(
        {}, title="Further columns", description="Columns that the file lacks, each with one value for all rows."
    )


class ExcludedTest(SettingsTable):
    """A test that is left out, and known by its cells whatever its id or its row becomes."""

    reason: str = Field(title="Reason", description="Why it is left out.")
    cells: dict[str, Constant] = Field(
        min_length=1,
        title="Cells",
        description='Its result and some other cells, by column: { P_test = "507.8 kN", t = "12 mm" }.',
    )


class DataSettings(FileSettings):
    """The tests."""

    sources: list[Source] = Field(
        [], title="Further files", description="Further files or sheets, joined below the first."
    )
    r_e: str = Field(title="Test result r_e", description="The test result: a column or a formula.")
    result_unit: str | None = Field(
        None, title="Show results in", description="The unit in which resistances are shown. By default, r_e's."
    )
    id: str | None = Field(
        None, title="Id", description="The column that names each test. Without it, a test is named by its row."
    )
    group_by: OneOrMore = Field(
        [],
        title="Groups",
        description="Columns, derived quantities or conditions that form the groups. "
        "All tests are also calibrated together.",
    )
    ranges: dict[str, Annotated[list[Constant], Field(min_length=1)]] = Field(
        {},
        title="Limits of ranges",
        description='For a number in group_by, the limits between its ranges, such as [0.6, 1.0] or ["4 m"]. '
        "A value at a limit belongs to the range above it.",
    )
    where: str | None = Field(
        None, title="Only rows where", description="A condition. Rows that do not meet it are listed as excluded."
    )
    exclude: dict[str, str | ExcludedTest] = Field(
        {},
        title="Tests left out",
        description="Tests to leave out, by id: the reason, or the reason and the test's cells.",
    )
    repeats: Literal["drop", "keep"] | None = Field(
        None,
        title="Repeated rows",
        description="Whether rows that repeat a test are left out. By default, only those in another table are.",
    )
    remarks: str | None = Field(
        None, title="Remarks", description="A column whose text is added to the reason why a test is excluded."
    )
    specimen: str | None = Field(
        None, title="Specimen", description="The column that names the specimen, if one was tested repeatedly."
    )
    laboratory: str | None = Field(None, title="Laboratory", description="The column that names who made each test.")
    lower_bound: str | None = Field(
        None,
        title="Load when stopped",
        description="For a test without a result: the resistance that it had reached when it was stopped.",
    )
    stopped: str | None = Field(
        None, title="Stopped tests", description="A condition for tests whose r_e is only a lower bound."
    )
    simulated: bool | str = Field(
        False,
        title="Simulated results",
        description="Whether the results come from simulations, not from tests; or a condition for the rows that do.",
    )
    unused: OneOrMore = Field(
        [],
        title="Unused columns",
        description="Columns that bear the name of a model's input, but do not change r_t. They then draw no warning. "
        "To keep a column from being read, rename it.",
    )

    @property
    def reasons(self) -> dict[str, str]:
        """Return the reason of each entry of `exclude`."""
        return {name: entry if isinstance(entry, str) else entry.reason for name, entry in self.exclude.items()}
