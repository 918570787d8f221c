"""calibrate property"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.options import Decimal, Encoding, HeaderRow, Json, Separator, Sheet, Units, read_options
from calibrate.cli.progress import showing_progress
from calibrate.errors import InputError


class Distribution(StrEnum):
    normal = "normal"
    lognormal = "lognormal"


class Method(StrEnum):
    table = "table"
    exact = "exact"


class Standard(StrEnum):
    en1990 = "en1990"
    en14358 = "en14358"
    astm_d7290 = "astm-d7290"


_OWN_FLAGS = {
    Standard.en1990: {"known_cov", "distribution", "no_floor", "eta_d", "gamma_m", "fractiles", "beta", "alpha_r"},
    Standard.en14358: {"fractile", "confidence", "fewest", "no_floor"},
    Standard.astm_d7290: {"fractile", "confidence", "fewest"},
}


def command(
    context: typer.Context,
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A spreadsheet with one row for each specimen.")],
    column: Annotated[str, typer.Option("--column", metavar="COLUMN", help="The measured property.")],
    group_by: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Evaluate each group of this column. Repeatable.")
    ] = None,
    standard: Annotated[
        Standard, typer.Option(help="EN 1990 D7; or X_k alone, by EN 14358 for timber or ASTM D7290 for FRP.")
    ] = Standard.en1990,
    known_cov: Annotated[
        float | None, typer.Option(metavar="V", help="The coefficient of variation, if it is known beforehand.")
    ] = None,
    distribution: Annotated[
        Distribution | None, typer.Option(help="The property's distribution; normal unless stated.")
    ] = None,
    no_floor: Annotated[
        bool, typer.Option("--no-floor", help="Let an unknown V be less than 0.10, or EN 14358's s_y less than 0.05.")
    ] = False,
    eta_d: Annotated[float, typer.Option(metavar="FACTOR", help="The conversion factor on X_d.")] = 1.0,
    gamma_m: Annotated[
        float | None, typer.Option(metavar="FACTOR", help="The material's partial factor: also give X_d from X_k.")
    ] = None,
    fractiles: Annotated[Method, typer.Option(help="Tables D1 and D2, or the exact expressions.")] = Method.table,
    beta: Annotated[float, typer.Option(metavar="INDEX", help="The reliability index, with exact fractiles.")] = 3.8,
    alpha_r: Annotated[
        float, typer.Option(metavar="FACTOR", help="The sensitivity factor, with exact fractiles.")
    ] = 0.8,
    fractile: Annotated[float | None, typer.Option(metavar="P", help="With --standard: in place of 0.05.")] = None,
    confidence: Annotated[
        float | None, typer.Option(metavar="LEVEL", help="With --standard: in place of its confidence level.")
    ] = None,
    fewest: Annotated[
        int | None, typer.Option(metavar="N", min=2, help="With --standard: the fewest values that give X_k.")
    ] = None,
    as_json: Json = False,
    sheet: Sheet = None,
    units: Units = None,
    header_row: HeaderRow = None,
    separator: Separator = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Find the characteristic and design values of one property, by EN 1990 D7 or another standard."""
    _refuse_idle_flags(context, standard)
    if fractile is not None and not 0 < fractile <= 0.5:
        raise InputError(f"--fractile is {fractile:g}, but must be above 0 and at most 0.5. Write 0.05 for 5 %.")
    if confidence is not None and not 0.5 <= confidence <= 0.99:
        raise InputError(f"--confidence is {confidence:g}, but must be from 0.5 to 0.99. Write 0.75 for 75 %.")
    if known_cov is not None and not 0 <= known_cov < 1:
        raise InputError(f"--known-cov is {known_cov:g}, but must be from 0 to below 1. Write 0.08 for 8 %.")
    for flag, value, most in (
        ("--eta-d", eta_d, 10),
        ("--gamma-m", gamma_m, 10),
        ("--beta", beta, 7),
        ("--alpha-r", alpha_r, 1),
    ):
        if value is not None and not 0 < value <= most:
            raise InputError(f"{flag} is {value:g}, but must be above 0 and at most {most}.")
    with showing_progress("Reading the table"):
        from calibrate.annex_d.fractiles import Fractiles
        from calibrate.annex_d.property import SMALLEST_UNKNOWN_V
        from calibrate.output.text import to_json
        from calibrate.procedures.characteristic import STANDARDS
        from calibrate.report.properties import property_document, property_text, standard_text
        from calibrate.study.properties import evaluate_by_standard, evaluate_property
        from calibrate.tables import read_table

        options = read_options(sheet, header_row, separator, decimal, encoding, units)
        read = read_table(table, options, [column, *(group_by or [])])
        if standard == Standard.en1990:
            distribution = distribution or Distribution.normal
            findings = evaluate_property(
                read,
                column,
                group_by or [],
                distribution=distribution.value,
                known_cov=known_cov,
                floor=0.0 if no_floor else SMALLEST_UNKNOWN_V,
                eta_d=eta_d,
                gamma_m=gamma_m,
                fractiles=Fractiles(fractiles.value, beta=beta, alpha_R=alpha_r),
            )
            document = property_document(findings, standard=standard, distribution=distribution)
            text = property_text(findings, distribution)
        else:
            stated = {
                "fractile": fractile,
                "confidence": confidence,
                "fewest": fewest,
                "floor": 0 if no_floor else None,
            }
            chosen = STANDARDS[standard].stating({key: value for key, value in stated.items() if value is not None})
            bounds = evaluate_by_standard(read, column, group_by or [], chosen)
            document = property_document(bounds, standard=standard, constants=chosen.constants)
            text = standard_text(bounds, chosen)
    print(to_json(document) if as_json else text)


def _refuse_idle_flags(context: typer.Context, standard: Standard) -> None:
    """A flag that the standard does not read would seem to have been allowed for."""
    for parameter in context.command.params:
        name = str(parameter.name)
        is_idle = name in set().union(*_OWN_FLAGS.values()) - _OWN_FLAGS[standard]
        is_its_own = standard == Standard.en14358 and context.params[name] == Distribution.lognormal
        if is_idle and not is_its_own and context.params[name] != parameter.default:
            raise InputError(f"{parameter.opts[0]} does not apply to {standard}. Remove it, or change --standard.")
