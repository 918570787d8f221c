"""Every table of a run, as the report and the exported files show them."""

from dataclasses import replace

from calibrate.output.symbols import Symbols
from calibrate.output.table import ResultTable
from calibrate.output.text import sentences
from calibrate.report.tables import curves, models, results
from calibrate.report.tables.comparison import comparison_tables
from calibrate.report.tables.conclusion import conclusion_tables
from calibrate.report.tables.evidence import evidence_tables
from calibrate.report.tables.fits import fit_tables
from calibrate.report.tables.procedures import procedure_tables
from calibrate.report.wording import stated_curve
from calibrate.study.comparison import Comparison
from calibrate.study.result import Findings


def run_tables(findings: Findings, comparison: Comparison | None) -> dict[str, ResultTable]:
    """Return the tables by their keys. Wherever one has factors, it says which α_LT they belong to."""
    curve = stated_curve(findings)
    of_the_stated_curve = results.present(
        *conclusion_tables(findings),
        results.factors(findings),
        results.verdicts(findings),
        results.tests(findings),
        *evidence_tables(findings),
    )
    tables = results.present(
        *(
            replace(table, note=sentences(table.note, curve)) if _has_factors(table) else table
            for table in of_the_stated_curve
        ),
        results.prior(findings),
        *procedure_tables(findings),
        models.ratios(findings),
        results.ranking(findings),
        models.curves_compared(findings),
        models.predictions(findings),
        *fit_tables(findings),
        curves.fits(findings),
        curves.decision_overview(findings),
        curves.decisions(findings),
        curves.imperfections(findings),
        *(comparison_tables(comparison) if comparison else ()),
        results.inputs(findings),
        results.exclusion_counts(findings),
        results.excluded(findings),
        results.other_rows(findings),
    )
    return {table.key: table for table in tables}


def _has_factors(table: ResultTable) -> bool:
    return table.key == "intervals" or any("γ_M" in label for label in table.header)


def symbols_of(findings: Findings) -> Symbols:
    tests = findings.tests
    names = [*tests.ids.tolist(), *(g.name for g in findings.groups), *(test.id for test in findings.excluded)]
    further = [each.symbol for found in findings.procedures.values() for each in found.procedure.quantities.values()]
    return Symbols(names, (entry.name for entry in findings.model.inputs), further)
