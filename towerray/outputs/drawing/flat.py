"""A flat drawing, which the SVG writer and the DXF sheet both take.

Places are in pixels, to the right of and down from the top left corner.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from towerray.model import Floats, Indices
from towerray.outputs.drawing.palette import INK

Spot = Sequence[float] | Floats


class Pen(NamedTuple):
    """How lines look."""

    colour: str
    width: float = 1.0
    dashes: str | None = None  # lengths of a dash and a gap, such as "3 2"


class Font(NamedTuple):
    """How text looks."""

    size: float
    colour: str = INK
    bold: bool = False


class Strokes(NamedTuple):
    """Straight lines of one pen."""

    ends: Floats  # (lines, 2 ends, 2)
    pen: Pen
    groups: Indices | None = None  # of each line, if they are members
    shared_as: str | None = None  # a name, by which a page holds them once for many drawings


class Label(NamedTuple):
    """A line of text, whose middle is at the height of `at`."""

    text: str
    at: Spot
    font: Font
    anchor: Literal["start", "middle", "end"] = "middle"
    turned: bool = False  # reads upward
    kind: str = "labels"  # labels of one kind are written together


class Ring(NamedTuple):
    """A circle round a node, or round a mark's `text`."""

    at: Spot
    radius: float
    pen: Pen
    fill: str = "none"
    text: str | None = None
    title: str | None = None  # shown when the reader points at it


class Dimension(NamedTuple):
    """The distance between two points, across or up the page, on a line through `at`."""

    start: Floats
    end: Floats
    at: Floats
    upright: bool
    text: str

    @property
    def line(self) -> Floats:
        """The two ends of the dimension line."""
        ends = np.array([self.start, self.end])
        kept = int(not self.upright)
        ends[:, kept] = self.at[kept]
        return ends

    @property
    def is_rise(self) -> bool:
        """Whether it stands right of the steel, where it is too short for upright figures."""
        return self.upright and self.at[0] > self.start[0]


@dataclass(eq=False)
class Drawing:
    """Lines, supports, rings, dimensions and text, which are painted in that order."""

    title: str
    width: float
    height: float
    scale: float = 1.0  # pixels to the unit of length that the dimensions state
    note: str = ""  # what a caption adds to the title, or a file's description
    strokes: list[Strokes] = field(default_factory=list)
    supports: list[Spot] = field(default_factory=list)
    rings: list[Ring] = field(default_factory=list)
    dimensions: list[Dimension] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def add_lines(self, ends: Floats | Sequence[object], pen: Pen) -> None:
        """Add lines, each given by its two ends."""
        self.strokes.append(Strokes(np.array(ends, float).reshape(-1, 2, 2), pen))


def arrow(tail: Floats, way: Floats, length: float) -> list[list[Floats]]:
    """Return the three lines of an arrow that points along the unit vector `way`."""
    tip = tail + length * way
    back = tip - 4 * way
    across = 2.2 * np.array([-way[1], way[0]])
    return [[tail, tip], [back + across, tip], [back - across, tip]]
