"""The ties of the held joints in the fast analysis: `joints.py` explains them.

With P the projector on a joint's free directions and a the factors of its nodes, a tie adds
k·aᵢ·aⱼ·P to block (i, j). Rates of P and a are central differences; the rest is exact.
"""

import math
from typing import Any, NamedTuple

from towerray.jit.kernels import kernel
from towerray.jit.vectors import LANES, load, store
from towerray.mechanics.fast.factor_kernels import node_vectors
from towerray.mechanics.fast.layout import Unsigned
from towerray.model import Floats

LEAST_SPREAD = 1e-12
STEP = 1e-5  # as a share of the joint's shortest member
MOST_SWEEPS = 12


class Joints(NamedTuple):
    neighbour_start: Unsigned
    neighbours: Unsigned
    freedoms: Unsigned
    ranks: Unsigned
    blocks: Unsigned  # (joints, most, most): the block of each pair of a tie's nodes
    scratch: Floats  # (3, 3, 3)


class Holds(NamedTuple):
    """The ties in the last design. A tie is stored as a row: P, and then the factors."""

    nodes: Unsigned  # (joints, most): the joint, and then its carriers
    counts: Unsigned
    free: Floats  # (nodes, 3): 1 or 0
    stiffness: float
    ties: Floats
    rate_start: Unsigned  # for each geometry variable: its entries in the next two
    rate_joint: Unsigned
    rates: Floats


@kernel
def _diagonalise(matrix: Floats, axes: Floats) -> None:
    """Jacobi's method. Leaves the eigenvalues rising on the diagonal, and their vectors as rows."""
    for i in range(3):
        for j in range(3):
            axes[i, j] = 1.0 if i == j else 0.0
    negligible = 1e-17 * (matrix[0, 0] + matrix[1, 1] + matrix[2, 2])
    for _ in range(MOST_SWEEPS):
        if abs(matrix[0, 1]) + abs(matrix[0, 2]) + abs(matrix[1, 2]) <= negligible:
            break
        for p, q, r in ((0, 1, 2), (0, 2, 1), (1, 2, 0)):
            coupling, gap = matrix[p, q], matrix[q, q] - matrix[p, p]
            if coupling == 0:
                continue
            root = math.sqrt(gap * gap + 4 * coupling * coupling)
            tangent = 2 * coupling / (gap + (root if gap >= 0 else -root))
            cosine = 1 / math.sqrt(1 + tangent * tangent)
            sine = tangent * cosine
            matrix[p, p] -= tangent * coupling
            matrix[q, q] += tangent * coupling
            matrix[p, q] = matrix[q, p] = 0.0
            first, second = matrix[r, p], matrix[r, q]
            matrix[r, p] = matrix[p, r] = cosine * first - sine * second
            matrix[r, q] = matrix[q, r] = sine * first + cosine * second
            for k in range(3):
                first, second = axes[p, k], axes[q, k]
                axes[p, k] = cosine * first - sine * second
                axes[q, k] = sine * first + cosine * second
    for p, q in ((0, 1), (1, 2), (0, 1)):
        if matrix[p, p] > matrix[q, q]:
            matrix[p, p], matrix[q, q] = matrix[q, q], matrix[p, p]
            for k in range(3):
                axes[p, k], axes[q, k] = axes[q, k], axes[p, k]


@kernel
def _offset(
    points: Floats, speeds: Floats, step: float, joint: int, node: int, out: Floats
) -> float:
    """From the joint to a node, after both have moved for `step`. Returns the distance."""
    for axis in range(3):
        here, there = 3 * joint + axis, 3 * node + axis
        out[axis] = points[there] - points[here] + step * (speeds[there] - speeds[here])
    return math.sqrt(out[0] * out[0] + out[1] * out[1] + out[2] * out[2])


@kernel
def _tie(
    joints: Joints, holds: Holds, j: int, points: Floats, speeds: Floats, step: float, tie: Floats
) -> float:
    """Fill one tie. Returns the square of how far the members lean into its directions."""
    matrix, axes = joints.scratch[0], joints.scratch[1]
    offset, centre, pull = joints.scratch[2, 0], joints.scratch[2, 1], joints.scratch[2, 2]
    joint, count = holds.nodes[j, 0], holds.counts[j]
    for a in range(3):
        centre[a] = pull[a] = 0.0
        for b in range(3):
            matrix[a, b] = 1 - holds.free[joint, a] if a == b else 0.0
    for entry in range(joints.neighbour_start[j], joints.neighbour_start[j + 1]):
        length = _offset(points, speeds, step, joint, joints.neighbours[entry], offset)
        for a in range(3):
            offset[a] *= holds.free[joint, a] / length
        for a in range(3):
            for b in range(3):
                matrix[a, b] += offset[a] * offset[b]
    _diagonalise(matrix, axes)
    last = 1 if joints.freedoms[j] > 1 else 0
    lean = matrix[last, last]
    for a in range(3):
        for b in range(3):
            tie[3 * a + b] = axes[0, a] * axes[0, b] + last * axes[1, a] * axes[1, b]
            matrix[a, b] = 0.0

    total = 0.0
    for c in range(1, count):
        distance = _offset(points, speeds, step, joint, holds.nodes[j, c], offset)
        tie[9 + c] = weight = 1 / max(distance, 1e-100)
        total += weight
        for a in range(3):
            centre[a] += weight * offset[a]
    for a in range(3):
        centre[a] /= total
    for c in range(1, count):
        _offset(points, speeds, step, joint, holds.nodes[j, c], offset)
        tie[9 + c] /= total
        for a in range(3):
            for b in range(3):
                matrix[a, b] += tie[9 + c] * (offset[a] - centre[a]) * (offset[b] - centre[b])
    _diagonalise(matrix, axes)
    for k in range(3):
        if k + joints.ranks[j] >= 3:
            along = axes[k, 0] * centre[0] + axes[k, 1] * centre[1] + axes[k, 2] * centre[2]
            for a in range(3):
                pull[a] += axes[k, a] * along / max(matrix[k, k], LEAST_SPREAD * matrix[2, 2])
    tie[9] = 1.0
    for c in range(1, count):
        _offset(points, speeds, step, joint, holds.nodes[j, c], offset)
        correction = 0.0
        for a in range(3):
            correction += (offset[a] - centre[a]) * pull[a]
        tie[9 + c] *= correction - 1
    return float(lean)


@kernel
def place_ties(
    joints: Joints, holds: Holds, points: Floats, most_lean: float, loaded: Unsigned, loads: Floats
) -> bool:
    """False if a joint is no longer flat, or a load leaves its plane.

    `loads` are unit vectors, each divided by the sine that its joint allows.
    """
    for j in range(len(holds.ties)):
        if not _tie(joints, holds, j, points, points, 0.0, holds.ties[j]) <= most_lean**2:
            return False
    for row, j in enumerate(loaded):
        across = 0.0
        for a in range(3):
            for b in range(3):
                across += loads[row, a] * holds.ties[j, 3 * a + b] * loads[row, b]
        if across > 1:
            return False
    return True


@kernel
def start_matrix(joints: Joints, holds: Holds, blocks: Floats) -> None:
    """Set the matrix to the stiffness of the ties alone."""
    blocks.fill(0)
    for j in range(len(holds.ties)):
        tie = holds.ties[j]
        for first in range(holds.counts[j]):
            for second in range(first + 1):
                block = joints.blocks[j, first, second]
                stiffness = holds.stiffness * tie[9 + first] * tie[9 + second]
                for a in range(3):
                    for b in range(3):
                        blocks[block, a, b] += stiffness * tie[3 * a + b]


@kernel
def differentiate_ties(
    joints: Joints, holds: Holds, points: Floats, speeds: Floats, spare: Floats
) -> None:
    """`speeds[variable]` is how the coordinates follow that variable."""
    offset = joints.scratch[2, 0]
    for variable in range(len(speeds)):
        speed = speeds[variable]
        for entry in range(holds.rate_start[variable], holds.rate_start[variable + 1]):
            j, rate = holds.rate_joint[entry], holds.rates[entry]
            joint, shortest, fastest = holds.nodes[j, 0], math.inf, 0.0
            for at in range(joints.neighbour_start[j], joints.neighbour_start[j + 1]):
                node = joints.neighbours[at]
                shortest = min(shortest, _offset(points, speed, 0.0, joint, node, offset))
                fastest = max(fastest, _offset(speed, speed, 0.0, joint, node, offset))
            for c in range(holds.counts[j]):
                fastest = max(fastest, _offset(speed, speed, 0.0, joint, holds.nodes[j, c], offset))
            step = STEP * shortest / fastest if fastest > 0 else 1.0
            _tie(joints, holds, j, points, speed, step, rate)
            _tie(joints, holds, j, points, speed, -step, spare)
            for at in range(9 + holds.counts[j]):
                rate[at] = (rate[at] - spare[at]) / (2 * step)


@kernel
def _gap(holds: Holds, j: int, tie: Floats, moves: Floats) -> tuple[Any, Any, Any]:
    """Σ a·u. A fixed direction may hold a reaction, and counts as zero."""
    x = y = z = load(moves, 0) * 0.0
    for c in range(holds.counts[j]):
        node = holds.nodes[j, c]
        move = node_vectors(moves, node)
        x = x + move[0] * (tie[9 + c] * holds.free[node, 0])
        y = y + move[1] * (tie[9 + c] * holds.free[node, 1])
        z = z + move[2] * (tie[9 + c] * holds.free[node, 2])
    return x, y, z


@kernel
def _projected(tie: Floats, axis: int, gap: tuple[Any, Any, Any]) -> Any:
    return gap[0] * tie[3 * axis] + gap[1] * tie[3 * axis + 1] + gap[2] * tie[3 * axis + 2]


@kernel
def add_tie_pseudo_loads(holds: Holds, variable: int, moves: Floats, loads: Floats) -> None:
    """Add -dK·u of the ties that a geometry variable turns or shifts."""
    for entry in range(holds.rate_start[variable], holds.rate_start[variable + 1]):
        j = holds.rate_joint[entry]
        tie, rate = holds.ties[j], holds.rates[entry]
        gap, gap_rate = _gap(holds, j, tie, moves), _gap(holds, j, rate, moves)
        for axis in range(3):
            stretch = _projected(tie, axis, gap)
            stretch_rate = _projected(rate, axis, gap) + _projected(tie, axis, gap_rate)
            for c in range(holds.counts[j]):
                at = LANES * (3 * holds.nodes[j, c] + axis)
                change = stretch * rate[9 + c] + stretch_rate * tie[9 + c]
                store(loads, at, load(loads, at) - change * holds.stiffness)


@kernel
def add_tie_reactions(holds: Holds, moves: Floats) -> None:
    """Add K·u of the ties to the reactions, which stand in the fixed directions of `moves`."""
    for j in range(len(holds.ties)):
        tie = holds.ties[j]
        gap = _gap(holds, j, tie, moves)
        for axis in range(3):
            force = _projected(tie, axis, gap) * holds.stiffness
            for c in range(holds.counts[j]):
                node = holds.nodes[j, c]
                if not holds.free[node, axis]:
                    at = LANES * (3 * node + axis)
                    store(moves, at, load(moves, at) + force * tie[9 + c])
