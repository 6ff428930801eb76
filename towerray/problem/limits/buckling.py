"""The least overall buckling factor, and standing under the factored loads: `stability`."""

from collections.abc import Iterator

import numpy as np
import scipy  # which loads `spatial` on first use

from towerray.mechanics.holding import named_nodes, way
from towerray.mechanics.response import Response
from towerray.model import Design, Floats, Problem
from towerray.model.limits import Finding, Judgement, Quantity, ResponseLimit
from towerray.problem.limits.written import WrittenLimits
from towerray.problem.schema import ProblemFile, StabilityEntry

ANALYSES = ("first order", "second order", "continuous legs")
BUCKLING, COLLAPSE = "overall buckling", "collapse"
SLIGHT_SECOND_ORDER = 0.05  # of a first-order force; a first-order rule set allows for so much
SEARCH_RESERVE = 1e-4  # covers the error of the kernel's buckling factor
LEAST_SHARE = 0.01  # keeps the utilisation of a structure that bears nothing finite
MOVING = 0.5  # of the greatest movement in a mode
NEIGHBOURS = 12  # of a moving node, to which a brace is tried
LEAST_STRAIN = 0.2  # that a brace would take, in the mode's units, if it is to be of use


class OverallBuckling(ResponseLimit):
    """The utilisation is `problem.limits.least_buckling_factor` over a load case's own factor.

    A structure that does not reach its factored load has a second finding, of collapse. Each
    finding that fails says where bracing is missing.
    """

    check = BUCKLING
    title = "`stability`"
    quantity = Quantity.INVERSE_BUCKLING_FACTOR
    picks_load_cases = False
    places = np.zeros(1, np.int64)

    def is_idle(self, problem: Problem) -> bool:
        """Tell whether stability is turned off."""
        return problem.limits.least_buckling_factor is None

    def scales(self, problem: Problem) -> tuple[float, float]:
        """Return the least factor, with a reserve, as the scale of the inverse factor."""
        least = problem.limits.least_buckling_factor or 0.0
        return least * (1 + SEARCH_RESERVE), 0.0

    def judge(self, problem: Problem, design: Design, response: Response) -> Iterator[Judgement]:
        """Yield the findings of buckling and of collapse, if the response has the stability."""
        least = problem.limits.least_buckling_factor
        if response.stability and least is not None:
            yield from _buckling(problem, design, response, least)
            yield from _collapse(problem, design, response)


def read(written: WrittenLimits) -> Iterator[OverallBuckling]:
    """Yield the limit for every problem, since a kink in a bar may yet turn stability on."""
    yield OverallBuckling()


def least_buckling_factor(file: ProblemFile) -> float | None:
    """Return the least factor that a file asks for, or None if it turns stability off."""
    given: StabilityEntry | bool | None = file.stability
    if isinstance(given, StabilityEntry):
        return given.min_factor
    if _must_only_stand(file):
        return 1.0
    if given is not None and not given:
        return None
    return StabilityEntry.model_validate({}).min_factor


def neglected_second_order(file: ProblemFile) -> float:
    """Return the share of a first-order force up to which second order is not held against it."""
    if _must_only_stand(file):
        return SLIGHT_SECOND_ORDER
    return 0.0


def _must_only_stand(file: ProblemFile) -> bool:
    """Tell whether neither the file nor its rule set asks for a margin of stability."""
    return file.stability is None and not file.rules.is_design_code


def _buckling(
    problem: Problem, design: Design, response: Response, least: float
) -> Iterator[Judgement]:
    factors = np.array([case.buckling_factor for case in response.stability])
    utilisation, worst = least / np.maximum(factors, LEAST_SHARE), int(factors.argmin())
    if not np.isfinite(factors[worst]):
        return
    mode, cure = response.stability[worst].mode, None
    if utilisation[worst] > 1:
        cure = remedy(problem, design, mode)
    finding = Finding(
        BUCKLING,
        float(utilisation[worst]),
        load_case=worst,
        demand=least,
        capacity=float(factors[worst]),
        measure="ratio",
        subject=moving_nodes(problem, mode),
        remedy=cure,
    )
    yield utilisation, finding


def _collapse(problem: Problem, design: Design, response: Response) -> Iterator[Judgement]:
    reached = np.array([case.continuous.reached for case in response.stability])
    worst = int(reached.argmin())
    if not reached[worst] < 1:
        return
    case = response.stability[worst]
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
            slight = problem.limits.neglected_second_order * abs(forces)
            counts = ~(abs(state.forces - forces) < slight)
            forces[counts] = state.forces[counts]
    return np.vstack([first, further])


def moving_nodes(problem: Problem, mode: Floats) -> str:
    """Name the nodes that move most in a mode, the furthest first."""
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
    tree = scipy.spatial.KDTree(points)
    near = tree.query(points[moving], range(1, min(NEIGHBOURS + 1, len(points)) + 1))[1]
    first, second = np.repeat(moving, near.shape[1]), near.ravel()
    spans = points[second] - points[first]
    lengths = np.maximum(np.linalg.norm(spans, axis=1), 1e-9)
    strain = abs(((mode[second] - mode[first]) * spans).sum(axis=1)) / lengths
    members = {frozenset(pair) for pair in problem.structure.ends.tolist()}
    strain *= [
        frozenset(pair) not in members for pair in zip(first.tolist(), second.tolist(), strict=True)
    ]
    leader = int(travel.argmax())
    names = problem.structure.node_names
    motion = f"node {names[leader]!r} moves {way(problem, mode[leader])}".removesuffix(",")
    if strain.max() < LEAST_STRAIN:
        return f"{motion}; brace it that way, or widen or stiffen what holds it"
    best = ((strain >= LEAST_STRAIN) * strain**2 / lengths).argmax()
    one, other = names[first[best]], names[second[best]]
    return f"{motion}; bracing is missing between {one!r} and {other!r}"
