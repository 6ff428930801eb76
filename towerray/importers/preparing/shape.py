"""Chooses the widths that may vary, and their bounds."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from towerray.files.expressions import CONSTANT
from towerray.importers.preparing.body import Body
from towerray.importers.preparing.panels import Panels
from towerray.importers.preparing.placing import NodePlacement
from towerray.importers.preparing.roles import ROLE_OF, Anatomy
from towerray.importers.preparing.wires import Bar, Wires, leans
from towerray.mechanics.joints import FLAT
from towerray.model import Floats
from towerray.towers.schema import WidthBounds
from towerray.towers.shape import LEAST_WIDTH_METRES

_RANKS = {"leg": 0, "chord": 0, "diagonal": 1, "bracing": 2, "redundant": 3}


class FreeWidths(NamedTuple):
    """The widths that vary, and the nodes in terms of them."""

    placement: NodePlacement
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
) -> FreeWidths:
    """Give each bend a variable width, unless that would move a load or warp a planar joint."""
    ranks: list[list[Bar]] = [[] for _ in range(4)]
    for bar in bars:
        kind = anatomy.kinds[bar.members[0]]
        ranks[_RANKS.get(kind, _RANKS.get(ROLE_OF[kind], 0))].append(bar)
    names, sizes, room = [], np.zeros((0, 2)), {}
    if body:
        names = _names(body, panels)
        sizes = (body.halves * body.width_per_half).round(9 + int(np.log10(wires.metres)))
        room = _room(wires, body, anatomy, names)
    start = {str(n): float(w) for n, w in zip(np.ravel(names), sizes.ravel(), strict=True) if n}
    pinned = []
    if not carry_loads:
        pinned = np.flatnonzero(wires.loaded).tolist()
    loaded: list[str] = []
    warping: list[str] = []
    while True:  # fixing one width may warp a joint that moves with another
        widths = [
            [{n: 1.0} if n in start else {CONSTANT: w} for n, w in zip(*bend, strict=True)]
            for bend in zip(names, sizes.tolist(), strict=True)
        ]
        placement = NodePlacement(wires, body, ranks, widths, start)
        shapes = placement.shapes()
        fixed = _widths_moving(pinned, placement, start)
        loaded += fixed
        if not fixed:
            fixed = _widths_moving(_warped(wires, shapes), placement, start)
            warping += fixed
        if not fixed:
            break
        start = {name: width for name, width in start.items() if name not in fixed}
    variables = {n: _bounds(w, room.get(n, np.inf), wires.metres) for n, w in start.items()}
    return FreeWidths(placement, shapes[0], variables, loaded, warping)


def _widths_moving(nodes: list[int], placement: NodePlacement, names: Iterable[str]) -> list[str]:
    """Those of the widths that move any of these nodes."""
    moving = set().union(*map(placement.variables_of, nodes))
    return [name for name in names if name in moving]


def _names(body: Body, panels: Panels) -> list[list[str]]:
    """Each bend's variables along x and y, named as in the `tower` form; "" if it has none."""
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
