"""Reading a study, and the tables of tests that it names."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.errors import InputError, Notice
from calibrate.models.catalogue import MODELS
from calibrate.settings.toml_file import load_toml
from calibrate.settings.validation import validated
from calibrate.study.loaded import LoadedStudy, python_file
from calibrate.study.settings import Constant, FileSettings, Source, Study
from calibrate.study.settings.names import names_in_study
from calibrate.tables import Column, ReadOptions, Table, join_tables, parse_quantity, read_table, table_from_frame
from calibrate.tables.names import best_matches
from calibrate.tables.reader import sheet_names
from calibrate.tables.table import Values


def load_study(path: Path | str) -> Study:
    """Return the study in a TOML file, with its files' paths made independent of the working folder."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"load_study takes the path of a study file, not {path!r}.")
    path = Path(path)
    content = _read_study(path).model_dump(exclude_unset=True)
    for source in (content["data"], *content["data"].get("sources", ())):
        if source.get("file"):
            source["file"] = str(_resolved(path.parent, source["file"]).absolute())
    for model in (content.get("model") or {}, *content.get("models", ())):
        if model.get("python"):
            file, function = python_file(model["python"], path.parent)
            model["python"] = f"{file.absolute()}:{function}"
    return validated(Study, content, path.name)


def _read_study(path: Path) -> Study:
    content = load_toml(path)
    if "plan" in content and "data" not in content:
        raise InputError(f"{path.name} is a plan of virtual tests. Run it with: calibrate simulate {path.name}")
    return validated(Study, content, path.name)


def open_study(
    study: Study | Mapping[str, Any] | Path | str,
    data: Any = None,
    *,
    allow_python: bool = False,
    from_flags: bool = False,
    overrides: Mapping[str, Any] | None = None,
) -> LoadedStudy:
    """`data`, a DataFrame or a file, takes the place of all the study's files; `overrides`, of keys of its [data]."""
    path = Path(study) if isinstance(study, str | Path) else None
    if isinstance(study, str | Path):
        study = _read_study(Path(study))
    elif not isinstance(study, Study):
        study = validated(Study, study, "The command line" if from_flags else "The study")
    if overrides:
        content = study.model_dump(exclude_unset=True)
        content["data"] |= {**overrides, "units": study.data.units | overrides.get("units", {})}
        study = validated(Study, content, "The command line")
    table = _read_tests(study, path, data)
    if path:
        name = path.resolve().parent.name if path.stem == "study" else path.stem
    else:
        name = Path(table.readings[0].name).stem if from_flags else study.title or "study"
    return LoadedStudy(study, name, path, table, allow_python, from_flags)


def _resolved(folder: Path, file: str) -> Path:
    return folder / file.replace("\\", "/")


def _read_tests(study: Study, path: Path | None, data: Any) -> Table:
    folder, settings = path.parent if path else Path(), study.data
    if data is not None:
        return _read_in_their_place(study, folder, data)
    sources = sources_of(study)
    if not sources or not (settings.file or all(source.file for source in sources)):
        raise InputError(
            f'{path.name if path else "The study"}, key data.file: no file of tests is named. Add file = "tests.xlsx", '
            "or give one with --data."
        )
    return join_tables([read_source(study, source, folder) for source in sources])


def _read_in_their_place(study: Study, folder: Path, data: Any) -> Table:
    """A newer workbook renews every sheet that the study takes from its first file. Other files are not read."""
    settings, renewed = study.data, []
    if isinstance(data, str | Path):
        path = Path(data)
        if len(renewed := _sheets_renewed_by(path, study, folder)) > 1:
            newer = {"file": path.name}
            table = join_tables([read_source(study, each.model_copy(update=newer), path.parent) for each in renewed])
        else:
            is_text = path.suffix.lower() in (".csv", ".tsv", ".txt")
            options = replace(_options(settings), sheet=None if is_text else settings.sheet)
            table, renewed = read_table(path, options, needed_columns(study)), []
    else:
        table = table_from_frame(data, replace(_options(settings), sheet=None), needed=needed_columns(study))
    if all(source in renewed for source in settings.sources):
        return table
    unread = "the other files" if renewed else "those"
    message = f"{table.title} takes the place of all the study's files: {unread} under data.sources are not read."
    return replace(table, warnings=[*table.warnings, Notice("sources-replaced", message)])


def _sheets_renewed_by(path: Path, study: Study, folder: Path) -> list[FileSettings]:
    """Return the sources in the study's first file, if they are several and the newer one has their sheets."""
    sources = sources_of(study)
    files = [_resolved(folder, source.file or str(study.data.file)) for source in sources]
    own = [source for source, file in zip(sources, files, strict=True) if file == files[0]]
    sheets = [[name] for name in sheet_names(path)] if len(own) > 1 else []
    return own if sheets and all(best_matches(each.sheet, sheets) for each in own if each.sheet) else []


def sources_of(study: Study) -> list[FileSettings]:
    """Return the settings of each file or sheet, in the order in which they are joined."""
    return [study.data, *study.data.sources] if study.data.file else list(study.data.sources)


def read_source(study: Study, source: FileSettings, folder: Path) -> Table:
    """Return the table of [data] itself or of one of its sources, with the columns that the study adds to it."""
    constants = source.values if isinstance(source, Source) else {}
    file = _resolved(folder, source.file or str(study.data.file))
    table = read_table(file, _options(source), [name for name in needed_columns(study) if name not in constants])
    label = source.label if isinstance(source, Source) else None
    if label or (study.data.sources and not table.find("source")):
        constants = {"source": label or table.title, **constants}
    return _with_constants(table, constants)


def _options(source: FileSettings) -> ReadOptions:
    return ReadOptions(**{key: getattr(source, key) for key in FileSettings.model_fields if key != "file"})


def needed_columns(study: Study) -> list[str]:
    """Return the names that help the reader to choose the sheet and its header row."""
    data = study.data
    variables = {name: v for model in study.all_models for name, v in (study.variables | model.variables).items()}
    names: list[str | None] = [*names_in_study(study)]
    derivable = {q.name for model in study.all_models if model.name in MODELS for q in MODELS[model.name].quantities}
    sourced = {name for name, variable in variables.items() if variable.has_source}
    names = [name for name in names if name not in sourced | derivable - {data.r_e}]
    names += [
        name
        for variable in variables.values()
        for name in (variable.column, *variable.by_columns)
        if name not in sourced - {variable.column}
    ]
    return [name for name in dict.fromkeys(names) if name and (name != "source" or not data.sources)]


def _with_constants(table: Table, constants: Mapping[str, Constant]) -> Table:
    for name in constants:
        if any(name in column.names for column in table.columns):
            raise InputError(
                f'{table.title} has a column "{name}", so the study cannot give it one. Rename one of them.'
            )
    return replace(
        table, columns=[*table.columns, *(_constant(name, value, table) for name, value in constants.items())]
    )


def _constant(name: str, value: Constant, table: Table) -> Column:
    number, unit = (math.nan, None) if isinstance(value, str) else (value, None)
    if isinstance(value, str):
        with suppress(InputError):
            number, unit = parse_quantity(value)
    is_text = math.isnan(number)
    text = np.full(len(table), value if isinstance(value, str) else f"{value:g}", dtype=object)
    fault = (
        f'{table.title}: the study gives {name} the value "{value}", which is not a number. Correct it under values.'
    )
    values = Values(
        np.full(len(table), number), np.full(len(table), is_text), lambda _: InputError(fault), unit, not is_text
    )
    return Column(name, name, (), (None,) * len(table.readings), lambda: values, lambda: text, lambda: (text, []))
