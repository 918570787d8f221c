"""What `calibrate reduce` gives: a row for each specimen, or the reason why it has none."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from calibrate.errors import InputError, Notice, listing
from calibrate.lab.bending import FullSection
from calibrate.lab.coupon import Coupon
from calibrate.lab.line import Estimate
from calibrate.lab.loading import Loading
from calibrate.lab.off_axis import OffAxis
from calibrate.lab.southwell import Southwell
from calibrate.reduce.records import Cell, Record
from calibrate.remedies import as_flag
from calibrate.tables import Reading, Unit
from calibrate.tables.units import LENGTH, NUMBER, STRESS

MM = Unit("mm", 1, LENGTH)
MPA = Unit("MPa", 1, STRESS)
GPA = Unit("GPa", 1000, STRESS)
PERCENT = Unit("%", 0.01, NUMBER)

# A logger writes the same row again and again while nothing moves.
_REPEATS = "duplicate-rows"

Fit = Southwell | Coupon | OffAxis | FullSection


@dataclass
class Row:
    id: str
    records: Sequence[Record]
    results: dict[str, Cell] = field(default_factory=dict)
    fit: Fit | None = None
    refusal: str = ""
    loading: Loading | None = None

    def refuse(self, error: InputError) -> None:
        """Keep the reason, with the notices about the loading that may explain it."""
        notices = self.loading.notices if self.loading else ()
        self.refusal = " Also, ".join([error.worded(as_flag), *(notice.message for notice in notices)])

    @property
    def notices(self) -> list[Notice]:
        read = [notice for record in self.records for notice in record.notices]
        return list(dict.fromkeys([*read, *(self.fit.notices if self.fit else ())]))

    @property
    def description(self) -> dict[str, Cell]:
        """What the input says of the specimen, where all its records agree."""
        first, *others = (record.description() for record in self.records)
        return {name: cell for name, cell in first.items() if all(other.get(name) == cell for other in others)}


@dataclass(frozen=True)
class Reduction:
    method: str
    title: str
    rows: Sequence[Row]
    headline: Sequence[str]
    """The results that are worth printing."""

    def __post_init__(self) -> None:
        if not any(row.fit for row in self.rows):
            lines = [f"{row.records[0].table.title}, {row.id}: {row.refusal}" for row in self.rows]
            raise InputError("\n".join(lines[:8] + [f"{len(lines) - 8} more have no result."] * (len(lines) > 8)))

    @property
    def records(self) -> list[Record]:
        return [record for row in self.rows for record in row.records]

    @property
    def readings(self) -> list[Reading]:
        tables = [part.table for record in self.records for part in (record, record.facts) if part]
        return list(dict.fromkeys(reading for table in tables for reading in table.readings))

    @property
    def inputs(self) -> list[Path]:
        return [reading.file for reading in self.readings if reading.file]

    @property
    def columns_used(self) -> dict[str, list[str]]:
        """The headers that served each flag, and those that told the specimens apart."""
        used: dict[str, dict[str, None]] = {}
        for record in self.records:
            for flag, columns in (record.chosen | (record.facts.chosen if record.facts else {})).items():
                used.setdefault(flag.lstrip("-"), {}).update(dict.fromkeys(column.header for column in columns))
            used.setdefault("id", {}).update(dict.fromkeys(record.keys))
        return {role: list(headers) for role, headers in used.items() if headers}

    @property
    def warnings(self) -> list[Notice]:
        """The reader's warnings, then each of the specimens' once, after the ids that it concerns."""
        tables = dict.fromkeys(part.table for record in self.records for part in (record, record.facts) if part)
        concerned: dict[Notice, list[str]] = {}
        for row in self.rows:
            for notice in row.notices:
                concerned.setdefault(notice, []).append(row.id)
        return [
            *(notice.worded(as_flag) for table in tables for notice in table.warnings if notice.code != _REPEATS),
            *(Notice(notice.code, f"{listing(ids)}: {notice.message}") for notice, ids in concerned.items()),
        ]


def with_interval(name: str, estimate: Estimate, unit: Unit | None) -> dict[str, Cell]:
    ends = {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}
    return {key: Cell(value, unit) for key, value in ends.items()}
