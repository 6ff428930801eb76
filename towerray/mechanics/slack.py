"""Finds which tension-only members, the *ties*, go slack under a load.

A tie with slack s ≥ 0 has the force N = k·(lengthening + s). The energy is a quadratic in the
slacks, whose gradient is the ties' forces, so at its least each tie either pulls or is slack. Ties
are released one at a time, and the energy falls with each, so no set of them comes twice. Where a
release frees a mechanism, that moves until another tie takes up: the taut ones always stay rigid.

Slacks are scaled by √k and forces by 1/√k, so that the quadratic's eigenvalues are at most 1.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from towerray.model import Flags, Floats, Indices, Problem

# Of the greatest force. A tie that pulls less is released, since it could not resist a push.
LEAST_PULL = 1e-7
ROUNDING = 1e-4  # of a tie's least pull
LEAST_CURVATURE = 1e-9  # below it, a motion is that of a mechanism
LEAST_MOTION = 1e-7  # of the greatest in a motion
MOST_MOVES = 50  # for each tie; only rounding could use them up


class Settled(NamedTuple):
    """The ties at the least energy. Each field has an entry for each tie."""

    slacks: Floats
    is_idle: Flags  # it carries nothing, and nothing would stop it from going slacker
    runaway: Floats | None  # if the load cannot be carried: how the slacks grow without end


def tension_only(problem: Problem) -> Flags:
    """Return, for each member, whether it is a tie."""
    by_detail = np.array([detail.tension_only for detail in problem.sizing.details])
    return by_detail[problem.sizing.member_detail]


def least_pulls(ties: int) -> Floats:
    """Return each tie's least pull, as a share of the greatest force.

    They all differ, so that a panel with play rests against the same diagonal in every solver.
    """
    return LEAST_PULL * np.random.default_rng(0).uniform(0.5, 1, ties)


def settle(
    coupling: Floats, forces: Floats, least: Floats, start: Floats, is_idle: Flags | None = None
) -> Settled:
    """Return the slacks of least energy, going downhill from `start`. All figures are scaled.

    `forces` are those at `start`, and change by `coupling` times the change of the slacks. With
    large displacements that matrix may be indefinite, and the least is then a local one. `is_idle`
    has the ties that are known to be so.
    """
    if is_idle is None:
        is_idle = np.zeros(len(forces), bool)
    while True:
        excess = forces - np.where(is_idle, -least, least)
        slacks, runaway = _descend(coupling, excess, ROUNDING * least, start)
        if runaway is None:
            return Settled(slacks, is_idle, None)
        moving = runaway > LEAST_MOTION * runaway.max()
        if is_idle[moving].all():
            return Settled(slacks, is_idle, runaway)
        # Perhaps only the least pulls drive it, and not the load. So try without them.
        is_idle = is_idle | moving


def _descend(
    coupling: Floats, excess: Floats, tolerance: Floats, start: Floats
) -> tuple[Floats, Floats | None]:
    """Minimise excess·x + x·coupling·x/2 over the slacks, start + x ≥ 0."""
    slacks, is_released = _same_ties_slack(coupling, excess, start)
    tie = None
    for _ in range(MOST_MOVES * len(start) + 1):
        slopes = excess + coupling @ (slacks - start)
        if tie is None:
            urgency = np.where(slacks > 0, -np.inf, slopes + tolerance)
            urgency[is_released] = 0
            tie = int(urgency.argmin())
            if urgency[tie] >= 0:
                return slacks, None
        released, motion = np.flatnonzero(is_released), np.zeros(len(start))
        motion[tie] = 1
        if released.size:
            motion[released] = -_solved(coupling, released, coupling[released, tie])[0]
        curvature = coupling[tie] @ motion
        is_held = curvature > LEAST_CURVATURE * (motion @ motion)
        step = np.inf
        if is_held:
            step = abs(slopes[tie]) / curvature
        if slopes[tie] > 0:
            motion = -motion
        closing = np.flatnonzero(motion < -LEAST_MOTION * abs(motion).max())
        room = slacks[closing] / -motion[closing]
        if room.min(initial=np.inf) < step:
            slacks = np.maximum(slacks + room.min() * motion, 0)
            taken_up = closing[room.argmin()]
            slacks[taken_up], is_released[taken_up] = 0, False
            if taken_up == tie:
                tie = None
        elif is_held:
            slacks = np.maximum(slacks + step * motion, 0)
            is_released[tie], tie = True, None
        else:
            break
    return slacks, abs(motion)


def _same_ties_slack(coupling: Floats, excess: Floats, start: Floats) -> tuple[Floats, Flags]:
    """Return the least with the start's ties released, if there is one, and else the start."""
    slacks = start.copy()
    released = np.flatnonzero(start)
    if released.size:
        change, is_stable = _solved(coupling, released, excess[released])
        if is_stable and (change < start[released]).all():
            slacks[released] -= change
            return slacks, start > 0
    return slacks, np.zeros(len(start), bool)


def _solved(coupling: Floats, rows: Indices, right: Floats) -> tuple[Floats, bool]:
    """Solve with some rows and columns, and say whether they are positive definite."""
    factor, solution, failure = lapack.dposv(coupling[rows][:, rows], right)
    return solution, not failure and factor.diagonal().min() ** 2 > LEAST_CURVATURE
