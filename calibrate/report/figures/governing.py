"""The way from Annex D's factor to the governing one."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from calibrate.evidence.governing import Governing
from calibrate.output.plotting import BLUE, GREY, INK, typeset
from calibrate.output.text import format_needed, format_value
from calibrate.report.figures.chart import Chart
from calibrate.report.figures.evidence import PROPOSED, name_rows, rows_height, rows_margins
from calibrate.report.figures.scales import SMALL
from calibrate.study.result import Findings

_LAST_ROW = "Governing factor"
_LEAST_SPAN = 0.1


def governing_charts(findings: Findings) -> Iterator[Chart]:
    """Yield the conclusion's way, or that of the one group to which `Result.plot` has cut the findings."""
    is_alone = len(findings.all_groups) == 1
    governing = findings.groups[0].governing if is_alone else findings.conclusion.governing
    if governing is None or math.isnan(governing.gamma_M_star):
        return
    names = [*(step.label for step in governing.steps), _LAST_ROW]
    yield Chart(
        "governing",
        "From Annex D to the governing factor",
        "Each bar is the change that its cause makes, after those above it.",
        {"governing": partial(_way, governing, names, findings.conclusion.proposed)},
        rows_height(len(names)),
        margins=rows_margins(names),
    )


def _way(governing: Governing, names: list[str], proposed: float | None, axes: Axes) -> None:
    factors = np.array([step.gamma_M_star for step in governing.steps])
    changes, last = np.diff(factors), len(factors)
    colours = [BLUE if change > 0 else GREY for change in changes]
    bars = axes.barh(range(1, last), changes, left=factors[:-1], height=0.6, color=colours, zorder=3)
    for bar in bars:
        bar.sticky_edges.x.clear()
    axes.step([*factors, factors[-1]], range(last + 1), where="pre", color=GREY, linewidth=0.6)
    axes.plot(factors[[0, -1]], [0, last], color=INK, marker="o", markersize=5, linestyle="none", zorder=4)
    ends = [factors[0], *np.maximum(factors[:-1], factors[1:]), factors[-1]]
    texts = [format_value(factors[0]), *(f"{change:+.3f}" for change in changes), format_needed(factors[-1])]
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
    for row, (end, text) in enumerate(zip(ends, texts, strict=True)):
        axes.annotate(text, (end, row), (6, 0), textcoords="offset points", va="center", size=SMALL, bbox=backing)
    if proposed:
        axes.axvline(proposed, label=f"Proposed, {proposed:g}", **PROPOSED)
    shown = [*factors, proposed or factors[0]]
    span = max(np.ptp(shown), _LEAST_SPAN)
    axes.set(xlim=(min(shown) - 0.06 * span, min(shown) + 1.16 * span), xlabel=typeset("γ_M*"))
    name_rows(axes, names)
