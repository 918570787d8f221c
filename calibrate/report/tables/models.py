"""The rules on the same tests: r_e/r_t as papers print it, the ranking, and each rule's r_t."""

import pandas as pd

from calibrate.output.table import ResultTable
from calibrate.output.text import rounded_up, sentences
from calibrate.report.wording import with_unit
from calibrate.study.conclusion.acceptance import acceptance
from calibrate.study.conclusion.wording import BASES
from calibrate.study.factors.bands import band_names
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


def curves_compared(findings: Findings) -> ResultTable | None:
    """Return, where [fit] fixes several factors, each buckling rule's α in each group: as stated, and as needed."""
    study, alpha = findings.study, findings.model.symbols.alpha
    if not (study.fit and study.fit.fixed_factors):
        return None
    ranked = {(one.group, one.model): one for one in findings.ranking if one.stated_alpha}
    bands = [band for band in band_names(study.proposal) if any(s.band == band for s in findings.conclusion.subsets)]
    rows = []
    for one in filter(None, (ranked.get((g.name, title)) for g in findings.groups for title in findings.predictions)):
        by_band, accepted = {each.band: each.gamma_M_star for each in one.subsets}, acceptance(one.subsets, None)
        rows.append(
            {
                "Group": one.group,
                "Model": one.model,
                f"Stated {alpha}": " to ".join(dict.fromkeys(f"{end:.2f}" for end in one.stated_alpha or ())),
                **{band: by_band.get(band) for band in bands},
                "Needed": rounded_up(one.factor),
                **({"Accepted": accepted and rounded_up(accepted.least_factor)} if study.proposal.acceptance else {}),
                **{
                    f"{alpha} for {factor}": "none" if value is None else f"{value:.2f}"
                    for factor, value in one.alpha_by_factor.items()
                },
            }
        )
    note = sentences(
        f"A band's column holds Annex D's γ_M* for the stated {alpha}.",
        f"The factor needed is by {BASES[findings.conclusion.basis]}.",
        study.proposal.acceptance and '"Accepted" is the least factor within SAFEBRICTILE\'s limit (unconfirmed).',
        f'The last columns give the least {alpha} that is safe with a factor, in that model\'s formula; "none" means '
        "that no value is.",
    )
    return ResultTable.of("curves-compared", f"The stated and the recommended {alpha}", rows, note) if rows else None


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
