"""The sheet "Workings": the checks on the inputs, and the pieces of the live sentences.

The sentences' formulas say what `report.wording` says, whose text is their stored value.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from xlsxwriter.utility import xl_col_to_name

from calibrate.errors import listing
from calibrate.report import wording
from calibrate.report.workbook.book import Book, Page
from calibrate.report.workbook.cells import COUNT, MOVED, NONE, Column, Formula
from calibrate.report.workbook.constants_sheet import constants_are_sound
from calibrate.report.workbook.status import UNCHANGED
from calibrate.study.result import Findings

_LISTED = 8
_ABOVE_ANY_TEST = 100_000
_IS_FAULTY = 'LEFT(test_state,5)="check"'
_NO_RESULT = '"There is no result until the inputs are mended."'


def _tests(number: str) -> str:
    return f'FIXED({number},0)&IF({number}=1," test"," tests")'


def result_sentences(findings: Findings) -> Formula:
    largest = "MAX(group_gamma_M_star)"
    leading = f"MATCH({largest},group_gamma_M_star,0)"
    gamma_M, start = f"FIXED(INDEX(group_gamma_M,{leading}),3,TRUE)", f'"From "&{_tests("COUNT(test_in_group)")}'
    needs = f'{start}&", Annex D alone gives γ_M* = "&FIXED({largest},3,TRUE)&"; γ_M is "&{gamma_M}&"."'
    if len(findings.groups) > 1:
        needs = (
            f'{start}&" in {len(findings.groups)} groups, Annex D alone gives γ_M* from "&'
            f'FIXED(MIN(group_gamma_M_star),3,TRUE)&" to "&FIXED({largest},3,TRUE)&". Group "&'
            f'INDEX(group_name,{leading})&" has the largest; its γ_M is "&{gamma_M}&"."'
        )
    small = 'IF(small_count>0,"There are too few tests for a partial factor in: "&small_list&".","")'
    formula = f'IF(faults>0,{_NO_RESULT},IF(COUNT(group_gamma_M)>0,{needs}&IF(small_count>0," ",""),"")&{small})'
    return Formula(formula, " ".join(wording.annex_d_result(findings)))


def verdict_sentences(findings: Findings) -> Formula:
    def named(kind: str) -> str:
        return f'&" for "&{kind}_list' if len(findings.groups) > 1 else ""

    start = '"By Annex D alone, the proposed factor "&proposed'
    none = "No factor is proposed. Enter one as a number to have it judged by Annex D alone."
    holding = f'IF(holding_count>0,{start}&" holds"{named("holding")}&". ","")'
    reaches = '&": γ_M* reaches "&FIXED(MAX(group_gamma_M_star),3,TRUE)&". "'
    failing = f'IF(failing_count>0,{start}&" is too low"{named("failing")}{reaches},"")'
    below = (
        f'IF(below_count>0,"Below the factored resistance: "&{_tests("below_count")}&" ("&below_list&").",'
        '"No test lies below the factored resistance.")'
    )
    formula = f'IF(faults>0,{NONE},IF(ISNUMBER(proposed),{holding}&{failing}&{below},"{none}"))'
    return Formula(formula, " ".join(wording.verdict(findings)) or none)


@dataclass(frozen=True)
class _Check:
    """A named cell. Unless a value is given, it is zero as the run leaves it."""

    name: str
    meaning: str
    formula: str
    value: float | None = 0
    is_array: bool = False


def _differs(cell: str, value: float) -> str:
    return f"IF(ISNUMBER({cell}),IF(ABS({cell}-({value:.15G}))>{MOVED}*ABS({cell}),1,0),1)"


def _checks(book: Book) -> list[_Check]:
    findings = book.findings
    proposed = findings.study.proposal.gamma_M
    blocks = ["rule_formulas", "group_formulas", *(["all_formulas"] if findings.overall else [])]
    lost = "+".join(f"SUMPRODUCT(1-_xlfn.ISFORMULA({block}))" for block in blocks)
    stray = 'COUNT(whole_r_e_column)-SUMPRODUCT(ISNUMBER(test_r_e)*(test_state<>""))'
    edited = 'SUM(IF(test_state="used",IF(test_r_e=test_run_r_e,0,1),0))'
    moved = 'COUNTIF(group_moved,"yes")' + ('+(all_moved="yes")' if findings.overall else "")
    changes = "stray_results+lost_formulas+tests_off+tests_emptied+tests_edited+groups_moved+new_proposal"
    changes += "+constants_edited+predictions_moved"
    predicted = f'SUM(IF(test_state="used",IF(ABS(test_r_t-test_run_r_t)>{MOVED}*test_r_t,1,0),0))'
    constants = [_differs(cell, value) for cell, value in book.constants.items()]
    of_rule = [_differs(name, constant.values) for name, constant in book.rule.constants.items()]
    usable = f"IF(ISNUMBER(proposed_entry),IF(proposed_entry>0,proposed_entry,{NONE}),{NONE})"
    unsound = f"IFERROR(IF({constants_are_sound(findings)},0,1),1)"
    return [
        _Check("faulty_tests", 'Tests whose state is "check"', f"SUMPRODUCT(--({_IS_FAULTY}))"),
        _Check("faulty_constants", "Constants that no study could state", unsound),
        _Check("faults", "Faults. With any, there is no result", "faulty_tests+faulty_constants"),
        _Check("stray_results", "Results in rows without formulas", stray),
        _Check("lost_formulas", "Cells of the sheet Tests that have lost their formula", lost),
        _Check("tests_off", "Tests switched off", 'COUNTIF(test_state,"off")'),
        _Check("tests_emptied", "Tests without a result", 'COUNTIF(test_state,"no result")'),
        _Check("tests_edited", "Results that differ from the run's", edited, is_array=True),
        _Check("predictions_moved", "Values of r_t that differ from the run's", predicted, is_array=True),
        _Check(
            "rule_moved", "The same, and the rule's constants that differ", "+".join(["predictions_moved", *of_rule])
        ),
        _Check("constants_edited", "Constants that differ from the run's", "+".join(constants) or "0"),
        _Check("groups_moved", "Columns of the sheet Steps that have moved", moved),
        _Check("new_proposal", "Another proposed factor than the study's", f"IF(proposed={proposed or NONE},0,1)"),
        _Check("changes", "Changes", changes),
        _Check("proposed", "The proposed factor, if it is a number above 0", usable, value=proposed),
    ]


def _status() -> Formula:
    def counted(name: str, words: str) -> str:
        return f'IF({name}>0," {words}: "&{name}&".","")'

    formula = (
        'IF(faulty_tests>0,"CHECK the red rows of the sheet Tests: "&faulty_list&". Use must be 1 or 0, a resistance a '
        "number above 0, V_rt and the rule's inputs and constants numbers, and the group one of the run's.\","
        'IF(faulty_constants>0,"CHECK the sheet Constants: a number is missing or out of range, or the design value '
        'would lie above the characteristic one.",'
        'IF(stray_results>0,"CHECK the sheet Tests: a result stands in a row without formulas, and is NOT counted. '
        'To add a test, copy a whole row and insert it between two others.",'
        'IF(lost_formulas>0,"CHECK the sheet Tests: formulas are missing or typed over, so the result may be WRONG. '
        'Undo the change, or copy them from another row.",'
        'IF(changes>0,"CHANGED since the run."&IF(groups_moved>0," The live result has moved.","")&'
        f"{counted('tests_off', 'Tests switched off')}&{counted('tests_emptied', 'Left out for want of a result')}&"
        f"{counted('tests_edited', 'Results changed')}&{counted('constants_edited', 'Constants changed')}&"
        'IF(predictions_moved>0," Values of r_t changed: "&predictions_moved&"; V_rt does not follow them.","")&'
        'IF(new_proposal>0," Another factor is proposed.","")&" What is marked fixed still describes the run.",'
        f'"{UNCHANGED}")))))'
    )
    return Formula(formula, UNCHANGED)


@dataclass(frozen=True)
class _NameList:
    """Groups or tests that a sentence names. Formulas call its cells name_count and name_list."""

    name: str
    header: str
    condition: str
    in_the_run: Sequence[str]
    of_tests: bool = False


def _name_lists(findings: Findings) -> list[_NameList]:
    verdicts = {group.name: group.verdict for group in findings.groups if group.verdict}
    holding = [name for name, verdict in verdicts.items() if verdict.holds is True]
    failing = [name for name, verdict in verdicts.items() if verdict.holds is False]
    below = [test for verdict in verdicts.values() for test in verdict.below]
    small = [group.name for group in findings.groups if group.problem]
    return [
        _NameList("holding", "Holds for", 'group_holds="yes"', holding),
        _NameList("failing", "Too low for", 'group_holds="no"', failing),
        _NameList("small", "Too few tests", "ISTEXT(group_gamma_M)", small),
        _NameList("below", "Tests below", 'test_below="yes"', below, of_tests=True),
        _NameList("faulty", "Tests to check", _IS_FAULTY, [], of_tests=True),
    ]


def _entry(names: _NameList, place: int) -> str:
    if not names.of_tests:
        return f"INDEX(group_name,SMALL(IF({names.condition},group_number),{place}))"
    # By group, and within it in the run's order.
    order = f"IF(ISNUMBER(test_in_group),test_in_group,0)*{_ABOVE_ANY_TEST}+test_number"
    return f"INDEX(test_id,MATCH(MOD(SMALL(IF({names.condition},{order}),{place}),{_ABOVE_ANY_TEST}),test_number,0))"


def _list_cells(names: _NameList, letter: str, top: int) -> Iterator[Formula]:
    """Excel 2016 cannot join a range of text, so each of the first few names has a cell."""
    found = names.in_the_run
    number, first, *others = (f"{letter}{top + place + 1}" for place in range(_LISTED + 1))
    yield Formula(f"SUMPRODUCT(--({names.condition}))", len(found))
    for place in range(1, _LISTED + 1):
        value = found[place - 1] if place <= len(found) else None
        yield Formula(f'IF({number}>={place},IFERROR({_entry(names, place)},"?"),{NONE})', value, is_array=True)
    rest = "&".join(f'IF({number}>={place},", "&{cell},"")' for place, cell in enumerate(others, start=2))
    more = f'IF({number}>{_LISTED}," and "&FIXED({number}-{_LISTED},0)&" more","")'
    yield Formula(f"{first}&{rest}&{more}", listing(found, _LISTED) or None)


def write_workings(page: Page) -> None:
    book, findings = page.book, page.book.findings
    label = book.format("cell", "left")
    page.begin("Workings behind the summary", [52, 18, 18, 18, 18, 18])
    page.paragraph("Live. Nothing here needs to be changed.", "note")

    page.heading("Checks")
    page.header([Column("Check", ()), Column("Number", (), COUNT)])
    for check in _checks(book):
        page.put(page.row, 0, check.meaning, label)
        page.put(page.row, 1, Formula(check.formula, check.value, check.is_array), book.format("cell", "right"))
        page.define(check.name, page.row, 1)
        page.row += 1

    page.heading("Status")
    page.define("status", page.row, 0)
    page.paragraph(_status(), spare_lines=1)

    page.heading("Names for the sentences")
    lists = _name_lists(findings)
    page.header([Column("", ()), *(Column(names.header, ()) for names in lists)])
    titles = ["Number", *(f"Name {place + 1}" for place in range(_LISTED)), "Joined"]
    for row, title in enumerate(titles, start=page.row):
        page.put(row, 0, title, label)
    for at, names in enumerate(lists, start=1):
        for row, formula in enumerate(_list_cells(names, xl_col_to_name(at), page.row), start=page.row):
            page.put(row, at, formula, book.format("cell", "inset", "wrap"))
        page.define(f"{names.name}_count", page.row, at)
        page.define(f"{names.name}_list", page.row + _LISTED + 1, at)
