"""Elevations and plans as drawings, with their dimensions, levels and marks."""

from itertools import pairwise

import numpy as np

from towerray.model import Floats
from towerray.outputs.drawing.flat import Dimension, Drawing, Font, Label, Pen, Ring, Strokes
from towerray.outputs.drawing.palette import ACCENT, GUIDE, INK, PALE
from towerray.outputs.drawing.views import SteelView, Views, length_text
from towerray.verdict.check import Check

EM = 10.0  # pixels
LEFT, UNDER, ABOVE, RIGHT, RIGHT_WITH_LEVELS = 4.0, 3.6, 2.0, 2.0, 14.0  # ems round the steel
LEVEL_COLUMNS = (9.6, 13.6)  # ems from the steel to the right end of each
FIGURES = Font(9.5)
BETWEEN_FEET = Pen(GUIDE, 0.5, "3 2")
FAR_FACE, BRACE, LEG = Pen(PALE, 0.6), Pen("#44505e", 0.7), Pen(INK, 1.6)
MARK = Pen(ACCENT, 0.7)


def sheets(check: Check, split: bool = True) -> dict[str, list[Drawing]]:
    """Return the `elevations` and the `plans`. With `split`, each elevation fits a page."""
    views = Views(check)
    found = {"elevations": views.elevations(split), "plans": views.plans()}
    unit = check.units.length
    return {kind: [_Sheet(view, unit).drawing() for view in each] for kind, each in found.items()}


class _Sheet:
    """Lays one view out in pixels."""

    def __init__(self, view: SteelView, unit: str) -> None:
        self._view, self._unit = view, unit
        (self._left, self._bottom), (self._right, self._top) = view.corners
        self._scale = EM / view.em

    def drawing(self) -> Drawing:
        """Return the view with all that stands around it."""
        view = self._view
        beside = RIGHT_WITH_LEVELS if view.levels else RIGHT
        width, height = self._pixels(self._right, self._bottom) + (beside * EM, UNDER * EM)
        return Drawing(
            view.title,
            width,
            height,
            self._scale,
            strokes=self._steel(),
            rings=[self._mark(str(number), place) for number, place in view.marks],
            dimensions=self._dimensions(),
            labels=self._level_figures(),
        )

    def _pixels(self, x: float | Floats, y: float | Floats) -> Floats:
        across = (x - self._left) * self._scale + LEFT * EM
        down = (self._top - y) * self._scale + ABOVE * EM
        return np.stack([across, down], axis=-1)

    def _steel(self) -> list[Strokes]:
        view = self._view
        lines = self._pixels(view.lines[..., 0], view.lines[..., 1])
        is_member = view.groups >= 0
        pens = {
            FAR_FACE: view.far,
            BRACE: is_member & ~view.far & ~view.heavy,
            LEG: view.heavy & ~view.far,
        }
        members = [Strokes(lines[drawn], pen, view.groups[drawn]) for pen, drawn in pens.items()]
        return [Strokes(lines[~is_member], BETWEEN_FEET), *members]

    def _mark(self, text: str, place: Floats) -> Ring:
        radius = 7 if len(text) < 3 else 9
        return Ring(self._pixels(*place), radius, MARK, "#fff", text)

    def _dimensions(self) -> list[Dimension]:
        """Return the overall height at the left, the width below, and each rise at the right."""
        left, bottom, right, top = self._left, self._bottom, self._right, self._top
        em = self._view.em
        spans = [
            ((left, bottom), (left, top), (left - 2.2 * em, bottom), True),
            ((left, bottom), (right, bottom), (left, bottom - 2.8 * em), False),
        ]
        for lower, upper in pairwise(self._view.levels):
            start, end = (lower.right, lower.height), (upper.right, upper.height)
            spans.append((start, end, (right + 1.8 * em, bottom), True))
        dimensions = []
        for start, end, at, upright in spans:
            length = abs(end[upright] - start[upright])
            if length > 1e-3 * em:
                first, last, line = (self._pixels(*point) for point in (start, end, at))
                text = length_text(length, self._unit)
                dimensions.append(Dimension(first, last, line, upright, text))
        return dimensions

    def _level_figures(self) -> list[Label]:
        """Return each level's height and its width over the outermost nodes, in two columns."""
        view, unit = self._view, self._unit
        if not view.levels:
            return []
        rows = {self._top + 1.3 * view.em: ("level", "width")}
        for height, left, right in view.levels:
            rows[height] = length_text(height, unit), length_text(right - left, unit)
        return [
            Label(text, self._pixels(self._right + ems * view.em, height), FIGURES, "end")
            for height, texts in rows.items()
            for text, ems in zip(texts, LEVEL_COLUMNS, strict=True)
        ]
