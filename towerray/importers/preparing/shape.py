"""Chooses the widths that may vary, and their bounds."""

from typing import NamedTuple

import numpy as np

from towerray.files.expressions import CONSTANT
from towerray.importers.preparing.body import Body
from towerray.importers.preparing.panels import Panels
from towerray.importers.preparing.placing import Placement
from towerray.importers.preparing.roles import ROLE_OF, Anatomy
from towerray.importers.preparing.wires import Bar, Wires, leans
from towerray.mechanics.joints import FLAT
from towerray.model import Floats
from towerray.towers.schema import WidthBounds
from towerray.towers.shape import LEAST_WIDTH_METRES

_RANKS = {"leg": 0, "chord": 0, "diagonal": 1, "bracing": 2, "redundant": 3}


class Shape(NamedTuple):
    placement: Placement
    start: Floats  # the nodes, straightened, in the tower's own axes
    variables: dict[str, dict[str, float]]
    loaded: list[str]  # the widths that stay, since they would move a loaded node
    warping: list[str]  # and those that would bend a planar joint


def find_shape(
    wires: Wires,
    body: Body | None,
    anatomy: Anatomy,
    panels: Panels,
    bars: list[Bar],
    carry_loads: bool,
) -> Shape:
    ranks: list[list[Bar]] = [[] for _ in range(4)]
    for bar in bars:
        kind = anatomy.kinds[bar.members[0]]
        ranks[_RANKS.get(kind, _RANKS.get(ROLE_OF[kind], 0))].append(bar)
    names, sizes = _names(body, panels), body.halves * body.width_per_half if body else np.zeros(0)
    sizes = sizes.round(9 + int(np.log10(wires.metres)))
    start = {str(n): float(w) for n, w in zip(np.ravel(names), sizes.ravel(), strict=True) if n}
    loaded: list[str] = []
    warping: list[str] = []
    while True:
        widths = [
            [{n: 1.0} if n in start else {CONSTANT: w} for n, w in zip(*bend, strict=True)]
            for bend in zip(names, sizes.tolist(), strict=True)
        ]
        placement = Placement(wires, body, ranks, widths, start)
        shapes = placement.shapes()
        pinned = [] if carry_loads else np.flatnonzero(wires.loaded).tolist()
        for stay, nodes in ((loaded, pinned), (warping, _warped(wires, shapes))):
            if moving := set().union(*map(placement.variables_of, nodes)):
                stay += [name for name in start if name in moving]
                start = {name: width for name, width in start.items() if name not in moving}
                break
        else:
            room = _room(wires, body, anatomy, names) if body else {}
            variables = {n: _bounds(w, room.get(n, np.inf), wires.metres) for n, w in start.items()}
            return Shape(placement, shapes[0], variables, loaded, warping)


def _names(body: Body | None, panels: Panels) -> list[list[str]]:
    """Each bend's variables along x and y, named as in the `tower` form; "" if it has none."""
    if not body:
        return []
    prefixes = ("w", "w") if body.is_square else ("wx", "wy")
    return [
        [f"{prefix}{panels.level_at(height)}" if bend < body.free else "" for prefix in prefixes]
        for bend, height in enumerate(body.heights)
    ]


def _warped(wires: Wires, shapes: Floats) -> list[int]:
    """The joints that are flat at the start only, and their neighbours. Nothing would hold them."""
    start, *others = ((leans(points, wires.ends) <= FLAT).sum(axis=1) for points in shapes)
    joints = np.flatnonzero((np.min(others, axis=0) < start) & ~wires.supported).tolist()
    return joints + [node for joint in joints for node in wires.neighbours(joint)]


def _room(wires: Wires, body: Body, anatomy: Anatomy, names: list[list[str]]) -> dict[str, float]:
    """How much each width may grow, so that the body takes up at most half of any arm."""
    room: dict[str, float] = {}
    for side in anatomy.arm_sides:
        beyond = body.beyond_faces(wires.points[[side.tip]])[0]
        axis = int(abs(body.normals[beyond.argmax()]).argmax())
        low, high = wires.points[[side.low, side.high], 2]
        first = np.searchsorted(body.heights, low + wires.tolerance) - 1
        last = np.searchsorted(body.heights, high - wires.tolerance)
        for bend in names[max(first, 0) : last + 1]:
            growth = beyond.max() / 2 * body.width_per_half
            room[bend[axis]] = min(room.get(bend[axis], np.inf), growth)
    return room


def _bounds(start: float, room: float, metres: float) -> dict[str, float]:
    usual = WidthBounds.model_validate({})
    lower = max(usual.min_factor * start, LEAST_WIDTH_METRES / metres)
    upper = min(usual.max_factor * start, start + room)
    lower, upper = (float(f"{bound:.4g}") for bound in (lower, upper))
    return {"start": start, "min": min(lower, start), "max": max(upper, start)}
