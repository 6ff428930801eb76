"""The springs of the held joints in one design, and the messages that describe those joints."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from towerray.errors import MechanismError
from towerray.mechanics.hinges import bending_advice
from towerray.mechanics.joints import KinkedJoints, freedom, master_shares, most_lean
from towerray.model import AXES, Floats, Indices, Problem
from towerray.model.structure import HeldJoints

NEGLIGIBLE_LOAD = 1e-9  # as a share of the largest: what rounding leaves of a zero
NAMED_NODES = 5
MOST_REFUSALS = 20


@dataclass(frozen=True, eq=False)
class HoldSprings:
    """One spring for each free direction n of each held joint.

    Its elongation is n·Σ factor·u over its nodes, and its stiffness is in N/m.
    """

    directions: Floats  # n
    nodes: Indices  # (springs, most): the joint, and then its master nodes, padded with the joint
    factors: Floats  # 1, and then minus the master nodes' shares, padded with zeros
    stiffness: float

    def matrix(self, node_count: int) -> sparse.csc_array:
        """Return the (springs, 3 * nodes) matrix that turns displacements into elongations."""
        entries = self.factors[:, :, None] * self.directions[:, None, :]
        rows = np.repeat(np.arange(len(entries)), entries[0].size)
        columns = (3 * self.nodes[:, :, None] + np.arange(3)).ravel()
        shape = (len(entries), 3 * node_count)
        return sparse.csc_array((entries.ravel(), (rows, columns)), shape=shape)


def hold_springs(problem: Problem, held: HeldJoints, points: Floats) -> HoldSprings:
    """Build the springs for the coordinates `points`, of shape (nodes, 3).

    Raises MechanismError if a load acts where a joint is free, or a joint is no longer flat.
    """
    leans, axes = (figures[held.nodes] for figures in freedom(problem, points))
    is_free = np.arange(3) < held.freedoms[:, None]
    is_bent = (is_free & (leans > most_lean(held))).any(axis=1)
    if is_bent.any():
        bent = held.nodes[is_bent]
        cause = "flat in nearly every design, and so held, but not in this one"
        if isinstance(held, KinkedJoints):
            cause = "held by the bending of a bar, which turns too sharply there in this design"
        remedy = "write the coordinates so that they stay in one plane, or add a member"
        message = f"{named_nodes(problem, bent)}: {cause}; {remedy}"
        raise mechanism(problem, message, bent, axes[is_bent, :, 0])
    _refuse_loads(problem, held, points, axes * is_free[:, None, :])
    return placed_springs(held, points, axes)


def placed_springs(held: HeldJoints, points: Floats, axes: Floats) -> HoldSprings:
    """Build the springs and refuse nothing. `axes` are the joints' directions from `freedom`."""
    joint, column = np.nonzero(np.arange(3) < held.freedoms[:, None])
    shares = master_shares(points, held.nodes, held.masters, held.ranks)
    return HoldSprings(
        axes[joint, :, column],
        held.spring_nodes[joint],
        np.column_stack([np.ones(len(shares)), -shares])[joint],
        held.stiffness,
    )


def load_directions(problem: Problem, held: HeldJoints) -> tuple[Indices, Indices, Floats]:
    """Return the load case, the joint and the unit vector of each given load on a held joint."""
    loads = problem.loading.loads[:, held.nodes] * ~problem.structure.fixed[held.nodes]
    sizes = np.linalg.norm(loads, axis=2)
    load_cases, joints = np.nonzero(sizes > NEGLIGIBLE_LOAD * abs(problem.loading.loads).max())
    return load_cases, joints, loads[load_cases, joints] / sizes[load_cases, joints, None]


def _refuse_loads(problem: Problem, held: HeldJoints, points: Floats, free_axes: Floats) -> None:
    """Raise MechanismError if a load points further into a free direction than its joint allows."""
    load_cases, joints, loads = load_directions(problem, held)
    across = np.einsum("lak,lbk,lb->la", free_axes[joints], free_axes[joints], loads)
    rows = np.flatnonzero(np.linalg.norm(across, axis=1) > held.load_slopes[joints])
    rows = rows[np.unique(joints[rows], return_index=True)[1]]
    lines = []
    for row in rows[:MOST_REFUSALS]:
        case = problem.loading.load_case_names[load_cases[row]]
        node = problem.structure.node_names[held.nodes[joints[row]]]
        lines.append(
            f"the structure is a mechanism under load case {case!r}: node {node!r} can move "
            f"{way(problem, across[row])} without straining any member, as it is a "
            f"{kind_of(problem, held, joints[row])} joint, and its load acts that way; "
            "add a member or a support in that direction, or move the load"
        )
    if len(rows) > len(lines):
        lines.append(f"and so for {len(rows) - len(lines)} more nodes")
    if lines:
        ways = across[rows] / np.linalg.norm(across[rows], axis=1, keepdims=True)
        nodes, motion = held.nodes[joints[rows]], np.zeros_like(points)
        motion[nodes[0]] = ways[0]
        lines[0] += bending_advice(problem, points, motion)
        raise mechanism(problem, "\n".join(lines), nodes, ways)


def mechanism(problem: Problem, message: str, nodes: Indices, moves: Floats) -> MechanismError:
    """Return the error for these nodes, the leader first, each with its row of `moves`."""
    names = [problem.structure.node_names[node] for node in nodes]
    return MechanismError(message, names, moves / np.linalg.norm(moves[0]))


def described_joints(problem: Problem, points: Floats) -> list[dict[str, Any]]:
    """List each held joint with its kind, its held directions and its master nodes."""
    structure = problem.structure
    held = structure.held
    if not held:
        return []
    axes = freedom(problem, points)[1][held.nodes, : structure.dimensions].transpose(0, 2, 1)
    return [
        {
            "node": structure.node_names[node],
            "kind": kind_of(problem, held, joint),
            "directions": [
                upright(a.round(12)).tolist() for a in axes[joint, : held.freedoms[joint]]
            ],
            "carried_by": [structure.node_names[c] for c in held.masters[joint] if c >= 0],
        }
        for joint, node in enumerate(held.nodes)
    ]


def kind_of(problem: Problem, held: HeldJoints, joint: int) -> str:
    """Return whether a held joint is `collinear` or `planar`."""
    structure = problem.structure
    is_supported = structure.fixed[held.nodes[joint], : structure.dimensions].any()
    is_on_a_line = held.freedoms[joint] == structure.dimensions - 1
    if is_on_a_line and not (is_supported and structure.dimensions == 3):
        return "collinear"
    return "planar"


def upright(direction: Floats) -> Floats:
    """Return the unit vector along this line whose largest component is positive."""
    unit = direction / np.linalg.norm(direction)
    return np.asarray(unit * np.sign(unit[abs(unit).argmax()]) + 0.0)


def way(problem: Problem, direction: Floats) -> str:
    """Describe a direction for a message: `in y`, or if skew its main axis and its components."""
    unit = upright(direction[: problem.structure.dimensions])
    words = f"in {AXES[int(unit.argmax())]}"
    if unit.max() < 0.9999:
        return f"mostly {words}, along {tuple((unit.round(3) + 0.0).tolist())},"
    return words


def named_nodes(problem: Problem, nodes: Iterable[int]) -> str:
    """Name some nodes for a message: `node 'a'`, or `nodes 'a', 'b'`."""
    nodes = list(nodes)
    if len(nodes) > 1:
        return f"nodes {node_list(problem, nodes)}"
    return f"node {node_list(problem, nodes)}"


def node_list(problem: Problem, nodes: Iterable[int]) -> str:
    """Return the names of the first few nodes, and the number of the others."""
    names = [repr(problem.structure.node_names[node]) for node in nodes]
    text = ", ".join(names[:NAMED_NODES])
    if len(names) > NAMED_NODES:
        text += f" and {len(names) - NAMED_NODES} more"
    return text
