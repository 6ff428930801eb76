"""Finds the supports of a drawing: at the points that mark them, or else at the feet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from towerray.errors import InputError
from towerray.files.faults import listed, shown
from towerray.model import Flags, Floats, Indices

STEEP = np.sin(np.radians(55))  # a leg rises by at least this share of its length
LEAST_CORNER = 0.1  # rad, by which the outline of the base turns at a foot
MOST_RAISED = 200
_SUPPORT_WORDS = re.compile(
    r"support|apoyo|apoio|appui|lager|foundation|fundament|ciment|footing|restraint"
    r"|(?<![a-z])(feet|foot|fixed|pinned)(?![a-z])|支座|支承|基础|基礎|塔脚|塔腳",
    re.IGNORECASE,
)
_LOAD_WORDS = re.compile(r"load|force|carga|fuerza|last|荷载|荷載", re.IGNORECASE)


@dataclass
class FoundSupports:
    """The nodes to pin, the note that says why, and what the user has to confirm."""

    nodes: Indices
    note: str
    points_used: int = 0
    doubts: list[str] = field(default_factory=list)


def find_supports(
    points: Floats, ends: Indices, marks: Mapping[str, Floats], reach: float, chosen: str | None
) -> FoundSupports:
    """Find the supports: under the points of the layer `chosen` or a likely one, or at the feet.

    `points` have their last axis up. `marks` holds each layer's points, in the same axes.
    """
    feet, doubtful, is_carried = _feet(points, ends, reach)
    marked = _marked(points, marks, reach, chosen, is_carried)
    if not marked:
        return _at_feet(points, feet, doubtful, reach)
    nodes = np.unique(np.concatenate(list(marked.values())))
    where = f"the points on {listed(list(marked))}"
    note = f"The nodes at {where} are pinned: {_named(nodes)}. Check `supports`."
    found = FoundSupports(nodes, note, sum(map(len, marked.values())))
    if chosen is None and not all(map(_SUPPORT_WORDS.search, marked)):
        found.doubts.append(f"{where} were taken for supports; check `supports`")
    missed = sum(len(marks[layer]) for layer in marked) - found.points_used
    if missed:
        found.doubts.append(f"{missed} of {where} lie on no node, and hold nothing")
    free = np.setdiff1d(feet, nodes)
    if free.size:
        found.doubts.append(
            f"these nodes look like feet, but no point marks them: {_named(free)}; "
            "if they stand on the ground, add them to `supports`"
        )
    return found


def _at_feet(points: Floats, feet: Indices, doubtful: Indices, reach: float) -> FoundSupports:
    """The supports of a drawing in which no point marks any."""
    found = FoundSupports(feet, f"The lowest nodes are pinned: {_named(feet)}. Check `supports`.")
    raised = feet[points[feet, -1] - points[:, -1].min() > reach]
    if raised.size:
        found.note = f"The feet are pinned: {_named(feet)}. Check `supports`."
        found.doubts.append(
            f"the feet are at different levels: legs end above the lowest at nodes "
            f"{_named(raised)}; if one does not stand on the ground, remove it from `supports`"
        )
    else:
        found.doubts.append(
            f"no point marks a support, so the lowest nodes were pinned: {_named(feet)}; "
            "check `supports`"
        )
    if doubtful.size:
        found.doubts.append(
            f"no member leads down from these low nodes: {_named(doubtful)}; "
            "if they are feet, add them to `supports`"
        )
    return found


def _named(nodes: Indices) -> str:
    return listed((nodes + 1).tolist())


def _feet(points: Floats, ends: Indices, reach: float) -> tuple[Indices, Indices, Flags]:
    """The feet, other nodes that might be feet, and the nodes that are too high up to be any.

    A foot is a lowest node, or the lower end of a leg at a corner of the base.
    """
    nodes, others = np.concatenate([ends, ends[:, ::-1]]).T
    spans = points[others] - points[nodes]
    slopes = spans[:, -1] / np.maximum(np.linalg.norm(spans, axis=1), reach)
    steepest_up, steepest_down = np.full(len(points), -1.0), np.full(len(points), 1.0)
    np.maximum.at(steepest_up, nodes, slopes)
    np.minimum.at(steepest_down, nodes, slopes)
    heights = points[:, -1] - points[:, -1].min()
    is_lowest = heights <= reach
    is_carried = ~is_lowest & ((heights > heights.max() / 2) | (steepest_down < -STEEP))
    may_be_foot = ~is_lowest & ~is_carried
    leg_ends = np.flatnonzero(may_be_foot & (steepest_up > STEEP))
    leg_ends = leg_ends[np.argsort(heights[leg_ends])[:MOST_RAISED]]
    legs = _Legs(nodes, others, spans, slopes, heights > heights.max() / 2)
    leg_ends = np.array([node for node in leg_ends.tolist() if legs.start_at(node)], np.int64)
    plan = np.pad(points[:, :-1], ((0, 0), (0, 3 - points.shape[1])))
    base = np.concatenate([np.flatnonzero(is_lowest), leg_ends])
    is_foot = is_lowest.copy()
    for node in leg_ends:
        is_foot[node] = _is_corner(plan[base[base != node]] - plan[node])
    is_doubtful = may_be_foot & ~is_foot & (steepest_down > 0.01)
    return np.flatnonzero(is_foot), np.flatnonzero(is_doubtful), is_carried


@dataclass(frozen=True)
class _Legs:
    """Tells a leg from a post or a steep tie of an arm. Members are listed from both ends."""

    nodes: Indices
    others: Indices
    spans: Floats
    slopes: Floats
    is_high: Flags  # of each node: whether it is in the upper half

    def start_at(self, node: int) -> bool:
        """Whether a leg rises from this node, or a guy, which has nothing else at its end."""
        is_alone = (self.nodes == node).sum() == 1
        return is_alone or any(map(self._runs_up, self._steep(node, 1)))

    def _runs_up(self, member: int) -> bool:
        """Whether a bar reaches the upper half, without joining a straighter one from below."""
        while True:
            node = self.others[member]
            upward = self._steep(node, 1)
            if not upward.size:
                return bool(self.is_high[node])
            onward = self._straightest(upward, self.spans[member])
            below = self._straightest(self._steep(node, -1), -self.spans[onward])
            if self.others[below] != self.nodes[member]:
                return False
            if self.is_high[node]:
                return True
            member = onward

    def _steep(self, node: int, sign: int) -> Indices:
        return np.flatnonzero((self.nodes == node) & (sign * self.slopes > STEEP))

    def _straightest(self, members: Indices, way: Floats) -> int:
        spans = self.spans[members]
        return int(members[(spans @ way / np.linalg.norm(spans, axis=1)).argmax()])


def _is_corner(offsets: Floats) -> bool:
    """Whether all the other points lie to one side, as seen from this one."""
    bearings = np.sort(np.arctan2(offsets[:, 1], offsets[:, 0]))
    gaps = np.diff(bearings, append=bearings[0] + 2 * np.pi)
    return bool(offsets.any(axis=1).all() and gaps.max() > np.pi + LEAST_CORNER)


def _marked(
    points: Floats, marks: Mapping[str, Floats], reach: float, chosen: str | None, is_carried: Flags
) -> dict[str, Indices]:
    """The nodes under each layer of points that stands for supports."""
    tree, hits = KDTree(points), {}
    for layer, spots in marks.items():
        distances, nearest = tree.query(spots)
        nodes = nearest[distances <= reach]
        if nodes.size:
            hits[layer] = nodes
    if chosen is not None:
        named = {k: nodes for k, nodes in hits.items() if k.casefold() == chosen.casefold()}
        if named:
            return named
        remedy = f"use one of {listed(list(hits))}" if hits else "draw a point at each support"
        raise InputError(f"--supports: no point on layer {shown(chosen)} lies on a node; {remedy}")
    hits = {layer: nodes for layer, nodes in hits.items() if not _LOAD_WORDS.search(layer)}
    named = {layer: nodes for layer, nodes in hits.items() if _SUPPORT_WORDS.search(layer)}
    if named:
        return named
    # Whatever their layer is called, points that mark the whole base and nothing else are supports.
    lowest = points[:, -1].min() + reach
    return {
        layer: nodes
        for layer, nodes in hits.items()
        if len(set(nodes)) >= points.shape[1]
        and points[nodes, -1].min() <= lowest
        and not is_carried[nodes].any()
    }
