"""The report's figures, with the place of each test in them, so that the page can tell which one is pointed at."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from matplotlib.figure import Figure

from calibrate.arrays import Array, Labels
from calibrate.output.text import format_value
from calibrate.report.figures.chart import Chart, draw_chart
from calibrate.report.figures.pictures import picture_from
from calibrate.report.origin import data_stamp
from calibrate.study.data.labels import UNGROUPED
from calibrate.study.result import Findings

_POINTS_PER_INCH = 72
_MOST_TESTS_OF_A_POINT = 20
TestsByPlace: TypeAlias = dict[tuple[float, float], list[int]]


@dataclass(frozen=True)
class Point:
    x: float
    y: float
    """In the SVG's own units, from its upper left corner."""
    tests: dict[str, str]
    """A description by name, of each test that lies here."""


@dataclass(frozen=True)
class PointedFigure:
    key: str
    title: str
    caption: str
    image: str
    """The SVG as a data address. As an image it can run no script, whatever text it holds."""
    width: float
    height: float
    points: Sequence[Point]


def tests_by_place(findings: Findings) -> TestsByPlace:
    """Return the tests by the pairs of values at which the figures draw them."""
    tests, factor = findings.tests, findings.unit.factor
    r_e, r_t, ratio = tests.sample.r_e / factor, tests.sample.r_t / factor, tests.sample.r_e / tests.sample.r_t
    planes = [(r_t, r_e), (r_t, ratio)]
    if tests.slenderness is not None and tests.chi_e is not None:
        planes += [(tests.slenderness, tests.chi_e), (tests.slenderness, ratio)]
    found: TestsByPlace = {}
    for x, y in planes:
        for row, place in enumerate(_places(x, y)):
            found.setdefault(place, []).append(row)
    return found


def _places(x: Array, y: Array) -> Iterator[tuple[float, float]]:
    """Single precision forgives a figure that computes the same value in another order."""
    return zip(x.astype(np.float32).tolist(), y.astype(np.float32).tolist(), strict=True)


def pointed_figure(chart: Chart, findings: Findings, places: TestsByPlace, names: Labels) -> PointedFigure:
    """`names` tell the tests apart, even those with one id."""
    figure = draw_chart(chart, stamp=data_stamp(findings))
    picture = picture_from(chart, figure, with_png=False)
    width, height = (float(side) for side in figure.get_size_inches() * _POINTS_PER_INCH)
    points = [
        Point(round(x * width, 1), round((1 - y) * height, 1), _described(findings, names, rows))
        for x, y, rows in _markers(figure, places)
    ]
    image = f"data:image/svg+xml;base64,{base64.b64encode(picture.svg).decode()}"
    return PointedFigure(chart.key, picture.title, picture.caption, image, width, height, points)


def _markers(figure: Figure, places: TestsByPlace) -> Iterator[tuple[float, float, list[int]]]:
    """Yield each marker that stands for tests, by shares of the figure's size, from left to right in each panel."""
    for axes in figure.axes:
        series = [line for line in axes.lines if line.get_linestyle() == "None"]
        if not series:
            continue
        values = np.unique(np.concatenate([np.asarray(line.get_xydata()) for line in series]), axis=0)
        shares = (axes.transData + figure.transFigure.inverted()).transform(values)
        for (x, y), place in zip(shares.tolist(), _places(*values.T), strict=True):
            if place in places:
                yield x, y, places[place]


def _described(findings: Findings, names: Labels, rows: Sequence[int]) -> dict[str, str]:
    tests, unit = findings.tests, findings.unit
    described = {}
    for row in rows[:_MOST_TESTS_OF_A_POINT]:
        r_e, r_t = tests.sample.r_e[row], tests.sample.r_t[row]
        group = "" if tests.groups[row] == UNGROUPED else f"Group {tests.groups[row]}. "
        test, model = (f"{format_value(value / unit.factor)} {unit.label}".strip() for value in (r_e, r_t))
        described[names[row]] = f"{group}Test {test}, model {model}, ratio {format_value(r_e / r_t)}."
    return described
