"""Places the node at the centre of an X, where its diagonals cross.

They cross at the share b / (b + t) of the height, for the widths b and t at the bottom and the top.
That is not linear in the widths, so each coordinate there is a derived variable.
"""

import re
from collections.abc import Sequence

from towerray.files.expressions import linear_text
from towerray.towers.lattice import Assembly, Lattice, Terms, blend, tidy

Point = list[Terms]


def exact_crossings(own: Assembly, foot: str, head: str) -> list[Point] | None:
    """Return the points of leg 0 that are level with the crossings in the faces at ±y, and at ±x.

    Returns None if the leg's ends depend on derived variables, which no other may refer to.
    """
    lattice = own.lattice
    low, high = lattice.point(foot), lattice.point(head)
    if any(name in lattice.derived for terms in (*low, *high) for name in terms):
        return None
    prefix = "cross_" + re.sub(r"[-+]", "_", own.label.replace(".", "__"))
    starts = lattice.start_point(foot), lattice.start_point(head)
    points = []
    widths = [0]
    if (low[0], high[0]) != (low[1], high[1]):
        widths.append(1)
    for width in widths:
        share = starts[0][width] / (starts[0][width] + starts[1][width])
        span = linear_text(tidy(blend((1, low[width]), (1, high[width]))))
        names: dict[tuple[str | float, ...], str] = {}
        point = []
        for axis, ends in enumerate(zip(low, high, strict=True)):
            between = tuple(map(linear_text, ends))
            name = names.setdefault(between, f"{prefix}_{'xyz'[axis]}{width}")
            at = linear_text(low[width])
            lattice.derived[name] = {"between": list(between), "stations": [0, span], "at": at}
            lattice.starts[name] = (1 - share) * starts[0][axis] + share * starts[1][axis]
            point.append({name: 1.0})
        points.append(point)
    return [points[0], points[-1]]


def start_crossings(lattice: Lattice, foot: str, head: str, share: float) -> list[Point]:
    """The same points at a fixed share of the height, where the diagonals may kink."""
    return [between(lattice.nodes[foot], lattice.nodes[head], share)] * 2


def between(start: Point, end: Point, share: float) -> Point:
    return [blend((1 - share, one), (share, other)) for one, other in zip(start, end, strict=True)]


def mirrored(point: Point, signs: Sequence[int]) -> Point:
    """The point with x and y multiplied by these signs."""
    return [blend((signs[0], point[0])), blend((signs[1], point[1])), point[2]]
