"""The rule in the workbook: its inputs and steps on the sheet Tests, and its constants on the sheet Constants."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from calibrate.formulas import Term
from calibrate.report.wording import with_unit
from calibrate.report.workbook.cells import TEXT, WORDS, Column, fitting_format
from calibrate.report.workbook.translation import Untranslatable, excel_formula
from calibrate.study.prediction.rule import RESULTS, Rule, RuleQuantity, given_rule
from calibrate.study.result import Findings

_MOST_CONSTANTS = 60
"""One formula checks them all for changes."""
_FIXED_SCATTER = "V_rt does not follow: it stays as the run found it, unless you type over it."


@dataclass(frozen=True)
class RuleColumns:
    """In a formula, {key} is the cell of that column."""

    inputs: dict[str, Column] = field(default_factory=dict)
    steps: dict[str, Column] = field(default_factory=dict)
    results: Mapping[str, str] = field(default_factory=dict)
    """The formulas of those of r_t, g_mean and g_nominal that have one."""
    constants: Mapping[str, RuleQuantity] = field(default_factory=dict)
    """By the name of the cell."""
    note: str = ""


def rule_columns(findings: Findings) -> RuleColumns:
    """Return those of a live workbook. A rule that Excel cannot express gives way to its values."""
    assert findings.rule
    try:
        return _translated(findings.rule)
    except Untranslatable as reason:
        return _translated(given_rule(findings.tests.sample, f"the formula {reason}"))


def _translated(rule: Rule) -> RuleColumns:
    constants = {key: each for key, each in rule.quantities.items() if each.is_constant}
    if len(constants) > _MOST_CONSTANTS:
        raise Untranslatable(f"has more than {_MOST_CONSTANTS} constants")
    cells = {key: f"{{{key}}}" for key in (*rule.quantities, *RESULTS)}
    cells |= {
        key: f"rule{key[1:]}_{re.sub('[^A-Za-z0-9]+', '_', _spelt(each.label))[:40]}" for key, each in constants.items()
    }
    with_gaps = [key for key, each in rule.quantities.items() if _has_gaps(each)]

    def column(quantity: RuleQuantity) -> Column:
        header, term = with_unit(quantity.label, quantity.unit), quantity.term
        if term is None:
            number = TEXT if quantity.is_text else fitting_format(quantity.values)
            return Column(header, quantity.values, number, ("input",))
        formula = excel_formula(term, cells, with_gaps, gives_text=quantity.is_text)
        return Column(
            header, quantity.values, WORDS if quantity.is_text else fitting_format(quantity.values), (), formula
        )

    columns = {key: column(each) for key, each in rule.quantities.items() if key not in constants}
    results: dict[str, str] = {}
    first_with: dict[Term, str] = {}
    for key, term in rule.results.items():
        same = first_with.setdefault(term, key)
        results[key] = excel_formula(term, cells, with_gaps) if same == key else cells[same]
    return RuleColumns(
        inputs={key: each for key, each in columns.items() if each.formula is None},
        steps={key: each for key, each in columns.items() if each.formula},
        results=results,
        constants={cells[key]: each for key, each in constants.items()},
        note=f"{rule.note} {_FIXED_SCATTER}",
    )


def _spelt(label: str) -> str:
    return label.replace("α", "alpha").replace("λ", "lambda").replace("β", "beta")


def _has_gaps(quantity: RuleQuantity) -> bool:
    return bool(np.any(quantity.values == "" if quantity.is_text else ~np.isfinite(quantity.values)))
