"""The body between the legs: its bends, its widths, and the faces that each node lies in."""

from dataclasses import dataclass, replace

import numpy as np

from towerray.importers.preparing.legs import leg_places
from towerray.importers.preparing.wires import Wires, corners_of, levels_of
from towerray.model import Flags, Floats

IN_FACE = 1.5  # tolerances, since the face itself is known to no better than one
SPREADING = np.tan(np.radians(10))  # the least lean of a fork's outer legs
FORK_WIDTH = 1.5  # a fork is this many times as wide as its waist,
FORK_METRES = 1.5  # and wider by this much


@dataclass(frozen=True, eq=False)
class Body:
    """A tower's body, in its own axes. A half width is the distance from the axis to a face."""

    legs: list[list[int]]  # leg k stands between faces k and k + 1
    normals: Floats  # (faces, 2), the first along x
    corners: Floats  # (legs, 2), in half widths
    heights: Floats  # of the bends, with the lowest foot and the top of the legs
    halves: Floats  # (bends, 2): along x and y
    free: int  # the number of bends, from the ground, that have a width to vary
    has_fork: bool
    is_square: bool  # it has one width at each level

    @property
    def top(self) -> float:
        """The height above which the head stands: that of the waist, or of the end of the legs."""
        if self.has_fork:
            return float(self.heights[self.free - 1])
        return float(self.heights[-1])

    @property
    def width_per_half(self) -> float:
        """The width of a face over its distance from the axis."""
        return 2 * np.sqrt(3) if len(self.legs) == 3 else 2.0

    def halves_at(self, heights: Floats) -> Floats:
        """(heights, 2): the half widths along x and y."""
        return np.transpose([np.interp(heights, self.heights, half) for half in self.halves.T])

    def bent_at(self, heights: Floats) -> "Body":
        """The same body with more bends, which must lie between those that are free."""
        every = np.sort(np.append(self.heights, heights))
        return replace(
            self, heights=every, halves=self.halves_at(every), free=self.free + len(heights)
        )

    def beyond_faces(self, points: Floats) -> Floats:
        """(points, faces): the distance outside each face, in plan."""
        axes = (abs(self.normals[:, 1]) > abs(self.normals[:, 0])).astype(int)
        return np.asarray(points[:, :2] @ self.normals.T - self.halves_at(points[:, 2])[:, axes])

    def holds(self, wires: Wires) -> Flags:
        """The nodes that lie between the legs."""
        heights, slack = wires.points[:, 2], wires.tolerance
        is_level = (heights >= self.heights[0] - slack) & (heights <= self.heights[-1] + slack)
        return np.asarray(is_level & (self.beyond_faces(wires.points) <= IN_FACE * slack).all(1))

    def faces_of(self, wires: Wires) -> Flags:
        """(nodes, faces): whether a node lies in a face. A plane truss is its own one face."""
        inside = self.holds(wires)[:, None]
        if wires.is_plane:
            return inside
        return np.asarray(inside & (self.beyond_faces(wires.points) >= -IN_FACE * wires.tolerance))


def find_body(wires: Wires, legs: list[list[int]], may_be_square: bool) -> Body | None:
    """The body, if two, three or four legs stand evenly round the axis for one panel at least."""
    count = len(legs)
    if not 2 <= count <= 4:
        return None
    angles = 2 * np.pi / count * np.arange(count)
    normals = np.transpose([np.cos(angles), np.sin(angles)]).round(15)
    between = normals + np.roll(normals, -1, axis=0)
    corners = {2: normals, 3: 2 * between, 4: between}[count]
    order = [int((wires.points[[leg[0] for leg in legs], :2] @ way).argmax()) for way in corners]
    if len(set(order)) < count:
        return None
    legs = [legs[i] for i in order]
    heights, halves = _profile(wires, legs, corners)
    if len(heights) < 2:
        return None
    bends = corners_of(np.column_stack([halves, heights]), wires.tolerance)
    heights, halves = heights[bends], np.where(halves[bends] < wires.tolerance, 0, halves[bends])
    waist = _waist(heights, halves, wires.metres)
    free = int(np.cumprod(halves.all(axis=1)).sum())  # up to the first bend without a width
    if waist is not None:
        free = waist + 1
    if not free or not halves[:free].all():
        return None
    is_even = np.ptp(halves[:free], axis=1).max() <= wires.tolerance / 2
    is_square = count < 4 or bool(may_be_square and is_even)
    if is_square:
        halves[:free] = halves[:free].mean(axis=1, keepdims=True)
    return Body(legs, normals, corners, heights, halves, free, waist is not None, is_square)


def _profile(wires: Wires, legs: list[list[int]], corners: Floats) -> tuple[Floats, Floats]:
    """The height and half widths of each level, up to the first at which the legs disagree."""
    points = wires.points.copy()
    nodes = np.concatenate(legs)
    heights = levels_of(points[nodes, 2], wires.tolerance)
    points[nodes, 2] = heights[
        np.searchsorted(heights[:-1] + np.diff(heights) / 2, points[nodes, 2])
    ]
    heights = heights[heights <= min(points[leg[-1], 2] for leg in legs)]
    places, ways = leg_places(points, legs, heights), corners[:, None]
    if len(legs) == 4:
        halves = np.nanmean(places * ways, axis=0)
    else:
        halves = np.nanmean((places * ways).sum(axis=2) / (ways**2).sum(axis=2), axis=0)
        halves = np.column_stack([halves, halves])
    off = np.nanmax(np.linalg.norm(places - ways * halves, axis=2), axis=0)
    agreed = int(np.cumprod((off <= wires.tolerance) & (halves > -wires.tolerance).all(1)).sum())
    return heights[:agreed], halves[:agreed]


def _waist(heights: Floats, halves: Floats, metres: float) -> int | None:
    """The first bend from which the legs spread into a fork, or into two peaks."""
    leans = np.diff(halves, axis=0) / np.diff(heights)[:, None]
    for bend, axis in np.argwhere(leans > SPREADING).tolist():
        top = bend + int(np.cumprod(leans[bend:, axis] > SPREADING).sum())
        below, above = 2 * halves[[bend, top], axis]
        if above > max(FORK_WIDTH * below, below + FORK_METRES / metres) or not halves[top].all():
            return int(bend)
    return None
