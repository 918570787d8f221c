"""What the tables of Annex D's result, of the curves and of a re-run must hold, taken from the result's objects."""

import hashlib
import re

import numpy as np
import pandas as pd

from tests.report.read_back.matching import Matching, Numbers, table, up


def _range(values):
    return None if np.isnan(values).any() else Numbers(values.min(), values.max())


@table("factors", "Partial factors")
def factors(run):
    for group in run.findings.all_groups:
        c = group.calibration
        yield {
            "Group": group.name,
            "n": len(group.rows),
            "b": c.b,
            "V_δ": c.V_delta,
            "k_n": c.k_n,
            "k_d,n": c.k_dn,
            "γ_M": c.gamma_M,
            "γ_M*": c.gamma_M_star,
            "Governing": group.governing and up(group.governing.gamma_M_star),
            "γ_M range": _range(c.tests.gamma_M),
            "γ_M* range": _range(c.tests.gamma_M_star),
        } | ({"1/γ_M": 1 / c.gamma_M, "1/γ_M*": 1 / c.gamma_M_star} if run.findings.model.shows_phi else {})


@table("verdict", "The proposed factor")
def verdict(run):
    for group in run.findings.all_groups:
        if group.verdict:
            yield {
                "Group": group.name,
                "γ_M*": group.calibration.gamma_M_star,
                "Proposed": run.findings.study.proposal.gamma_M,
                "Holds": group.verdict.holds,
                "Tests below": len(group.verdict.below),
                "Which": ", ".join(group.verdict.below),
            }


@table("prior-knowledge", "With prior knowledge")
def prior(run):
    for group in run.findings.groups:
        if group.prior:
            yield {
                "Group": group.name,
                "n": len(group.rows),
                "V_r": run.findings.study.annex_d.prior_V_r,
                "η_k": group.prior.eta_k,
                f"Mean r_e [{run.unit}]": run.findings.tests.sample.r_e[group.rows].mean() / run.unit_factor,
                f"r_k [{run.unit}]": group.prior.r_k / run.unit_factor,
            }


@table("models", "The models compared")
def models(run):
    for ranked in run.findings.ranking:
        ranks = [ranked.ranks[by] for by in ("b", "V_delta", "gamma_M_star", "mean_design_resistance")]
        yield {
            "Group": ranked.group,
            "Model": ranked.model,
            "n": ranked.n,
            "b": ranked.b,
            "V_δ": ranked.V_delta,
            "γ_M": ranked.gamma_M,
            "γ_M*": ranked.gamma_M_star,
            "Needed": up(ranked.factor),
            f"Mean r_d [{run.unit}]": ranked.mean_design_resistance / run.unit_factor,
            "r_d/r_e": ranked.design_to_test,
            "Ranks": " / ".join("–" if rank is None else str(rank) for rank in ranks),
            "Fitted α": ranked.alpha,
            "Its γ_M*": ranked.fitted_gamma_M_star,
        }


@table("ratios", "Test over prediction", found_by=("Group", "Model"))
def ratios(run):
    findings, groups = run.findings, {group.name: group for group in run.findings.all_groups}
    rows = [(one.group, one.model, one.gamma_M_star, one.factor) for one in findings.ranking]
    for name, model, annex_d, factor in rows or [
        (n, None, g.calibration.gamma_M_star, g.factor) for n, g in groups.items()
    ]:
        own = pd.Series(findings.tests.sample.r_e / findings.predictions[model or findings.model.title])[
            groups[name].rows
        ]
        yield {
            "Group": name,
            "Model": model,
            "n": len(own),
            "Mean": own.mean(),
            "CoV": own.std() / own.mean(),
            "Min": own.min(),
            "Max": own.max(),
            "Below 1 [%]": 100 * (own < 1).mean(),
            "Annex D": annex_d,
            "Needed": up(factor),
        }


@table("predictions", "Each rule's prediction")
def predictions(run):
    tests = run.findings.tests
    for at, (name, r_e) in enumerate(zip(tests.ids, tests.sample.r_e, strict=True)):
        row = {"Test": name, "Group": tests.groups[at], f"r_e [{run.unit}]": r_e / run.unit_factor}
        for model, r_t in run.findings.predictions.items():
            row |= {f"r_t, {model} [{run.unit}]": r_t[at] / run.unit_factor, f"r_e/r_t, {model}": r_e / r_t[at]}
        yield row


def per_test(run):
    """Return each test in the table's order, under the names of results.json."""
    tests, rows = run.findings.tests, {}
    for group in run.findings.groups:
        design = group.calibration.tests
        for within, at in enumerate(group.rows):
            rows[at] = {
                "id": tests.ids[at],
                "group": group.name,
                "r_e": run.r_e[tests.ids[at]],
                "r_t": tests.sample.r_t[at] / run.unit_factor,
                "g_mean": tests.sample.g_mean[at] / run.unit_factor,
                "g_nominal": tests.sample.g_nominal[at] / run.unit_factor,
                "V_rt": tests.sample.V_rt[at],
                "delta": group.calibration.delta[within],
                "r_k": design.r_k[within] / run.unit_factor,
                "r_d": design.r_d[within] / run.unit_factor,
                "gamma_M": design.gamma_M[within],
                "gamma_M_star": design.gamma_M_star[within],
                **{name: series.values[at] for name, series in tests.details.items()},
            }
    return [rows[at] for at in sorted(rows)]


@table("tests", "The tests")
def each_test(run):
    symbols = {"slenderness": "λ_LT", "chi": "χ_LT"}
    details = {
        name: symbols.get(name, name) + (f" [{series.unit}]" if series.unit else "")
        for name, series in run.findings.tests.details.items()
    }
    for test in per_test(run):
        yield {
            "Test": test["id"],
            "Group": test["group"],
            f"r_e [{run.unit}]": test["r_e"],
            f"r_t [{run.unit}]": test["r_t"],
            f"g(X_m) [{run.unit}]": test["g_mean"],
            f"g(X_nom) [{run.unit}]": test["g_nominal"],
            "V_rt": test["V_rt"],
            "δ": test["delta"],
            f"r_k [{run.unit}]": test["r_k"],
            f"r_d [{run.unit}]": test["r_d"],
            "γ_M": test["gamma_M"],
            "γ_M*": test["gamma_M_star"],
            **{label: test[name] for name, label in details.items()},
        }


@table("excluded", "Tests left out")
def excluded(run):
    return [{"Test": test.id, "Reason": test.reason, "Place": test.place} for test in run.findings.excluded]


@table("exclusion-counts", "Why tests are left out", found_by=("Criterion",))
def exclusion_counts(run):
    for criterion in {test.criterion for test in run.findings.excluded}:
        ids = [test.id for test in run.findings.excluded if test.criterion == criterion]
        yield {"Criterion": criterion, "Tests": len(ids), "Which": ", ".join(ids)}


@table("other-rows", "Rows not taken for tests")
def other_rows(run):
    return [{"Place": row.place, "Reason": row.reason} for reading in run.findings.readings for row in reading.left_out]


@table("read", "What was read")
def readings(run):
    for reading in run.findings.readings:
        yield {
            "File": "tests.csv",
            "Header row": 1,
            "Separator": reading.separator,
            "Decimal mark": reading.decimal,
            "Encoding": reading.encoding,
            "Units converted": "; ".join(reading.conversions),
        }


@table("inputs", "The model and its inputs", found_by=("Name",))
def inputs(run):
    for given in run.findings.model.inputs:
        yield {"Name": given.name, "Meaning": given.meaning, "From": given.origin, "Statistics": given.statistics}


@table("settings", "Settings, with the defaults")
def settings(run):
    def text(value):
        if isinstance(value, list):
            return ", ".join(map(text, value))
        return {True: "yes", False: "no"}[value] if isinstance(value, bool) else re.sub(r"\.0$", "", str(value))

    def flat(value, *path):
        if isinstance(value, list) and any(isinstance(entry, dict) for entry in value):
            value = {str(number): entry for number, entry in enumerate(value, 1)}
        if isinstance(value, dict):
            return [row for key, entry in value.items() for row in flat(entry, *path, key)]
        return [] if value in ([], "") else [{"Key": ".".join(path), "Value": text(value)}]

    return flat(run.findings.study.model_dump(mode="json", exclude_none=True))


@table("provenance", "Provenance", found_by=("File",))
def provenance(run):
    for name in ("study.toml", "tests.csv"):
        yield {"File": name, "SHA-256": hashlib.sha256((run.folder / name).read_bytes()).hexdigest()}


def with_curves(run):
    return [(group, group.buckling) for group in run.findings.all_groups if group.buckling]


@table("fits", "Estimates of α_LT")
def fits(run):
    for group, buckling in with_curves(run):
        for fit in buckling.fits:
            yield {
                "Group": group.name,
                "Method": fit.method,
                "Basis": fit.basis,
                "α_LT": fit.alpha,
                "Interval": fit.interval and Numbers(*fit.interval),
                "Plateau": fit.plateau,
                "Its interval": fit.plateau_interval and Numbers(*fit.plateau_interval),
                "Safe curve": None if fit.alpha is None else fit.standard_curve or "beyond d",
                "γ_M": fit.gamma_M,
                "γ_M*": fit.gamma_M_star,
                "Governing": up(fit.governing),
                "Remark": fit.remark,
            }


@table("fit-overview", "Fitted α_LT")
def fit_overview(run):
    def cell(fit):
        return "none" if fit.alpha is None else f"{fit.alpha:.3f} ({fit.standard_curve or '> d'})"

    groups = [(group.name, buckling.fits) for group, buckling in with_curves(run) if buckling.fits]
    for at, fit in enumerate(groups[-1][1] if groups else ()):
        method = fit.method if fit.method in ("least-squares", "least-scatter") else f"{fit.method}: {fit.basis}"
        yield {"Method": method, **{name: cell(fits[at]) for name, fits in groups}}


@table("imperfections", "α_LT of each beam")
def imperfections(run):
    return [
        {
            "Group": group.name,
            "Basis": fit.basis,
            "Beam": beam.beam,
            "v_0 [mm]": beam.v_0,
            "φ_0 [rad]": beam.phi_0,
            "λ_LT": beam.slenderness,
            "η_LT": beam.eta,
            "α_LT": beam.alpha,
        }
        for group in run.findings.groups
        if group.buckling
        for fit in group.buckling.fits
        for beam in fit.beams
    ]


@table("decisions", "The decision table in full")
def decisions(run):
    for group, buckling in with_curves(run):
        for decision in buckling.decisions:
            yield {
                "Group": group.name,
                "Band": decision.band or "all",
                "Curve": decision.curve,
                "α_LT": decision.alpha,
                "n": decision.n,
                "b": decision.b,
                "V_δ": decision.V_delta,
                "γ_M": decision.gamma_M,
                "γ_M*": decision.gamma_M_star,
                "γ_M* with the group's n": decision.gamma_M_star_group_n,
            }


@table("decisions of the stated curve", "The stated curve, band by band")
def stated_decisions(run):
    return [row for row in decisions(run) if row.pop("Curve") == "stated"]


@table("decision-overview", "The decision table")
def decision_overview(run):
    rows = {}
    for row in decisions(run):
        wide = rows.setdefault((row["Group"], row["Band"]), {label: row[label] for label in ("Group", "Band", "n")})
        wide[row["Curve"]] = None if np.isnan(row["γ_M"]) else Numbers(row["γ_M"], row["γ_M*"])
    return rows.values()


def _levels(curve, at, factors, governing, is_tested):
    """Return the characteristic, the design and the governing level, as the manual defines them."""
    chi, credit = curve.chi[at], np.inf if is_tested else min(factors.b, 1)
    characteristic = np.minimum(chi * factors.gamma_M / factors.gamma_M_star, credit * curve.allowed_characteristic[at])
    design = np.minimum(chi / factors.gamma_M_star, credit * curve.allowed_design[at])
    return characteristic, design, np.minimum(chi / governing, credit * curve.allowed_design[at])


def curve_points(run):
    for group, buckling in with_curves(run):
        c, (low, high) = group.calibration, buckling.tested
        governing = getattr(group.governing, "gamma_M_star", np.nan)
        for at, slenderness in enumerate(buckling.slenderness):
            chi, is_tested = buckling.stated.chi[at], low <= slenderness <= high
            chi_k, chi_d, safe = _levels(buckling.stated, at, c, governing, is_tested)
            row = {
                "group": group.name,
                "lambda_LT": slenderness,
                "alpha_LT": buckling.parameters["alpha"],
                "chi_LT": chi,
                "chi_k": chi_k,
                "chi_d": chi_d,
                "chi_d_governing": safe,
                "chi_d_limit": None if is_tested else min(c.b, 1) * buckling.stated.allowed_design[at],
                "chi_proposed": chi / run.findings.study.proposal.gamma_M,
                "extrapolated": not is_tested,
            }
            against = {"chi_d": safe, "chi_proposed": safe}
            if buckling.fitted:
                fit = buckling.fits[0]
                chi_k, chi_d, against["chi_d_fitted"] = _levels(buckling.fitted, at, fit, fit.governing, is_tested)
                row |= {
                    "alpha_LT_fitted": fit.alpha,
                    "chi_LT_fitted": buckling.fitted.chi[at],
                    "chi_k_fitted": chi_k,
                    "chi_d_fitted": chi_d,
                    "chi_d_governing_fitted": against["chi_d_fitted"],
                }
            unsafe = [name for name, safe in against.items() if row[name] > 1.0005 * np.nan_to_num(safe)]
            yield row | {"not_safe_for_design": " ".join(unsafe)}


def _group_changes(run):
    return run.comparison.groups if run.comparison else ()


@table("change-factors", "Before and after")
def before_and_after(run):
    """From the two results themselves, not from their comparison."""
    for change in _group_changes(run):
        for label, findings in (("before", run.earlier), ("after", run.findings)):
            row = {"Group": change.name, "Run": label}
            if group := next((group for group in findings.all_groups if group.name == change.name), None):
                row |= {
                    "n": group.calibration.n,
                    "b": group.calibration.b,
                    "V_δ": group.calibration.V_delta,
                    "γ_M": group.calibration.gamma_M,
                    "γ_M*": group.calibration.gamma_M_star,
                    "Governing": group.governing and up(group.governing.gamma_M_star),
                    "α_LT": group.buckling.parameters["alpha"],
                    "fitted α_LT": group.buckling.fits[0].alpha if group.buckling.fits else None,
                    "Proposed factor holds": group.verdict and group.verdict.holds,
                }
            yield row


@table("change-causes", "Why γ_M* changed")
def causes(run):
    for change in _group_changes(run):
        if change.parts:
            yield {
                "Group": change.name,
                "Change in γ_M*": change.after["gamma_M_star"] - change.before["gamma_M_star"],
                "From b": change.parts["b"],
                "From V_δ": change.parts["scatter"],
                "From n": change.parts["n"],
                "Other": change.parts["other"],
                "New below old r_k": len(change.below_old_r_k),
                "New below old r_d": len(change.below_old_r_d),
            }


@table("change-settings", "Settings that changed")
def changed_settings(run):
    for setting in run.comparison.settings if run.comparison else ():
        yield {"Key": setting.name, "Before": Numbers(setting.before), "After": Numbers(setting.after)}


@table("changed-tests", "Tests that changed")
def changed_tests(run):
    if run.comparison:
        for name, (difference,) in zip(run.comparison.changed, run.comparison.changes, strict=True):
            yield {"Test": name, "Change": "changed", "Detail": Numbers(difference.before, difference.after)}


@table("change-tests", "Tests added, removed or changed")
def all_changes(run):
    if comparison := run.comparison:
        yield from changed_tests(run)
        yield from ({"Test": name, "Change": "removed"} for name in comparison.removed)
        for name in comparison.added:
            level = "r_d" if name in comparison.below_old_r_d else "r_k" if name in comparison.below_old_r_k else None
            yield {"Test": name, "Change": "added", "Detail": level and Matching(f"below the old {level}")}
