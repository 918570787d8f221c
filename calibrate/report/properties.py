"""The result of `calibrate property`, as text and as JSON."""

from typing import Any

from calibrate.annex_d.property import PropertyValues
from calibrate.output.console import blocks, table_text, warning_lines
from calibrate.output.table import ResultTable
from calibrate.output.text import fields_of
from calibrate.procedures.characteristic import Standard
from calibrate.procedures.procedure import standings
from calibrate.report.console import reading_lines
from calibrate.report.results_json import reading_record
from calibrate.report.wording import with_unit
from calibrate.settings.validation import FORMAT
from calibrate.study.properties import PropertyFindings


def property_text(findings: PropertyFindings[PropertyValues], distribution: str) -> str:
    rows = [
        {
            "Group": name,
            "n": values.n,
            "Mean": values.mean,
            "V measured": values.V_sample,
            "V used": values.V,
            "k_n": values.k_n,
            "k_d,n": values.k_dn,
            "X_k": values.X_k,
            "X_d": values.X_d,
            **({} if values.gamma_m is None else {"η_d·X_k/γ_m": values.X_d_from_X_k}),
        }
        for name, values in findings.groups.items()
    ]
    title = f"{with_unit(findings.column, findings.unit)}, by EN 1990 D7 with a {distribution} distribution"
    gamma_m = next(iter(findings.groups.values())).gamma_m
    note = "X_d is found directly from the tests (D7.3). The standard prefers " + (
        "η_d·X_k/γ_m (D5(1), D.1): give γ_m with --gamma-m."
        if gamma_m is None
        else f"the last column (D5(1), D.1), here with γ_m = {gamma_m:g}."
    )
    return _text(findings, ResultTable.of("property", title, rows, note))


def standard_text(findings: PropertyFindings[dict[str, float]], standard: Standard) -> str:
    headers = {"n": "n", "mean": "Mean", **standard.symbols, "X_k": "X_k"}
    rows = [
        {"Group": name, **{header: values[key] for key, header in headers.items()}}
        for name, values in findings.groups.items()
    ]
    title = f"{with_unit(findings.column, findings.unit)}, by {standard.title}"
    note = f"{standard.formula} {standings(standard.constants)} Override with --fractile, --confidence and --fewest."
    return _text(findings, ResultTable.of("property", title, rows, note))


def _text(findings: PropertyFindings[Any], table: ResultTable) -> str:
    return blocks(
        reading_lines(findings.readings, findings.excluded), table_text(table), warning_lines(findings.warnings)
    )


def property_document(findings: PropertyFindings[Any], **method: Any) -> dict[str, Any]:
    """`method` holds the keys that say how the values were found."""
    groups = {name: found if isinstance(found, dict) else fields_of(found) for name, found in findings.groups.items()}
    return {
        "format": FORMAT,
        "column": findings.column,
        "unit": findings.unit or None,
        **method,
        "groups": [{"name": name, **values} for name, values in groups.items()],
        "excluded": findings.excluded,
        "warnings": findings.warnings,
        "read": [reading_record(reading) for reading in findings.readings],
    }
