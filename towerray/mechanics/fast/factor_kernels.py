"""Sparse L·D·Lᵀ in 3×3 blocks, and its solution for eight right-hand sides at once.

`blocks[b, column, row]` pads each column to four numbers, so that it is one vector.
"""

from typing import Any

from towerray.mechanics.fast.jit.kernels import kernel
from towerray.mechanics.fast.jit.vectors import LANES, load, load4, store
from towerray.mechanics.fast.layout import BlockPattern, Unsigned
from towerray.model import Floats

BLOCK = 12
LEAST_PIVOT = 1e-10  # relative to the node's stiffness; stricter than the confirmation's


@kernel
def _block_columns(blocks: Floats, block: int) -> tuple[Any, Any, Any]:
    at = BLOCK * block
    return load4(blocks, at), load4(blocks, at + 4), load4(blocks, at + 8)


@kernel
def _combine(vectors: tuple[Any, Any, Any], weights: tuple[float, float, float]) -> Any:
    return vectors[0] * weights[0] + vectors[1] * weights[1] + vectors[2] * weights[2]


@kernel
def _reduced(start: Any, vectors: tuple[Any, Any, Any], weights: tuple[float, float, float]) -> Any:
    return start - vectors[0] * weights[0] - vectors[1] * weights[1] - vectors[2] * weights[2]


@kernel
def _row(blocks: Floats, block: int, row: int) -> tuple[float, float, float]:
    return blocks[block, 0, row], blocks[block, 1, row], blocks[block, 2, row]


@kernel
def _column(blocks: Floats, block: int, column: int) -> tuple[float, float, float]:
    return blocks[block, column, 0], blocks[block, column, 1], blocks[block, column, 2]


@kernel
def _invert_diagonal(blocks: Floats, node: int, free: Floats, scale: float) -> bool:
    """Invert a node's diagonal block in place. Return False if a pivot is too small.

    The inverse is zero in the fixed directions, which applies the supports. Each pivot must exceed
    LEAST_PIVOT·`scale`, where `scale` is the summed EA/L of the node's members.
    """
    x, y, z = free[node, 0], free[node, 1], free[node, 2]
    xx = blocks[node, 0, 0] if x else scale
    yy = blocks[node, 1, 1] if y else scale
    zz = blocks[node, 2, 2] if z else scale
    xy, xz, yz = blocks[node, 0, 1] * x * y, blocks[node, 0, 2] * x * z, blocks[node, 1, 2] * y * z
    minor_x, minor_y, minor_z = yy * zz - yz * yz, xx * zz - xz * xz, xx * yy - xy * xy
    minor_xy, minor_xz, minor_yz = xz * yz - xy * zz, xy * yz - xz * yy, xy * xz - xx * yz
    determinant = xx * minor_x + xy * minor_xy + xz * minor_xz
    inverse = 1 / determinant
    blocks[node, 0, 0] = minor_x * inverse * x
    blocks[node, 1, 1] = minor_y * inverse * y
    blocks[node, 2, 2] = minor_z * inverse * z
    blocks[node, 0, 1] = blocks[node, 1, 0] = minor_xy * inverse
    blocks[node, 0, 2] = blocks[node, 2, 0] = minor_xz * inverse
    blocks[node, 1, 2] = blocks[node, 2, 1] = minor_yz * inverse
    least = LEAST_PIVOT * scale
    return bool(xx > least and minor_z > least * xx and determinant > least * minor_z)


@kernel
def factorise(pattern: BlockPattern, blocks: Floats, node_stiffness: Floats) -> bool:
    """Factorise the stiffness matrix in place, as K = L·D·Lᵀ.

    `blocks` must hold the assembled K, in N/m. Its diagonal blocks become D⁻¹ and the others L.
    Returns False if the structure is a mechanism, or nearly one; `blocks` is then unusable.
    """
    update = 0
    for place, node in enumerate(pattern.order):
        if not _invert_diagonal(blocks, node, pattern.free, node_stiffness[node]):
            return False
        end = pattern.column_start[place + 1]
        for block in range(pattern.column_start[place], end):
            coupling = _block_columns(blocks, block)
            for axis in range(3):
                multiplier = _combine(coupling, _column(blocks, node, axis))
                store(blocks, BLOCK * block + 4 * axis, multiplier)
            rows = _row(blocks, block, 0), _row(blocks, block, 1), _row(blocks, block, 2)
            for other in range(block, end):
                if other > block:
                    coupling = _block_columns(blocks, other)
                at = BLOCK * pattern.update_targets[update]
                store(blocks, at, _reduced(load4(blocks, at), coupling, rows[0]))
                store(blocks, at + 4, _reduced(load4(blocks, at + 4), coupling, rows[1]))
                store(blocks, at + 8, _reduced(load4(blocks, at + 8), coupling, rows[2]))
                update += 1
    return True


@kernel
def node_vectors(field: Floats, node: int) -> tuple[Any, Any, Any]:
    """Return a node's x, y and z vectors from a field of shape (3 * nodes, LANES)."""
    at = 3 * LANES * node
    return load(field, at), load(field, at + LANES), load(field, at + 2 * LANES)


@kernel
def relative_move(ends: Unsigned, field: Floats, member: int) -> tuple[Any, Any, Any]:
    """Return the x, y and z of a field at a member's second node, less those at its first."""
    first, second = node_vectors(field, ends[member, 0]), node_vectors(field, ends[member, 1])
    return second[0] - first[0], second[1] - first[1], second[2] - first[2]


@kernel
def store_node(field: Floats, node: int, x: Any, y: Any, z: Any) -> None:
    """Write a node's x, y and z vectors into a field of shape (3 * nodes, LANES)."""
    at = 3 * LANES * node
    store(field, at, x)
    store(field, at + LANES, y)
    store(field, at + 2 * LANES, z)


@kernel
def solve(pattern: BlockPattern, blocks: Floats, field: Floats) -> None:
    """Solve K·u = f in place, by forward and back substitution.

    `field` has the shape (3 * nodes, LANES), with one load case in each lane. It enters as loads in
    newtons and leaves as displacements in metres, zero where fixed. Call `factorise` first.
    """
    for place, node in enumerate(pattern.order):
        own = node_vectors(field, node)
        for block in range(pattern.column_start[place], pattern.column_start[place + 1]):
            other = pattern.block_node[block]
            x, y, z = node_vectors(field, other)
            x = _reduced(x, own, _row(blocks, block, 0))
            y = _reduced(y, own, _row(blocks, block, 1))
            z = _reduced(z, own, _row(blocks, block, 2))
            store_node(field, other, x, y, z)
    for place in range(len(pattern.order) - 1, -1, -1):
        node = pattern.order[place]
        own = node_vectors(field, node)
        x = _combine(own, _row(blocks, node, 0))
        y = _combine(own, _row(blocks, node, 1))
        z = _combine(own, _row(blocks, node, 2))
        # Last block first: the first one waits for the node that was solved just before.
        for block in range(
            pattern.column_start[place + 1] - 1, pattern.column_start[place] - 1, -1
        ):
            solved = node_vectors(field, pattern.block_node[block])
            x = x - _combine(solved, _column(blocks, block, 0))
            y = y - _combine(solved, _column(blocks, block, 1))
            z = z - _combine(solved, _column(blocks, block, 2))
        store_node(field, node, x, y, z)
