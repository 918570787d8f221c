"""Which columns tell one test from another."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from calibrate.errors import InputError
from calibrate.models.catalogue import MODELS
from calibrate.study.loaded import LoadedStudy
from calibrate.study.settings.names import names_in
from calibrate.tables import Column, Table


@dataclass(frozen=True)
class Roles:
    """The columns of the files themselves that the study reads, as far as its settings tell."""

    id: Column | None
    results: list[Column]
    """Those that r_e is computed from."""
    inputs: list[Column]
    """Those that r_t is computed from."""
    predictions: list[Column]
    """Those of the inputs that hold r_t itself. They may be revised while the test stays the same."""

    @classmethod
    def of(cls, loaded: LoadedStudy) -> Self:
        study, table = loaded.study, loaded.table
        models, variables = study.all_models, study.variables

        def columns(texts: Iterable[str | None]) -> list[Column]:
            names = [name for text in texts if text for name in ([text] if _found(table, text) else names_in(text))]
            return list(dict.fromkeys(column for name in names if (column := _found(table, name))))

        of_r_e = [variables[name] for name in names_in(study.data.r_e) if name in variables]
        results = columns([study.data.r_e, *(text for each in of_r_e for text in (each.column, each.formula))])
        rules = [text for model in models for text in (model.column, model.formula) if text]
        texts: list[str | None] = [*rules]
        for model in models:
            texts += [quantity.name for quantity in MODELS[model.name].quantities] if model.name in MODELS else []
            texts += [name for name in names_in(model.utilisation or "") if name != model.load]
            for name, variable in (variables | model.variables).items():
                texts += [
                    variable.column,
                    variable.formula,
                    *variable.by_columns,
                    None if variable.has_source else name,
                ]
        return cls(
            id=_found(table, study.data.id or ""),
            results=[column for column in results if column.is_numeric],
            inputs=[column for column in columns(texts) if column not in results],
            predictions=[column for rule in rules if (column := _found(table, rule))],
        )


def _found(table: Table, name: str) -> Column | None:
    """A wrong name is refused where the study uses it, with the better message."""
    with suppress(InputError):
        column = table.find(name)
        return column if column and any(column.positions) else None
    return None
