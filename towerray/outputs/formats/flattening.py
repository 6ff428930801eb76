"""Puts held joints exactly on their planes and lines, for a solver that has no holds.

Such a solver takes a joint that rounding left 1 mm off its plane for a real one. However shallow
it is, its members must then balance across the plane, and that changes their forces.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from towerray.mechanics.joints import most_lean, neighbours_of
from towerray.model import Flags, Floats, Problem
from towerray.model.structure import HeldJoints

MOST_ROUNDS = 30
EXACT = 1e-14  # of the greatest coordinate
STAYING = 0.01  # how readily any other node moves, beside a held joint
DAMPING = 1e-12  # some conditions repeat others


def flattened(problem: Problem, points: Floats) -> Floats:
    """Return the nearest coordinates at which every held joint is flat, by Gauss-Newton steps.

    Other nodes move too where they must, as when the four corners of an X are not in one plane.
    """
    held = problem.structure.held
    if not held:
        return points
    points, is_settled = _aligned(held, points)
    readiness = np.full(points.shape, STAYING)
    readiness[held.nodes] = 1
    readiness[is_settled] = 0
    weights = sparse.diags_array(readiness.ravel())
    for _ in range(MOST_ROUNDS):
        conditions = _conditions(problem, held, points)
        misses = conditions @ points.ravel()
        if abs(misses).max(initial=0) <= EXACT * abs(points).max():
            break
        normal = conditions @ weights @ conditions.T + DAMPING * sparse.eye_array(len(misses))
        step = weights @ conditions.T @ splu(sparse.csc_array(normal)).solve(misses)
        points = points - step.reshape(points.shape)
    return points


def _aligned(held: HeldJoints, points: Floats) -> tuple[Floats, Flags]:
    """Give a joint each coordinate that its master nodes share, and flag all these as settled.

    A plane that is square to an axis must stay exactly so. With a minute tilt, the stiffness along
    that axis would be nothing but rounding, and no test of a pivot could tell.
    """
    points, is_settled = points.copy(), np.zeros(points.shape, bool)
    for joint, padded in zip(held.nodes, held.masters, strict=True):
        masters = padded[padded >= 0]
        offsets = points[masters] - points[joint]
        reach = np.linalg.norm(offsets, axis=1).min()
        is_shared = np.ptp(offsets, axis=0) <= 1e-9 * reach
        for axis in np.flatnonzero(is_shared & (abs(offsets[0]) <= most_lean(held) * reach)):
            points[[joint, *masters], axis] = points[masters[0], axis]
            is_settled[[joint, *masters], axis] = True
    return points, is_settled


def _conditions(problem: Problem, held: HeldJoints, points: Floats) -> sparse.csr_array:
    """Return the rows that turn the coordinates into distances from flatness, in metres.

    A joint is flat if the matrix S of its members' spans lacks one rank for each free direction.
    So uᵀ·S·v must vanish for the singular vectors u and v beyond that rank.
    """
    neighbours = neighbours_of(problem).tolil().rows
    blocks = []
    for joint, freedoms in zip(held.nodes, held.freedoms, strict=True):
        axes = np.flatnonzero(~problem.structure.fixed[joint])
        spans = points[neighbours[joint]] - points[joint]
        left, _, right = np.linalg.svd(spans[:, axes])
        rank = len(axes) - freedoms
        shares = np.vstack([left[:, rank:], -left[:, rank:].sum(axis=0)])
        columns = (3 * np.array([*neighbours[joint], joint])[:, None] + axes).ravel()
        entries = np.kron(shares.T, right[rank:])
        rows = np.repeat(np.arange(len(entries)), len(columns))
        places = rows, np.tile(columns, len(entries))
        blocks.append(sparse.coo_array((entries.ravel(), places), (len(entries), points.size)))
    return sparse.csr_array(sparse.vstack(blocks))
