"""The factors with their intervals, the effect of more tests, the achieved β, and the competing models."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from calibrate.diagnostics.intervals import Intervals
from calibrate.diagnostics.planning import SamplePlan
from calibrate.evidence.assumptions import assumed_loads
from calibrate.evidence.result import Achieved
from calibrate.output.plotting import (
    BLUE,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    Margins,
    line_style,
    plain_within,
    point_style,
    text_width,
    typeset,
)
from calibrate.output.text import format_value, sentences
from calibrate.report.figures.chart import MARGINS, Chart, Style
from calibrate.report.figures.scales import SMALL, scale_for
from calibrate.report.highlights import governing_factor, leading_groups, overall_ranking, selection_note, with_overall
from calibrate.report.wording import stated_curve, with_unit
from calibrate.study.result import Findings, Group

MOST_ROWS = 24
MOST_LINES = len(MARKERS)
_ROW_HEIGHT, _NAME_WIDTH = 0.2, 2.0
_WIDE_FACTORS = 8
_DOT: Style = {"color": BLUE, "marker": "o", "markersize": 5, "linestyle": "none", "zorder": 3}
_RING: Style = point_style(1) | {"color": INK, "markersize": 4, "zorder": 3}
_INTERVAL: Style = {"color": GREY, "linewidth": 1.0, "marker": "|", "markersize": 5}
_LIMIT: Style = {"color": INK, "linewidth": 1.0, "linestyle": (0, (6, 2))}
PROPOSED: Style = _LIMIT | {"color": ORANGE}


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Give the panel a row for each of the user's names, from the top, at y = 0, 1, 2 and so on."""
    axes.set_yticks(range(len(names)), [plain_within(name, SMALL, _NAME_WIDTH) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)


def rows_height(rows: int) -> float:
    return MARGINS.top + MARGINS.bottom + _ROW_HEIGHT * (rows + 0.2)


def rows_margins(names: Sequence[str]) -> Margins:
    widest = min(max(text_width(name[:120], SMALL) for name in names), _NAME_WIDTH)
    return replace(MARGINS, left=max(MARGINS.left, 0.17 + widest))


def _series_style(number: int, name: str, marker_size: float = 3.6) -> Style:
    label = plain_within(name, SMALL, 1.4)
    return point_style(number) | line_style(number) | {"linewidth": 1.0, "markersize": marker_size, "label": label}


def factor_charts(findings: Findings) -> Iterator[Chart]:
    groups = [group for group in with_overall(findings, MOST_ROWS) if not group.problem]
    if not groups:
        return
    intervals = {
        row: found
        for row, group in enumerate(groups)
        if group.evidence and group.evidence.diagnostics and (found := group.evidence.diagnostics.intervals)
    }
    caption = sentences(
        "A group's governing factor comes from one model of all groups." if len(findings.groups) > 1 else "",
        stated_curve(findings),
        "An interval shows how precise γ_M* is; its upper end is no design value." if intervals else "",
        selection_note(findings, MOST_ROWS),
    )
    yield Chart(
        "factors",
        "Annex D's factor and the governing one",
        caption,
        {"factors": partial(_factors, groups, intervals, findings.study.proposal.gamma_M)},
        rows_height(len(groups) + 1),
        margins=rows_margins([group.name for group in groups]),
    )


def _factors(groups: Sequence[Group], intervals: Mapping[int, Intervals], proposed: float | None, axes: Axes) -> None:
    rows = range(len(groups))
    axes.plot([governing_factor(group) for group in groups], rows, label="Governing factor", **_DOT)
    axes.plot([group.calibration.gamma_M_star for group in groups], rows, label=typeset("γ_M*, Annex D alone"), **_RING)
    for row, found in intervals.items():
        label = typeset(f"{100 * found.confidence:g} % interval of γ_M*") if row == min(intervals) else ""
        axes.plot(found.gamma_M_star, [row, row], label=label, **_INTERVAL)
    if proposed:
        axes.axvline(proposed, label=f"Proposed, {proposed:g}", **PROPOSED)
    axes.update_datalim([(1, 0)])
    axes.set(xscale=scale_for(axes.dataLim.intervalx, log_beyond=_WIDE_FACTORS), xlabel="Partial factor")
    axes.autoscale(axis="x")
    name_rows(axes, [group.name for group in groups])


def planning_charts(findings: Findings) -> Iterator[Chart]:
    groups = leading_groups(findings, MOST_LINES)
    plans = {g.name: g.evidence.diagnostics.plan for g in groups if g.evidence and g.evidence.diagnostics}
    plans = {name: plan for name, plan in plans.items() if plan.n_now < plan.n.max()}
    caption = sentences(
        "The marker is today's result. The further tests are taken to leave b and V_δ as they are.",
        "It is by Annex D alone, and the governing factor may differ.",
        selection_note(findings, MOST_LINES),
    )
    if plans:
        yield Chart(
            "planning",
            "Annex D's factor with more tests",
            caption,
            {"gamma_M_star": partial(_planning, plans, "gamma_M_star", "γ_M*")},
            2.6,
            on_request={"gamma_M": partial(_planning, plans, "gamma_M", "γ_M")},
        )


def _planning(plans: Mapping[str, SamplePlan], factor: str, symbol: str, axes: Axes) -> None:
    for number, (name, plan) in enumerate(plans.items()):
        ahead = plan.n >= plan.n_now
        axes.plot(plan.n[ahead], getattr(plan, factor)[ahead], markevery=[0], **_series_style(number, name, 5))
    axes.set(xscale=scale_for(axes.dataLim.intervalx, log_beyond=4), xlabel="Number of tests")
    axes.set(yscale=scale_for(axes.dataLim.intervaly, log_beyond=_WIDE_FACTORS), ylabel=typeset(f"Annex D's {symbol}"))


def reliability_charts(findings: Findings) -> Iterator[Chart]:
    groups = leading_groups(findings, MOST_LINES)
    studied = {g.name: g.evidence.reliability for g in groups if g.evidence and g.evidence.reliability}
    if not studied:
        return
    first = next(iter(studied.values()))
    is_resolved = all(np.isfinite(design.beta).all() for achieved in studied.values() for design in achieved.designs)
    caption = sentences(
        "β takes the resistance as Annex D alone does, so it can meet its target with less than the governing factor.",
        f"β is by integration. {assumed_loads(first.loads)}",
        "" if is_resolved else "A β beyond the range that the integration resolves is not drawn.",
        selection_note(findings, MOST_LINES),
    )
    panels = {f"{d.source} {d.combination}": partial(_betas, studied, at) for at, d in enumerate(first.designs)}
    title = "The reliability index against the load ratio"
    yield Chart("reliability", title, caption, panels, 2.4, columns=min(len(panels), 2), shared_y=True)


def _betas(studied: Mapping[str, Achieved], at: int, axes: Axes) -> None:
    first = next(iter(studied.values()))
    design, order = first.designs[at], np.argsort(first.load_ratios)
    for number, (name, achieved) in enumerate(studied.items()):
        axes.plot(first.load_ratios[order], achieved.designs[at].beta[order], **_series_style(number, name))
    axes.axhline(first.target_beta, label=f"Target β = {first.target_beta:g}", **_LIMIT)
    factor = "Annex D's γ_M*" if design.source == "calibrated" else f"The proposed {design.factor:g}"
    axes.set(
        title=typeset(f"{factor}, eq. {design.combination}"), xlabel=typeset("Load ratio Q_k/(G_k + Q_k)"), ylabel="β"
    )


def model_charts(findings: Findings) -> Iterator[Chart]:
    everything, unit = findings.all_groups[-1], findings.unit
    ranked = overall_ranking(findings)
    if not ranked or everything.problem:
        return
    names = [row.model for row in ranked]
    r_d = [row.mean_design_resistance / unit.factor for row in ranked]
    resistance = partial(_bars, names, r_d, with_unit("Mean r_d", unit.label), "Resistance left: more is better")
    others = {
        "gamma_M_star": partial(_bars, names, [row.gamma_M_star for row in ranked], "γ_M*", "Factor by Annex D alone"),
        "b": partial(_bars, names, [row.b for row in ranked], "b", "Bias: 1 is none"),
        "V_delta": partial(_bars, names, [row.V_delta for row in ranked], "V_δ", "Scatter: less is better"),
    }
    yield Chart(
        "models",
        "The models compared, on all tests together",
        "r_d is g(X_nom) over the factor that the model needs: the resistance that a designer is left with.",
        {"r_d": resistance},
        rows_height(len(names)),
        margins=rows_margins(names),
        on_request=others,
    )


def _bars(names: Sequence[str], values: Sequence[float], label: str, title: str, axes: Axes) -> None:
    bars = axes.barh(range(len(names)), values, height=0.55, color=BLUE)
    axes.bar_label(bars, [format_value(value) for value in values], padding=3, size=SMALL)
    axes.margins(x=0.2)
    axes.set(title=title, xlabel=typeset(label))
    name_rows(axes, names)
