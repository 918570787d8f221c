"""How well tests and model agree: r_e against r_t, their ratio against each variable, and the distribution of Δ."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from calibrate.annex_d.resistance import correction_factor
from calibrate.arrays import Array
from calibrate.output.plotting import GREY, INK, MARKERS, ORANGE, plain_within, point_style, text_width, typeset
from calibrate.output.text import sentences
from calibrate.report.figures.chart import MARGINS, NORMAL, Chart, Style
from calibrate.report.figures.scales import SMALL, panel_size, scale_for
from calibrate.report.figures.thinning import draw_points
from calibrate.report.highlights import selection_note, with_overall
from calibrate.report.wording import with_unit
from calibrate.study.data.labels import UNGROUPED
from calibrate.study.result import Findings, Group
from calibrate.tables import Unit

MOST_GROUPS = 8
_PANELS_PER_FIGURE, _MOST_VARIABLES, _MOST_CATEGORIES = 16, 48, 6
_WIDE_RATIOS = 20
_MOST_RULES = 9
_HEIGHTS = {1: 3.4, 2: 2.8, 3: 2.15}
"""Of a panel, by the number of columns."""
_NARROW_PANEL = 2.2
_FITTED: Style = {"color": ORANGE, "linewidth": 1.3}
_EQUAL: Style = {"color": INK, "linewidth": 0.8, "linestyle": (0, (4, 2))}
_LOW: Style = {"color": GREY, "linewidth": 1.0, "linestyle": (0, (1, 1.5))}


def _marker(axes: Axes, index: int = 0) -> Style:
    is_narrow = panel_size(axes)[0] < _NARROW_PANEL
    return point_style(index) | {"markersize": 3.2 if is_narrow else 4, "markeredgewidth": 0.65 if is_narrow else 0.8}


def _bias(b: float) -> str:
    return f"b = {b:#.4g}".rstrip(".")


def _is_near_one(b: float) -> bool:
    return 0.2 < b < 5


def _columns(panels: int) -> int:
    return math.ceil(math.sqrt(panels)) if panels != 3 else 3


def _by_group(
    key: str, title: str, caption: str, groups: Sequence[Group], draw: Callable[[Group, Axes], None]
) -> Chart:
    columns, panels = _columns(len(groups)), {group.name: partial(draw, group) for group in groups}
    return Chart(key, title, caption, panels, _HEIGHTS[columns], columns, main=groups[-1].name)


def _set_title(axes: Axes, group: Group, fact: str) -> None:
    name = plain_within(group.name, NORMAL, panel_size(axes)[0] - text_width(f": {fact}", NORMAL))
    axes.set_title(fact if group.name == UNGROUPED else f"{name}: {fact}")


def agreement_charts(findings: Findings) -> Iterator[Chart]:
    caption = sentences(
        "The model overestimates a test that lies below the dashed line. The scatter about the full line gives V_δ.",
        selection_note(findings, MOST_GROUPS),
    )
    groups = with_overall(findings, MOST_GROUPS)
    yield _by_group("re-rt", "Test results against the model", caption, groups, partial(_agreement, findings))


def _agreement(findings: Findings, group: Group, axes: Axes) -> None:
    sample, b = findings.tests.sample[group.rows], group.calibration.b
    _tests_against_model(findings.unit, sample.r_e, sample.r_t, b, axes)
    _set_title(axes, group, _bias(b))


def _tests_against_model(unit: Unit, r_e: Array, r_t: Array, b: float, axes: Axes) -> None:
    r_e, r_t = r_e / unit.factor, r_t / unit.factor
    # With a b far from 1, equal scales would press all tests against one axis.
    across, up = (np.concatenate([r_t, r_e]),) * 2 if _is_near_one(b) else (r_t, r_e)
    axes.set(xscale=scale_for(across), yscale=scale_for(up))
    axes.set(xlim=_limits(across), xlabel=typeset(with_unit("Model r_t", unit.label)))
    axes.set(ylim=_limits(up), ylabel=typeset(with_unit("Test r_e", unit.label)))
    along = (np.geomspace if axes.get_xscale() == "log" else np.linspace)(*axes.get_xlim(), 100)
    draw_points(axes, r_t, r_e, label="Tests", **_marker(axes))
    axes.plot(along, b * along, label=typeset("r_e = b·r_t"), **_FITTED)
    axes.plot(along, along, label=typeset("r_e = r_t"), **_EQUAL)


def _limits(resistances: Array) -> tuple[float, float]:
    low, high = resistances.min(), resistances.max()
    room = (high / low) ** 0.06
    return (low / room, high * room) if scale_for(resistances) == "log" else (0, 1.06 * high)


def rival_charts(findings: Findings) -> Iterator[Chart]:
    """A panel for each rule, in the study's order."""
    tests, unit, rules = findings.tests, findings.unit, dict(list(findings.predictions.items())[:_MOST_RULES])
    if len(rules) == 1:
        return
    r_e, every_r_t = tests.sample.r_e, np.concatenate(list(rules.values()))
    every_ratio = np.tile(r_e, len(rules)) / every_r_t

    def agreement(title: str, axes: Axes) -> None:
        b = float(correction_factor(r_e, rules[title], findings.rules.b_estimator))
        _tests_against_model(unit, r_e, rules[title], b, axes)
        axes.set_title(plain_within(title, NORMAL, panel_size(axes)[0]))

    def ratio(title: str, axes: Axes) -> None:
        x, label = rules[title] / unit.factor, with_unit("Model r_t", unit.label)
        if tests.slenderness is not None:
            x, label = tests.slenderness, f"Slenderness {findings.model.symbols.slenderness}"
        draw_points(axes, x, r_e / rules[title], label="Tests", **_marker(axes))
        axes.axhline(1, label=typeset("r_e = r_t"), **_EQUAL)
        axes.set(xscale=scale_for(x), yscale=scale_for(every_ratio), ylim=_limits(np.append(every_ratio, 1)))
        axes.set(
            xlabel=typeset(label), ylabel=typeset("r_e/r_t"), title=plain_within(title, NORMAL, panel_size(axes)[0])
        )

    omitted = f"The first {_MOST_RULES} rules are drawn." if len(findings.predictions) > _MOST_RULES else ""
    caption, columns = sentences("A rule overestimates the tests below the dashed line.", omitted), _columns(len(rules))
    for key, heading, draw in (
        ("rivals-re-rt", "Test results against each rule", agreement),
        ("rivals-ratio", "r_e/r_t of each rule along the main axis", ratio),
    ):
        yield Chart(key, heading, caption, {title: partial(draw, title) for title in rules}, _HEIGHTS[columns], columns)


def normal_charts(findings: Findings) -> Iterator[Chart]:
    caption = sentences(
        "Annex D takes Δ for normal, in which case the tests follow the line. The lower left end matters most: tests "
        "below the line there are weaker than the assumed distribution allows for. The plotting position of the i-th "
        "lowest is (i − 3/8)/(n + 1/4).",
        selection_note(findings, MOST_GROUPS),
    )
    if groups := [group for group in with_overall(findings, MOST_GROUPS) if group.calibration.n > 2]:
        yield _by_group("qq", "Q-Q plot of Δ", caption, groups, _normal_plot)


def _normal_plot(group: Group, axes: Axes) -> None:
    c = group.calibration
    Delta = np.sort(np.log(c.delta)).round(12)
    quantiles = special.ndtri((np.arange(1, c.n + 1) - 3 / 8) / (c.n + 1 / 4))
    ends = 1.12 * max(quantiles[-1], 2) * np.array([-1, 1])
    draw_points(axes, quantiles, Delta, label="Tests", **_marker(axes))
    axes.plot(ends, (Delta.mean() + c.s_delta * ends).round(12), label="Fitted normal", **_FITTED)
    axes.axvline(special.ndtri(0.05), label="5 % fractile", **_LOW)
    axes.set(xlim=ends, xlabel="Standard normal quantile", ylabel="Δ = ln δ")
    _set_title(axes, group, f"n = {c.n:,}")


@dataclass(frozen=True)
class _Variable:
    name: str
    values: Array
    unit: str = ""
    label: str = ""
    """For a quantity of our own. A user's is labelled by its name."""
    categories: Sequence[str] = ()
    """For a column of text: what `values` numbers."""


def ratio_charts(findings: Findings) -> Iterator[Chart]:
    tests, unit = findings.tests, findings.unit
    variables = [_Variable("r_t", tests.sample.r_t / unit.factor, unit.label, "Model r_t")]
    if tests.slenderness is not None:
        label = f"Slenderness {findings.model.symbols.slenderness}"
        variables.insert(0, _Variable("slenderness", tests.slenderness, label=label))
    title = "r_e/r_t against " + " and ".join(variable.name for variable in variables)
    caption = (
        "A sound model leaves a level band. A slope or a bend means that one factor is safer at one end than at the "
        "other."
    )
    yield _by_variable("ratio", title, caption, findings, variables)


def variable_charts(findings: Findings) -> Iterator[Chart]:
    variables = list(_variables(findings))
    omitted = f"The first {_MOST_VARIABLES} of {len(variables)} are drawn." if len(variables) > _MOST_VARIABLES else ""
    for page, start in enumerate(range(0, min(len(variables), _MOST_VARIABLES), _PANELS_PER_FIGURE)):
        yield _by_variable(
            f"ratio-variables-{page + 1}" if page else "ratio-variables",
            "r_e/r_t against each variable" + (", continued" if page else ""),
            sentences("These are the model's inputs that differ between the tests.", omitted),
            findings,
            variables[start : start + _PANELS_PER_FIGURE],
        )


def _variables(findings: Findings) -> Iterator[_Variable]:
    for name, series in findings.tests.variables.items():
        yield _Variable(name, series.values, series.unit)
    for name, series in findings.tests.cells.items():
        if series.values.dtype.kind in "OU" and [name] != findings.study.data.group_by:
            codes, names = pd.factorize(series.values)
            if 2 <= len(names) <= _MOST_CATEGORIES:
                yield _Variable(name, np.where(codes < 0, np.nan, codes), categories=list(map(str, names)))


def _by_variable(key: str, title: str, caption: str, findings: Findings, variables: Sequence[_Variable]) -> Chart:
    panels = {variable.name: partial(_ratios, findings, variable) for variable in variables}
    columns = _columns(len(panels))
    height = {1: 3.0, 2: 2.5, 3: 1.8, 4: 1.55}[columns]
    return Chart(key, title, caption, panels, height, columns, shared_y=True, margins=replace(MARGINS, top=0.1))


def _ratios(findings: Findings, variable: _Variable, axes: Axes) -> None:
    everything, sample, width = findings.all_groups[-1], findings.tests.sample, panel_size(axes)[0]
    ratio, b = sample.r_e / sample.r_t, everything.calibration.b
    series = [("Tests", everything.rows)]
    if len(findings.groups) <= len(MARKERS) and everything.name != UNGROUPED:
        series = [(plain_within(group.name, SMALL, 1.4), group.rows) for group in findings.groups]
    if scale_for(ratio, b, 1 if _is_near_one(b) else b, log_beyond=_WIDE_RATIOS) == "log":
        axes.set_yscale("log")
    if names := variable.categories:
        axes.set_xticks(range(len(names)), [plain_within(name, SMALL, width / (len(names) + 0.5)) for name in names])
        axes.set_xlim(-0.6, len(names) - 0.4)
    else:
        axes.set_xscale(scale_for(variable.values))
    for number, (label, rows) in enumerate(series):
        x = variable.values[rows] + (0.6 * ((number + 0.5) / len(series) - 0.5) if names else 0)
        draw_points(axes, x, ratio[rows], total=len(everything.rows), label=label, **_marker(axes, number))
    axes.axhline(b, label=_bias(b) + (", all tests" if findings.overall else ""), **_FITTED)
    if _is_near_one(b):
        axes.axhline(1, label=typeset("r_e = r_t"), **_EQUAL)
    label = with_unit(variable.label or variable.name, variable.unit)
    axes.set(xlabel=typeset(label) if variable.label else plain_within(label, NORMAL, width), ylabel=typeset("r_e/r_t"))
