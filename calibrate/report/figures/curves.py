"""The tests over the buckling curves: the rule with its design level, and then a fuller figure for each group."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
from matplotlib.axes import Axes

from calibrate.arrays import Array
from calibrate.curves.families import elastic
from calibrate.output.plotting import BLUE, GREY, INK, ORANGE, point_style, text_width, typeset
from calibrate.output.text import format_needed, format_value, safe_name, sentences
from calibrate.report.figures.chart import Chart, Style
from calibrate.report.figures.scales import SMALL, panel_size
from calibrate.report.figures.thinning import draw_points
from calibrate.report.highlights import selection_note, with_overall
from calibrate.report.tables.fits import clause
from calibrate.study.curves.records import Buckling, Curve
from calibrate.study.data.labels import OVERALL, UNGROUPED
from calibrate.study.result import Findings, Group

MOST_GROUPS = 8
_TESTS: Style = point_style(0) | {"color": INK, "markersize": 3.6, "markeredgewidth": 0.7}
_CHI: Style = {"color": BLUE, "linewidth": 1.7}
_CHARACTERISTIC: Style = {"color": BLUE, "linewidth": 1.0, "linestyle": (0, (5, 2))}
_DESIGN: Style = {"color": "#b34700", "linewidth": 1.7}
_ANNEX_D: Style = {"color": "#b34700", "linewidth": 0.9, "linestyle": (0, (5, 1.3, 1, 1.3))}
_PROPOSED: Style = {"color": ORANGE, "linewidth": 1.3, "linestyle": (0, (2, 1.3))}
_ELASTIC: Style = {"color": INK, "linewidth": 1.0, "linestyle": (0, (1, 1.5))}
_STANDARD: Style = {"color": GREY, "linewidth": 0.45}
_SHADE: Style = {"facecolor": "#e9e9e9", "linewidth": 0, "zorder": 0}
_UNTESTED = (
    "No test covers the shaded slenderness: there the levels are held to what the variables' own scatter allows."
)


@dataclass(frozen=True)
class _Version:
    """The stated or the fitted curve."""

    title: str
    curve: Curve
    proposed: float | None = None


def curve_charts(findings: Findings) -> Iterator[Chart]:
    groups, tests = with_overall(findings, MOST_GROUPS), findings.tests
    if tests.slenderness is None or tests.chi_e is None:
        return
    of_the_rule, *keys = file_stems("curves", ["rule", *(group.name for group in groups)])
    if buckling := (last := groups[-1]).buckling:
        yield _rule_chart(of_the_rule, findings, buckling, tests.slenderness[last.rows], tests.chi_e[last.rows])
    for key, group in zip(keys if len(groups) > 1 else ["curves"], groups, strict=True):
        if buckling := group.buckling:
            draw = partial(_panel, buckling, tests.slenderness[group.rows], tests.chi_e[group.rows])
            versions = _versions(buckling, findings.study.proposal.gamma_M)
            general = _explanation(findings) if group is groups[0] else ()
            yield Chart(
                key,
                "Tests and buckling curves" + (f": {group.name}" if len(groups) > 1 else ""),
                sentences(*general, *_particulars(group, buckling)),
                {name: partial(draw, version) for name, version in versions.items()},
                panel_height=3.3,
                columns=len(versions),
                heading=_heading(group),
            )


def _heading(group: Group) -> str:
    return {UNGROUPED: "", OVERALL: OVERALL}.get(group.name, f"Group {group.name}")


def _rule_chart(key: str, findings: Findings, buckling: Buckling, slenderness: Array, chi_e: Array) -> Chart:
    """The rule is the recommended one if that is the fitted curve, and else the stated one."""
    fit, symbols = buckling.fits[0] if buckling.fitted else None, buckling.symbols
    is_recommended = bool(fit and fit.clause and fit.clause == clause(findings))
    version = _versions(buckling, None)["fitted" if is_recommended else "stated"]

    def draw(axes: Axes) -> None:
        curve = version.curve
        _tests_and_rule(axes, buckling, slenderness, chi_e, version, highest=1.0)
        if math.isfinite(factor := curve.governing_factor):
            shown = f"{factor:.2f}" if is_recommended else format_needed(factor)
            label = f"Design level, {symbols.chi}/{shown} where tested"
            axes.plot(buckling.slenderness, curve.governing, label=typeset(label), **_DESIGN)
        _shade(axes, buckling)

    caption = sentences(
        "The design level is the curve over the factor that it needs.",
        f"That is not the conclusion's factor, which belongs to the stated {symbols.alpha}." if is_recommended else "",
        _UNTESTED,
    )
    title = f"The tests and the {'recommended' if is_recommended else 'stated'} rule"
    return Chart(key, title, caption, {"rule": draw}, panel_height=2.7)


def file_stems(prefix: str, names: Sequence[str]) -> list[str]:
    """Return a name for each file, all different even where the disk ignores case and the form of accents."""
    stems: dict[str, str] = {}
    for name in names:
        stem = f"{prefix}-{safe_name(name)[:40]}"
        for number in count(1):
            candidate = stem if number == 1 else f"{stem}-{number}"
            if (folded := unicodedata.normalize("NFKD", candidate.upper().casefold())) not in stems:
                stems[folded] = candidate
                break
    return list(stems.values())


def _versions(buckling: Buckling, proposed: float | None) -> dict[str, _Version]:
    alpha, symbol = buckling.parameters.get("alpha"), buckling.symbols.alpha
    title = "Elastic cut-off" if alpha is None else f"Stated {symbol} = {alpha:.3g}"
    title += " (median)" if "alpha" in buckling.varying else ""
    versions = {"stated": _Version(title, buckling.stated, proposed)}
    if buckling.fitted:
        fit = buckling.fits[0]
        fitted = f"Fitted {symbol} = {fit.alpha:.3f} ({fit.method})"
        versions["fitted"] = _Version(
            f"Recommended {symbol} = {fit.alpha:g}" if fit.clause else fitted, buckling.fitted
        )
    return versions


def _tests_and_rule(
    axes: Axes, buckling: Buckling, slenderness: Array, chi_e: Array, version: _Version, highest: float
) -> None:
    grid, symbols = buckling.slenderness, buckling.symbols
    axes.set(xlim=(0, max(grid[-1], 1.03 * buckling.tested[1])), ylim=(0, 1.1 * max(1.1, chi_e.max(), highest)))
    axes.set_xlabel(typeset(f"Slenderness {symbols.slenderness}"))
    axes.set_ylabel(typeset(f"{symbols.chi}; for a test, r_e/{symbols.resistance}"))
    axes.set_title(typeset(version.title))
    draw_points(axes, slenderness, chi_e, label=f"Tests ({len(chi_e):,})", **_TESTS)
    axes.plot(grid, version.curve.chi, label=typeset(symbols.chi), **_CHI)


def _panel(buckling: Buckling, slenderness: Array, chi_e: Array, version: _Version, axes: Axes) -> None:
    grid, curve, chi = buckling.slenderness, version.curve, buckling.symbols.chi
    starts = [shown.characteristic[0] for shown in (buckling.stated, buckling.fitted) if shown]
    _tests_and_rule(axes, buckling, slenderness, chi_e, version, highest=np.nanmax([1.0, *starts]))
    lines = ["Too few tests for γ_M"]
    if not math.isnan(curve.gamma_M):
        axes.plot(grid, curve.characteristic, label=typeset(f"Characteristic, {chi}·γ_M/γ_M*"), **_CHARACTERISTIC)
        lines = [f"γ_M = {format_value(curve.gamma_M)}", f"γ_M* = {format_value(curve.gamma_M_star)}"]
    if curve.exceeds_governing(curve.design).any():
        axes.plot(grid, curve.design, label=typeset(f"By Annex D alone, {chi}/γ_M*"), **_ANNEX_D)
    if not np.isnan(curve.governing).all():
        axes.plot(grid, curve.governing, label="Design, with the factor to use", **_DESIGN)
        lines.append(f"To use: {format_needed(curve.governing_factor)}")
    if proposed := version.proposed:
        axes.plot(grid, curve.chi / proposed, label=typeset(f"Proposed, stated {chi}/{proposed:g}"), **_PROPOSED)
    _backdrop(axes, buckling)
    _shade(axes, buckling)
    for line, text in enumerate(lines):
        axes.text(0.98, 0.86 - 0.065 * line, typeset(text), size=SMALL, ha="right", transform=axes.transAxes)


def _backdrop(axes: Axes, buckling: Buckling) -> None:
    beyond = np.geomspace(1, axes.get_xlim()[1], 50)
    axes.plot([0, *beyond], [1, *elastic(beyond)], label="Elastic, 1/λ²", zorder=2.5, **_ELASTIC)
    for number, chi in enumerate(buckling.standard.values()):
        label = "" if number else "Curves a0 to d, from the top"
        axes.plot(buckling.slenderness, chi, label=label, zorder=1.9, **_STANDARD)


def _shade(axes: Axes, buckling: Buckling) -> None:
    word, right, top = "extrapolation", axes.get_xlim()[1], axes.get_ylim()[1]
    for start, end, label in ((0, buckling.tested[0], "Extrapolation: no tests"), (buckling.tested[1], right, "")):
        axes.axvspan(start, end, label=label, **_SHADE)
        if (end - start) / right * panel_size(axes)[0] > text_width(word, SMALL):
            axes.text((start + end) / 2, 0.965 * top, word, size=SMALL, ha="center", va="center")


def _explanation(findings: Findings) -> list[str]:
    symbols = findings.model.symbols
    return [
        f"Each test stands at its slenderness and its r_e/{symbols.resistance}, both with nominal values, as a "
        "designer would find them.",
        f"Each panel's factors belong to the {symbols.alpha} in its title.",
        _UNTESTED,
        selection_note(findings, MOST_GROUPS),
    ]


def _particulars(group: Group, buckling: Buckling) -> Iterator[str]:
    yield "The tests cover {} = {:.2f} to {:.2f}.".format(buckling.symbols.slenderness, *buckling.tested)
    if buckling.fitted:
        fit = buckling.fits[0]
        plateau = "" if fit.plateau is None else f", and has the plateau {fit.plateau:.2f}"
        yield f"The fitted curve rests on {fit.basis}{plateau}."
        yield fit.remark
    elif buckling.fits:
        yield f"There is no fitted curve. {buckling.fits[0].remark}"
    if buckling.varying:
        names = ", ".join(buckling.varying).replace("lambda_z_over_lambda_LT", "λ_z/λ_LT")
        yield f"Of what differs between tests ({names}), the curves take the median; the factors take each test's own."
    if group.problem:
        yield f"There is no design curve: the group has {group.problem}"
