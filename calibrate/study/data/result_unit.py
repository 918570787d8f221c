"""The unit in which resistances are shown, and the check that r_e and r_t measure the same thing."""

from calibrate.errors import InputError, Notice
from calibrate.remedies import Remedy
from calibrate.study.data.selection import Selection
from calibrate.study.graph.amounts import known_unit
from calibrate.study.graph.model import ModelGraph
from calibrate.tables import Unit, describe_dimension
from calibrate.tables.headings import unit_remedy
from calibrate.tables.units import base_unit

NO_UNIT = Unit("", 1.0, None)
_RESISTANCES = {(1, 0), (1, 1), (1, -1), (1, -2)}
"""A force, a moment, a force per length, a stress. A formula with any other dimension hides units in its constants."""


def result_unit(selection: Selection) -> Unit:
    loaded, column, dimension = selection.loaded, selection.column, selection.dimension
    if stated := loaded.study.data.result_unit:
        key = "data.result_unit"
        unit = known_unit(stated, loaded.place(loaded.key(key)), key)
        if column and column.unit is None:
            raise loaded.error(
                key,
                f"this only sets how results are shown, and {column.name} has no unit to convert from.",
                unit_remedy("Give it one with", column.name, stated),
            )
        if column and column.unit and not column.unit.measures_same_as(unit):
            raise loaded.error(key, f"{column.name} is in {column.unit.label}, which cannot be shown in {stated}.")
        return unit
    if column:
        return column.unit or NO_UNIT
    alike = [source.unit for source in selection.sources if source.unit and source.unit.dimension == dimension]
    if dimension and dimension in _RESISTANCES:
        return alike[0] if alike else Unit(base_unit(dimension), 1.0, dimension)
    return NO_UNIT


def check_dimensions(model: ModelGraph, unit: Unit, selection: Selection) -> list[Notice]:
    loaded, found, column = (
        selection.loaded,
        model.builder.dimensions[model.target],
        model.builder.columns.get(model.target),
    )
    is_certain = bool(column or model.built_in or model.settings.unit)
    if unit.dimension is not None and found not in (None, unit.dimension) and (is_certain or found in _RESISTANCES):
        remedies = []
        if not is_certain:
            remedies.append(Remedy("If r_t's constants have units, say what it gives from N and mm with", "model.unit"))
        if selection.column is None:
            remedies.append(Remedy("If r_e's constants have units, say what it is with", "data.result_unit"))
        raise InputError(
            f"{loaded.table.title}: r_e ({loaded.study.data.r_e}) is {describe_dimension(unit.dimension)}, "
            f"in {unit.label}, but r_t ({model.settings.title}) is {describe_dimension(found)}. "
            "They cannot be compared. Check the columns and their units.",
            *remedies,
            key="model",
        )
    if column and selection.column and (column.unit is None) != (selection.column.unit is None):
        bare, other = (column, selection.column) if column.unit is None else (selection.column, column)
        if other.unit and other.unit.factor != 1:
            message = (
                f"{other.name} is converted from {other.unit.label} to N and mm, but {bare.name} has no unit and "
                "is taken as it stands."
            )
            remedy = unit_remedy(f"If it is in {other.unit.label} too, say so with", bare.name, other.unit.label)
            return [Notice("unit-on-one-side", message, remedy)]
    return []
