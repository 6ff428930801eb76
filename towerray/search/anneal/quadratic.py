"""The quadratic program behind each step of the polish and of the relaxation."""

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from towerray.model import Floats

MOST_ITERATIONS = 40
TO_BOUNDARY = 0.995


def best_move(
    gradient: Floats,
    curvature: Floats,
    rows: Floats,
    room: Floats,
    prices: Floats,
    bounds: tuple[Floats, Floats],
    tolerance: float,
) -> Floats:
    """Minimise g·d + ½·dᵀ·H·d + Σ price·max(row·d - room, 0) over the moves d within `bounds`.

    This is Mehrotra's interior-point method, whose work goes into one dense product in each of
    about fifteen iterations. It ends once the duality gap is under `tolerance`.
    """
    lower, upper = bounds
    middle, half = (upper + lower) / 2, (upper - lower) / 2
    # In units of the box, and without the rows that nothing in it can break.
    room, rows = room - rows @ middle, rows * half
    reach = abs(rows).sum(axis=1)
    kept = (reach > room) & (reach > 0)
    rows, room, prices = (
        rows[kept] / reach[kept, None],
        room[kept] / reach[kept],
        (prices * reach)[kept],
    )
    gradient, curvature = (gradient + curvature @ middle) * half, curvature * np.outer(half, half)

    count, size = rows.shape
    move, scale = np.zeros(size), abs(gradient).mean() + 1e-3 * prices.sum() / size + 1e-300
    excess, forces = np.maximum(-room, 0) + 1, np.minimum(prices / 2, scale)
    # The slack of each row, its excess, and the distances to both bounds; then their multipliers.
    slacks = np.concatenate([room + excess, excess, np.ones(2 * size)])
    duals = np.concatenate([forces, prices - forces, np.full(2 * size, scale)])
    parts = [slice(0, count), slice(count, 2 * count), slice(2 * count, -size), slice(-size, None)]
    for _ in range(MOST_ITERATIONS):
        (w, s, p, q), (y, z, low, high) = ([v[part] for part in parts] for v in (slacks, duals))
        residual, gap = gradient + curvature @ move + y @ rows - low + high, slacks @ duals
        if gap + abs(residual).sum() < tolerance:
            break
        weights = 1 / (s / z + w / y)
        weighted = rows * np.sqrt(weights)[:, None]
        normal = weighted.T @ weighted + curvature
        normal.flat[:: size + 1] += low / p + high / q
        factor, has_failed = dpotrf(normal.T, overwrite_a=True, clean=False)
        if has_failed:  # rounding has taken over, so the move is as good as it gets
            break
        target = -slacks * duals
        for is_predictor in (True, False):
            for_w, for_s, for_p, for_q = (target[part] for part in parts)
            offset = for_s / z - for_w / y
            right = (weights * offset) @ rows + for_p / p - for_q / q - residual
            step = dpotrs(factor, right)[0]
            push = weights * (rows @ step - offset)
            by_slack = np.concatenate([(for_w - w * push) / y, (for_s + s * push) / z, step, -step])
            by_dual = (target - duals * by_slack) / slacks
            steepest = max((-by_slack / slacks).max(), (-by_dual / duals).max())
            length = TO_BOUNDARY / max(steepest, TO_BOUNDARY)
            if is_predictor:
                centring = ((slacks + length * by_slack) @ (duals + length * by_dual) / gap) ** 3
                target = target + centring * gap / len(slacks) - by_slack * by_dual
        move, slacks, duals = (
            move + length * step,
            slacks + length * by_slack,
            duals + length * by_dual,
        )
    return np.where(abs(move) > 1 - 1e-7, np.where(move > 0, upper, lower), middle + half * move)
