"""Changes to the rule of a study: which one it is, where its inputs come from, and how they scatter."""

import re
from collections.abc import Iterable, Mapping

from calibrate.app.editing.presets import PRESET_GRADES, preset_keys
from calibrate.app.editing.settings import KINDS_OF_RULE, keep_one_kind
from calibrate.app.notation import amount, is_quantity
from calibrate.app.screens.rule import built_in_of
from calibrate.app.studies.document import Keys, StudyDocument
from calibrate.app.studies.storage import SavedStudy
from calibrate.curves.families import STANDARD_CURVES
from calibrate.errors import check_choice
from calibrate.formulas import parse
from calibrate.mechanics.critical_moment import LINEAR, LOADINGS
from calibrate.models import MODELS, TEXT, Model, Quantity, built_in_model
from calibrate.study.graph.statistics import STATISTICS
from calibrate.study.settings import Study
from calibrate.study.settings.names import names_in_study
from calibrate.tables import Column, Table, parse_unit
from calibrate.tables.names import folded

USUAL_VALUES = {
    "axis": ("y", "z"),
    "curve": tuple(STANDARD_CURVES),
    "grade": PRESET_GRADES,
    "loading": (*LOADINGS, LINEAR),
    "shape": ("I", "channel", "box"),
}
"""What is offered while a built-in rule's input is typed."""
_USUAL_LOAD = "N"
_SOURCES = ("column", "value", "formula")
_USUAL_NAMES = {
    "profile": ("section", "profil", "cross-section", "designation"),
    "grade": ("steel", "steel grade", "material", "stahl", "stahlsorte"),
    "L": ("span", "length", "länge", "stützweite"),
    "h": ("depth", "height", "höhe"),
    "b": ("width", "flange width", "b_f", "breite"),
    "f_y": ("yield strength", "R_eH", "streckgrenze"),
    "loading": ("load case", "load type"),
}
"""What laboratories call an input, apart from its symbol and its meaning."""


def choose_rule(document: StudyDocument, kind: str, choice: str, table: Table) -> None:
    """`kind` is the key that states it. Of the last rule's own keys, those stay that the new one knows."""
    check_choice("The rule", kind, KINDS_OF_RULE)
    keys, earlier = document.model_keys, document.study.all_models[0]
    model = built_in_model(choice) if kind == "name" else None
    document.put((*keys, "formula"), "-")  # so that the table is never empty, which would remove it
    for key, value in (earlier.model_extra or {}).items():
        if not (model and _knows(model, key, value, was_switch=_is_switch(earlier.name, key))):
            document.remove((*keys, key))
    if getattr(earlier, kind) is None:
        document.remove((*keys, "unit"))
    document.get(*keys)[kind] = choice
    keep_one_kind(document, keys, kind)
    if kind == "utilisation":
        document.put((*keys, "load"), earlier.load or _USUAL_LOAD)
    if getattr(earlier, kind) is None or earlier.name != (model and model.name):
        _remove_what_the_page_added(document, MODELS.get(earlier.name or ""))
    if model:
        _match_columns(document, model, table)


def return_to_typed_rule(saved: SavedStudy, document: StudyDocument, kind: str, table: Table) -> None:
    """Choose a kind of rule that is typed. What was last typed for it comes back, with its unit."""
    rules = (study.all_models[0] for study in saved.earlier_studies())
    last = next((rule for rule in rules if getattr(rule, kind, None)), None)
    choose_rule(document, kind, getattr(last, kind, ""), table)
    for key in ("unit", "load") if last else ():
        document.put((*document.model_keys, key), getattr(last, key))


def _remove_what_the_page_added(document: StudyDocument, earlier: Model | None) -> None:
    """A preset's statistics and a built-in rule's columns would stop a rule that does not read them."""
    study = document.study
    for name in study.variables.keys() - _names_known_to(study):
        variable = document.variable_keys(name)
        for keys in preset_keys(document, name):
            document.remove(keys)
        if earlier and earlier.quantity(name) and list(document.get(*variable) or ()) == ["column"]:
            document.remove(variable)


def _names_known_to(study: Study) -> set[str]:
    models = [MODELS[settings.name] for settings in study.all_models if settings.name in MODELS]
    return {*names_in_study(study), *(quantity.name for model in models for quantity in model.quantities)}


def _is_switch(model_name: str | None, key: str) -> bool:
    return model_name in MODELS and key in MODELS[model_name].switches


def _knows(model: Model, key: str, value: object, *, was_switch: bool) -> bool:
    return str(value) in model.switches.get(key, ()) if was_switch else model.quantity(key) is not None


def _match_columns(document: StudyDocument, model: Model, table: Table) -> None:
    """The engine matches symbols by itself. This adds the columns that are named in words."""
    study = document.study
    stated = study.variables | study.all_models[0].variables
    spoken_for = {study.data.r_e, study.data.id, *(variable.column for variable in stated.values())}
    free = [column for column in table.columns if column.name not in spoken_for and not model.quantity(column.name)]
    for quantity in model.quantities:
        name = quantity.name
        is_given = (name in stated and stated[name].has_source) or document.get(*document.model_keys, name) is not None
        if is_given or name in model.never_from_columns or any(folded(c.name) == folded(name) for c in table.columns):
            continue
        if len(likely := [column for column in free if _is_likely(column, quantity)]) == 1:
            document.put((*document.variable_keys(name), "column"), likely[0].name)
            free.remove(likely[0])


def _is_likely(column: Column, quantity: Quantity) -> bool:
    words = (quantity.meaning, *_USUAL_NAMES.get(quantity.name, ()))
    names = [*words, *(f"{word} {quantity.name}" for word in words)]
    if folded(column.name) not in map(folded, names) or column.is_numeric == (quantity.unit == TEXT):
        return False
    unit = parse_unit(quantity.unit or "-")
    return not (column.is_numeric and column.unit and unit) or column.unit.measures_same_as(unit)


def set_input(document: StudyDocument, name: str, source: str, text: str) -> None:
    """Take an input from a "column", or from a typed "value", which may be a formula.

    An empty text clears its own field alone.
    """
    has_column = document.get(*document.variable_keys(name), "column") is not None
    if not text and has_column != (source == "column"):
        return
    model = built_in_of(document.study)
    quantity = model.quantity(name) if model else None
    variable, constant = document.variable_keys(name), (*document.model_keys, name)
    if source == "value" and _is_formula(text, quantity):
        source = "formula"
    is_constant = quantity is not None and source == "value" and document.get(*variable, "value") is None
    target = constant if is_constant else (*variable, source)
    is_text = source != "value" or (quantity is not None and quantity.unit == TEXT)
    document.put(target, text if is_text else amount(text))
    _remove_keys(document, variable, [key for key in _SOURCES if (*variable, key) != target])
    if quantity and not is_constant:
        document.remove(constant)
    if name == "alpha" and document.get(*document.model_keys, "curve") in tuple(STANDARD_CURVES):
        document.remove((*document.model_keys, "curve"))


def clear_input(document: StudyDocument, name: str) -> None:
    """Its scatter stays."""
    for source in ("column", "value"):
        set_input(document, name, source, "")
    variable = document.variable_keys(name)
    if list(document.get(*variable) or ()) == ["unit"]:
        document.remove(variable)


def clear_scatter(document: StudyDocument, name: str) -> None:
    """Its source stays. So does its unit, which may be that of its column too."""
    _remove_keys(document, document.variable_keys(name), STATISTICS)


def _remove_keys(document: StudyDocument, variable: Keys, keys: Iterable[str]) -> None:
    """With the last look-up goes the column that it was by."""
    had_look_up = _has_look_up(document, variable)
    for key in keys:
        document.remove((*variable, key))
    if had_look_up and not _has_look_up(document, variable):
        document.remove((*variable, "by"))


def _has_look_up(document: StudyDocument, variable: Keys) -> bool:
    return any(isinstance(document.get(*variable, key), Mapping) for key in ("value", *STATISTICS))


def _is_formula(text: str, quantity: Quantity | None) -> bool:
    if quantity and quantity.unit == TEXT:
        return bool(re.match(r"(if|lookup)\(", text))
    if not text or (quantity and quantity.name == "alpha" and re.fullmatch(r"[A-Za-z]0?", text)):
        return False
    if is_quantity(text):
        return False
    parse(text)
    return True
