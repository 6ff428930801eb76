"""Assembly, member forces, and their derivatives by direct differentiation."""

import math
from typing import Any, NamedTuple

from towerray.jit.kernels import kernel
from towerray.jit.vectors import LANES, load, load4, store
from towerray.mechanics.fast.factor_kernels import BLOCK, factorise, node_vectors, solve, store_node
from towerray.mechanics.fast.hold_kernels import Holds, add_tie_pseudo_loads, add_tie_reactions
from towerray.mechanics.fast.layout import Frame, Influence, Pattern, Placement, Unsigned
from towerray.model import Floats


class Workspace(NamedTuple):
    points: Floats  # (3 * nodes,)
    directions: Floats  # (members, 4): unit vectors, padded with a zero
    lengths: Floats
    stiffness: Floats  # EA/L
    node_stiffness: Floats
    node_weight: Floats
    blocks: Floats
    loads: Floats  # (bundles, 3 * nodes, LANES)
    occupied: Floats  # (bundles, LANES): 1 where a lane holds a hypothesis
    response: Floats  # (bundles, members + 3 * nodes, LANES): forces, then displacements
    rates: Floats  # like one bundle of `response`, for one parameter


class Supports(NamedTuple):
    """The supports whose reactions are wanted, if any."""

    nodes: Unsigned
    members: Unsigned  # those that end at one
    slots: Unsigned  # (members, 2): each end's place in `nodes`, or one past the last
    unbalanced: Floats  # (3 * (nodes + 1), LANES)


class WindRates(NamedTuple):
    """How the parameters change the wind's loads, if there is any."""

    nodes: Unsigned
    exposures: Floats  # (parameters, 2, nodes): of the areas that face x and y
    pressures: Floats  # (bundles, 2 * 3, LANES)


@kernel
def place_nodes(frame: Frame | Placement, expanded: Floats, points: Floats) -> None:
    for row in range(len(points)):
        coordinate = frame.origin[row]
        for term in range(frame.placement_start[row], frame.placement_start[row + 1]):
            coordinate += frame.placement_factor[term] * expanded[frame.placement_variable[term]]
        points[row] = coordinate


@kernel
def _measure_members(frame: Frame, work: Workspace, values: Floats, areas: Floats) -> None:
    points = work.points
    place_nodes(frame, values, points)
    for member in range(len(frame.ends)):
        first, second = 3 * frame.ends[member, 0], 3 * frame.ends[member, 1]
        x = points[second] - points[first]
        y = points[second + 1] - points[first + 1]
        z = points[second + 2] - points[first + 2]
        length = math.sqrt(x * x + y * y + z * z)
        per_length = 1 / length
        work.directions[member, 0] = x * per_length
        work.directions[member, 1] = y * per_length
        work.directions[member, 2] = z * per_length
        work.lengths[member] = length
        work.stiffness[member] = frame.modulus * areas[frame.member_group[member]] * per_length


@kernel
def _assemble(frame: Frame, work: Workspace, areas: Floats) -> None:
    blocks = work.blocks
    if not frame.has_ties:
        blocks.fill(0)
    work.node_stiffness.fill(0)
    work.node_weight.fill(0)
    for member in range(len(frame.ends)):
        first, second = frame.ends[member, 0], frame.ends[member, 1]
        stiffness, coupling = work.stiffness[member], frame.member_block[member]
        scaled = load4(work.directions, 4 * member) * stiffness
        for axis in range(3):
            column = scaled * work.directions[member, axis]
            for block, sign in ((first, 1.0), (second, 1.0), (coupling, -1.0)):
                at = BLOCK * block + 4 * axis
                store(blocks, at, load4(blocks, at) + column * sign)
        volume = areas[frame.member_group[member]] * work.lengths[member]
        for node in (first, second):
            work.node_stiffness[node] += stiffness
            work.node_weight[node] += frame.half_unit_weight * volume


@kernel
def _relative_move(frame: Frame, moves: Floats, member: int) -> tuple[Any, Any, Any]:
    first = node_vectors(moves, frame.ends[member, 0])
    second = node_vectors(moves, frame.ends[member, 1])
    return second[0] - first[0], second[1] - first[1], second[2] - first[2]


@kernel
def _add_elastic_forces(frame: Frame, work: Workspace, bundle: Floats) -> None:
    members = len(frame.ends)
    moves, directions = bundle[members:], work.directions
    for member in range(members):
        x, y, z = _relative_move(frame, moves, member)
        stretch = x * directions[member, 0] + y * directions[member, 1] + z * directions[member, 2]
        at = LANES * member
        store(bundle, at, load(bundle, at) + stretch * work.stiffness[member])


@kernel
def _add_weight(frame: Frame, loads: Floats, node: int, weight: Any) -> None:
    at = LANES * (3 * node + frame.gravity_axis)
    store(loads, at, load(loads, at) - weight)


@kernel
def analyse(pattern: Pattern, frame: Frame, work: Workspace, values: Floats, areas: Floats) -> bool:
    """Fill `work.response`. False for a mechanism or a member of no length."""
    _measure_members(frame, work, values, areas)
    _assemble(frame, work, areas)
    if not factorise(pattern, work.blocks, work.node_stiffness):
        return False
    members = len(frame.ends)
    for index in range(len(work.response)):
        bundle, loads, occupied = work.response[index], work.loads[index], work.occupied[index]
        moves = bundle[members:]
        bundle[:members].fill(0)
        for node, weight in enumerate(work.node_weight):
            store_node(moves, node, *node_vectors(loads, node))
            _add_weight(frame, moves, node, load(occupied, 0) * weight)
        solve(pattern, work.blocks, moves)
        _add_elastic_forces(frame, work, bundle)
    return math.isfinite(work.stiffness.sum())


@kernel
def _react(
    pattern: Pattern, frame: Frame, work: Workspace, supports: Supports, moves: Floats
) -> None:
    """With f in `supports.unbalanced`, put K·u - f where `moves` has the supports' zeros."""
    unbalanced = supports.unbalanced
    for row, member in enumerate(supports.members):
        x, y, z = _relative_move(frame, moves, member)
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
def add_reactions(pattern: Pattern, frame: Frame, work: Workspace, supports: Supports) -> None:
    """After `analyse`."""
    for index in range(len(work.response)):
        for slot, node in enumerate(supports.nodes):
            store_node(supports.unbalanced, slot, *node_vectors(work.loads[index], node))
            weight = load(work.occupied, LANES * index) * work.node_weight[node]
            _add_weight(frame, supports.unbalanced, slot, weight)
        _react(pattern, frame, work, supports, work.response[index, len(frame.ends) :])


@kernel
def add_wind(nodes: Unsigned, exposures: Floats, pressures: Floats, loads: Floats) -> None:
    """Add to one bundle's loads what its pressures do to these areas."""
    facing_x, facing_y = node_vectors(pressures, 0), node_vectors(pressures, 1)
    for slot, node in enumerate(nodes):
        x, y, z = node_vectors(loads, node)
        x = x + facing_x[0] * exposures[0, slot] + facing_y[0] * exposures[1, slot]
        y = y + facing_x[1] * exposures[0, slot] + facing_y[1] * exposures[1, slot]
        store_node(loads, node, x, y, z)


@kernel
def _add_pseudo_load(
    frame: Frame, work: Workspace, index: int, member: int, area: float, rate: Floats
) -> None:
    """What a member's change does while the nodes keep their displacements: df - dK·u."""
    members = len(frame.ends)
    bundle, loads = work.response[index], work.rates[members:]
    length, direction = work.lengths[member], work.directions[member]
    lengthening = direction[0] * rate[0] + direction[1] * rate[1] + direction[2] * rate[2]
    turn_x = (rate[0] - direction[0] * lengthening) / length
    turn_y = (rate[1] - direction[1] * lengthening) / length
    turn_z = (rate[2] - direction[2] * lengthening) / length

    force = load(bundle, LANES * member)
    move_x, move_y, move_z = _relative_move(frame, bundle[members:], member)
    force_rate = force * (rate[3] / area - lengthening / length)
    stretch_rate = move_x * turn_x + move_y * turn_y + move_z * turn_z
    force_rate = force_rate + stretch_rate * work.stiffness[member]
    store(work.rates, LANES * member, force_rate)

    pull_x = force_rate * direction[0] + force * turn_x
    pull_y = force_rate * direction[1] + force * turn_y
    pull_z = force_rate * direction[2] + force * turn_z
    weight_rate = frame.half_unit_weight * (area * lengthening + length * rate[3])
    for node, sign in ((frame.ends[member, 0], 1.0), (frame.ends[member, 1], -1.0)):
        x, y, z = node_vectors(loads, node)
        store_node(loads, node, x + pull_x * sign, y + pull_y * sign, z + pull_z * sign)
        _add_weight(frame, loads, node, load(work.occupied, LANES * index) * weight_rate)


@kernel
def differentiate(
    pattern: Pattern,
    frame: Frame,
    influence: Influence,
    work: Workspace,
    supports: Supports,
    wind: WindRates,
    holds: Holds,
    areas: Floats,
    index: int,
    picks: Unsigned,
    columns: Unsigned,
    out: Floats,
) -> None:
    """After `analyse`, solve K·du = df - dK·u for each parameter, in bundle `index`.

    `picks` are flat offsets into the bundle; their rates go to `out[parameter, columns]`.
    """
    rates = work.rates
    moves = rates[len(frame.ends) :]
    for parameter in range(len(out)):
        is_width = parameter + 1 >= len(influence.start)
        if is_width and not (wind.pressures[index].any() and wind.exposures[parameter].any()):
            for column in columns:
                out[parameter, column] = 0
            continue
        rates.fill(0)
        if len(wind.nodes):
            add_wind(wind.nodes, wind.exposures[parameter], wind.pressures[index], moves)
        if not is_width:
            for entry in range(influence.start[parameter], influence.start[parameter + 1]):
                member = influence.member[entry]
                area = areas[frame.member_group[member]]
                _add_pseudo_load(frame, work, index, member, area, influence.rates[entry])
        if parameter + 1 < len(holds.rate_start):
            add_tie_pseudo_loads(holds, parameter, work.response[index, len(frame.ends) :], moves)
        for slot, node in enumerate(supports.nodes):
            store_node(supports.unbalanced, slot, *node_vectors(moves, node))
        solve(pattern, work.blocks, moves)
        _add_elastic_forces(frame, work, rates)
        if len(supports.nodes):
            _react(pattern, frame, work, supports, moves)
            add_tie_reactions(holds, moves)
        for row, pick in enumerate(picks):
            out[parameter, columns[row]] = rates.flat[pick]
