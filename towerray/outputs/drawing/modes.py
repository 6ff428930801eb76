"""A mode of buckling or collapse, drawn over the structure at rest."""

from typing import NamedTuple

import numpy as np

from towerray.model import Flags, Floats, Indices
from towerray.outputs.drawing.flat import Drawing, Pen, Ring
from towerray.outputs.drawing.palette import ACCENT, INK, PALE
from towerray.outputs.drawing.projection import projected, supported_nodes, upright
from towerray.outputs.drawing.views import upright_points
from towerray.problem.limits.buckling import MOVING
from towerray.verdict.check import Check

SIDE, MARGIN = 340, 16  # of a view, in pixels
SWAY = 0.06  # the greatest movement, as a share of the size of the part that moves
STIRRING = 0.15  # of the greatest movement; a member that moves less is drawn at rest only
LOCAL = 0.6  # of the structure's size; a smaller part gets a close view
LEAST_IN_PLAN = 4  # members at one level, for it to be drawn alone


class _Sight(NamedTuple):
    title: str
    nodes: Flags
    turn: float = 0
    tilt: float = 0


def mode_drawings(check: Check, mode: Floats) -> list[Drawing]:
    """Draw the whole structure from the side that shows most, then the part that moves."""
    structure, points = check.basic_tower.problem.structure, upright_points(check)
    ends = structure.ends
    mode = upright(mode, structure.dimensions) / np.linalg.norm(mode, axis=1).max()
    travel = np.linalg.norm(mode, axis=1)
    near = points[np.unique(ends[(travel[ends] >= MOVING).any(axis=1)])]
    size = np.ptp(near, axis=0).max()
    part = None
    if size < LOCAL * np.ptp(points, axis=0).max():
        low, high = near.min(axis=0) - size / 50, near.max(axis=0) + size / 50
        part = ((points >= low) & (points <= high)).all(axis=1)

    if structure.dimensions == 2:
        sights = [_Sight("The whole truss", np.ones(len(points), bool))]
        if part is not None:
            sights.append(_Sight("The part that moves", part))
    else:
        level = abs(points[:, 2] - points[travel.argmax(), 2]) < size / 100
        sights = _sights_in_space(mode, ends, part, level)
    width = 2 * SIDE if len(sights) == 1 else SIDE
    feet = np.array(supported_nodes(structure.fixed, structure.dimensions), int)
    moved = points + SWAY * size * mode
    return [_drawing(sight, width, points, moved, ends, feet, travel) for sight in sights]


def _sights_in_space(mode: Floats, ends: Indices, part: Flags | None, level: Flags) -> list[_Sight]:
    every = np.ones(len(mode), bool)
    side = _Sight("Seen along y", every)
    if (mode[:, 1] ** 2).sum() > 1.001 * (mode[:, 0] ** 2).sum():
        side = _Sight("Seen along x", every, 90)
    name, shown = "The whole", every
    if part is not None:
        name, shown = "The part that moves", part
    plan = _Sight(f"{name}, from above", shown, tilt=90)
    if level[ends].all(axis=1).sum() >= LEAST_IN_PLAN:  # other levels would only hide it
        plan = _Sight("Plan at the level of the ring", level, tilt=90)
    return [side, _Sight(f"{name}, in 3D", shown, 25, 22), plan]


def _drawing(
    sight: _Sight,
    width: float,
    points: Floats,
    moved: Floats,
    ends: Indices,
    feet: Indices,
    travel: Floats,
) -> Drawing:
    rest = projected(points, sight.turn, sight.tilt)
    moved = projected(moved, sight.turn, sight.tilt)
    ends = ends[sight.nodes[ends].all(axis=1)]
    drawn = np.vstack([rest[ends.ravel()], moved[ends.ravel()]])
    spans = np.maximum(np.ptp(drawn, axis=0), 1e-9)
    scale = ((np.array([width, 1.25 * SIDE]) - 2 * MARGIN) / spans).min()
    height = scale * spans[1] + 2 * MARGIN
    shift = np.array([width, height]) / 2 - scale * (drawn.min(axis=0) + spans / 2)
    rest, moved = scale * rest + shift, scale * moved + shift

    most = travel[ends].max(axis=1)
    drawing = Drawing(sight.title, width, height, supports=list(rest[feet[sight.nodes[feet]]]))
    drawing.add_lines(rest[ends], Pen(PALE, 0.9))
    drawing.add_lines(moved[ends[(most >= STIRRING) & (most < MOVING)]], Pen(ACCENT, 0.8))
    drawing.add_lines(moved[ends[most >= MOVING]], Pen(ACCENT, 1.7))
    drawing.rings.append(Ring(moved[travel.argmax()], 6, Pen(INK, 1.5)))
    return drawing
