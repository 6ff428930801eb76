"""Assembly, member forces, and their derivatives by direct differentiation."""

import math
from typing import Any, NamedTuple

from towerray.mechanics.fast.buckling_kernels import MemberArrays, Modes, eigenvalue_derivative
from towerray.mechanics.fast.factor_kernels import (
    BLOCK,
    factorise,
    node_vectors,
    relative_move,
    solve,
    store_node,
)
from towerray.mechanics.fast.hold_kernels import (
    Holds,
    add_spring_pseudo_loads,
    add_spring_reactions,
)
from towerray.mechanics.fast.jit.kernels import kernel
from towerray.mechanics.fast.jit.vectors import LANES, load, load4, store
from towerray.mechanics.fast.layout import BlockPattern, Influence, Placement, TrussArrays, Unsigned
from towerray.model import Floats, Indices


class Workspace(NamedTuple):
    """The arrays that an analysis reads and overwrites, in SI units.

    A bundle is LANES load cases that are solved together, one in each lane of a SIMD vector.
    """

    points: Floats  # (3 * nodes,)
    directions: Floats  # (members, 4): unit vectors, padded with a zero
    lengths: Floats
    stiffness: Floats  # EA/L
    slack: Unsigned  # the members that have weight, but no stiffness
    node_stiffness: Floats
    node_weight: Floats
    blocks: Floats
    loads: Floats  # (bundles, 3 * nodes, LANES)
    occupied: Floats  # (bundles, LANES): each load case's multiple of the self weight; else 0
    response: Floats  # (bundles, members + 3 * nodes, LANES): forces, then displacements
    derivatives: Floats  # like one bundle of `response` with a row for μ, for one parameter


class SupportArrays(NamedTuple):
    """The supports whose reactions are wanted, if any."""

    nodes: Unsigned
    members: Unsigned  # those that end at one
    slots: Unsigned  # (members, 2): each end's place in `nodes`, or one past the last
    unbalanced: Floats  # (3 * (nodes + 1), LANES)


class ExposureDerivatives(NamedTuple):
    """How some parameters change the wind and ice on the steel, if there is any."""

    exposures: Floats  # (parameters, nodes, channels)
    pressures: Floats  # (bundles, 3 * channels, LANES)


@kernel
def place_nodes(truss: TrussArrays | Placement, expanded: Floats, points: Floats) -> None:
    """Write the coordinates, origin + placement·expanded, into `points`.

    `expanded` holds the free and then the derived variables. `points` is (3 * nodes,), in metres.
    """
    for row in range(len(points)):
        coordinate = truss.origin[row]
        for term in range(truss.placement_start[row], truss.placement_start[row + 1]):
            coordinate += truss.placement_factor[term] * expanded[truss.placement_variable[term]]
        points[row] = coordinate


@kernel
def _measure_members(truss: TrussArrays, work: Workspace, values: Floats, areas: Floats) -> None:
    """Place the nodes, and compute each member's unit vector, length and stiffness EA/L."""
    points = work.points
    place_nodes(truss, values, points)
    for member in range(len(truss.ends)):
        first, second = 3 * truss.ends[member, 0], 3 * truss.ends[member, 1]
        x = points[second] - points[first]
        y = points[second + 1] - points[first + 1]
        z = points[second + 2] - points[first + 2]
        length = math.sqrt(x * x + y * y + z * z)
        per_length = 1 / length
        work.directions[member, 0] = x * per_length
        work.directions[member, 1] = y * per_length
        work.directions[member, 2] = z * per_length
        work.lengths[member] = length
        work.stiffness[member] = truss.modulus * areas[truss.member_group[member]] * per_length
    for member in work.slack:
        work.stiffness[member] = 0.0


@kernel
def _assemble(truss: TrussArrays, work: Workspace, areas: Floats) -> None:
    """Assemble K from each member's (EA/L)·d·dᵀ, and sum stiffness and self weight at the nodes.

    Call `_measure_members` first. With held joints, `work.blocks` must already hold their springs.
    """
    blocks = work.blocks
    if not truss.has_springs:
        blocks.fill(0)
    work.node_stiffness.fill(0)
    work.node_weight.fill(0)
    for member in range(len(truss.ends)):
        first, second = truss.ends[member, 0], truss.ends[member, 1]
        stiffness, coupling = work.stiffness[member], truss.member_block[member]
        scaled = load4(work.directions, 4 * member) * stiffness
        for axis in range(3):
            column = scaled * work.directions[member, axis]
            for block, sign in ((first, 1.0), (second, 1.0), (coupling, -1.0)):
                at = BLOCK * block + 4 * axis
                store(blocks, at, load4(blocks, at) + column * sign)
        volume = areas[truss.member_group[member]] * work.lengths[member]
        for node in (first, second):
            work.node_stiffness[node] += stiffness
            work.node_weight[node] += truss.half_unit_weight * volume
    for member in work.slack:  # the anchor of a slack guy needs a scale for its pivots too
        taut = truss.modulus * areas[truss.member_group[member]] / work.lengths[member]
        for end in range(2):
            work.node_stiffness[truss.ends[member, end]] += taut


@kernel
def _add_elastic_forces(truss: TrussArrays, work: Workspace, bundle: Floats) -> None:
    """Add (EA/L)·d·(u₂ - u₁) to each member's force, from the displacements in the same bundle."""
    members = len(truss.ends)
    moves, directions = bundle[members:], work.directions
    for member in range(members):
        x, y, z = relative_move(truss.ends, moves, member)
        stretch = x * directions[member, 0] + y * directions[member, 1] + z * directions[member, 2]
        at = LANES * member
        store(bundle, at, load(bundle, at) + stretch * work.stiffness[member])


@kernel
def _add_weight(truss: TrussArrays, loads: Floats, node: int, weight: Any) -> None:
    at = LANES * (3 * node + truss.gravity_axis)
    store(loads, at, load(loads, at) - weight)


@kernel
def analyse(
    pattern: BlockPattern, truss: TrussArrays, work: Workspace, values: Floats, areas: Floats
) -> bool:
    """Solve K·u = f for all load cases, and write forces and displacements into `work.response`.

    `values` holds the free and derived variables, and `areas` each group's area in m². Forces are
    in newtons before the safety factors, with tension positive; displacements are in metres. Self
    weight is added here, but wind and ice must already be in `work.loads`, and any springs in
    `work.blocks`.

    Returns False for a mechanism or a member of no length.
    """
    _measure_members(truss, work, values, areas)
    _assemble(truss, work, areas)
    if not factorise(pattern, work.blocks, work.node_stiffness):
        return False
    members = len(truss.ends)
    for index in range(len(work.response)):
        bundle, loads, occupied = work.response[index], work.loads[index], work.occupied[index]
        moves = bundle[members:]
        bundle[:members].fill(0)
        for node, weight in enumerate(work.node_weight):
            store_node(moves, node, *node_vectors(loads, node))
            _add_weight(truss, moves, node, load(occupied, 0) * weight)
        solve(pattern, work.blocks, moves)
        _add_elastic_forces(truss, work, bundle)
    return math.isfinite(work.stiffness.sum())


@kernel
def _react(
    pattern: BlockPattern,
    truss: TrussArrays,
    work: Workspace,
    supports: SupportArrays,
    moves: Floats,
) -> None:
    """Write K·u - f into the fixed directions of `moves`, which must be zero.

    `supports.unbalanced` must hold f, and is overwritten.
    """
    unbalanced = supports.unbalanced
    for row, member in enumerate(supports.members):
        x, y, z = relative_move(truss.ends, moves, member)
        direction = work.directions[member]
        force = (x * direction[0] + y * direction[1] + z * direction[2]) * work.stiffness[member]
        for slot, sign in ((supports.slots[row, 0], 1.0), (supports.slots[row, 1], -1.0)):
            for axis in range(3):
                at = LANES * (3 * slot + axis)
                store(unbalanced, at, load(unbalanced, at) + force * (sign * direction[axis]))
    for slot, node in enumerate(supports.nodes):
        for axis in range(3):
            if not pattern.free[node, axis]:
                reaction = 0.0 - load(unbalanced, LANES * (3 * slot + axis))
                store(moves, LANES * (3 * node + axis), reaction)


@kernel
def add_reactions(
    pattern: BlockPattern, truss: TrussArrays, work: Workspace, supports: SupportArrays
) -> None:
    """Write the support reactions K·u - f, in newtons, into `work.response`. Call `analyse` first.

    They replace the zero displacements of the fixed directions, so clear them before
    `differentiate`.
    """
    for index in range(len(work.response)):
        for slot, node in enumerate(supports.nodes):
            store_node(supports.unbalanced, slot, *node_vectors(work.loads[index], node))
            weight = load(work.occupied, LANES * index) * work.node_weight[node]
            _add_weight(truss, supports.unbalanced, slot, weight)
        _react(pattern, truss, work, supports, work.response[index, len(truss.ends) :])


@kernel
def add_exposed(exposures: Floats, pressures: Floats, loads: Floats) -> None:
    """Add the wind and ice on the steel, Σ pressure·exposure, to one bundle's `loads`.

    `exposures` is (nodes, channels). `pressures` is (3 * channels, LANES): the force vector on each
    unit of exposure.
    """
    for node in range(exposures.shape[0]):
        x, y, z = node_vectors(loads, node)
        for channel in range(exposures.shape[1]):
            exposure = exposures[node, channel]
            if exposure != 0:
                on_x, on_y, on_z = node_vectors(pressures, channel)
                x, y, z = x + on_x * exposure, y + on_y * exposure, z + on_z * exposure
        store_node(loads, node, x, y, z)


@kernel
def _add_pseudo_load(
    truss: TrussArrays, work: Workspace, index: int, member: int, area: float, derivative: Floats
) -> None:
    """Add one member's part of the pseudo-load df - dK·u to `work.derivatives`.

    `derivative` holds the derivatives of the member's span in x, y and z, and of its area. The
    member's own row gets the derivative of its force with the displacements held constant.
    """
    members = len(truss.ends)
    bundle, loads = work.response[index], work.derivatives[members:]
    length, direction = work.lengths[member], work.directions[member]
    lengthening = (
        direction[0] * derivative[0] + direction[1] * derivative[1] + direction[2] * derivative[2]
    )
    turn_x = (derivative[0] - direction[0] * lengthening) / length
    turn_y = (derivative[1] - direction[1] * lengthening) / length
    turn_z = (derivative[2] - direction[2] * lengthening) / length

    force = load(bundle, LANES * member)
    move_x, move_y, move_z = relative_move(truss.ends, bundle[members:], member)
    force_derivative = force * (derivative[3] / area - lengthening / length)
    stretch_derivative = move_x * turn_x + move_y * turn_y + move_z * turn_z
    force_derivative = force_derivative + stretch_derivative * work.stiffness[member]
    store(work.derivatives, LANES * member, force_derivative)

    load_x = force_derivative * direction[0] + force * turn_x
    load_y = force_derivative * direction[1] + force * turn_y
    load_z = force_derivative * direction[2] + force * turn_z
    weight_derivative = truss.half_unit_weight * (area * lengthening + length * derivative[3])
    for node, sign in ((truss.ends[member, 0], 1.0), (truss.ends[member, 1], -1.0)):
        x, y, z = node_vectors(loads, node)
        store_node(loads, node, x + load_x * sign, y + load_y * sign, z + load_z * sign)
        _add_weight(truss, loads, node, load(work.occupied, LANES * index) * weight_derivative)


@kernel
def differentiate(
    pattern: BlockPattern,
    truss: TrussArrays,
    influence: Influence,
    work: Workspace,
    supports: SupportArrays,
    exposed: ExposureDerivatives,
    holds: Holds,
    modes: Modes,
    areas: Floats,
    index: int,
    parameters: Indices,
    picks: Unsigned,
    columns: Unsigned,
    out: Floats,
) -> None:
    """Differentiate the response of bundle `index` to each of `parameters`.

    For each, this solves K·du = df - dK·u on the factor of the analysis. The parameters are the
    geometry variables, the groups' areas and, under wind or ice, their widths. `picks` are flat
    offsets into the bundle; their derivatives go to `columns` of that parameter's row of `out`.

    Call `analyse` for the same design first, and clear any reactions from `work.response`.
    """
    derivatives = work.derivatives
    moves = derivatives[len(truss.ends) :]
    for line, parameter in enumerate(parameters):
        is_width = parameter + 1 >= len(influence.start)
        if is_width and not (exposed.pressures[index].any() and exposed.exposures[line].any()):
            for column in columns:
                out[line, column] = 0
            continue
        derivatives.fill(0)
        if len(exposed.exposures):
            add_exposed(exposed.exposures[line], exposed.pressures[index], moves)
        if not is_width:
            for entry in range(influence.start[parameter], influence.start[parameter + 1]):
                member = influence.member[entry]
                area = areas[truss.member_group[member]]
                _add_pseudo_load(truss, work, index, member, area, influence.derivatives[entry])
        if parameter + 1 < len(holds.derivative_start):
            add_spring_pseudo_loads(
                holds, parameter, work.response[index, len(truss.ends) :], moves
            )
        for slot, node in enumerate(supports.nodes):
            store_node(supports.unbalanced, slot, *node_vectors(moves, node))
        solve(pattern, work.blocks, moves)
        _add_elastic_forces(truss, work, derivatives)
        if len(supports.nodes):
            _react(pattern, truss, work, supports, moves)
            add_spring_reactions(holds, moves)
        if len(modes.shapes):
            members = MemberArrays(truss.ends, work.directions, work.lengths, work.stiffness)
            change = eigenvalue_derivative(
                truss,
                members,
                influence,
                parameter,
                areas,
                modes,
                work.response[index],
                derivatives,
            )
            store(derivatives, derivatives.size - LANES, change)
        for row, pick in enumerate(picks):
            out[line, columns[row]] = derivatives.flat[pick]
