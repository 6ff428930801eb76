"""The springs of the held joints in the fast analysis: `joints.py` explains them.

With P the projector on a joint's free directions and a the factors of its nodes, a spring adds
k·aᵢ·aⱼ·P to block (i, j). Derivatives of P and a are central differences; the rest is exact.
"""

import math
from typing import Any, NamedTuple

from towerray.mechanics.fast.factor_kernels import node_vectors
from towerray.mechanics.fast.jit.kernels import kernel
from towerray.mechanics.fast.jit.vectors import LANES, load, store
from towerray.mechanics.fast.layout import Unsigned
from towerray.model import Floats

LEAST_SPREAD = 1e-12
STEP = 1e-5  # as a share of the joint's shortest member
MOST_SWEEPS = 12


class JointArrays(NamedTuple):
    """What the springs need that is the same in every design. See `HeldJoints` for the fields."""

    neighbour_start: Unsigned
    neighbours: Unsigned
    freedoms: Unsigned
    ranks: Unsigned
    blocks: Unsigned  # (joints, most, most): the block of each pair of a spring's nodes
    scratch: Floats  # (3, 3, 3)


class Holds(NamedTuple):
    """The springs in the geometry that was placed last, and their derivatives.

    A spring is one row of `springs`: the nine entries of P, then the factor a of each of its nodes.
    """

    nodes: Unsigned  # (joints, most): the joint, and then its master nodes
    counts: Unsigned
    free: Floats  # (nodes, 3): 1 or 0
    stiffness: float
    springs: Floats
    derivative_start: Unsigned  # for each geometry variable: its entries in the next two
    derivative_joint: Unsigned
    derivatives: Floats


@kernel
def _diagonalise(matrix: Floats, axes: Floats) -> None:
    """Diagonalise a symmetric 3×3 matrix in place, by Jacobi's method.

    The eigenvalues end in rising order on the diagonal, and their vectors in the rows of `axes`.
    """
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
    points: Floats, jacobian: Floats, step: float, joint: int, node: int, out: Floats
) -> float:
    """Write the vector from a joint to a node into `out`, and return its length.

    Both are taken at `points + step·jacobian`.
    """
    for axis in range(3):
        here, there = 3 * joint + axis, 3 * node + axis
        out[axis] = points[there] - points[here] + step * (jacobian[there] - jacobian[here])
    return math.sqrt(out[0] * out[0] + out[1] * out[1] + out[2] * out[2])


@kernel
def _spring(
    joints: JointArrays,
    holds: Holds,
    j: int,
    points: Floats,
    jacobian: Floats,
    step: float,
    spring: Floats,
) -> float:
    """Write P and the factors of joint `j` into `spring`, at `points + step·jacobian`.

    This is the kernel twin of `joints.freedom` and `joints.master_shares`. It returns the square of
    the joint's lean, Σ (d·n)² over its members' unit vectors d, for the free direction n where that
    is largest. A flat joint gives zero.
    """
    matrix, axes = joints.scratch[0], joints.scratch[1]
    offset, centre, shift = joints.scratch[2, 0], joints.scratch[2, 1], joints.scratch[2, 2]
    joint, count = holds.nodes[j, 0], holds.counts[j]
    for a in range(3):
        centre[a] = shift[a] = 0.0
        for b in range(3):
            matrix[a, b] = 1 - holds.free[joint, a] if a == b else 0.0
    for entry in range(joints.neighbour_start[j], joints.neighbour_start[j + 1]):
        length = _offset(points, jacobian, step, joint, joints.neighbours[entry], offset)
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
            spring[3 * a + b] = axes[0, a] * axes[0, b] + last * axes[1, a] * axes[1, b]
            matrix[a, b] = 0.0

    total = 0.0
    for c in range(1, count):
        distance = _offset(points, jacobian, step, joint, holds.nodes[j, c], offset)
        spring[9 + c] = weight = 1 / max(distance, 1e-100)
        total += weight
        for a in range(3):
            centre[a] += weight * offset[a]
    for a in range(3):
        centre[a] /= total
    for c in range(1, count):
        _offset(points, jacobian, step, joint, holds.nodes[j, c], offset)
        spring[9 + c] /= total
        for a in range(3):
            for b in range(3):
                matrix[a, b] += spring[9 + c] * (offset[a] - centre[a]) * (offset[b] - centre[b])
    _diagonalise(matrix, axes)
    for k in range(3):
        if k + joints.ranks[j] >= 3:
            along = axes[k, 0] * centre[0] + axes[k, 1] * centre[1] + axes[k, 2] * centre[2]
            for a in range(3):
                shift[a] += axes[k, a] * along / max(matrix[k, k], LEAST_SPREAD * matrix[2, 2])
    spring[9] = 1.0
    for c in range(1, count):
        _offset(points, jacobian, step, joint, holds.nodes[j, c], offset)
        correction = 0.0
        for a in range(3):
            correction += (offset[a] - centre[a]) * shift[a]
        spring[9 + c] *= correction - 1
    return float(lean)


@kernel
def place_springs(
    joints: JointArrays,
    holds: Holds,
    points: Floats,
    most_lean: float,
    loaded: Unsigned,
    loads: Floats,
) -> bool:
    """Compute every spring for the coordinates `points`, of shape (3 * nodes,).

    Returns False if a joint leans by more than `most_lean` radians, or a load leaves its plane. Row
    i of `loads` acts on the held joint `loaded[i]`. It is the load's unit vector, divided by the
    sine that the joint allows.
    """
    for j in range(len(holds.springs)):
        if not _spring(joints, holds, j, points, points, 0.0, holds.springs[j]) <= most_lean**2:
            return False
    for row, j in enumerate(loaded):
        across = 0.0
        for a in range(3):
            for b in range(3):
                across += loads[row, a] * holds.springs[j, 3 * a + b] * loads[row, b]
        if across > 1:
            return False
    return True


@kernel
def start_matrix(joints: JointArrays, holds: Holds, blocks: Floats) -> None:
    """Set the matrix to the stiffness of the springs alone. Call `place_springs` first."""
    blocks.fill(0)
    for j in range(len(holds.springs)):
        spring = holds.springs[j]
        for first in range(holds.counts[j]):
            for second in range(first + 1):
                block = joints.blocks[j, first, second]
                stiffness = holds.stiffness * spring[9 + first] * spring[9 + second]
                for a in range(3):
                    for b in range(3):
                        blocks[block, a, b] += stiffness * spring[3 * a + b]


@kernel
def differentiate_springs(
    joints: JointArrays, holds: Holds, points: Floats, jacobian: Floats, spare: Floats
) -> None:
    """Fill `holds.derivatives` by central differences of each spring's P and factors.

    `jacobian`, of shape (variables, 3 * nodes), holds the derivatives of the coordinates. `spare`
    is scratch space as long as one spring.
    """
    offset = joints.scratch[2, 0]
    for variable in range(len(jacobian)):
        motion = jacobian[variable]
        for entry in range(holds.derivative_start[variable], holds.derivative_start[variable + 1]):
            j, derivative = holds.derivative_joint[entry], holds.derivatives[entry]
            joint, shortest, fastest = holds.nodes[j, 0], math.inf, 0.0
            for at in range(joints.neighbour_start[j], joints.neighbour_start[j + 1]):
                node = joints.neighbours[at]
                shortest = min(shortest, _offset(points, motion, 0.0, joint, node, offset))
                fastest = max(fastest, _offset(motion, motion, 0.0, joint, node, offset))
            for c in range(holds.counts[j]):
                fastest = max(
                    fastest, _offset(motion, motion, 0.0, joint, holds.nodes[j, c], offset)
                )
            step = STEP * shortest / fastest if fastest > 0 else 1.0
            _spring(joints, holds, j, points, motion, step, derivative)
            _spring(joints, holds, j, points, motion, -step, spare)
            for at in range(9 + holds.counts[j]):
                derivative[at] = (derivative[at] - spare[at]) / (2 * step)


@kernel
def _gap(holds: Holds, j: int, spring: Floats, moves: Floats) -> tuple[Any, Any, Any]:
    """Return Σ a·u over a spring's nodes: how far the joint moves relative to its master nodes.

    A fixed direction counts as zero, since `moves` may hold a reaction there.
    """
    x = y = z = load(moves, 0) * 0.0
    for c in range(holds.counts[j]):
        node = holds.nodes[j, c]
        move = node_vectors(moves, node)
        x = x + move[0] * (spring[9 + c] * holds.free[node, 0])
        y = y + move[1] * (spring[9 + c] * holds.free[node, 1])
        z = z + move[2] * (spring[9 + c] * holds.free[node, 2])
    return x, y, z


@kernel
def _projected(spring: Floats, axis: int, gap: tuple[Any, Any, Any]) -> Any:
    return gap[0] * spring[3 * axis] + gap[1] * spring[3 * axis + 1] + gap[2] * spring[3 * axis + 2]


@kernel
def add_spring_pseudo_loads(holds: Holds, variable: int, moves: Floats, loads: Floats) -> None:
    """Add the springs' -dK·u for one geometry variable to `loads`.

    `moves` holds u. Both have the shape (3 * nodes, LANES). Call `differentiate_springs` first.
    """
    for entry in range(holds.derivative_start[variable], holds.derivative_start[variable + 1]):
        j = holds.derivative_joint[entry]
        spring, derivative = holds.springs[j], holds.derivatives[entry]
        gap, gap_derivative = _gap(holds, j, spring, moves), _gap(holds, j, derivative, moves)
        for axis in range(3):
            stretch = _projected(spring, axis, gap)
            stretch_derivative = _projected(derivative, axis, gap) + _projected(
                spring, axis, gap_derivative
            )
            for c in range(holds.counts[j]):
                at = LANES * (3 * holds.nodes[j, c] + axis)
                change = stretch * derivative[9 + c] + stretch_derivative * spring[9 + c]
                store(loads, at, load(loads, at) - change * holds.stiffness)


@kernel
def add_spring_reactions(holds: Holds, moves: Floats) -> None:
    """Add K·u of the springs to the reactions, which stand in the fixed directions of `moves`."""
    for j in range(len(holds.springs)):
        spring = holds.springs[j]
        gap = _gap(holds, j, spring, moves)
        for axis in range(3):
            force = _projected(spring, axis, gap) * holds.stiffness
            for c in range(holds.counts[j]):
                node = holds.nodes[j, c]
                if not holds.free[node, axis]:
                    at = LANES * (3 * node + axis)
                    store(moves, at, load(moves, at) + force * spring[9 + c])
