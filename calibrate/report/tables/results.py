"""The tables of a run: its factors, its tests, and what it was made from."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from calibrate.arrays import Array
from calibrate.errors import listing
from calibrate.output.table import ResultTable
from calibrate.output.text import NO_VALUE, format_value, rounded_up
from calibrate.report.highlights import governing_factor
from calibrate.report.results_json import group_numbers, per_test_columns, resolved_settings
from calibrate.report.wording import which_factor, with_unit
from calibrate.study.comparison import flat_settings
from calibrate.study.data.selection import Exclusion
from calibrate.study.result import Findings
from calibrate.version import __version__

SYMBOLS = {
    "id": "Test",
    "group": "Group",
    "g_mean": "g(X_m)",
    "g_nominal": "g(X_nom)",
    "delta": "δ",
    "V_delta": "V_δ",
    "k_dn": "k_d,n",
    "gamma_M": "γ_M",
    "gamma_M_star": "γ_M*",
}


def labels_of(findings: Findings) -> dict[str, str]:
    """Return the header of each key of results.json that has one of its own."""
    curve = findings.model.symbols
    return SYMBOLS | {"slenderness": curve.slenderness, "chi": curve.chi, "alpha": curve.alpha}


def _range(values: Array) -> str:
    return NO_VALUE if np.isnan(values).any() else f"{format_value(values.min())}–{format_value(values.max())}"


def factors(findings: Findings) -> ResultTable:
    rows = []
    for group in findings.all_groups:
        calibration = group.calibration
        row = {
            "Group": group.name,
            **{SYMBOLS.get(name, name): value for name, value in group_numbers(group).items()},
            "Governing": governing_factor(group),
            "γ_M range": _range(calibration.tests.gamma_M),
            "γ_M* range": _range(calibration.tests.gamma_M_star),
        }
        if findings.model.shows_phi:
            row |= {"1/γ_M": 1 / calibration.gamma_M, "1/γ_M*": 1 / calibration.gamma_M_star}
        rows.append(row)
    has_rivals = len(findings.study.all_models) > 1
    title = f"Partial factors of the first model, {findings.model.title}" if has_rivals else "Partial factors"
    return ResultTable.of("factors", title, rows, which_factor(findings))


def verdicts(findings: Findings) -> ResultTable | None:
    rows = [
        {
            "Group": group.name,
            "γ_M*": group.calibration.gamma_M_star,
            "Proposed": group.verdict.proposed,
            "Holds": group.verdict.holds,
            "Tests below": len(group.verdict.below),
            "Which": listing(group.verdict.below, 50),
        }
        for group in findings.all_groups
        if group.verdict
    ]
    note = (
        "The proposal holds by Annex D alone if it is at least γ_M*. That is not enough: the conclusion decides."
        + (" It cannot hold for all tests where every group fails." if findings.overall else "")
        + " A test is below if r_e < g(X_nom) / the proposed factor."
    )
    return ResultTable.of("verdict", "The proposed factor, by Annex D alone", rows, note) if rows else None


def prior(findings: Findings) -> ResultTable | None:
    unit = findings.unit
    rows = [
        {
            "Group": group.name,
            "n": group.calibration.n,
            "V_r": group.prior.V_r,
            "η_k": group.prior.eta_k,
            with_unit("Mean r_e", unit.label): group.prior.mean_r_e / unit.factor,
            with_unit("r_k", unit.label): group.prior.r_k / unit.factor,
        }
        for group in findings.groups
        if group.prior
    ]
    note = "r_k = η_k · mean r_e, for specimens like those tested."
    return ResultTable.of("prior-knowledge", "With prior knowledge of V_r (D8.4)", rows, note) if rows else None


def ranking(findings: Findings) -> ResultTable | None:
    unit, has_fits = findings.unit, any(ranked.alpha is not None for ranked in findings.ranking)
    rows = [
        {
            "Group": ranked.group,
            "Model": ranked.model,
            "n": ranked.n,
            "b": ranked.b,
            "V_δ": ranked.V_delta,
            "γ_M": ranked.gamma_M,
            "γ_M*": ranked.gamma_M_star,
            "Needed": rounded_up(ranked.factor),
            with_unit("Mean r_d", unit.label): ranked.mean_design_resistance / unit.factor,
            "r_d/r_e": ranked.design_to_test,
            "Ranks": " / ".join(map(format_value, ranked.ranks.values())),
            **({"Fitted α": ranked.alpha, "Its γ_M*": ranked.fitted_gamma_M_star} if has_fits else {}),
        }
        for ranked in findings.ranking
    ]
    note = (
        "All models are run on the same tests. γ_M* is by Annex D alone. "
        "Here r_d is g(X_nom) over the factor needed: what a designer is left with. "
        "The ranks are by b nearest 1 / least V_δ / least γ_M* / most mean r_d; the last sets the order."
    )
    note += " Only the last two columns are for the fitted α, by the first method of [fit]." if has_fits else ""
    return ResultTable.of("models", "The models compared", rows, note) if rows else None


def tests_frame(findings: Findings) -> pd.DataFrame:
    """Return every test in the table's order, under the names of results.json."""
    parts = [pd.DataFrame(per_test_columns(group, findings), index=group.rows) for group in findings.groups]
    frame = pd.concat(parts).sort_index()
    frame.insert(1, "group", findings.tests.groups)
    return frame


def tests(findings: Findings) -> ResultTable:
    units = dict.fromkeys(("r_e", "r_t", "g_mean", "g_nominal", "r_k", "r_d"), findings.unit.label)
    units |= {name: series.unit for name, series in findings.tests.details.items()}
    labels = labels_of(findings)
    frame = tests_frame(findings).rename(columns=lambda name: with_unit(labels.get(name) or name, units.get(name, "")))
    return ResultTable("tests", "The tests", frame)


def by_criterion(excluded: Sequence[Exclusion]) -> dict[str, list[str]]:
    """Return the ids of the tests that each criterion leaves out, the commonest first."""
    ids: dict[str, list[str]] = {}
    for test in excluded:
        ids.setdefault(test.criterion or test.reason, []).append(test.id)
    return dict(sorted(ids.items(), key=lambda entry: -len(entry[1])))


def exclusion_counts(findings: Findings) -> ResultTable | None:
    counted = by_criterion(findings.excluded).items()
    rows = [{"Criterion": criterion, "Tests": len(ids), "Which": listing(ids)} for criterion, ids in counted]
    note = "The workbook and tables/excluded.csv list each with its place."
    return ResultTable.of("exclusion-counts", "Why tests are left out", rows, note) if rows else None


def excluded(findings: Findings) -> ResultTable | None:
    rows = [{"Test": test.id, "Reason": test.reason, "Place": test.place} for test in findings.excluded]
    return ResultTable.of("excluded", "Tests left out", rows) if rows else None


def other_rows(findings: Findings) -> ResultTable | None:
    rows = [{"Place": row.place, "Reason": row.reason} for reading in findings.readings for row in reading.left_out]
    return ResultTable.of("other-rows", "Rows not taken for tests", rows) if rows else None


def readings(findings: Findings) -> ResultTable:
    rows = [
        {
            "File": reading.name,
            "Sheet": reading.sheet,
            "Header row": reading.header_row,
            "Separator": reading.separator,
            "Decimal mark": reading.decimal,
            "Encoding": reading.encoding,
            "Units converted": "; ".join(reading.conversions) or None,
        }
        for reading in findings.readings
    ]
    return ResultTable.of("read", "What was read", rows)


def inputs(findings: Findings) -> ResultTable:
    model = findings.model
    rows = [
        {"Name": i.name, "Meaning": i.meaning or None, "From": i.origin, "Statistics": i.statistics or None}
        for i in model.inputs
    ]
    switches = "".join(f" {name} = {choice}." for name, choice in model.switches.items())
    note = f"{model.description}.{switches} r_e = {findings.study.data.r_e}."
    header = ("Name", "Meaning", "From", "Statistics")  # a formula that is a constant has no inputs
    return ResultTable.of("inputs", "The model and its inputs", rows, note, header_if_empty=header)


def settings(findings: Findings) -> ResultTable:
    rows = [{"Key": key, "Value": setting_text(value)} for key, value in flat_settings(resolved_settings(findings))]
    return ResultTable.of("settings", "Settings, with the defaults filled in", rows)


def setting_text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(setting_text, value))
    return f"{value:.10g}" if isinstance(value, float) else format_value(value)


def provenance(findings: Findings) -> ResultTable:
    rows = [{"File": entry["file"], "SHA-256": entry["sha256"]} for entry in findings.checksums]
    note = f"Computed by calibrate {__version__}."
    return ResultTable.of("provenance", "Provenance", rows, note, header_if_empty=("File", "SHA-256"))


def present(*tables: ResultTable | None) -> list[ResultTable]:
    """Return the tables that the run has."""
    return [table for table in tables if table is not None]
