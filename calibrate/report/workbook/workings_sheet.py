"""The sheet "Workings": the checks on the inputs, and the pieces of the live sentences.

The sentences' formulas say what `report.wording` says, whose text is their stored value.
"""

from collections.abc import Iterator, Sequence

from xlsxwriter.utility import xl_col_to_name

from calibrate.errors import listing
from calibrate.report import wording
from calibrate.report.workbook.book import Page
from calibrate.report.workbook.cells import COUNT, NONE, Column, Formula
from calibrate.report.workbook.constants_sheet import constants_are_sound
from calibrate.report.workbook.status import UNCHANGED
from calibrate.study.result import Findings

_LISTED = 8
_NO_RESULT = '"There is no result until the inputs are mended."'


def _tests(number: str) -> str:
    return f'FIXED({number},0)&IF({number}=1," test"," tests")'


def result_sentences(findings: Findings) -> Formula:
    largest = "MAX(group_gamma_M_star)"
    governing = f"MATCH({largest},group_gamma_M_star,0)"
    gamma_M, start = f"FIXED(INDEX(group_gamma_M,{governing}),3,TRUE)", f'"From "&{_tests("COUNT(test_in_group)")}'
    needs = f'{start}&", the formula needs γ_M* = "&FIXED({largest},3,TRUE)&"; γ_M is "&{gamma_M}&"."'
    if len(findings.groups) > 1:
        needs = (
            f'{start}&" in {len(findings.groups)} groups, the formula needs γ_M* from "&'
            f'FIXED(MIN(group_gamma_M_star),3,TRUE)&" to "&FIXED({largest},3,TRUE)&". Group "&'
            f'INDEX(group_name,{governing})&" governs; its γ_M is "&{gamma_M}&"."'
        )
    small = 'IF(small_count>0,"There are too few tests for a partial factor in: "&small_list&".","")'
    formula = f'IF(faults>0,{_NO_RESULT},IF(COUNT(group_gamma_M)>0,{needs}&IF(small_count>0," ",""),"")&{small})'
    others = [wording.stated_curve(findings), *wording.verdict(findings)]
    return Formula(formula, " ".join(text for text in wording.conclusion(findings) if text not in others))


def verdict_sentences(findings: Findings) -> Formula:
    def named(kind: str) -> str:
        return f'&" for "&{kind}_list' if len(findings.groups) > 1 else ""

    start, none = '"The proposed factor "&proposed', "No factor is proposed. Enter one as a number to have it judged."
    holding = f'IF(holding_count>0,{start}&" holds"{named("holding")}&". ","")'
    reaches = '&": γ_M* reaches "&FIXED(MAX(group_gamma_M_star),3,TRUE)&". "'
    failing = f'IF(failing_count>0,{start}&" is too low"{named("failing")}{reaches},"")'
    below = (
        f'IF(below_count>0,"Below the factored resistance: "&{_tests("below_count")}&" ("&below_list&").",'
        '"No test lies below the factored resistance.")'
    )
    formula = f'IF(faults>0,{NONE},IF(ISNUMBER(proposed),{holding}&{failing}&{below},"{none}"))'
    return Formula(formula, " ".join(wording.verdict(findings)) or none)


def _checks(findings: Findings) -> Iterator[tuple[str, str, str]]:
    """Each is zero as the run leaves it."""
    proposed = findings.study.proposal.gamma_M
    yield "faulty_tests", 'Tests whose state is "check"', 'SUMPRODUCT(--(LEFT(test_state,5)="check"))'
    sound = constants_are_sound(findings)
    yield "faulty_constants", "Constants that no study could state", f"IFERROR(IF({sound},0,1),1)"
    yield "faults", "Faults. With any, there is no result", "faulty_tests+faulty_constants"
    stray = 'COUNT(whole_r_e_column)-SUMPRODUCT(ISNUMBER(test_r_e)*(test_state<>""))'
    yield "stray_results", "Results in rows without formulas", stray
    blocks = ["group_formulas", "all_formulas"] if findings.overall else ["group_formulas"]
    lost = "+".join(f"SUMPRODUCT(1-_xlfn.ISFORMULA({block}))" for block in blocks)
    yield "lost_formulas", "Cells of the sheet Tests that have lost their formula", lost
    yield "tests_off", "Tests switched off", 'COUNTIF(test_state,"off")'
    yield "tests_emptied", "Tests without a result", 'COUNTIF(test_state,"no result")'
    edited = 'SUM(IF(test_state="used",IF(test_r_e=test_run_r_e,0,1),0))'
    yield "tests_edited", "Results that differ from the run's", edited
    moved = 'COUNTIF(group_moved,"yes")' + ('+(all_moved="yes")' if findings.overall else "")
    yield "groups_moved", "Columns of the sheet Steps that have moved", moved
    yield "new_proposal", "Another proposed factor than the study's", f"IF(proposed={proposed or NONE},0,1)"
    yield (
        "changes",
        "Changes",
        "stray_results+lost_formulas+tests_off+tests_emptied+tests_edited+groups_moved+new_proposal",
    )


def _status() -> Formula:
    def counted(name: str, words: str) -> str:
        return f'IF({name}>0," {words}: "&{name}&".","")'

    formula = (
        'IF(faulty_tests>0,"CHECK the red rows of the sheet Tests: "&faulty_list&". Use must be 1 or 0, a resistance a '
        "number above 0, V_rt a number, and the group one of the run's.\","
        'IF(faulty_constants>0,"CHECK the sheet Constants: a number is missing or out of range, or the design value '
        'would lie above the characteristic one.",'
        'IF(stray_results>0,"CHECK the sheet Tests: a result stands in a row without formulas, and is NOT counted. '
        'To add a test, copy a whole row and insert it between two others.",'
        'IF(lost_formulas>0,"CHECK the sheet Tests: formulas are missing or typed over, so the result may be WRONG. '
        'Undo the change, or copy them from another row.",'
        'IF(changes>0,"CHANGED since the run."&IF(groups_moved>0," The live result has moved.","")&'
        f"{counted('tests_off', 'Tests switched off')}&{counted('tests_emptied', 'Left out for want of a result')}&"
        f"{counted('tests_edited', 'Results changed')}&"
        'IF(new_proposal>0," Another factor is proposed.","")&" What is marked fixed still describes the run.",'
        f'"{UNCHANGED}")))))'
    )
    return Formula(formula, UNCHANGED)


def _lists(findings: Findings) -> Iterator[tuple[str, str, str, bool, Sequence[str]]]:
    """Yield a name, a header, the condition for being listed, whether it is on tests, and what the run lists."""
    groups = findings.groups
    for name, header, word, side in (("holding", "Holds for", "yes", True), ("failing", "Too low for", "no", False)):
        yield (
            name,
            header,
            f'group_holds="{word}"',
            False,
            [g.name for g in groups if g.verdict and g.verdict.holds is side],
        )
    yield "small", "Too few tests", "ISTEXT(group_gamma_M)", False, [group.name for group in groups if group.problem]
    below = [name for group in groups if group.verdict for name in group.verdict.below]
    yield "below", "Tests below", 'test_below="yes"', True, below
    yield "faulty", "Tests to check", 'LEFT(test_state,5)="check"', True, []


def _list_cells(letter: str, top: int, condition: str, of_tests: bool, found: Sequence[str]) -> Iterator[Formula]:
    """Excel 2016 cannot join a range of text, so each of the first few names has a cell."""
    number, *names = (f"{letter}{top + place + 1}" for place in range(_LISTED + 1))
    yield Formula(f"SUMPRODUCT(--({condition}))", len(found))
    for place in range(1, _LISTED + 1):
        entry = f"INDEX(group_name,SMALL(IF({condition},group_number),{place}))"
        if of_tests:  # by group, and within it in the run's order
            order = "IF(ISNUMBER(test_in_group),test_in_group,0)*100000+test_number"
            entry = f"INDEX(test_id,MATCH(MOD(SMALL(IF({condition},{order}),{place}),100000),test_number,0))"
        value = found[place - 1] if place <= len(found) else None
        yield Formula(f'IF({number}>={place},IFERROR({entry},"?"),{NONE})', value, is_array=True)
    rest = "&".join(f'IF({number}>={place},", "&{name},"")' for place, name in enumerate(names[1:], start=2))
    more = f'IF({number}>{_LISTED}," and "&FIXED({number}-{_LISTED},0)&" more","")'
    yield Formula(f"{names[0]}&{rest}&{more}", listing(found, _LISTED) or None)


def write_workings(page: Page) -> None:
    book, findings = page.book, page.book.findings
    label, number, text = (
        book.format("cell", "left"),
        book.format("cell", "right"),
        book.format("cell", "inset", "wrap"),
    )
    page.begin("Workings behind the summary", [52, 18, 18, 18, 18, 18])
    page.paragraph("Live. Nothing here needs to be changed.", "note")

    page.heading("Checks")
    page.header([Column("Check", ()), Column("Number", (), COUNT)])
    usable = f"IF(ISNUMBER(proposed_entry),IF(proposed_entry>0,proposed_entry,{NONE}),{NONE})"
    checks = [
        (name, meaning, Formula(formula, 0, name == "tests_edited")) for name, meaning, formula in _checks(findings)
    ]
    checks.append(
        ("proposed", "The proposed factor, if it is a number above 0", Formula(usable, findings.study.proposal.gamma_M))
    )
    for name, meaning, formula in checks:
        page.put(page.row, 0, meaning, label)
        page.put(page.row, 1, formula, number)
        page.define(name, page.row, 1)
        page.row += 1

    page.heading("Status")
    page.define("status", page.row, 0)
    page.paragraph(_status(), spare_lines=1)

    page.heading("Names for the sentences")
    lists = list(_lists(findings))
    page.header([Column("", ()), *(Column(header, ()) for _, header, *_ in lists)])
    for row, title in enumerate(
        ["Number", *(f"Name {place + 1}" for place in range(_LISTED)), "Joined"], start=page.row
    ):
        page.put(row, 0, title, label)
    for at, (name, _, condition, of_tests, found) in enumerate(lists, start=1):
        for row, formula in enumerate(
            _list_cells(xl_col_to_name(at), page.row, condition, of_tests, found), start=page.row
        ):
            page.put(row, at, formula, text)
        page.define(f"{name}_count", page.row, at)
        page.define(f"{name}_list", page.row + _LISTED + 1, at)
