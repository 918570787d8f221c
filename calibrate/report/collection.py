"""Every table of a run, as the report and the exported files show them."""

from dataclasses import replace

from calibrate.report import curve_tables, tables
from calibrate.report.comparison_tables import comparison_exhibits
from calibrate.report.evidence_tables import evidence_exhibits
from calibrate.report.exhibit import Exhibit
from calibrate.report.highlights import sentences
from calibrate.report.symbols import Symbols
from calibrate.report.wording import stated_curve
from calibrate.study.comparison import Comparison
from calibrate.study.result import Findings


def run_exhibits(findings: Findings, comparison: Comparison | None) -> dict[str, Exhibit]:
    """Return the tables by their keys. Wherever one has factors, it says which α_LT they belong to."""
    curve = stated_curve(findings)
    of_the_stated_curve = tables.present(
        tables.factors(findings), tables.verdicts(findings), tables.tests(findings), *evidence_exhibits(findings)
    )
    exhibits = tables.present(
        *(
            replace(exhibit, note=sentences(exhibit.note, curve)) if _has_factors(exhibit) else exhibit
            for exhibit in of_the_stated_curve
        ),
        tables.prior(findings),
        tables.ranking(findings),
        curve_tables.fits(findings),
        curve_tables.decision_overview(findings),
        curve_tables.decisions(findings),
        curve_tables.imperfections(findings),
        *(comparison_exhibits(comparison) if comparison else ()),
        tables.inputs(findings),
        tables.excluded(findings),
        tables.other_rows(findings),
    )
    return {exhibit.key: exhibit for exhibit in exhibits}


def _has_factors(exhibit: Exhibit) -> bool:
    return exhibit.key == "intervals" or any("γ_M" in label for label in exhibit.header)


def symbols_of(findings: Findings) -> Symbols:
    tests = findings.tests
    return Symbols([*tests.ids.tolist(), *(g.name for g in findings.groups), *(test.id for test in findings.excluded)])
