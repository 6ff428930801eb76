"""Work out, once for a problem, where every number of an analysis is kept."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from towerray.model import Floats, Indices, Problem
from towerray.model.units import GRAVITY

Unsigned = NDArray[np.uint32]


def unsigned(indices: ArrayLike) -> Unsigned:
    """Return indices as unsigned, which spares a kernel the test for negative ones."""
    return np.ascontiguousarray(indices, np.uint32)


class BlockPattern(NamedTuple):
    """The 3×3 blocks of the factor. Block n is node n's diagonal; the others follow by column."""

    order: Unsigned  # nodes in the order of elimination
    column_start: Unsigned  # by place in `order`
    block_node: Unsigned  # the row of each block
    update_targets: Unsigned  # the block that each product of two blocks is subtracted from
    free: Floats  # (nodes, 3): 1 or 0


class Placement(NamedTuple):
    """The coordinates, as a sparse matrix over the expanded variables."""

    origin: Floats
    placement_start: Unsigned
    placement_variable: Unsigned
    placement_factor: Floats


class TrussArrays(NamedTuple):
    """The truss as the kernels read it.

    It repeats the fields of `Placement`, since Numba takes longer to call with a nested tuple.
    """

    origin: Floats
    placement_start: Unsigned
    placement_variable: Unsigned
    placement_factor: Floats
    ends: Unsigned
    member_group: Unsigned
    member_block: Unsigned
    modulus: float
    half_unit_weight: float  # ρ·g/2, or 0 without self weight
    gravity_axis: int
    has_springs: bool  # the matrix then starts from their stiffness, and not from zero


class Influence(NamedTuple):
    """For each geometry variable and then each group: the members that it changes."""

    start: Unsigned
    member: Unsigned
    derivatives: Floats  # (entries, 4): of the member's span in x, y, z, and of its area


def place_of(problem: Problem) -> Placement:
    """Return the problem's coordinates in the form that the kernels read."""
    matrix = problem.structure.placement
    return Placement(
        problem.structure.origin.ravel().copy(),
        unsigned(matrix.indptr),
        unsigned(matrix.indices),
        matrix.data.astype(float),
    )


def lay_out(problem: Problem) -> tuple[BlockPattern, TrussArrays, Unsigned]:
    """Order the nodes for elimination, and give each 3×3 block of the factor its place.

    Also return the block that couples each pair of nodes in the spring of each held joint.
    """
    structure = problem.structure
    nodes, members = len(structure.node_names), len(structure.ends)
    joined = np.zeros((0, 0), np.int64)
    if structure.held:
        joined = structure.held.spring_nodes
    joined_pairs = np.stack(np.broadcast_arrays(joined[:, :, None], joined[:, None, :]), axis=-1)
    couples = np.vstack([structure.ends, joined_pairs.reshape(-1, 2)])
    is_diagonal = couples[:, 0] == couples[:, 1]
    is_pinned = np.asarray(structure.fixed.all(axis=1))
    joins_moving_nodes = ~(is_pinned[couples].any(axis=1) | is_diagonal)
    order = _minimum_degree_order(nodes, couples[joins_moving_nodes])
    edges = np.sort(np.argsort(order)[couples], axis=1)
    columns = _filled_columns(nodes, edges[joins_moving_nodes])

    heights = [len(column) for column in columns]
    rows = np.concatenate(columns)
    keys = np.repeat(np.arange(nodes), heights) * nodes + rows

    def block_at(column: Indices, row: Indices) -> Indices:
        below_diagonal = nodes + np.searchsorted(keys, column * nodes + row)
        return np.where(column == row, order[column], below_diagonal)

    pairs = {height: np.triu_indices(height) for height in set(heights)}
    targets = [unsigned(block_at(*(rows[i] for i in pairs[len(rows)]))) for rows in columns]
    pattern = BlockPattern(
        unsigned(order),
        unsigned(nodes + np.cumsum([0, *heights])),
        unsigned(np.concatenate([np.arange(nodes), order[rows]])),
        np.concatenate(targets),
        (~structure.fixed).astype(float),
    )
    spare_block = len(pattern.block_node)  # takes the coupling to a node that cannot move
    blocks = np.where(joins_moving_nodes | is_diagonal, block_at(*edges.T), spare_block)
    truss = TrussArrays(
        *place_of(problem),
        unsigned(structure.ends),
        unsigned(structure.member_group),
        unsigned(blocks[:members]),
        float(problem.sizing.material.modulus),
        problem.sizing.material.density * GRAVITY / 2 * problem.loading.self_weight,
        structure.dimensions - 1,
        structure.held is not None,
    )
    return pattern, truss, unsigned(blocks[members:].reshape(joined_pairs.shape[:3]))


def span_jacobian(problem: Problem) -> sparse.csr_array:
    """Return how the spans follow the variables, as (3 * members, free + derived variables)."""
    structure = problem.structure
    first, second = ((3 * end[:, None] + np.arange(3)).ravel() for end in structure.ends.T)
    derivatives = sparse.csr_array(structure.placement[second] - structure.placement[first])
    derivatives.eliminate_zeros()
    return derivatives


def length_jacobian(span_jacobian: sparse.csr_array, directions: Floats) -> Floats:
    """Return how lengths follow the variables, as (members, free + derived variables).

    A member lengthens by the change of its span s along its direction e: dL = e·ds.
    """
    rows = np.repeat(np.arange(span_jacobian.shape[0]), np.diff(span_jacobian.indptr))
    jacobian = np.zeros((len(directions), span_jacobian.shape[1]))
    lengthening = span_jacobian.data * directions.ravel()[rows]
    np.add.at(jacobian, (rows // 3, span_jacobian.indices), lengthening)
    return jacobian


def influence_of_parameters(problem: Problem) -> Influence:
    """List the members that each parameter changes, and by how much.

    With derived variables the spans' derivatives depend on the design, and `Engine` fills them in.
    """
    structure = problem.structure
    members, variables = len(structure.ends), len(structure.variables.names)
    spans = span_jacobian(problem)
    if structure.variables.derived_names:
        spans = abs(spans) @ sparse.csr_array(structure.variables.dependence(), dtype=float)
    spans = spans.tocoo()
    parameter = np.concatenate([spans.col, variables + structure.member_group])
    member = np.concatenate([spans.row // 3, np.arange(members)])
    component = np.concatenate([spans.row % 3, np.full(members, 3)])
    keys, entry = np.unique(parameter * members + member, return_inverse=True)
    derivatives = np.zeros((len(keys), 4))
    derivatives[entry, component] = np.concatenate([spans.data, np.ones(members)])
    start = np.searchsorted(keys // members, np.arange(variables + len(structure.group_names) + 1))
    return Influence(unsigned(start), unsigned(keys % members), derivatives)


def _minimum_degree_order(nodes: int, edges: Indices) -> Indices:
    """SuperLU's ordering, taken from a dominant matrix with the pattern of the node graph."""
    graph = sparse.csc_array((np.ones(len(edges)), tuple(edges.T)), shape=(nodes, nodes))
    matrix: Any = sparse.eye_array(nodes, format="csc") * (2 * len(edges) + 1) - graph - graph.T
    factor = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return np.argsort(factor.perm_c)


def _filled_columns(nodes: int, edges: Indices) -> list[Indices]:
    """The rows of each column of the factor: a column passes its rows on to the first of them."""
    below: list[set[int]] = [set() for _ in range(nodes)]
    for column, row in edges.tolist():
        below[column].add(row)
    for rows in below:
        if rows:
            parent = min(rows)
            below[parent] |= rows - {parent}
    return [np.array(sorted(rows), np.int64) for rows in below]
