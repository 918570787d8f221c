"""All figures of a run, each rendered once for both the report and its files."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from matplotlib.figure import Figure

from calibrate.output.plotting import Images, images_of
from calibrate.output.saving import FigureSaver
from calibrate.output.text import sentences
from calibrate.report.figures import agreement, curves, evidence, governing
from calibrate.report.figures.chart import Chart, draw_chart
from calibrate.report.figures.thinning import THINNED, ThinnedPoints
from calibrate.report.origin import data_stamp
from calibrate.study.result import Findings

CHARTS: Mapping[str, Callable[[Findings], Iterable[Chart]]] = {
    "governing": governing.governing_charts,
    "factors": evidence.factor_charts,
    "models": evidence.model_charts,
    "rivals": agreement.rival_charts,
    "re-rt": agreement.agreement_charts,
    "ratio": agreement.ratio_charts,
    "ratio-variables": agreement.variable_charts,
    "qq": agreement.normal_charts,
    "curves": curves.curve_charts,
    "planning": evidence.planning_charts,
    "reliability": evidence.reliability_charts,
}
"""Each kind of figure, by the start of its files' names. A study may have none of a kind, or several."""
_IN_THE_MAIN_PART = ("governing", "rivals", "re-rt", "curves-rule")
_LOGARITHMIC = "Axes that span a wide range are logarithmic."


@dataclass(frozen=True)
class Picture:
    key: str
    title: str
    caption: str
    svg: bytes
    png: bytes | None


def draw_pictures(findings: Findings, saver: FigureSaver, *, with_png: bool, all_kinds: bool = True) -> list[Picture]:
    charts, stamp = [chart for charts_of in CHARTS.values() for chart in charts_of(findings)], data_stamp(findings)
    charts = [chart for chart in charts if all_kinds or chart.key.startswith(_IN_THE_MAIN_PART)]
    saved = saver.save((draw_chart(chart, stamp=stamp) for chart in charts), with_png=with_png)
    return [_picture(chart, figure, images) for chart, (figure, images) in zip(charts, saved.items(), strict=True)]


def picture_from(chart: Chart, figure: Figure, *, with_png: bool) -> Picture:
    return _picture(chart, figure, images_of(figure, with_png=with_png))


def _picture(chart: Chart, figure: Figure, images: Images) -> Picture:
    is_logarithmic = any("log" in (axes.get_xscale(), axes.get_yscale()) for axes in figure.axes)
    is_thinned = any(isinstance(line, ThinnedPoints) for axes in figure.axes for line in axes.lines)
    caption = sentences(chart.caption, _LOGARITHMIC if is_logarithmic else "", THINNED if is_thinned else "")
    return Picture(chart.key, chart.title, caption, *images)
