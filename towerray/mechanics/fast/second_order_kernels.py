"""Member forces with large displacements, by back-substitutions on the linear factor.

A displaced member is longer than first-order theory has it, by q, and points along e' in place of
e. Each pass loads the linear truss with -(EA/L·q·e + N·(e' - e)) from the pass before. The fixed
point is the exact equilibrium, and the error falls by about the buckling factor in each pass.
"""

from typing import NamedTuple

from towerray.mechanics.fast.buckling_kernels import MemberArrays, add_pair
from towerray.mechanics.fast.factor_kernels import relative_move, solve
from towerray.mechanics.fast.jit.kernels import kernel
from towerray.mechanics.fast.jit.vectors import LANES, larger, load, root, store
from towerray.mechanics.fast.layout import BlockPattern
from towerray.model import Floats

CONVERGED = 2e-6  # the last change of any force, relative to the greatest force
MOST_PASSES = 60


class Passes(NamedTuple):
    """Scratch space for one bundle, under factored loads."""

    moves: Floats  # (3 * nodes, LANES)
    correction: Floats  # likewise: the false loads, and then what they add to the first order
    forces: Floats  # (members, LANES)
    slack: Floats  # likewise: q
    lanes: Floats  # (4, LANES)


@kernel
def _false_loads(members: MemberArrays, work: Passes) -> None:
    work.correction.fill(0)
    for member in range(len(members.ends)):
        e, length = members.directions[member], members.lengths[member]
        x, y, z = relative_move(members.ends, work.moves, member)
        along = x * e[0] + y * e[1] + z * e[2]
        x, y, z, reach = x - along * e[0], y - along * e[1], z - along * e[2], along + length
        across = x * x + y * y + z * z
        displaced = root(reach * reach + across)
        slack = across / (displaced + reach)
        store(work.slack, LANES * member, slack)
        sideways = 0.0 - load(work.forces, LANES * member) / displaced
        axial = 0.0 - slack * (sideways + members.stiffness[member])
        x, y, z = (
            x * sideways + axial * e[0],
            y * sideways + axial * e[1],
            z * sideways + axial * e[2],
        )
        add_pair(work.correction, members.ends, member, x, y, z)


@kernel
def amplify(
    pattern: BlockPattern,
    blocks: Floats,
    members: MemberArrays,
    linear: Floats,
    factors: Floats,
    stands: Floats,
    neglected: float,
    work: Passes,
    out: Floats,
) -> None:
    """Raise each force in `out`, a copy of the bundle `linear`, to its second-order value.

    A force that falls keeps its first-order value, since both must pass. Forces are unfactored,
    so the second-order ones are divided by `factors`. `stands` has 1 for each lane to be solved,
    and gets 0 where the passes diverge; such a lane keeps its first-order forces. So does a force
    that rises by less than the share `neglected`.
    """
    count, factor = len(members.ends), load(factors, 0)
    active, change, last_change, greatest = (
        work.lanes[0],
        work.lanes[1],
        work.lanes[2],
        work.lanes[3],
    )
    first_order, largest, solved = linear[count:], factor * 0.0, load(stands, 0)
    for row in range(len(work.moves)):
        store(
            work.moves,
            LANES * row,
            load(first_order, LANES * row) * factor * solved * pattern.free.flat[row],
        )
    for at in range(0, work.forces.size, LANES):
        force = load(linear, at) * factor * solved
        store(work.forces, at, force)
        largest = larger(largest, larger(force, 0.0 - force))
    store(greatest, 0, largest)
    store(active, 0, solved)

    for number in range(MOST_PASSES):
        _false_loads(members, work)
        solve(pattern, blocks, work.correction)
        going, moved = load(active, 0), factor * 0.0
        for row in range(len(work.moves)):
            at = LANES * row
            old, new = load(work.moves, at), load(first_order, at) * factor * pattern.free.flat[row]
            store(work.moves, at, old + (new + load(work.correction, at) - old) * going)
        for member in range(count):
            at, e = LANES * member, members.directions[member]
            x, y, z = relative_move(members.ends, work.correction, member)
            stretch = x * e[0] + y * e[1] + z * e[2] + load(work.slack, at)
            old = load(work.forces, at)
            step = (load(linear, at) * factor + stretch * members.stiffness[member] - old) * going
            store(work.forces, at, old + step)
            moved = larger(moved, larger(step, 0.0 - step))
        store(change, 0, moved)
        for lane in range(LANES):
            if not active[lane] or change[lane] <= CONVERGED * greatest[lane]:
                active[lane] = 0.0
            elif (
                change[lane] > 2 * greatest[lane]
                or number + 1 == MOST_PASSES
                or number > 8
                and change[lane] > 2 * last_change[lane]
            ):
                active[lane] = stands[lane] = 0.0
            last_change[lane] = min(last_change[lane], change[lane]) if number > 4 else change[lane]
        if not active.any():
            break

    for member in range(count):
        for lane in range(LANES):
            least = abs(out[member, lane]) * factors[lane] * (1 + neglected)
            if stands[lane] and abs(work.forces[member, lane]) > least:
                out[member, lane] = work.forces[member, lane] / factors[lane]
