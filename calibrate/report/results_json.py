"""The content of results.json. Resistances are in the result's unit, and a test's inputs in N, mm and MPa."""

from pathlib import PurePosixPath
from typing import Any

from calibrate.arrays import part_of
from calibrate.output.json_text import Records, fields_of
from calibrate.settings.validation import FORMAT
from calibrate.study.conclusion.record import Conclusion
from calibrate.study.fits.records import Fit
from calibrate.study.result import Findings, Group
from calibrate.tables import Reading
from calibrate.version import __version__


def results_document(findings: Findings) -> dict[str, Any]:
    """Return what json_text writes, once: the groups are made as they are needed.

    It holds no time and no folder, so that the same inputs give the same bytes.
    """
    overall, factor = findings.overall, findings.unit.factor
    return {
        "format": FORMAT,
        "version": __version__,
        "title": findings.title,
        "synthetic": findings.study.synthetic,
        "unit": findings.unit.label or None,
        "unit_factor": factor,
        "conclusion": _conclusion(findings.conclusion),
        "recommended": findings.recommended,
        "model": findings.model,
        "groups": (_group(group, findings) | {"tests": _tests(group, findings)} for group in findings.groups),
        "overall": _group(overall, findings) if overall else None,
        "ranking": [
            fields_of(ranked) | {"mean_design_resistance": ranked.mean_design_resistance / factor}
            for ranked in findings.ranking
        ],
        "procedures": {key: found.procedure for key, found in findings.procedures.items()},
        "excluded": findings.excluded,
        "warnings": [
            fields_of(notice) | {"keys": [remedy.key for remedy in notice.remedies]} for notice in findings.warnings
        ],
        "departures": findings.departures,
        "read": [reading_record(reading) for reading in findings.readings],
        "settings": resolved_settings(findings),
        "checksums": findings.checksums,
    }


def _conclusion(conclusion: Conclusion) -> dict[str, Any]:
    governing = conclusion.governing
    return {"sentences": conclusion.sentences, "reason": governing and governing.reason} | fields_of(conclusion)


def reading_record(reading: Reading) -> dict[str, Any]:
    return fields_of(reading) | {"file": reading.file.name if reading.file else None}


def resolved_settings(findings: Findings) -> dict[str, Any]:
    """Return the study with its defaults filled in, and with files by their names alone."""
    settings = findings.study.model_dump(mode="json", exclude_none=True)
    for table in (settings["data"], *settings["data"]["sources"], settings.get("model", {}), *settings["models"]):
        for key in table.keys() & {"file", "python"}:
            table[key] = PurePosixPath(table[key].replace("\\", "/")).name
    if len(findings.readings) == 1:
        settings["data"]["file"] = findings.readings[0].name
    return settings


def per_test_columns(group: Group, findings: Findings) -> dict[str, Any]:
    """Return an array for each of the things that are known of a group's tests."""
    tests, design, factor = findings.tests, group.calibration.tests, findings.unit.factor
    sample = tests.sample[group.rows]
    return {
        "id": tests.ids[group.rows],
        **{name: getattr(sample, name) / factor for name in ("r_e", "r_t", "g_mean", "g_nominal")},
        "V_rt": sample.V_rt,
        "delta": group.calibration.delta,
        "r_k": design.r_k / factor,
        "r_d": design.r_d / factor,
        "gamma_M": design.gamma_M,
        "gamma_M_star": design.gamma_M_star,
        **{name: part_of(series.values, group.rows) for name, series in tests.details.items()},
    }


def _tests(group: Group, findings: Findings) -> Records:
    cells = {name: part_of(series.values, group.rows) for name, series in findings.tests.cells.items()}
    size = len(group.rows)
    columns = {**per_test_columns(group, findings), "inputs": Records(size, cells)}
    if len(findings.predictions) > 1:
        r_t = {title: values[group.rows] / findings.unit.factor for title, values in findings.predictions.items()}
        columns["predictions"] = Records(size, r_t)
    return Records(size, columns)


def group_numbers(group: Group) -> dict[str, Any]:
    names = ("n", "b", "V_delta", "k_n", "k_dn", "gamma_M", "gamma_M_star")
    return {name: getattr(group.calibration, name) for name in names}


def fit_record(fit: Fit) -> dict[str, Any]:
    of_a_curve = ("alpha", "standard_curve", "interval", "plateau", "plateau_interval") if fit.is_curve else ()
    record = {name: getattr(fit, name) for name in ("method", "basis", *of_a_curve, "on_bound")} | fields_of(fit)
    return {name: value for name, value in record.items() if fit.is_curve or name not in ("free_alpha", "beams")}


def _group(group: Group, findings: Findings) -> dict[str, Any]:
    calibration, buckling, prior, factor = group.calibration, group.buckling, group.prior, findings.unit.factor
    record = {
        "name": group.name,
        **group_numbers(group),
        "gamma_M_range": [calibration.tests.gamma_M.min(), calibration.tests.gamma_M.max()],
        "gamma_M_star_range": [calibration.tests.gamma_M_star.min(), calibration.tests.gamma_M_star.max()],
        "gamma_M_star_parts": {"gamma_m": calibration.gamma_m, "gamma_Rd": calibration.gamma_Rd},
        "b_least_squares": group.b_least_squares,
        "b_mean_ratio": group.b_mean_ratio,
        "ratio": group.ratio,
        "series_size": group.series_size,
        "problem": group.problem,
        "prior": prior and fields_of(prior) | {"mean_r_e": prior.mean_r_e / factor, "r_k": prior.r_k / factor},
        "verdict": group.verdict,
        "governing": group.governing,
        "factor": group.factor,
        "curve": buckling and {"family": buckling.family, **buckling.parameters, "slenderness_tested": buckling.tested},
        "fit": fit_record(group.fits[0]) if group.fits else None,
        "fits": [fit_record(fit) for fit in group.fits],
        "decisions": buckling.decisions if buckling else [],
        "evidence": group.evidence,
        **{key: found.by_group[group.name] for key, found in findings.procedures.items()},
    }
    if findings.model.shows_phi:
        record |= {"phi": 1 / calibration.gamma_M, "phi_star": 1 / calibration.gamma_M_star}
    return record
