"""Everything else that the run found, for the reader who wants to check it."""

from collections.abc import Iterator
from dataclasses import replace

from calibrate.errors import listing
from calibrate.output.text import count, sentences
from calibrate.report.content.blocks import Block, Items, Paragraph
from calibrate.report.content.material import (
    MOST_GROUPS,
    MOST_GROUPS_IN_DETAIL,
    MOST_ROWS,
    Material,
    of_leading_groups,
    table_block,
)
from calibrate.report.content.opening import achieved_beta, precision
from calibrate.report.content.steps import steps
from calibrate.report.highlights import concluding_group, leading_groups, selection_note, with_overall
from calibrate.report.tables import curves, results
from calibrate.report.tables.comparison import comparison_sentences
from calibrate.report.tables.evidence import compatibility_table
from calibrate.report.tables.reliability import assumptions_table
from calibrate.report.wording import verdict
from calibrate.study.comparison import Comparison
from calibrate.study.result import Findings

_INFLUENTIAL_TESTS = 3
_FEW_CHANGES = 15


def appendices(material: Material, comparison: Comparison | None) -> list[tuple[str, str, Iterator[Block]]]:
    """Return each appendix's key, title and blocks."""
    findings = material.findings
    return [
        ("changes", "What changed since the earlier run", _changes(material, comparison)),
        ("inputs", "The data and the model in full", _inputs(material)),
        ("models", "The models compared", _models(material)),
        ("factors", "The factors in detail", _factors(material)),
        ("groups", "The calculation for the other groups", _other_groups(findings)),
        ("compatibility", "Are tests and model compatible?", _compatibility(material)),
        ("curves", "The buckling curves", _curves(material)),
        ("fits", "The fitted rule in detail", _fits(material)),
        ("trust", "How far the factors can be trusted", _trust(material)),
        ("reliability", "The reliability achieved", _reliability(material)),
        ("tests", "Every test", _tests(material)),
        ("details", "Tables in full", _rest(material)),
        ("settings", "Settings and provenance", _settings(findings)),
    ]


def _changes(material: Material, comparison: Comparison | None) -> Iterator[Block]:
    if comparison:
        yield Items(comparison_sentences(comparison))
        keys = [key for key in material.tables if key.startswith("change-")]
        if len(comparison.added) + len(comparison.removed) + len(comparison.changed) > _FEW_CHANGES:
            keys.remove("change-tests")
            yield Paragraph('The appendix "Tables in full" lists the tests.')
        yield from material.take(*keys, groups=MOST_GROUPS)


def _inputs(material: Material) -> Iterator[Block]:
    yield table_block(results.readings(material.findings))
    yield from material.take("exclusion-counts")
    if excluded := material.tables.pop("excluded", None):
        own = excluded.frame.groupby("Reason")["Reason"].transform("size") <= _FEW_CHANGES
        if own.any():
            note = "" if own.all() else "Tests that share their reason with many others are only counted."
            yield table_block(replace(excluded, frame=excluded.frame[own], note=note))
    yield from material.take("other-rows", "validity", "inputs")


def _models(material: Material) -> Iterator[Block]:
    if material.findings.ranking:
        yield from material.take("ratios", "models")
        yield from material.take_pictures("models")


def _factors(material: Material) -> Iterator[Block]:
    if said := verdict(material.findings):
        yield Paragraph(sentences(*said))
    yield from material.take_pictures("factors")
    if factors := material.tables.pop("factors", None):
        yield table_block(factors)
    yield from material.take("ratios", "verdict", "prior-knowledge", groups=MOST_GROUPS)
    yield from material.take("subsets", groups=MOST_GROUPS)


def _other_groups(findings: Findings) -> Iterator[Block]:
    groups = with_overall(findings, MOST_GROUPS_IN_DETAIL)
    if not any(group.prior for group in groups):
        groups += [group for group in findings.groups if group.prior][:2]
    worked_already = concluding_group(findings)
    if others := [group for group in groups if group is not worked_already]:
        names = listing([group.name for group in others], len(others))
        said = f"The steps are worked for: {names}. A group's example is its test with the largest γ_M*."
        yield Paragraph(sentences(said, selection_note(findings, MOST_GROUPS_IN_DETAIL)))
        yield from steps(findings, others)


def _compatibility(material: Material) -> Iterator[Block]:
    if checks := material.tables.get("compatibility"):
        evidence = [group.evidence for group in material.findings.all_groups if group.evidence]
        found = compatibility_table(evidence, only_findings=True).frame
        outcome = (
            f"{len(found):,} found something"
            if len(found)
            else "none found anything; that does not prove the model right"
        )
        yield Paragraph(f'Of {count(len(checks.frame), "check")}, {outcome}. "Tables in full" lists them.')
        if len(found):
            yield table_block(replace(checks, title="What the checks found", frame=found))
    yield from material.take_pictures("re-rt", "ratio", "qq")
    yield from material.take("splits")
    if influence := material.tables.pop("influence", None):
        frame = influence.frame
        leading = frame["Group"].isin(
            [group.name for group in leading_groups(material.findings, MOST_GROUPS_IN_DETAIL)]
        )
        chosen = frame["Outlier"].astype(bool) | (leading & (frame.groupby("Group").cumcount() < _INFLUENTIAL_TESTS))
        groups = "group" if leading.all() else f"of the {MOST_GROUPS_IN_DETAIL} groups with the largest γ_M*"
        note = sentences(
            influence.note,
            f"Shown here are the outliers, and the first {_INFLUENTIAL_TESTS} tests of each {groups}; "
            "tables/influence.csv has the others.",
        )
        yield table_block(replace(influence, frame=frame[chosen], note=note))
    yield from material.take("scatter")


def _curves(material: Material) -> Iterator[Block]:
    if buckling := material.findings.all_groups[-1].buckling:
        alpha = buckling.symbols.alpha
        yield Paragraph(
            f"A curve and a factor belong together: another {alpha} needs another γ_M*. The stated {alpha} is the "
            "study's, and the factors elsewhere in the report belong to it. curves.csv holds the points of the curves."
            if "alpha" in buckling.parameters
            else f"This curve has no {alpha}. curves.csv holds the points of the curves."
        )
        yield from material.take_pictures("curves")
        yield from material.take("fits", "decision-overview")
        if stated := curves.decisions(material.findings, only_stated=True):
            yield of_leading_groups(stated, material.findings, MOST_GROUPS_IN_DETAIL)


def _fits(material: Material) -> Iterator[Block]:
    yield from material.take("recommended", "constants", "constant-fits", "correlations")


def _trust(material: Material) -> Iterator[Block]:
    blocks: list[Block] = [
        *material.take("intervals", "specimens", "other-estimates"),
        *material.take_pictures("planning"),
        *material.take("more-tests", "undetermined"),
    ]
    if blocks:
        yield Paragraph("Annex D asks for none of this. It stands beside the standard's result, and replaces nothing.")
        yield from map(Paragraph, precision(material.findings))
        yield from blocks


def _reliability(material: Material) -> Iterator[Block]:
    yield from map(Paragraph, achieved_beta(material.findings))
    if material.tables.pop("reliability-assumptions", None):
        findings = material.findings
        shown = with_overall(findings, MOST_GROUPS_IN_DETAIL)
        assumptions = assumptions_table([group.evidence for group in shown if group.evidence])
        note = sentences(assumptions.note, selection_note(findings, MOST_GROUPS_IN_DETAIL))
        yield table_block(replace(assumptions, note=note))
    yield from material.take_pictures("reliability")
    yield from material.take("reliability", "eurocode-loads", "required-factors")


def _tests(material: Material) -> Iterator[Block]:
    tests = material.tables.pop("tests")
    if (total := len(tests.frame)) > MOST_ROWS:
        lowest = tests.frame.iloc[tests.frame["δ"].to_numpy().argsort(kind="stable")[:MOST_ROWS]]
        said = f"The {MOST_ROWS} of {total:,} tests with the lowest δ are shown; tables/tests.csv holds them all."
        tests = replace(tests, frame=lowest, note=sentences(tests.note, said))
    yield table_block(tests)


def _rest(material: Material) -> Iterator[Block]:
    yield from material.take_rest()


def _settings(findings: Findings) -> Iterator[Block]:
    yield table_block(results.settings(findings))
    yield table_block(results.provenance(findings))
