"""Elevations and plans with group marks and dimensions, for the report and the DXF.

A view is flat, in the file's unit of length. Its sizes of text are in *ems*: `em` is the height of
a figure, in that unit. A group's mark is its number in the problem, from 1.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from towerray.model import Flags, Floats, Indices
from towerray.outputs.drawing.projection import upright
from towerray.outputs.quantities import node_points
from towerray.verdict.check import Check

IN_FACE = 0.3  # the sine up to which a member lies in the plane of a view
MEMBER_EMS = 7.0  # the length to which the median member is drawn, if the sheet allows
WIDEST, TALLEST = 46.0, 78.0  # ems, of the steel in one view
PLAN_EMS = (13.0, 24.0)
MOST_PARTS, MOST_PLANS = 6, 18
MARK_EMS, LEVEL_EMS = 2.3, 1.5  # the room that a mark and a level's figures need
DECIMALS = {"m": 3, "ft": 2, "in": 1, "cm": 1, "mm": 0}
AWAY = (-1, 1, -1)  # the way along x, y and z in which a view looks
PLACES = (0.5, 0.33, 0.67, 0.2, 0.8)  # along a member, at which its mark may stand


class ViewLevel(NamedTuple):
    """A height that an elevation dimensions."""

    height: float
    left: float  # the outermost nodes at that height
    right: float


@dataclass(frozen=True, eq=False)
class SteelView:
    """The members that one elevation or plan shows, and where their marks stand."""

    title: str
    em: float
    lines: Floats  # (lines, 2 ends, 2)
    groups: Indices  # of each line
    heavy: Flags  # legs and chords
    far: Flags  # of the far face, where that differs from the near one
    marks: list[tuple[int, Floats]]  # a number and its place
    levels: list[ViewLevel]  # from the lowest; none in a plan

    @property
    def corners(self) -> tuple[Floats, Floats]:
        """The lower left and upper right corners of the steel."""
        return self.lines.min(axis=(0, 1)), self.lines.max(axis=(0, 1))


def group_marks(check: Check) -> dict[str, int]:
    """Return each group's mark, which is the same in every tower of the design."""
    return {name: mark for mark, name in enumerate(check.verdict.problem.structure.group_names, 1)}


def upright_points(check: Check) -> Floats:
    """Return the nodes in the file's unit of length, with z up."""
    return upright(node_points(check), check.basic_tower.problem.structure.dimensions)


def length_text(length: float, unit: str) -> str:
    """Return a length to about a millimetre, with a true minus sign."""
    return f"{length:z.{DECIMALS[unit]}f}".replace("-", "−")


class Views:
    """Chooses the elevations and plans that together show and mark every group."""

    def __init__(self, check: Check) -> None:
        structure, marks = check.basic_tower.problem.structure, group_marks(check)
        self._structure, self._unit = structure, check.units.length
        self._points = upright_points(check)
        self._ends = self._points[structure.ends]
        self._marks = np.array([marks[name] for name in structure.group_names])
        is_leg = np.array([role == "leg" for role in structure.group_roles])
        self._heavy = is_leg[structure.member_group]
        spans = self._ends[:, 1] - self._ends[:, 0]
        self._lengths = np.linalg.norm(spans, axis=1)
        self._noise = 1e-5 * float(np.ptp(self._points, axis=0).max())
        self._is_level = abs(spans[:, 2]) <= self._noise
        # For each axis of sight: how far a member leans out of that view.
        self._lean = abs(spans) / self._lengths[:, None]
        self._lean[~self._is_level, 2] = 1
        best = np.ones((len(self._marks), 3))
        np.minimum.at(best, structure.member_group, self._lean)
        limit = np.maximum(best.min(axis=1) + 1e-6, IN_FACE)
        # A group is marked on those of its members that lie flattest in a view.
        self._is_seen = (
            self._lean <= np.minimum(limit[:, None], best + 0.05)[structure.member_group]
        )
        self._plan_levels = self._levels_with_plans()
        for members in self._plan_levels:  # an elevation would hide them behind each other
            self._is_seen[members, :2] = False

    def elevations(self, split: bool) -> list[SteelView]:
        """Return the elevations, to one scale. `split` cuts them into parts that fit a page."""
        size, heights = np.ptp(self._points, axis=0), self._ends[:, :, 2].mean(axis=1)
        usual = float(np.median(self._lengths)) / MEMBER_EMS
        em = max(usual, size[:2].max() / WIDEST, size[2] / TALLEST / MOST_PARTS)
        em = min(em, size.max() / WIDEST)
        parts = 1
        if split:
            parts = max(int(np.ceil(size[2] / em / TALLEST - 1e-9)), 1)
        levels = self._levels(em)
        even = self._points[:, 2].min() + size[2] * np.arange(1, parts) / parts
        cuts = np.unique(levels[abs(levels - even[:, None]).argmin(axis=1)])
        part_of = np.searchsorted(cuts + self._noise, heights)
        present, views = np.unique(part_of)[::-1], []
        for place, part in enumerate(present, 1):
            for across in (0, 1)[: self._structure.dimensions - 1]:
                title = f"Elevation {'xy'[across]}–{'yz'[self._structure.dimensions - 2]}"
                if len(present) > 1:
                    title += f", part {place} of {len(present)} from the top"
                views.append(self._view(title, em, np.flatnonzero(part_of == part), across, levels))
        return views

    def plans(self) -> list[SteelView]:
        """Return a plan of each level with plan bracing or an arm, and then of the supports."""
        if self._structure.dimensions == 2:
            return []
        views = []
        for members in self._plan_levels:
            at = length_text(self._ends[members[0], 0, 2], self._unit)
            em = self._plan_em(self._ends[members].reshape(-1, 3))
            views.append(self._view(f"Plan at z = {at}", em, members, None))
        return views + self._footprint()

    def _levels_with_plans(self) -> list[Indices]:
        """The level members at each height where a group runs askew for the first time."""
        heights, levels = self._steps(self._ends[:, 0, 2]), []
        marked: set[int] = set()
        for height in np.unique(heights[self._is_level])[::-1]:
            members = np.flatnonzero(self._is_level & (heights == height))
            skew = members[self._lean[members, :2].min(axis=1) > 0.05]
            groups = set(self._structure.member_group[skew].tolist())
            if not groups <= marked:
                marked |= groups
                levels.append(members)
        return levels[:MOST_PLANS]

    def _footprint(self) -> list[SteelView]:
        feet = self._points[self._structure.fixed.any(axis=1)]
        if np.ptp(feet[:, :2], axis=0).max() <= self._noise:
            return []
        em = self._plan_em(feet)
        offsets = feet[:, :2] - feet[:, :2].mean(axis=0)
        ring = feet[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0])), :2]
        lines, none = np.stack([ring, np.roll(ring, 1, axis=0)], axis=1), np.zeros(len(ring), bool)
        return [SteelView("Plan of the supports", em, lines, none - 1, none, none, [], [])]

    def _plan_em(self, points: Floats) -> float:
        short, long = np.sort(np.ptp(points[:, :2], axis=0))
        return float(max(short / PLAN_EMS[1], long / WIDEST, min(short, long) / PLAN_EMS[0]))

    def _steps(self, lengths: Floats) -> Indices:
        """Lengths as whole numbers, so that equal ones compare equal."""
        return np.rint(lengths / self._noise).astype(np.int64)

    def _levels(self, em: float) -> Floats:
        """The heights to dimension: the ends, then where legs end, then where most members meet."""
        heights = self._ends[:, :, 2]
        steps, first, at = np.unique(self._steps(heights), return_index=True, return_inverse=True)
        weights = np.bincount(at.ravel(), np.repeat(1 + 100 * self._heavy + 10 * self._is_level, 2))
        weights[[0, -1]] = np.inf
        ranked = np.argsort(-weights, kind="stable")
        kept: list[float] = []
        for height in heights.ravel()[first[ranked[weights[ranked] >= 100 * self._heavy.any()]]]:
            if all(abs(height - other) >= LEVEL_EMS * em for other in kept):
                kept.append(height)
        return np.sort(kept)

    def _view(
        self,
        title: str,
        em: float,
        members: Indices,
        across: int | None,
        heights: Iterable[float] = (),
    ) -> SteelView:
        axes, sight = [0, 1], 2
        if across is not None:
            axes, sight = [across, 2], 1 - across
        # Of lines that coincide, the nearest is drawn.
        depth = self._ends[members, :, sight].mean(axis=1) * AWAY[sight]
        order = np.lexsort((~self._is_seen[members, sight], self._steps(depth)))
        members, depth = members[order], depth[order]
        far = depth > (depth.min() + depth.max()) / 2 + self._noise
        flat = self._ends[members][:, :, axes]
        steps = self._steps(flat)
        shapes = np.hstack([steps.sum(axis=1), abs(steps[:, 0] - steps[:, 1])])
        slopes = np.sign(np.prod(steps[:, 0] - steps[:, 1], axis=1))
        drawn = np.sort(np.unique(np.c_[shapes, slopes], axis=0, return_index=True)[1])
        seen, groups = self._is_seen[members, sight], self._structure.member_group[members]
        seen = seen & ~(far & np.isin(groups, groups[seen & ~far]))
        nodes, levels = flat.reshape(-1, 2), []
        for height in heights:
            there = nodes[abs(nodes[:, 1] - height) <= self._noise, 0]
            if there.size:
                levels.append(ViewLevel(float(height), float(there.min()), float(there.max())))
        in_front = self._marks[groups[self._is_seen[members, 1] & (across == 1)]]
        marks = _placed(flat[seen], self._marks[groups[seen]], MARK_EMS * em, in_front)
        return SteelView(
            title,
            em,
            flat[drawn],
            groups[drawn],
            self._heavy[members[drawn]],
            far[drawn],
            marks,
            levels,
        )


def _placed(
    lines: Floats, numbers: Indices, room: float, spare: Indices
) -> list[tuple[int, Floats]]:
    """One mark for each number, on the first of its lines that has room, or else the most room.

    One of the `spare` numbers, which another view shows, is left out where it has no room.
    """
    marks: list[tuple[int, Floats]] = []
    taken = np.full((1, 2), np.inf)
    shares = np.array(PLACES)[:, None, None]
    for number in np.concatenate(
        [np.setdiff1d(numbers, spare), np.intersect1d(numbers, spare)]
    ).tolist():
        own = lines[numbers == number][:12]
        places = (own[:, 0] + shares * (own[:, 1] - own[:, 0])).reshape(-1, 2)
        gaps = np.linalg.norm(places[:, None] - taken, axis=2).min(axis=1)
        if gaps.max() < 0.8 * room and number in spare:
            continue
        # Diagonals cross at their middles, where a mark would not say which it means.
        middles = lines[numbers != number].mean(axis=1)
        clear = np.linalg.norm(places[:, None] - middles, axis=2).min(axis=1, initial=np.inf)
        place = places[(np.minimum(gaps, room) + 0.2 * np.minimum(clear, room / 2)).argmax()]
        marks.append((number, place))
        taken = np.vstack([taken, place])
    return marks
