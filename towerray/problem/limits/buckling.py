"""The verdict on a design's stability, and where a design that fails needs bracing."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from towerray.mechanics.holding import named_nodes, way
from towerray.mechanics.response import Response
from towerray.model import Design, Floats, Problem
from towerray.problem.limits.findings import Finding, Verdict

ANALYSES = ("first order", "second order", "continuous legs")
BUCKLING, COLLAPSE = "overall buckling", "collapse"
SLIGHT_SECOND_ORDER = 0.05  # of a first-order force; a first-order rule set allows for so much
LEAST_SHARE = 0.01  # keeps the utilisation of a structure that bears nothing finite
MOVING = 0.5  # of the greatest movement in a mode
NEIGHBOURS = 12  # of a moving node, to which a brace is tried
LEAST_STRAIN = 0.2  # that a brace would take, in the mode's units, if it is to be of use


def factored_forces(problem: Problem, response: Response) -> Floats:
    """Return the member forces of each of the `ANALYSES` that were made, load case by load case.

    Where the structure does not reach its load, the first-order forces stand in. So they do
    where second order changes a force by no more than `problem.limits.neglected_second_order`.
    """
    first = problem.loading.safety_factors[:, None] * response.forces
    if not response.stability:
        return first
    states = [case.pinned for case in response.stability]
    states += [case.continuous for case in response.stability]
    further = np.vstack([first, first])
    for forces, state in zip(further, states, strict=True):
        if state.reached == 1:
            counts = ~(
                abs(state.forces - forces) < problem.limits.neglected_second_order * abs(forces)
            )
            forces[counts] = state.forces[counts]
    return np.vstack([first, further])


def stability_verdicts(problem: Problem, design: Design, response: Response) -> Iterator[Verdict]:
    if not response.stability or (least := problem.limits.least_buckling_factor) is None:
        return
    factors = np.array([case.buckling_factor for case in response.stability])
    utilisation, worst = least / np.maximum(factors, LEAST_SHARE), int(factors.argmin())
    if np.isfinite(factors[worst]):
        mode = response.stability[worst].mode
        finding = Finding(
            BUCKLING,
            float(utilisation[worst]),
            load_case=worst,
            demand=least,
            capacity=float(factors[worst]),
            measure="ratio",
            subject=moving_nodes(problem, mode),
            remedy=remedy(problem, design, mode) if utilisation[worst] > 1 else None,
        )
        yield utilisation, finding
    reached = np.array([case.continuous.reached for case in response.stability])
    if reached.min() < 1:
        case = response.stability[worst := int(reached.argmin())]
        assert case.continuous.mode is not None
        utilisation = np.where(reached < 1, 1 / np.maximum(reached, LEAST_SHARE), 0)
        finding = Finding(
            COLLAPSE,
            float(utilisation[worst]),
            load_case=worst,
            demand=1.0,
            capacity=float(reached[worst]),
            measure="ratio",
            subject=moving_nodes(problem, case.continuous.mode),
            analysis=ANALYSES[1 if case.pinned.reached < 1 else 2],
            remedy=remedy(problem, design, case.continuous.mode),
        )
        yield utilisation, finding


def moving_nodes(problem: Problem, mode: Floats) -> str:
    travel = np.linalg.norm(mode, axis=1)
    if travel.max() < MOVING / 2:
        return "a leg between its nodes"
    moving = np.argsort(-travel.round(6), kind="stable")[: (travel >= MOVING * travel.max()).sum()]
    return named_nodes(problem, moving)


def remedy(problem: Problem, design: Design, mode: Floats) -> str:
    """Say what would resist a mode: the new member that it would strain most, if there is one."""
    travel, points = np.linalg.norm(mode, axis=1), problem.structure.coordinates(design.values)
    if travel.max() < MOVING / 2:
        return "a leg or chord buckles between its nodes; enlarge it, or brace it at shorter spans"
    moving = np.flatnonzero(travel >= MOVING * travel.max())
    near = KDTree(points).query(points[moving], range(1, min(NEIGHBOURS + 1, len(points)) + 1))[1]
    first, second = np.repeat(moving, near.shape[1]), near.ravel()
    spans = points[second] - points[first]
    lengths = np.maximum(np.linalg.norm(spans, axis=1), 1e-9)
    strain = abs(((mode[second] - mode[first]) * spans).sum(axis=1)) / lengths
    members = {frozenset(pair) for pair in problem.structure.ends.tolist()}
    strain *= [
        frozenset(pair) not in members for pair in zip(first.tolist(), second.tolist(), strict=True)
    ]
    leader = int(travel.argmax())
    motion = f"node {problem.structure.node_names[leader]!r} moves {way(problem, mode[leader])}".removesuffix(
        ","
    )
    if strain.max() < LEAST_STRAIN:
        return f"{motion}; brace it that way, or widen or stiffen what holds it"
    best = ((strain >= LEAST_STRAIN) * strain**2 / lengths).argmax()
    one, other = (problem.structure.node_names[nodes[best]] for nodes in (first, second))
    return f"{motion}; bracing is missing between {one!r} and {other!r}"
