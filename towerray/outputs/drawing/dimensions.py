"""The dimensions and notes around a view. Each medium draws them in its own way."""

from itertools import pairwise
from typing import NamedTuple

from towerray.outputs.drawing.views import View, length_text

Point = tuple[float, float]
MARGINS = (4.0, 3.6, 2.0)  # ems left of, under and above the steel


class Dimension(NamedTuple):
    """The distance between two points, along x or along y, on a line that passes through `at`."""

    start: Point
    end: Point
    at: Point
    upright: bool

    @property
    def length(self) -> float:
        return abs(self.end[self.upright] - self.start[self.upright])


class Note(NamedTuple):
    text: str
    at: Point  # the middle of its right end


def dimensions(view: View) -> list[Dimension]:
    """The overall height at the left, the overall width below, and each rise at the right."""
    (left, bottom), (right, top) = (corner.tolist() for corner in view.corners)
    em = view.em
    found = [
        Dimension((left, bottom), (left, top), (left - 2.2 * em, bottom), True),
        Dimension((left, bottom), (right, bottom), (left, bottom - 2.8 * em), False),
    ]
    found += [
        Dimension((a.right, a.height), (b.right, b.height), (right + 1.8 * em, bottom), True)
        for a, b in pairwise(view.levels)
    ]
    return [dimension for dimension in found if dimension.length > 1e-3 * em]


def notes(view: View, unit: str) -> list[Note]:
    """Each level's height and its width over the outermost nodes, in two columns."""
    if not view.levels:
        return []
    right, top = view.corners[1].tolist()
    rows = [("level", "width", top + 1.3 * view.em)] + [
        (length_text(height, unit), length_text(last - first, unit), height)
        for height, first, last in view.levels
    ]
    return [
        Note(text, (right + ems * view.em, row[2]))
        for row in rows
        for text, ems in zip(row[:2], (9.6, 13.6), strict=True)
    ]


def frame(view: View) -> tuple[Point, Point]:
    """The lower left and upper right corners of a view with all that stands around it."""
    (left, bottom), (right, top) = (corner.tolist() for corner in view.corners)
    before, under, above = (ems * view.em for ems in MARGINS)
    return (left - before, bottom - under), (
        right + (14 if view.levels else 2) * view.em,
        top + above,
    )
