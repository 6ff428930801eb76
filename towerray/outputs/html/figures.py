"""The dimensioned views of the report, in the pixels of an SVG. The template writes the markup."""

from typing import NamedTuple

import numpy as np

from towerray.model import Floats
from towerray.outputs.drawing.dimensions import Dimension, dimensions, frame, notes
from towerray.outputs.drawing.views import View, Views, length_text
from towerray.verdict.check import Check

EM = 10.0  # pixels


class Label(NamedTuple):
    text: str
    x: float
    y: float
    anchor: str = "middle"
    turned: bool = False


class Sheet(NamedTuple):
    title: str
    width: float
    height: float
    paths: dict[str, str]  # by the class that styles each
    labels: list[Label]
    marks: list[Label]


def sheets(check: Check) -> dict[str, list[Sheet]]:
    views, unit = Views(check), check.units.length
    found = {"elevations": views.elevations(split=True), "plans": views.plans()}
    return {kind: [_sheet(view, unit) for view in each] for kind, each in found.items()}


def path(lines: Floats) -> str:
    """SVG path data for lines of shape (lines, 2, 2)."""
    rows = np.reshape(lines, (-1, 4)).round(1).tolist()
    return "".join(f"M{a:g} {b:g}L{c:g} {d:g}" for a, b, c, d in rows)


def _sheet(view: View, unit: str) -> Sheet:
    (left, bottom), (right, top) = frame(view)

    def pixels(points: object) -> Floats:
        return ((np.asarray(points, float) - (left, top)) * (EM / view.em, -EM / view.em)).round(1)

    labels = [
        Label(n.text, *pixels(n.at).tolist())._replace(anchor="end") for n in notes(view, unit)
    ]
    thin, guides = [], []
    for dimension in dimensions(view):
        ends = pixels(_on_its_line(dimension))
        thin += [ends, *(np.array([end + (-2.5, 2.5), end + (2.5, -2.5)]) for end in ends)]
        guides += list(np.stack([pixels(dimension[:2]), ends], axis=1))
        (x, y), text = ends.mean(axis=0).round(1).tolist(), length_text(dimension.length, unit)
        if not dimension.upright:
            labels.append(Label(text, x, y - 7))
        elif dimension.at[0] < dimension.start[0]:
            labels.append(Label(text, x - 8, y, turned=True))
        else:
            labels.append(Label(text, x + 4, y, "start"))
    lines = pixels(view.lines)
    paths = {
        "guide": np.array([*guides, *lines[view.groups < 0]]),
        "dimension": np.array(thin),
        "outline": lines[view.far],
        "member": lines[~view.heavy & ~view.far & (view.groups >= 0)],
        "leg": lines[view.heavy & ~view.far],
    }
    marks = [Label(str(number), *pixels(place).tolist()) for number, place in view.marks]
    width, height = pixels((right, bottom)).tolist()
    return Sheet(view.title, width, height, {k: path(v) for k, v in paths.items()}, labels, marks)


def _on_its_line(dimension: Dimension) -> list[tuple[float, float]]:
    x, y = dimension.at
    return [
        (x, end[1]) if dimension.upright else (end[0], y)
        for end in (dimension.start, dimension.end)
    ]
