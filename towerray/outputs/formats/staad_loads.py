"""The load cases of a design and their analyses, as STAAD's commands."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np
from scipy.sparse.linalg import splu

from towerray.files.staad import SAFETY_FACTOR, numbers_for, plain_text, span
from towerray.mechanics.holding import placed_springs
from towerray.mechanics.joints import freedom
from towerray.mechanics.reference import nodal_loads
from towerray.model import Floats, Problem
from towerray.verdict.check import Check

LARGEST_CASE_NUMBER = 99_999
LONGEST_TITLE = 48


def y_up(problem: Problem, vectors: Floats) -> Floats:
    """Points or forces in STAAD's axes, without negative zeros."""
    if problem.structure.dimensions == 3:
        vectors = vectors[..., [0, 2, 1]] * [1, 1, -1]
    return vectors + 0.0


def has_slack_ties(check: Check) -> bool:
    """Whether a tension-only member is slack or without force in any load case.

    Under MEMBER TENSION, STAAD switches off every compressed tie at once. That can leave a
    mechanism, so each case then names its own slack members.
    """
    response = check.basic_tower.response
    return any(flags is not None and flags.any() for flags in (response.slack, response.idle))


def has_weight_on_joints(check: Check) -> bool:
    """Whether SELFWEIGHT would be wrong: it loads held joints, and misses inactive members."""
    problem = check.basic_tower.problem
    return problem.loading.self_weight and (bool(problem.structure.held) or has_slack_ties(check))


def analyses(check: Check, joints: list[int], points: Floats, is_linear: bool) -> Iterator[str]:
    """Each load case before its safety factor, and then those that have one once more, with it."""
    problem = check.basic_tower.problem
    cases, titles = _case_numbers(problem)
    loads = y_up(problem, _joint_loads(check, points)) / problem.units.newtons
    weights = np.zeros(len(cases))
    if problem.loading.self_weight and not has_weight_on_joints(check):
        weights = problem.loading.self_weight_multiples
    slack = check.basic_tower.response.slack
    is_staged = has_slack_ties(check)
    for at, case in enumerate(cases):
        if is_staged and at:
            yield from ("PERFORM ANALYSIS", "CHANGE")
        if slack is not None and slack[at].any():
            yield f"INACTIVE MEMBER {span(slack[at])}"
        title = plain_text(titles[at])[:LONGEST_TITLE].rstrip(" -")
        yield f"LOAD {case} LOADTYPE None TITLE {title or case}"
        yield from _case(joints, loads[at], weights[at])
    yield from _factored(problem, cases, is_linear)
    yield "PERFORM ANALYSIS"
    if is_staged:
        yield from ("CHANGE", "LOAD LIST ALL")


def _case_numbers(problem: Problem) -> tuple[list[int], list[str]]:
    """The numbers that the names start with, if STAAD takes them all, and the titles."""
    parts = [name.partition(" ") for name in problem.loading.load_case_names]
    heads = [head for head, _, _ in parts]
    cases = numbers_for(heads)
    if list(map(str, cases)) == heads and max(cases) + len(cases) <= LARGEST_CASE_NUMBER:
        return cases, [title for _, _, title in parts]
    return list(range(1, len(heads) + 1)), list(problem.loading.load_case_names)


def _case(joints: list[int], forces: Floats, weight: float) -> Iterator[str]:
    if weight:
        yield f"SELFWEIGHT Y {-weight:.13g}"
    if forces.any() or not weight:
        yield "JOINT LOAD"
    for node in np.flatnonzero(forces.any(axis=1)):
        parts = (f"F{axis} {f:.13g}" for axis, f in zip("XYZ", forces[node], strict=True) if f)
        yield f"{joints[node]} {' '.join(parts)}"
    if not (forces.any() or weight):
        yield f"{joints[0]} FY 0"


def _factored(problem: Problem, cases: list[int], is_linear: bool) -> Iterator[str]:
    numbers = count(max(cases) + 1)
    for case, factor in zip(cases, problem.loading.safety_factors, strict=True):
        if factor == 1:
            continue
        title = f"{next(numbers)} {SAFETY_FACTOR} {case}"
        if is_linear:
            yield f"LOAD COMB {title}"
        else:  # the manual forbids LOAD COMB beside MEMBER TENSION
            yield from (f"LOAD {title}", "REPEAT LOAD")
        yield f"{case} {factor:.13g}"


def _joint_loads(check: Check, points: Floats) -> Floats:
    """The loads in newtons, with the wind and ice on the steel, for joints at `points`.

    STAAD has nothing that holds a flat joint, so its load in a free direction goes to its master
    nodes, as the hold would pass it on. A master node may be held too, as in staggered lacing, so
    the holds' forces are solved for together.
    """
    problem, design = check.basic_tower.problem, check.basic_tower.design
    loads = nodal_loads(problem, design, self_weight=has_weight_on_joints(check))
    held = problem.structure.held
    if held:
        springs = placed_springs(held, points, freedom(problem, points)[1][held.nodes])
        own_parts = replace(springs, factors=springs.factors[:, :1], nodes=springs.nodes[:, :1])
        on_nodes, on_joints = springs.matrix(len(points)), own_parts.matrix(len(points))
        unbalanced = on_joints @ loads.reshape(len(loads), -1).T
        passed = splu((on_joints @ on_nodes.T).tocsc()).solve(unbalanced)
        loads -= (on_nodes.T @ passed).T.reshape(loads.shape)
    return np.where(abs(loads) > 1e-13 * abs(loads).max(), loads, 0)
