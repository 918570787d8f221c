"""The rules on the same tests: r_e/r_t as papers print it, the ranking, and each rule's r_t."""

import pandas as pd

from calibrate.output.table import ResultTable
from calibrate.output.text import rounded_up
from calibrate.report.wording import with_unit
from calibrate.study.conclusion.wording import BASES
from calibrate.study.factors.groups import RatioStatistics
from calibrate.study.ranking import RankedModel
from calibrate.study.result import Findings


def ratios(findings: Findings) -> ResultTable:
    """Return a row for each group and rule."""
    rows = [_ratio_row(one.group, one.model, one.n, one, one.gamma_M_star, one.factor) for one in findings.ranking] or [
        _ratio_row(group.name, None, group.calibration.n, group.ratio, group.calibration.gamma_M_star, group.factor)
        for group in findings.all_groups
    ]
    note = f'"Needed" follows {BASES[findings.conclusion.basis]}.'
    note += " The rule that leaves the most design resistance comes first." if findings.ranking else ""
    table = ResultTable.of("ratios", "Test over prediction, r_e/r_t", rows, note, {"Below 1 [%]": 1})
    return table.without_empty(["Model"])


def _ratio_row(
    group: str, model: str | None, n: int, ratio: RankedModel | RatioStatistics, annex_d: float, factor: float
) -> dict[str, object]:
    return {
        "Group": group,
        "Model": model,
        "n": n,
        "Mean": ratio.mean,
        "CoV": ratio.cov,
        "Min": ratio.minimum,
        "Max": ratio.maximum,
        "Below 1 [%]": 100 * ratio.share_below_1,
        "Annex D": annex_d,
        "Needed": rounded_up(factor),
    }


def predictions_frame(findings: Findings) -> pd.DataFrame:
    """Return each rule's r_t in the result's unit, by the test's id."""
    columns = {title: r_t / findings.unit.factor for title, r_t in findings.predictions.items()}
    return pd.DataFrame(columns, index=pd.Index(findings.tests.ids, name="id"))


def predictions(findings: Findings) -> ResultTable | None:
    if not findings.ranking:
        return None
    tests, unit = findings.tests, findings.unit
    columns = {"Test": tests.ids, "Group": tests.groups, with_unit("r_e", unit.label): tests.sample.r_e / unit.factor}
    for title, r_t in findings.predictions.items():
        columns |= {
            with_unit(f"r_t, {title}", unit.label): r_t / unit.factor,
            f"r_e/r_t, {title}": tests.sample.r_e / r_t,
        }
    return ResultTable("predictions", "Each rule's prediction for every test", pd.DataFrame(columns))
