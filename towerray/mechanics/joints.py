"""Finds the planar and collinear joints of a problem, and the master nodes that hold them.

No member resists such a joint's movement out of its plane or line. In those directions alone, a
spring therefore joins it to a weighted mean of nearby nodes: its *master nodes*. The spring is
statically determinate. It adds no stiffness to the rest, and passes its load to the master nodes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from towerray.mechanics.continuity import MOST_KINK, rays, through_pairs
from towerray.model import Floats, Indices, Problem
from towerray.model.structure import HeldJoints

# In radians, summed in squares over a joint's members: 1 mm of rounding on 0.5 m is still flat.
FLAT = 0.005
NEARLY_FLAT = 0.02
KINKED = 0.1  # a bar that turns by about 8°, or 1 cm of rounding on 0.2 m
LEAST_LOAD_SLOPE = 1e-4  # a load may leave the plane by this angle, besides the joint's own
THIN = 0.02  # master nodes whose spread is less than this share of their widest count as flat too
LEAST_SPREAD = 1e-12
MOST_MASTERS = 12
CROSSWISE = 0.25  # the greatest cosine between the planes of two joints that hold each other
SAMPLES = 8
MORE_SAMPLES = 64  # for a bar that is straight in few designs


@dataclass(frozen=True, eq=False)
class KinkedJoints(HeldJoints):
    """Held joints of which some are only nearly flat, so that the bars through them must bend."""

    kinked: Indices  # those nodes


def flatness(problem: Problem) -> float:
    """Return the lean up to which this problem's joints count as flat."""
    return _flat_lean(problem.structure.held)


def most_lean(held: HeldJoints) -> float:
    """Return the lean of a held joint beyond which a design is rejected."""
    return 2 * _flat_lean(held)


def _flat_lean(held: HeldJoints | None) -> float:
    if isinstance(held, KinkedJoints):
        return KINKED
    return FLAT


def freedom(problem: Problem, points: Floats) -> tuple[Floats, Floats]:
    """Find the directions in which each node is least and most restrained.

    Returns the leans, (nodes, 3) in rising order, and their directions, (nodes, 3, 3) as columns.
    The lean of a direction n is √Σ (d·n)² over the unit vectors d of the node's members and
    supports; at zero nothing resists a move along n. Both come from the eigenproblem of Σ d·dᵀ.
    """
    structure = problem.structure
    spans = points[structure.ends[:, 1]] - points[structure.ends[:, 0]]
    directions = spans / np.maximum(np.linalg.norm(spans, axis=1, keepdims=True), 1e-300)
    sums = np.zeros((len(points), 3, 3))
    np.add.at(sums, structure.ends, (directions[:, :, None] * directions[:, None, :])[:, None])
    free = ~structure.fixed
    sums = sums * free[:, :, None] * free[:, None, :] + structure.fixed[:, :, None] * np.eye(3)
    squares, axes = np.linalg.eigh(sums)
    return np.sqrt(np.maximum(squares, 0)), axes


def master_shares(points: Floats, nodes: Indices, masters: Indices, ranks: Indices) -> Floats:
    """Return the weight of each master node in its joint's mean, of shape (joints, most).

    A joint's shares sum to one, and put the mean at the joint, or as near as the master nodes' span
    allows. Of all such shares, they are the nearest to the inverse distances. For a joint on one
    straight member, or on two that cross, that is the lever rule.
    """
    weights, centre, deviations, spreads, axes = _cloud(points, nodes, masters)
    inverse = 1 / np.maximum(spreads, LEAST_SPREAD * spreads[:, 2:] + 1e-300)
    inverse[np.arange(3) < 3 - ranks[:, None]] = 0
    shift = np.einsum("jak,jk,jbk,jb->ja", axes, inverse, axes, centre)
    return weights * (1 - np.einsum("jca,ja->jc", deviations, shift))


def _cloud(points: Floats, nodes: Indices, masters: Indices) -> tuple[Floats, ...]:
    """Describe how each joint's master nodes lie around it, weighted by inverse distance.

    Returns the weights, the weighted centre relative to the joint, each node's offset from that
    centre, and the eigenvalues and eigenvectors of the offsets' covariance.
    """
    offsets = points[masters] - points[nodes, None]
    weights = (masters >= 0) / np.maximum(np.linalg.norm(offsets, axis=2), 1e-100)
    weights /= weights.sum(axis=1, keepdims=True)
    centre = np.einsum("jc,jca->ja", weights, offsets)
    deviations = offsets - centre[:, None]
    scatter = np.einsum("jc,jca,jcb->jab", weights, deviations, deviations)
    return weights, centre, deviations, *np.linalg.eigh(scatter)


def sample_shapes(problem: Problem, samples: int = SAMPLES) -> list[Floats]:
    """Return the coordinates of a few random designs, the same ones at every call.

    A joint that is flat in all of these is flat in almost every design.
    """
    structure = problem.structure
    lower, upper = structure.variables.lower, structure.variables.upper
    if not (lower < upper).any():
        samples = 1
    shares = np.random.default_rng(0).random((samples, len(lower)))
    return [structure.coordinates(lower + share * (upper - lower)) for share in shares]


def find_held_joints(problem: Problem) -> HeldJoints | None:
    """Find the joints that are flat in every design, and choose their master nodes.

    Returns None if there is none to hold. A joint without master nodes, or at the loose end of a
    member, is left out and remains a mechanism.
    """
    structure = problem.structure
    shapes, leans = sample_shapes(problem), np.zeros(structure.fixed.shape)
    is_supported = structure.is_supported
    is_loose = (np.bincount(structure.ends.ravel(), minlength=len(leans)) < 2) & ~is_supported
    for points in shapes:
        leans = np.maximum(leans, freedom(problem, points)[0])
        if (leans[:, 0] > FLAT).all():
            return None
    freedoms = (leans <= FLAT).sum(axis=1)
    chooser = _MasterChooser(problem, shapes[:3], freedoms > 0)
    normals = np.array([freedom(problem, points)[1][..., 0] for points in shapes])
    chosen = chooser.choose() | chooser.choose_crosswise(freedoms == 1, normals)
    nodes = np.array([n for n, near in chosen.items() if near and not is_loose[n]], np.int64)
    if not nodes.size:
        return None
    masters = padded([chosen[node] for node in nodes])
    lengths = np.linalg.norm(np.diff(shapes[0][structure.ends], axis=1), axis=2)
    return HeldJoints(
        nodes,
        freedoms[nodes],
        LEAST_LOAD_SLOPE + 4 * leans[nodes, freedoms[nodes] - 1],
        masters,
        *chooser.span(nodes, masters),
        float(problem.sizing.material.modulus * problem.sizing.catalog.area.max() / lengths.mean()),
        _bars_through(problem, shapes, nodes),
    )


def _bars_through(problem: Problem, shapes: list[Floats], joints: Indices) -> Indices:
    """Find the bars that run through held joints.

    Where none does in every design, more designs are tried, since a kinked strut may be straight
    in a few. Members of one role then pair up first, lest a stay be taken for the strut's half.
    """
    structure = problem.structure
    ends, everything = structure.ends, np.ones(len(structure.ends), bool)
    waiting = np.isin(np.arange(len(structure.origin)), joints)
    pairs = through_pairs(ends, shapes, waiting, everything)
    one, other = (rays(ends, np.array(shapes), pairs[:, i], pairs[:, 0]) for i in (1, 2))
    waiting[pairs[-(one * other).sum(axis=2).max(axis=0) >= np.cos(MOST_KINK), 0]] = False
    if len(shapes) == 1 or not waiting.any():
        return pairs
    lower, upper = structure.variables.lower, structure.variables.upper
    plain = lower, upper, (lower + upper) / 2, np.clip(0, lower, upper)
    shapes = [*sample_shapes(problem, MORE_SAMPLES), *map(structure.coordinates, plain)]
    roles = np.array(structure.group_roles, str)[structure.member_group]
    found = [pairs[~waiting[pairs[:, 0]]]]
    found += [through_pairs(ends, shapes, waiting, roles == role) for role in np.unique(roles)]
    waiting[np.vstack(found)[:, 0]] = False
    return np.vstack([*found, through_pairs(ends, shapes, waiting, everything)])


def neighbours_of(problem: Problem) -> sparse.csr_array:
    """Return the (nodes, nodes) matrix that is nonzero where a member joins two nodes."""
    structure = problem.structure
    pairs = np.vstack([structure.ends, structure.ends[:, ::-1]])
    count = len(structure.node_names)
    return sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))


def padded(lists: Sequence[Sequence[int]]) -> Indices:
    """Return lists of nodes as the rows of an array, filled up with -1."""
    width = max(map(len, lists))
    return np.array([[*nodes, *[-1] * (width - len(nodes))] for nodes in lists], np.int64)


class _MasterChooser:
    """Chooses master nodes: a joint's neighbours that are not flat, and further ones if needed.

    Nodes are added until they *surround* the joint: it lies on the line, plane or space they span.
    """

    def __init__(self, problem: Problem, shapes: list[Floats], is_flat: Any) -> None:
        self.shapes, self.is_flat = shapes, is_flat
        self.neighbours: list[list[int]] = list(neighbours_of(problem).tolil().rows)

    def choose(self) -> dict[int, list[int]]:
        """Return the master nodes of each flat joint, going further out until they surround it."""
        joints = np.flatnonzero(self.is_flat).tolist()
        chosen = {joint: self.nearest(joint, self.stiff_beside([joint])) for joint in joints}
        wanting, changed = set(joints) - self.surrounded(chosen), set(joints)
        while changed:
            offers = {}
            for joint in wanting.intersection(n for c in changed for n in self.neighbours[c]):
                beyond = [c for n in self.neighbours[joint] for c in chosen.get(n, ())]
                offer = self.nearest(joint, chosen[joint] + beyond)
                if len(offer) > len(chosen[joint]):
                    offers[joint] = offer
            chosen |= offers
            wanting -= self.surrounded(offers)
            changed = set(offers)
        # A joint that could hinge about its master nodes needs their neighbours to take the moment.
        offers = {j: self.nearest(j, chosen[j] + self.stiff_beside(chosen[j])) for j in wanting}
        return chosen | {joint: offers[joint] for joint in self.surrounded(offers)}

    def choose_crosswise(self, is_planar: Any, normals: Floats) -> dict[int, list[int]]:
        """Hold a planar joint by its neighbours, if those that are flat lie across its plane.

        So it is along a leg with staggered bracing, which has no stiff node for many panels.
        """
        offers = {}
        for joint in np.flatnonzero(is_planar).tolist():
            cosines = abs(
                np.einsum("sa,sna->sn", normals[:, joint], normals[:, self.neighbours[joint]])
            )
            pairs = zip(self.neighbours[joint], cosines.max(axis=0), strict=True)
            across = [n for n, cosine in pairs if is_planar[n] and cosine < CROSSWISE]
            if across:
                offers[joint] = self.nearest(joint, across + self.stiff_beside([joint]))
        return {joint: offers[joint] for joint in self.surrounded(offers)}

    def stiff_beside(self, nodes: list[int]) -> list[int]:
        """Return the neighbours of some nodes that are not flat themselves."""
        return [n for node in nodes for n in self.neighbours[node] if not self.is_flat[n]]

    def nearest(self, joint: int, candidates: list[int]) -> list[int]:
        """Return the distinct candidates, but no more than the nearest `MOST_MASTERS`."""
        nodes, points = sorted(set(candidates)), self.shapes[0]
        if len(nodes) > MOST_MASTERS:
            order = np.linalg.norm(points[nodes] - points[joint], axis=1).argsort(kind="stable")
            nodes = [nodes[place] for place in order[:MOST_MASTERS]]
        return nodes

    def surrounded(self, offers: dict[int, list[int]]) -> set[int]:
        """Return the joints that the nodes on offer to them surround."""
        joints = np.array([joint for joint, nodes in offers.items() if nodes], np.int64)
        if not joints.size:
            return set()
        _, is_surrounded = self.span(joints, padded([offers[joint] for joint in joints]))
        return set(joints[is_surrounded].tolist())

    def span(self, joints: Indices, masters: Indices) -> tuple[Indices, Any]:
        """Return the dimension that each joint's master nodes span, and if they surround it."""
        ranks, is_surrounded = np.full(len(joints), 3), np.ones(len(joints), bool)
        for points in self.shapes:
            spreads = _cloud(points, joints, masters)[3]
            ranks = np.minimum(ranks, (spreads > THIN**2 * spreads[:, 2:]).sum(axis=1))
        for points in self.shapes:
            offsets = points[masters] - points[joints, None]
            miss = np.einsum("jc,jca->ja", master_shares(points, joints, masters, ranks), offsets)
            nearest = np.linalg.norm(offsets, axis=2).min(
                axis=1, where=masters >= 0, initial=np.inf
            )
            is_surrounded &= np.linalg.norm(miss, axis=1) <= FLAT * nearest
        return ranks, is_surrounded
