"""The quantities of a response that are limited, besides the members' forces."""

import numpy as np

from towerray.mechanics.fast.engine import bundled, quantity_count
from towerray.mechanics.fast.layout import Unsigned, unsigned
from towerray.model import Floats, Problem
from towerray.search.evaluation.margins import LIMIT_KINDS

BUCKLING_RESERVE = 1e-4  # covers the error of the kernel's buckling factor


def limited_quantities(problem: Problem) -> tuple[Unsigned, Floats]:
    """Return the limited quantities of a response, and `Checks.limit_scales` for each of the kinds.

    Displacements are limited as they are, the reactions at the feet once factored, and μ by the
    least buckling factor.
    """
    limits, count = (
        problem.limits.displacements,
        quantity_count(problem) - len(problem.structure.ends),
    )
    scales = np.zeros((len(LIMIT_KINDS), 2, len(problem.loading.loads), count))
    moves, compression, uplift, buckling = scales
    moves[..., limits.places] = limits.slopes(np.array([1.0, -1.0])[:, None, None])
    if feet := problem.limits.feet:
        places, factors = (
            3 * feet.nodes + problem.structure.dimensions - 1,
            problem.loading.safety_factors[:, None],
        )
        compression[0][:, places] = 1 / feet.compression * factors
        uplift[1][:, places] = -1 / feet.uplift * factors
    if least := problem.limits.least_buckling_factor:
        buckling[0, :, -1] = least * (1 + BUCKLING_RESERVE)
    limited = np.flatnonzero(scales.any(axis=(0, 1, 2)))
    by_kind = [[bundled(side[:, limited]) for side in kind] for kind in scales]
    return unsigned(len(problem.structure.ends) + limited), np.array(by_kind)
