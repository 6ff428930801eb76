"""The lowest overall buckling mode of each load case, and its derivatives.

With G = -Σ (N/L)·(I - e·eᵀ), the greatest μ of G·φ = μ·K·φ is one over the buckling factor.
Lanczos's method finds it by back-substitutions on the factor of K, for eight load cases at once.
Each lane stops by its own test, so that no result depends on which load cases share a bundle.
"""

import math
from typing import Any, NamedTuple

from towerray.mechanics.fast.factor_kernels import node_vectors, relative_move, solve, store_node
from towerray.mechanics.fast.jit.kernels import kernel
from towerray.mechanics.fast.jit.vectors import LANES, least, load, store
from towerray.mechanics.fast.layout import BlockPattern, Influence, TrussArrays, Unsigned
from towerray.model import Floats

FIRST_TEST, TEST_EVERY, MOST_STEPS = 9, 3, 60
# Residuals, relative to the limit on μ. The error in μ goes with their square.
FINE, COARSE = 1e-3, 5e-2
NEAR_LIMIT = 0.6
BISECTIONS = 44


class MemberArrays(NamedTuple):
    """The members of the design that was analysed last."""

    ends: Unsigned
    directions: Floats
    lengths: Floats
    stiffness: Floats


class Lanczos(NamedTuple):
    """Scratch space. A *field* has shape (3 * nodes, LANES)."""

    start: Floats  # a field of random loads, the same in every lane
    basis: Floats  # MOST_STEPS + 1 fields q, orthonormal under K
    loads: Floats  # three fields K·q, used in turn
    diagonal: Floats  # (MOST_STEPS, LANES) of the tridiagonal matrix
    coupling: Floats  # (MOST_STEPS + 1, LANES): entry j joins steps j - 1 and j
    weights: Floats  # (MOST_STEPS, LANES): each lane's mode, in the basis
    lanes: Floats  # (4, LANES)


class Modes(NamedTuple):
    """One bundle's modes, with φᵀ·K·φ = 1, and what their derivatives need."""

    shapes: Floats  # a field
    softening: Floats  # (members, LANES): what each unfactored newton adds to μ
    eigenvalues: Floats  # (LANES,): μ
    factors: Floats  # (LANES,): the safety factors


@kernel
def add_pair(field: Floats, ends: Unsigned, member: int, x: Any, y: Any, z: Any) -> None:
    """Add a force at a member's second node, and its opposite at the first."""
    for node, sign in ((ends[member, 0], -1.0), (ends[member, 1], 1.0)):
        old = node_vectors(field, node)
        store_node(field, node, old[0] + x * sign, old[1] + y * sign, old[2] + z * sign)


@kernel
def _add_softening(
    members: MemberArrays, forces: Floats, factors: Any, field: Floats, out: Floats
) -> None:
    """Add G·field to `out`."""
    for member in range(len(members.ends)):
        e = members.directions[member]
        x, y, z = relative_move(members.ends, field, member)
        along = x * e[0] + y * e[1] + z * e[2]
        push = load(forces, LANES * member) * factors * (-1 / members.lengths[member])
        x, y, z = x - along * e[0], y - along * e[1], z - along * e[2]
        add_pair(out, members.ends, member, x * push, y * push, z * push)


@kernel
def _dot(one: Floats, other: Floats) -> Any:
    total = load(one, 0) * 0.0
    for at in range(0, one.size, LANES):
        total = total + load(one, at) * load(other, at)
    return total


@kernel
def _extend_basis(pattern: BlockPattern, blocks: Floats, work: Lanczos, step: int) -> None:
    """Turn the loads of a step into its basis vector, and scale both to unit energy."""
    loads, shape = work.loads[step % 3], work.basis[step]
    for row in range(len(loads)):
        free = load(loads, LANES * row) * pattern.free.flat[row]
        store(loads, LANES * row, free)
        store(shape, LANES * row, free)
    solve(pattern, blocks, shape)
    store(work.coupling, LANES * step, _dot(loads, shape))
    for lane in range(LANES):
        norm = math.sqrt(max(work.coupling[step, lane], 0.0))
        is_exhausted = norm <= (1e-9 if step else 0.0)
        work.coupling[step, lane] = 0.0 if is_exhausted else norm
        work.lanes[0, lane] = 0.0 if is_exhausted else 1 / norm
    scale = load(work.lanes, 0)
    for at in range(0, loads.size, LANES):
        store(loads, at, load(loads, at) * scale)
        store(shape, at, load(shape, at) * scale)


@kernel
def _bracket_greatest(work: Lanczos, steps: int) -> None:
    """Bisect for the greatest eigenvalue of each lane's tridiagonal matrix, or 0.

    It ends in `work.lanes[1]`, from above: x is above them all if x·I - T has positive pivots.
    """
    low, high, pivot, lowest = work.lanes[0], work.lanes[1], work.lanes[2], work.lanes[3]
    for lane in range(LANES):
        low[lane], high[lane] = 0.0, 1e-12
        for j in range(steps):
            reach = work.coupling[j, lane] * (j > 0) + work.coupling[j + 1, lane]
            high[lane] = max(high[lane], (work.diagonal[j, lane] + reach) * (1 + 1e-9))
    for _ in range(BISECTIONS):
        for lane in range(LANES):
            lowest[lane] = pivot[lane] = (low[lane] + high[lane]) / 2 - work.diagonal[0, lane]
        for j in range(1, steps):
            for lane in range(LANES):
                fill = work.coupling[j, lane] ** 2 / max(pivot[lane], 1e-100)
                pivot[lane] = (low[lane] + high[lane]) / 2 - work.diagonal[j, lane] - fill
                lowest[lane] = min(lowest[lane], pivot[lane])
        for lane in range(LANES):
            if lowest[lane] > 0:
                high[lane] = (low[lane] + high[lane]) / 2
            else:
                low[lane] = (low[lane] + high[lane]) / 2


@kernel
def _ritz_vector(work: Lanczos, steps: int, lane: int) -> float:
    """Put a lane's unit eigenvector into `work.weights`, and return the residual of its mode."""
    weights, coupling, eigenvalue = (
        work.weights[:, lane],
        work.coupling[:, lane],
        work.lanes[1, lane],
    )
    last = 0
    while last + 1 < steps and coupling[last + 1] > 0:
        last += 1
    # From the last entry up, the recurrence grows, and so is stable.
    weights[last], below, total = 1.0, 0.0, 1.0
    for j in range(last, 0, -1):
        weights[j - 1] = ((eigenvalue - work.diagonal[j, lane]) * weights[j] - below) / coupling[j]
        below, total = coupling[j] * weights[j], total + weights[j - 1] ** 2
    for j in range(last + 1):
        weights[j] /= math.sqrt(total)
    return abs(coupling[last + 1] * weights[last])


@kernel
def find_modes(
    pattern: BlockPattern,
    blocks: Floats,
    members: MemberArrays,
    forces: Floats,
    limit: float,
    work: Lanczos,
    modes: Modes,
) -> None:
    """Fill `modes` for a bundle's unfactored forces. μ is exact to about 1e-5 near `limit`."""
    factors, steps = load(modes.factors, 0), 0
    for at in range(0, work.start.size, LANES):
        store(work.loads, at, load(work.start, at))
    work.loads[2].fill(0)
    work.weights.fill(0)
    modes.eigenvalues.fill(-1)
    _extend_basis(pattern, blocks, work, 0)
    while steps < MOST_STEPS and least(load(modes.eigenvalues, 0)) < 0:
        shape, before = work.basis[steps], work.loads[(steps + 2) % 3]
        loads, following = work.loads[steps % 3], work.loads[(steps + 1) % 3]
        following.fill(0)
        _add_softening(members, forces, factors, shape, following)
        diagonal, coupling = _dot(shape, following), load(work.coupling, LANES * steps)
        store(work.diagonal, LANES * steps, diagonal)
        for at in range(0, shape.size, LANES):
            store(
                following,
                at,
                load(following, at) - load(loads, at) * diagonal - load(before, at) * coupling,
            )
        steps += 1
        _extend_basis(pattern, blocks, work, steps)
        if steps >= FIRST_TEST and steps % TEST_EVERY == 0:
            _bracket_greatest(work, steps)
            for lane in range(LANES):
                if modes.eigenvalues[lane] < 0:
                    eigenvalue = work.lanes[1, lane]
                    allowed = (
                        FINE * max(eigenvalue, limit)
                        if eigenvalue > NEAR_LIMIT * limit
                        else COARSE * limit
                    )
                    if _ritz_vector(work, steps, lane) <= allowed or steps == MOST_STEPS:
                        modes.eigenvalues[lane] = eigenvalue

    modes.shapes.fill(0)
    for step in range(steps):
        weight, shape = load(work.weights, LANES * step), work.basis[step]
        for at in range(0, shape.size, LANES):
            store(modes.shapes, at, load(modes.shapes, at) + load(shape, at) * weight)
    for member in range(len(members.ends)):
        e = members.directions[member]
        x, y, z = relative_move(members.ends, modes.shapes, member)
        along = x * e[0] + y * e[1] + z * e[2]
        across = x * x + y * y + z * z - along * along
        store(modes.softening, LANES * member, across * factors * (-1 / members.lengths[member]))


@kernel
def eigenvalue_derivative(
    truss: TrussArrays,
    members: MemberArrays,
    influence: Influence,
    parameter: int,
    areas: Floats,
    modes: Modes,
    forces: Floats,
    force_derivatives: Floats,
) -> Any:
    """Return dμ = φᵀ·(dG - μ·dK)·φ for one parameter, given the derivatives of all forces."""
    factors, eigenvalues = load(modes.factors, 0), load(modes.eigenvalues, 0)
    total = factors * 0.0
    for at in range(0, modes.softening.size, LANES):
        total = total + load(modes.softening, at) * load(force_derivatives, at)
    if parameter + 1 >= len(influence.start):  # a width, which changes only the wind
        return total
    for entry in range(influence.start[parameter], influence.start[parameter + 1]):
        member, change = influence.member[entry], influence.derivatives[entry]
        e, length = members.directions[member], members.lengths[member]
        strain = (e[0] * change[0] + e[1] * change[1] + e[2] * change[2]) / length
        x, y, z = relative_move(members.ends, modes.shapes, member)
        along = x * e[0] + y * e[1] + z * e[2]
        turn = (x * change[0] + y * change[1] + z * change[2]) * (1 / length) - along * strain
        softening = (
            along * turn * factors * (2 / length) - load(modes.softening, LANES * member) * strain
        )
        stiffening = along * (
            along * (change[3] / areas[truss.member_group[member]] - strain) + turn * 2.0
        )
        total = (
            total
            + load(forces, LANES * member) * softening
            - eigenvalues * stiffening * members.stiffness[member]
        )
    return total
