"""The procedures that a study can ask for."""

from typing import TYPE_CHECKING, Any

from pydantic import create_model

from calibrate.procedures.aisi import Aisi
from calibrate.procedures.procedure import Procedure, ProcedureSettings
from calibrate.settings.validation import SettingsTable

PROCEDURES: dict[str, type[ProcedureSettings]] = {"aisi": Aisi}
"""By the name of its table in a study, which is also its key in the results."""

if TYPE_CHECKING:

    class ProcedureTables(SettingsTable): ...

else:
    _tables: dict[str, Any] = {key: (table | None, None) for key, table in PROCEDURES.items()}
    ProcedureTables = create_model("ProcedureTables", __base__=SettingsTable, **_tables)


def procedures_of(study: ProcedureTables) -> dict[str, Procedure]:
    """Return those for which the study has a table, even an empty one."""
    return {key: table.procedure() for key in PROCEDURES if (table := getattr(study, key)) is not None}
