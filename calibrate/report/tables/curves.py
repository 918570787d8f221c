"""The tables of a buckling model: the estimates of α_LT, the decision table, and the curves."""

import math
from collections.abc import Iterator
from itertools import compress
from typing import Any

import pandas as pd

from calibrate.curves.symbols import BEAM_SYMBOLS
from calibrate.output.table import ResultTable
from calibrate.output.text import format_needed, rounded_up, sentences
from calibrate.output.typesetting import REMARK
from calibrate.report.highlights import overall_scope
from calibrate.report.origin import data_kind
from calibrate.report.wording import basis_note
from calibrate.study.curves.records import Buckling
from calibrate.study.fits.records import Fit
from calibrate.study.result import Findings, Group

_TWIST_OF_A_BEAM = (
    "After Szalai and Papp: φ_0 = v_0·N_cr,z/M_cr and η_LT = v_0·W_y/W_w + φ_0·W_y/W_z − φ_0·(G·I_t/M_cr)·W_y/W_w, "
    "with M_cr and λ_LT for uniform moment between forks."
)
_LAST_COLUMNS = (
    "extrapolated",
    "data",
    "chi_d_governing",
    "chi_d_governing_fitted",
    "chi_d_limit",
    "not_safe_for_design",
)
"""A new column of curves.csv goes at the end, since a spreadsheet may refer to the others by position."""


def _with_curves(findings: Findings) -> Iterator[tuple[Group, Buckling]]:
    return ((group, group.buckling) for group in findings.all_groups if group.buckling)


def _interval(ends: tuple[float, float] | None) -> str | None:
    return f"{ends[0]:.2f} to {ends[1]:.2f}" if ends else None


def _safe_curve(fit: Fit) -> str | None:
    return None if fit.alpha is None else fit.standard_curve or "beyond d"


def fits(findings: Findings) -> ResultTable | None:
    symbols = findings.model.symbols
    rows = [
        {
            "Group": group.name,
            "Method": fit.method,
            "Basis": fit.basis,
            symbols.alpha: fit.alpha,
            "Interval": _interval(fit.interval),
            "Plateau": fit.plateau,
            "Its interval": _interval(fit.plateau_interval),
            "Safe curve": _safe_curve(fit),
            "γ_M": fit.gamma_M,
            "γ_M*": fit.gamma_M_star,
            "Governing": rounded_up(fit.governing) if math.isfinite(fit.governing) else None,
            REMARK: fit.remark or None,
        }
        for group, buckling in _with_curves(findings)
        for fit in buckling.fits
    ]
    if not rows:
        return None
    note = (
        f"These γ_M and γ_M* belong to the fitted {symbols.alpha} of their row. γ_M* is Annex D's alone, except for a "
        "recommended rule, where it is that rule's factor. The first row of a group gives its fitted curve."
    )
    table = ResultTable.of("fits", f"Estimates of {symbols.alpha}", rows, sentences(note, basis_note(findings)))
    return table.without_empty(["Interval", "Plateau", "Its interval", "Governing", REMARK])


def fit_overview(findings: Findings) -> ResultTable | None:
    """Return a row for each way to α_LT, with a column for each group."""
    symbols = findings.model.symbols
    rows: dict[str, dict[str, str]] = {}
    for group, buckling in _with_curves(findings):
        # A group that is called "Method" must not take the first column.
        label = f"{group.name} (group)" if group.name == "Method" else group.name
        for fit in buckling.fits:
            method = fit.method if fit.method.startswith("least-") else f"{fit.method}: {fit.basis}"
            cell = "none" if fit.alpha is None else f"{fit.alpha:.3f} ({fit.standard_curve or '> d'})"
            rows.setdefault(method, {"Method": method})[label] = cell
    title = f"Fitted {symbols.alpha} (and the next standard curve on the safe side)"
    note = sentences(_fitted_need(findings), "The report and the workbook give the intervals and the other factors.")
    return ResultTable.of("fit-overview", title, rows.values(), note) if rows else None


def alpha_sentence(findings: Findings) -> str | None:
    """Return in short the α that each method fits to all tests."""
    group = findings.all_groups[-1]
    if not (group.buckling and group.buckling.fits):
        return None
    scope = overall_scope(findings)
    values = "; ".join(
        ("none" if fit.alpha is None else f"{fit.alpha:.3f}")
        + f" by {fit.method}"
        + ("" if fit.method.startswith("least-") else f" ({fit.basis})")
        for fit in group.buckling.fits
    )
    return sentences(f"Fitted {findings.model.symbols.alpha}{scope}: {values}.", _fitted_need(findings))


def _fitted_need(findings: Findings) -> str | None:
    """A target is met by Annex D alone, and must not pass for a safe factor."""
    buckling = findings.all_groups[-1].buckling
    if not (buckling and buckling.fits and math.isfinite(factor := buckling.fits[0].governing)):
        return None
    return f"With the first value for all tests, the rule needs {format_needed(factor)}."


def imperfections(findings: Findings) -> ResultTable | None:
    symbols = findings.model.symbols
    rows = [
        {
            "Group": group.name,
            "Basis": fit.basis,
            symbols.member.title(): beam.beam,
            "v_0 [mm]": beam.v_0,
            **({"φ_0 [rad]": beam.phi_0} if symbols == BEAM_SYMBOLS else {}),
            symbols.slenderness: beam.slenderness,
            symbols.eta: beam.eta,
            symbols.alpha: beam.alpha,
        }
        for group, buckling in _with_curves(findings)
        if group is not findings.overall
        for fit in buckling.fits
        for beam in fit.beams
    ]
    if not rows:
        return None
    note = sentences(
        _TWIST_OF_A_BEAM if symbols == BEAM_SYMBOLS else "After Ayrton and Perry: η = v_0·A/W.",
        f"At most 200 {symbols.member}s a group, the largest {symbols.alpha} first.",
    )
    title = f"{symbols.alpha} of each {symbols.member}, from its bow"
    return ResultTable.of("imperfections", title, rows, note, {"v_0 [mm]": 2, "φ_0 [rad]": 4})


def decisions(findings: Findings, *, only_stated: bool = False) -> ResultTable | None:
    """Return every row of the decision table, or those of the stated curve."""
    symbols = findings.model.symbols
    rows = [
        {
            "Group": group.name,
            "Band": decision.band or "all",
            **({} if only_stated else {"Curve": decision.curve}),
            symbols.alpha: decision.alpha,
            "n": decision.n,
            "b": decision.b,
            "V_δ": decision.V_delta,
            "γ_M": decision.gamma_M,
            "γ_M*": decision.gamma_M_star,
            "γ_M* with the group's n": decision.gamma_M_star_group_n,
        }
        for group, buckling in _with_curves(findings)
        for decision in buckling.decisions
        if decision.curve == "stated" or not only_stated
    ]
    title = "The stated curve, band by band" if only_stated else "The decision table in full"
    note = (
        "Annex D is redone for each row. A small band pays a large fractile factor; the last column takes the whole "
        "group's instead, so that it shows only how the band's tests lie."
    )
    return ResultTable.of("decisions", title, rows, note) if rows else None


def decision_overview(findings: Findings) -> ResultTable | None:
    """Return the decision table with one column for each curve."""
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for group, buckling in _with_curves(findings):
        for decision in buckling.decisions:
            band = decision.band or "all"
            row = rows.setdefault((group.name, band), {"Group": group.name, "Band": band, "n": decision.n})
            has_factors = not math.isnan(decision.gamma_M)
            row[decision.curve] = f"{decision.gamma_M:.2f} / {decision.gamma_M_star:.2f}" if has_factors else None
    note = (
        "Each cell is γ_M / γ_M*, with Annex D redone for that curve and those tests. "
        "A band with few tests pays a large fractile factor, or has none."
    )
    return ResultTable.of("decision-overview", "The decision table", rows.values(), note) if rows else None


def curves_frame(findings: Findings) -> pd.DataFrame | None:
    """Return the content of curves.csv."""
    parts = []
    for group, buckling in _with_curves(findings):
        stated, proposed = buckling.stated, findings.study.proposal.gamma_M
        part: dict[str, Any] = {
            "group": group.name,
            "lambda_LT": buckling.slenderness,
            "alpha_LT": buckling.parameters.get("alpha"),
            "chi_LT": stated.chi,
            "chi_k": stated.characteristic,
            "chi_d": stated.design,
            "chi_d_governing": stated.governing,
            "chi_d_limit": stated.design_limit,
        }
        too_high = {"chi_d": stated.exceeds_governing(stated.design)}
        if proposed:
            part["chi_proposed"] = stated.chi / proposed
            too_high["chi_proposed"] = stated.exceeds_governing(stated.chi / proposed)
        if fitted := buckling.fitted:
            part |= {
                "alpha_LT_fitted": buckling.fits[0].alpha,
                "chi_LT_fitted": fitted.chi,
                "chi_k_fitted": fitted.characteristic,
                "chi_d_fitted": fitted.design,
                "chi_d_governing_fitted": fitted.governing,
            }
            too_high["chi_d_fitted"] = fitted.exceeds_governing(fitted.design)
        unsafe = [" ".join(compress(too_high, row)) for row in zip(*too_high.values(), strict=True)]
        parts.append(pd.DataFrame(part | {"not_safe_for_design": unsafe, "extrapolated": buckling.extrapolated}))
    if not parts:
        return None
    frame = pd.concat(parts, ignore_index=True)
    if kind := data_kind(findings):
        frame["data"] = kind
    last = [column for column in _LAST_COLUMNS if column in frame]
    return frame[[*frame.columns.drop(last), *last]]
