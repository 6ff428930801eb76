"""A drawing of a design beside the start, to one scale and coloured by utilisation."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from towerray.model import Floats
from towerray.model.text import plural
from towerray.outputs.drawing.flat import Drawing, Font, Label, Pen
from towerray.outputs.drawing.palette import (
    FAILING,
    MUTED,
    RULE,
    UTILISATION_BANDS,
    utilisation_band,
)
from towerray.outputs.drawing.projection import projected
from towerray.outputs.drawing.views import upright_points
from towerray.outputs.quantities import graded_sections
from towerray.outputs.wording import factor_text, reached_text, saving_text
from towerray.verdict.check import Check

# In pixels.
TALLEST, LOWEST, WIDEST, NARROWEST_PANEL, GAP = 375, 115, 865, 140, 30
LEFT, RIGHT, BELOW, ABOVE, LINE = 60, 145, 58, 15, 18
PLAIN, BOLD, QUIET = Font(12), Font(12, bold=True), Font(11, MUTED)
MOST_LEVELS = 9


class _Pane(NamedTuple):
    """One design from one side."""

    check: Check
    title: str
    caption: str
    turn: float = 0
    tilt: float = 0

    def points(self) -> Floats:
        """Return the projected nodes, in the file's unit of length."""
        return projected(upright_points(self.check), self.turn, self.tilt)


def design_drawing(check: Check, start: Check | None) -> Drawing:
    """Draw a design from three sides, after `start` if that is another design."""
    panes = _panes(check, start)
    points = [pane.points() for pane in panes]
    spans = np.array([np.ptp(each[:, 0]) for each in points])
    depths = np.concatenate([each[:, 1] for each in points])
    with np.errstate(divide="ignore"):
        scale = min(TALLEST / np.ptp(depths), WIDEST / spans.sum())
    widths = np.maximum(spans * scale, NARROWEST_PANEL) + GAP
    banner = _banner(check)
    top = ABOVE + LINE * len(banner)
    ground = top + max(np.ptp(depths) * scale, LOWEST)
    right = LEFT + widths.sum()

    drawing = Drawing(check.name, right + RIGHT, ground + BELOW, note=_schedule(check))
    zero = ground - depths.max() * scale
    _add_levels(drawing, check.units.length, scale, zero, top, ground)
    middles = LEFT + widths.cumsum() - widths / 2
    for pane, each, middle in zip(panes, points, middles, strict=True):
        centre = (each[:, 0].min() + each[:, 0].max()) / 2
        _add_members(drawing, pane.check, (each - (centre, 0)) * scale + (middle, zero))
        drawing.labels.append(Label(pane.title, (middle, ground + 20), BOLD))
        drawing.labels.append(Label(pane.caption, (middle, ground + 20 + LINE), PLAIN))
    _add_key(drawing, check, right + 12, top)
    for row, line in enumerate(banner):
        at = 10, ABOVE + row * LINE
        drawing.labels.append(Label(line, at, BOLD._replace(colour=FAILING), "start"))
    return drawing


def _panes(check: Check, start: Check | None) -> list[_Pane]:
    panes = [_Pane(check, "Design", _figures(check))]
    if start and start.design != check.design:
        panes = [
            _Pane(start, "Start" if start.sections_chosen else "Default start", _figures(start)),
            _Pane(check, saving_text(check, start) or "Design", _figures(check)),
        ]
    if check.basic_tower.problem.structure.dimensions == 3:
        panes += [_Pane(check, "", "side view", 90), _Pane(check, "", "3D view", 32, 10)]
    return panes


def _schedule(check: Check) -> str:
    sections = "; ".join(f"{group}: {name}" for group, name in graded_sections(check).items())
    if check.stability.warning:
        return f"Warning: {check.stability.warning}. {sections}"
    return sections


def _banner(check: Check) -> list[str]:
    """Return the lines that warn of an unchecked instability."""
    stability = check.stability
    if not stability.concern:
        return []
    figure = f"buckling factor {factor_text(stability.buckling_factor)}"
    if stability.reached < 1:
        figure = f"gives way at {reached_text(stability.reached)}"
    return [f"Warning: this design is {stability.concern}", f"Stability is not checked; {figure}"]


def weight_text(weight: float, unit: str) -> str:
    """Return a weight with two decimals, or with none from 1,000."""
    decimals = 0 if weight >= 1000 else 2
    return f"{weight:,.{decimals}f} {unit}"


def _figures(check: Check) -> str:
    weight = weight_text(check.weight, check.units.mass)
    if not check.feasible:
        return f"{weight}, fails"
    if check.stability.concern:
        return f"{weight}, unsafe"
    return f"{weight}, passes"


def _add_levels(
    drawing: Drawing, unit: str, scale: float, zero: float, top: float, ground: float
) -> None:
    """Rule round heights across the drawing. `zero` is the pixel of height 0."""
    lowest, highest = (zero - ground) / scale, (zero - top) / scale
    least = (highest - lowest) / MOST_LEVELS
    steps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    step = steps[steps >= least][0]
    heights = step * np.arange(np.ceil(lowest / step - 1e-9), highest / step + 1e-9)
    rows = zero - heights * scale
    drawing.add_lines([[(LEFT, y), (drawing.width - RIGHT, y)] for y in rows], Pen(RULE, 0.7))
    for height, y in zip(heights, rows, strict=True):
        drawing.labels.append(Label(f"{height:z,g} {unit}", (LEFT - 5, y), QUIET, "end"))


def _add_members(drawing: Drawing, check: Check, pixels: Floats) -> None:
    """Draw each member in its band's colour, thicker with its area. The most used lie on top."""
    structure, catalog = (
        check.basic_tower.problem.structure,
        check.basic_tower.problem.sizing.catalog,
    )
    areas = catalog.area[check.basic_tower.design.sections][structure.member_group]
    thickest = np.clip(60 / np.sqrt(len(areas)), 2.3, 5.3)
    widths = np.maximum(thickest * np.sqrt(areas / catalog.area.max()), 0.6).round(1)
    bands = utilisation_band(check.basic_tower.member_utilisation)
    for band, width in sorted(set(zip(bands.tolist(), widths.tolist(), strict=True))):
        members = structure.ends[(bands == band) & (widths == width)]
        drawing.add_lines(pixels[members], Pen(UTILISATION_BANDS[band].colour, width))


def _add_key(drawing: Drawing, check: Check, left: float, top: float) -> None:
    """Add the bands' colours from the top, and each grade's number of groups from the bottom."""
    drawing.labels.append(Label("Utilisation", (left, top + 6), PLAIN, "start"))
    for row, band in enumerate(UTILISATION_BANDS, 1):
        y = top + 6 + row * LINE
        drawing.add_lines([(left, y), (left + 16, y)], Pen(band.colour, 4))
        drawing.labels.append(Label(band.label, (left + 26, y), PLAIN, "start"))
    counts = Counter(filter(None, check.grades.values()))
    for row, (grade, count) in enumerate(reversed(counts.items()), 1):
        at = left, drawing.height - row * LINE
        drawing.labels.append(Label(f"{grade}: {plural(count, 'group')}", at, QUIET, "start"))
