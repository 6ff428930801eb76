"""Finds the ties that go slack, by the method of `mechanics.slack`, on a swept tableau.

Sweeping the released ties out of the coupling matrix leaves, in the row of any other tie, how a
unit of its slack takes up each released tie and raises the force of each taut one.
"""

import math
from typing import NamedTuple

from towerray.mechanics.fast.buckling_kernels import MemberArrays
from towerray.mechanics.fast.factor_kernels import solve
from towerray.mechanics.fast.jit.kernels import kernel
from towerray.mechanics.fast.jit.vectors import LANES, load, store
from towerray.mechanics.fast.layout import BlockPattern, Unsigned
from towerray.mechanics.slack import LEAST_CURVATURE, LEAST_MOTION, MOST_MOVES, ROUNDING
from towerray.model import Flags, Floats

NEGLIGIBLE = 1e-14  # in the tableau, where distant panels hardly touch each other


class Ties(NamedTuple):
    """The ties, and scratch space. Slacks are scaled by √k and forces by 1/√k."""

    members: Unsigned
    least_pulls: Floats  # as shares of the greatest force
    field: Floats  # (3 * nodes, LANES)
    coupling: Floats  # (ties, ties): the force in each from a unit slack of each
    tableau: Floats  # like `coupling`, with each row padded to whole vectors
    slopes: Floats  # each tie's force, less its least pull
    tolerances: Floats
    slacks: Floats
    is_slack: Flags
    is_idle: Flags


@kernel
def couple(pattern: BlockPattern, blocks: Floats, members: MemberArrays, ties: Ties) -> None:
    """Fill `ties.coupling` with I - √k·B·K⁻¹·Bᵀ·√k, on the factor of the truss with all taut."""
    count, field, ends = len(ties.members), ties.field, members.ends
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        field.fill(0)
        for lane in range(lanes):
            member = ties.members[first + lane]
            for axis in range(3):
                pull = members.directions[member, axis] * math.sqrt(members.stiffness[member])
                field[3 * ends[member, 0] + axis, lane] = -pull
                field[3 * ends[member, 1] + axis, lane] = pull
        solve(pattern, blocks, field)
        for tie in range(first, count):
            member = ties.members[tie]
            start, end, root = ends[member, 0], ends[member, 1], members.stiffness[member] ** 0.5
            for lane in range(min(lanes, tie - first + 1)):
                entry = 1.0 if tie == first + lane else 0.0
                for axis in range(3):
                    move = field[3 * end + axis, lane] - field[3 * start + axis, lane]
                    entry -= move * members.directions[member, axis] * root
                ties.coupling[tie, first + lane] = ties.coupling[first + lane, tie] = entry


@kernel
def _sweep(ties: Ties, tie: int) -> None:
    """Release a taut tie, or take up a released one."""
    own, sign = ties.tableau[tie], -1.0 if ties.is_slack[tie] else 1.0
    tableau, (count, width), inverse = ties.tableau, ties.tableau.shape, 1 / own[tie]
    for other in range(count):
        share = own[other] * inverse
        if other != tie and abs(share) > NEGLIGIBLE:
            for column in range(0, width, LANES):
                at = other * width + column
                store(tableau, at, load(tableau, at) - load(tableau, tie * width + column) * share)
    for other in range(count):
        own[other] = ties.tableau[other, tie] = sign * own[other] * inverse
    own[tie] = -inverse
    ties.is_slack[tie] = sign > 0


@kernel
def _descend(ties: Ties) -> int:
    """Release ties until all others pull. Return -1, or the tie whose slack grows without end."""
    count, tie = len(ties.members), -1
    for _ in range(MOST_MOVES * count):
        if tie < 0:
            lowest = 0.0
            for other in range(count):
                urgency = ties.slopes[other] + ties.tolerances[other]
                if urgency < lowest and not ties.is_slack[other]:
                    tie, lowest = other, urgency
            if tie < 0:
                return -1
        row, size, greatest = ties.tableau[tie], 1.0, 1.0
        for other in range(count):
            if ties.is_slack[other]:
                size, greatest = size + row[other] ** 2, max(greatest, abs(row[other]))
        stop = tie if row[tie] > LEAST_CURVATURE * size else -1
        step = -ties.slopes[tie] / row[tie] if stop >= 0 else 0.0
        for other in range(count):
            if ties.is_slack[other] and row[other] > LEAST_MOTION * greatest:
                room = max(ties.slacks[other], 0.0) / row[other]
                if stop < 0 or room < step:
                    stop, step = other, room
        if stop < 0:
            return tie
        for other in range(count):
            if ties.is_slack[other]:
                ties.slacks[other] -= step * row[other]
            else:
                ties.slopes[other] += step * row[other]
        ties.slacks[tie] += step
        ties.slopes[stop] = 0.0
        _sweep(ties, stop)
        if stop == tie:
            tie = -1
    return max(tie, 0)


@kernel
def settle(members: MemberArrays, ties: Ties, bundle: Floats, lane: int) -> bool:
    """Fill `ties.is_slack`, from one lane's forces with all ties taut. Call `couple` first.

    Returns False if the load cannot be carried.
    """
    count, greatest = len(ties.members), 0.0
    for member in range(len(members.ends)):
        greatest = max(greatest, abs(bundle[member, lane]))
    for tie in range(count):
        ties.is_idle[tie] = False
    while True:
        for tie, member in enumerate(ties.members):
            root, least = math.sqrt(members.stiffness[member]), ties.least_pulls[tie] * greatest
            ties.slopes[tie] = (
                bundle[member, lane] + (least if ties.is_idle[tie] else -least)
            ) / root
            ties.tolerances[tie] = ROUNDING * least / root
            ties.slacks[tie], ties.is_slack[tie] = 0.0, False
            for other in range(count):
                ties.tableau[tie, other] = ties.coupling[tie, other]
        runaway = _descend(ties)
        if runaway < 0:
            return True
        is_hopeless = True
        for tie in range(count):
            if tie == runaway or ties.is_slack[tie] and ties.tableau[runaway, tie] < -LEAST_MOTION:
                is_hopeless = is_hopeless and ties.is_idle[tie]
                ties.is_idle[tie] = True
        if is_hopeless:
            return False
