"""What a built-in model has to say of its inputs: its own checks, and given values that it can also derive."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from calibrate.arrays import Array, Indices, Labels, Mask
from calibrate.errors import InputError, Notice, listing
from calibrate.mechanics.rows import RowNotice, flag
from calibrate.models.model import TEXT, Check, Quantity
from calibrate.study.graph.model import ModelGraph
from calibrate.study.graph.nodes import Values
from calibrate.study.graph.origins import Source
from calibrate.study.graph.overrides import override_notices, passed_over_notices
from calibrate.study.graph.side_values import SideValues
from calibrate.study.graph.unused import cut_off_notices, unused_notices
from calibrate.tables import Unit, parse_unit
from calibrate.tables.units import NUMBER, base_unit

_USUAL_UNITS = {
    "mm": ("mm", "cm", "m", "in", "ft"),
    **{f"mm^{n}": tuple(f"{length}^{n}" for length in ("mm", "cm", "dm", "m", "in")) for n in (2, 3, 4, 6)},
    "MPa": ("MPa", "GPa", "kN/cm^2", "kPa", "Pa", "ksi", "psi"),
    "N": ("N", "kN", "MN", "kip"),
    "N*mm": ("N*mm", "kN*m", "kN*cm", "N*m", "kip*in"),
}
_POWER_OF_TEN_WITHIN = 2.0
_STRENGTH = "f_y"


def input_notices(
    model: ModelGraph, rows: Indices, values: Values, ids: Labels, *, simulated: bool = False
) -> Iterator[Notice]:
    """`values` are the measured ones of these rows of the table. `simulated` says that none of them is a real test."""
    if model.built_in is None:
        return
    side = SideValues.of(model, rows, values)
    found, explained = _check_notices(model, side, values)
    far_off = _disagreements(model, side)
    found += [*far_off.values(), *override_notices(model, side, values, far_off)]
    for notice in (*found, *_unmeasured_notices(model, values, simulated)):
        tests = _tests(np.broadcast_to(notice.rows, ids.shape), ids)
        yield Notice(notice.code, notice.message, *notice.remedies, place=f"{model.settings.title}, for {tests}")
    yield from passed_over_notices(model)
    yield from unused_notices(model, rows, values, explained)
    yield from cut_off_notices(model)


def _unmeasured_notices(model: ModelGraph, values: Values, simulated: bool) -> Iterator[RowNotice]:
    """b takes in the overstrength of a specimen whose r_t is nominal, and a stated mean then adds it again."""
    for name, nominal_name in model.plan.model.nominal_values.items():
        if name not in model.names_on_the_way or nominal_name not in values:
            continue
        is_nominal, keys = values[name] == values[nominal_name], model.statistics.get(name, {})
        # A single measurement may hit the nominal value, and a simulation may be made with it.
        if not (
            model.builder.origins[name].is_derived_anywhere
            or (name == _STRENGTH and is_nominal.all() and not simulated)
        ):
            continue
        if "mean" in keys and (twice := is_nominal & (values[keys["mean"]] > values[name])).any():
            yield RowNotice(
                "not-measured",
                twice,
                f"r_t rests on the nominal {name}, but its mean lies above that. If the specimens were stronger than "
                f"nominal, the difference counts twice, and γ_M* is too low. Give each test's own {name}.",
            )
        elif name == _STRENGTH and is_nominal.any():
            yield RowNotice(
                "not-measured",
                is_nominal,
                f"there is no measured {name}, so r_t rests on the nominal one. If the specimens were stronger than "
                f"nominal, b credits that to the rule, and γ_M* may be too low. Give each test's own {name}.",
            )


def _tests(marked: Mask, ids: Labels) -> str:
    return "all tests" if marked.all() else listing(ids[marked].tolist(), 3 if marked.sum() > 5 else 5)


def row_notices(model: ModelGraph, rows: Indices, values: Values) -> list[RowNotice]:
    """Return what the model's checks find, and the given values that are far from the derived ones."""
    side = SideValues.of(model, rows, values)
    return [*_check_notices(model, side, values)[0], *_disagreements(model, side).values()]


def _check_notices(model: ModelGraph, side: SideValues, values: Values) -> tuple[list[RowNotice], set[str]]:
    """Return what the checks find, and the inputs of which that already says that they have no effect."""
    derived = {name for name in model.names_on_the_way if model.builder.origins[name].is_derived_anywhere}
    nominal = {
        name: _nominal({kind: values[key] for kind, key in keys.items()}, values[name])
        for name, keys in model.statistics.items()
    }
    found: list[RowNotice] = []
    explained: set[str] = set()
    for check in model.plan.checks:
        if derived.issuperset(check.if_derived) and (notices := _checked(check, side, nominal)):
            found += notices
            explained.update(check.explains)
    return found, explained


def _disagreements(model: ModelGraph, side: SideValues) -> dict[str, RowNotice]:
    return {
        quantity.name: notice
        for quantity in model.plan.model.quantities
        if quantity.unit not in ("", TEXT) and model.plan.is_given(quantity.name)
        for notice in _disagreement(model, quantity, side)
    }


def _nominal(stated: dict[str, Array], measured: Array) -> Array:
    return stated.get("nominal", stated.get("mean", measured) / stated.get("mean_to_nominal", 1))


def _checked(check: Check, side: SideValues, nominal: Values) -> list[RowNotice]:
    arguments = {}
    for name in check.parameters:
        if (value := side.measured(name)) is not None:
            arguments[name] = nominal.get(name, value) if name in check.nominal else value
        elif name in check.required:
            return []
    with suppress(InputError), np.errstate(all="ignore"):
        return list(check.function(**arguments))
    return []


def _disagreement(model: ModelGraph, quantity: Quantity, side: SideValues) -> Iterator[RowNotice]:
    name, limit = quantity.name, quantity.agrees_within
    if math.isinf(limit) or (given := side.measured(name)) is None or (derived := side.derived(name)) is None:
        return
    with np.errstate(all="ignore"):
        ratio = np.where(derived > 0, given / derived, np.nan)
    apart = (ratio > limit) | (ratio < 1 / limit)
    if apart.any():
        step, origin = side.plan.step(name), side.builder.origins[name]
        column = side.builder.columns.get(name) if origin.source is Source.COLUMN else None
        unit = base_unit(side.builder.dimensions[name] or NUMBER)
        remedy = _likely_unit(quantity, float(np.median(ratio[apart])), column.unit if column else None)
        message = (
            f"{name} is given as {{given}} {unit}, but from {listing(step.required if step else ())} it is "
            f"{{derived}} {unit}. The given value is used. {remedy}"
        )
        source = model.supplying_column(name) if name in model.names_on_the_way else None
        opening = f'the column "{source.name}" overrides the rule. ' if source and name not in model.declared else ""
        for notice in flag("given-and-derived-differ", apart, message, given=given, derived=derived):
            yield RowNotice(notice.code, notice.rows, opening + notice.message)


def _likely_unit(quantity: Quantity, ratio: float, own: Unit | None) -> str:
    """`ratio` is that of the given value to the derived one."""
    if ratio <= 0:
        return "Check both."
    wanted, tolerance = (own.factor if own else 1) / ratio, min(quantity.agrees_within, _POWER_OF_TEN_WITHIN)
    units = [unit for label in _USUAL_UNITS.get(quantity.unit, ()) if (unit := parse_unit(label))]
    nearest = min(units, key=lambda unit: abs(math.log(unit.factor / wanted)), default=None)
    if nearest and 1 / tolerance <= nearest.factor / wanted <= tolerance:
        return f'Its numbers look like {nearest.label}: give it that unit, as in "{quantity.name} [{nearest.label}]".'
    power = round(-math.log10(ratio))
    if power and 1 / tolerance <= ratio * 10**power <= tolerance:
        return f"They differ by a factor of 10^{abs(power)}: check the units, and any multiplier in the heading."
    return "Check both, and their units."
