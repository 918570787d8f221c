"""What each field of the page does to the study. A field that is not listed here changes nothing."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from calibrate.app.editing import exclusions, inputs, presets, settings, sources
from calibrate.app.notation import amount
from calibrate.app.reach import SETTINGS_HEADING
from calibrate.app.screens.rule import built_in_of, variable_names
from calibrate.app.studies.document import StudyDocument
from calibrate.app.studies.reading import load
from calibrate.app.studies.storage import SavedStudy
from calibrate.errors import InputError
from calibrate.study.graph.statistics import STATISTICS


@dataclass(frozen=True)
class Change:
    field: Sequence[object]
    text: str
    """An empty text clears the field."""


def edited(saved: SavedStudy, *changes: Change) -> StudyDocument:
    """Return the study with these changes, checked and not yet saved."""
    document = saved.document()
    with presets.keeping_the_note_true(document):
        for change in changes:
            _edit(saved, document, change.field, change.text)
    document.study  # noqa: B018 (it refuses a study that is not valid)
    return document


def edited_with_waiting(
    saved: SavedStudy, change: Change, waiting: Sequence[Change]
) -> tuple[StudyDocument, Sequence[Change]]:
    """`waiting` are texts that were refused, and still stand in their fields. Also return those that are now taken.

    One may have waited for this change, as a standard deviation waits for the CoV to be emptied. Or the two are only
    valid together, as a mean and its CoV.
    """
    for others in [waiting, *([other] for other in waiting if len(waiting) > 1)] if waiting else ():
        with suppress(InputError):
            return edited(saved, change, *others), others
    return edited(saved, change), []


def _edit(saved: SavedStudy, document: StudyDocument, field: Sequence[object], text: str) -> None:
    match field:
        case ["key", "data", "sources", *path]:
            with sources.changing_tests(saved, document):
                settings.set_key(document, ["data", "sources", *path], text)
        case ["key", *path]:
            settings.set_key(document, path, text)
        case ["source", int(index), "remove"] if 0 <= index < len(document.source_keys):
            sources.remove_file(saved, document, index)
        case ["source", int(index), *rest] if 0 <= index < len(document.source_keys):
            with sources.changing_tests(saved, document):
                _edit_source(saved, document, index, rest, text)
        case ["title"]:
            document.put(("title",), text)
        case ["data", "r_e" | "specimen" | "where" | "result_unit" | "repeats" as key]:
            document.put(("data", str(key)), text)
        case ["data", "id"]:
            with exclusions.keeping_exclusions(saved, document):
                document.put(("data", "id"), text)
        case ["group", int(position)]:
            _set_group(document, position, text)
        case ["exclude", str(test)]:
            exclusions.leave_out(saved, document, test, text)
        case ["exclude", str(name), "reason"]:
            exclusions.change_reason(document, name, text)
        case ["rule"] if text.endswith(":") and text[:-1] in settings.KINDS_OF_RULE:
            inputs.return_to_typed_rule(saved, document, text[:-1], load(saved, document.study).table)
        case ["rule"]:
            kind, _, choice = text.partition(":")
            inputs.choose_rule(document, kind, choice, load(saved, document.study).table)
        case ["formula" | "utilisation" as typed]:
            inputs.choose_rule(document, str(typed), text, load(saved, document.study).table)
        case ["unit" | "load" as key]:
            document.put((*document.model_keys, str(key)), text)
        case ["switch", str(name)] if (model := built_in_of(document.study)) and name in model.switches:
            document.put((*document.model_keys, name), text)
        case ["input", str(name)]:
            inputs.clear_input(document, name)
        case ["input", str(name), "column" | "value" as source]:
            inputs.set_input(document, name, str(source), text)
        case ["variable", str(name)]:
            inputs.clear_scatter(document, name)
        case ["variable", str(name), "unit"]:
            document.put((*document.variable_keys(name), "unit"), text)
        case ["variable", str(name), str(key)] if key in STATISTICS:
            document.put((*document.variable_keys(name), key), amount(text))
        case ["variable", str(name), str(key), *labels] if labels and key in (*STATISTICS, "value"):
            settings.set_key(document, (*document.variable_keys(name), key, *labels), text)
        case ["labels", str(name), str(key)]:
            settings.add_entries(document, (*document.variable_keys(name), key), text)
        case ["preset"] if text == "none":
            for name in variable_names(load(saved, document.study)):
                inputs.clear_scatter(document, name)
        case ["preset"]:
            presets.take_preset(document, text, variable_names(load(saved, document.study)))
        case ["fit", str(method)]:
            _set_fit(document, method, is_chosen=bool(text))
        case ["proposal"]:
            document.put(("proposal", "gamma_M"), amount(text))
        case _:
            raise InputError(settings.NO_SUCH_FIELD)


def _edit_source(saved: SavedStudy, document: StudyDocument, index: int, field: Sequence[object], text: str) -> None:
    keys = document.source_keys[index]
    match field:
        case ["sheet"]:
            sources.choose_sheet(saved, document, index, text)
        case ["header_row"]:
            document.put((*keys, "header_row"), int(text) if text.isdecimal() else text)
        case ["separator" | "decimal" | "encoding" as key]:
            document.put((*keys, str(key)), text)
        case ["units", str(column)]:
            document.put((*keys, "units", column), text)
        case ["columns", str(column)]:
            sources.rename_column(document, index, column, text)
        case _:
            raise InputError("A file has no such field. Reload the page.")
    sources.check_source(saved, document, index)
    sources.fill_in_likely_columns(saved, document)


def _set_group(document: StudyDocument, position: int, name: str) -> None:
    data = document.study.data
    groups = list(dict.fromkeys(filter(None, [*data.group_by[:position], name, *data.group_by[position + 1 :]])))
    document.put(("data", "group_by"), groups or None)


def _set_fit(document: StudyDocument, method: str, *, is_chosen: bool) -> None:
    fit = document.study.fit
    methods = [other for other in (fit.method if fit else ()) if other != method] + ([method] if is_chosen else [])
    if methods:
        document.put(("fit", "method"), methods)
    elif fit and fit.model_fields_set - {"method"}:
        raise InputError(
            "The fit has further settings, and needs a method. Tick another one first. "
            f'To do without the fit, switch it off under "{SETTINGS_HEADING}".'
        )
    else:
        document.remove(("fit",))
