"""A mode drawn over the structure at rest, as inline SVG. No user's text enters it."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from towerray.model import Floats, Indices
from towerray.outputs.drawing.palette import ACCENT, INK, MUTED
from towerray.outputs.drawing.svg import supported_nodes, upright_points
from towerray.problem.limits.buckling import MOVING
from towerray.verdict.check import Check

SIDE, MARGIN = 340, 16  # of a view, in pixels
SWAY = 0.06  # the greatest movement, as a share of the size of the part that moves
STIRRING = 0.15  # of the greatest movement; a member that moves less is drawn at rest only
LOCAL = 0.6  # of the structure's size; a smaller part gets a close view
LEAST_IN_PLAN = 4  # members at one level, for it to be drawn alone
AT_REST = "#b9c2cc"


@dataclass(frozen=True)
class View:
    title: str
    svg: Markup


def mode_views(check: Check, mode: Floats) -> list[View]:
    """The whole structure from the side that shows most, then the part that moves."""
    problem, points = check.problem, upright_points(check)
    plane, ends = problem.structure.dimensions == 2, problem.structure.ends
    mode = (mode[:, [0, 2, 1]] if plane else mode) / np.linalg.norm(mode, axis=1).max()
    travel = np.linalg.norm(mode, axis=1)
    near = np.unique(ends[(travel[ends] >= MOVING).any(axis=1)])
    size = np.ptp(points[near], axis=0).max()
    moved, every = points + SWAY * size * mode, np.ones(len(points), bool)
    low, high = points[near].min(axis=0) - size / 50, points[near].max(axis=0) + size / 50
    part = ((points >= low) & (points <= high)).all(axis=1)
    is_local = size < LOCAL * np.ptp(points, axis=0).max()
    along_y = not plane and (mode[:, 1] ** 2).sum() > 1.001 * (mode[:, 0] ** 2).sum()
    views = [("Seen along x" if along_y else "Seen along y", 90 * along_y, 0, every)]
    if plane:
        views = [
            ("The whole truss", 0, 0, every),
            *[("The part that moves", 0, 0, part)] * int(is_local),
        ]
    else:
        name, shown = ("The part that moves", part) if is_local else ("The whole", every)
        level = abs(points[:, 2] - points[travel.argmax(), 2]) < size / 100
        plan = (f"{name}, from above", 0, 90, shown)
        if level[ends].all(axis=1).sum() >= LEAST_IN_PLAN:  # other levels would only hide it
            plan = ("Plan at the level of the ring", 0, 90, level)
        views += [(f"{name}, in 3D", 25, 22, shown), plan]
    supports = np.array(supported_nodes(check), int)
    return [
        View(
            title,
            _svg(
                _seen(points, turn, tilt),
                _seen(moved, turn, tilt),
                ends[nodes[ends].all(axis=1)],
                travel,
                supports[nodes[supports]],
                1 + (len(views) == 1),
            ),
        )
        for title, turn, tilt, nodes in views
    ]


def _seen(points: Floats, turn: float, tilt: float) -> Floats:
    """Projected, with the second axis down the page."""
    a, b = np.radians([turn, tilt])
    right = [np.cos(a), np.sin(a), 0]
    down = [np.sin(a) * np.sin(b), -np.cos(a) * np.sin(b), -np.cos(b)]
    return points @ np.array([right, down]).T


def _svg(
    rest: Floats, moved: Floats, ends: Indices, travel: Floats, supports: Indices, breadth: int
) -> Markup:
    drawn = np.vstack([rest[ends.ravel()], moved[ends.ravel()]])
    spans = np.maximum(np.ptp(drawn, axis=0), 1e-9)
    width = breadth * SIDE
    scale = ((np.array([width, 1.25 * SIDE]) - 2 * MARGIN) / spans).min()
    height = scale * spans[1] + 2 * MARGIN
    shift = np.array([width, height]) / 2 - scale * (drawn.min(axis=0) + spans / 2)
    rest, moved = scale * rest + shift, scale * moved + shift
    most, (x, y) = travel[ends].max(axis=1), moved[travel.argmax()]
    feet = "".join(f"M{a:.1f} {b:.1f}l5 8h-10z" for a, b in rest[supports])
    return Markup(
        f'<svg viewBox="0 0 {width} {height:.0f}" fill="none" stroke-linecap="round">'
        f'<path d="{feet}" fill="{MUTED}"/>'
        + _lines(rest[ends], AT_REST, 0.9)
        + _lines(moved[ends[(most >= STIRRING) & (most < MOVING)]], ACCENT, 0.8)
        + _lines(moved[ends[most >= MOVING]], ACCENT, 1.7)
        + f'<circle cx="{x:.1f}" cy="{y:.1f}" r="6" stroke="{INK}" stroke-width="1.5"/></svg>'
    )


def _lines(members: Floats, colour: str, width: float) -> str:
    path = "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*m) for m in members.reshape(-1, 4))
    return f'<path d="{path}" stroke="{colour}" stroke-width="{width}"/>'
