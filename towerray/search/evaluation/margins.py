"""What the full analysis asks beyond the search's own, fed back as margins.

The search leaves out the model with continuous legs, which costs a thousand of its own analyses,
and of many load cases or variants it takes only a few. A margin is the force, in newtons, that it
adds to a member class to make up for that. Those few also need a factor on each limited quantity.
"""

import numpy as np

from towerray.mechanics.beam_columns import beam_columns
from towerray.model import Floats
from towerray.search.evaluation.capacity import MemberClasses
from towerray.search.family import Exact, is_screened
from towerray.verdict.assessment import TOLERANCE, Assessment
from towerray.verdict.members.bending import equivalent_forces
from towerray.verdict.members.targets import over_targets

RESERVE = 2e-4  # of a class's force, since the difference changes a little with the design
SCREENING_RESERVE = 2e-3  # the same, where the exact analysis is only a screening
AGAINST_COLLAPSE = 1.02
CULPRITS = 0.7  # of the greatest share of its Euler load that any continuous member carries


def force_margins(classes: MemberClasses, exact: Exact, own: Floats) -> Floats:
    """Return (2, member classes): how far the exact tension and compression exceed `own`."""
    searched = exact.searched
    forces = equivalent_forces(searched.problem, searched.envelope, searched.member_checks)
    forces = np.maximum(forces * [[1], [-1]], 0)
    needed = np.maximum.reduceat(forces[:, classes.bars], classes.member_start[:-1], axis=1)
    reserve = RESERVE
    if is_screened(searched.problem):
        reserve = SCREENING_RESERVE
    elif searched.problem.limits.neglected_second_order:
        # Most forces are then of first order, on which the two analyses agree in every design.
        needed[needed <= own * (1 + TOLERANCE)] = 0
    return np.maximum(needed * (1 + reserve) - own, 0)


def limit_factors(exact: Exact, own: dict[str, float]) -> dict[str, float]:
    """Return how many times its `own` utilisation the exact analysis uses each limit, or 1."""
    factors = {}
    for check, utilisation in own.items():
        needed = max(np.max(tower.by_check.get(check, 0.0)) for tower in exact.verdict.towers)
        factors[check] = max(float(needed) * (1 + SCREENING_RESERVE) / max(utilisation, 1e-3), 1.0)
    return factors


def over_all_targets(exact: Exact, targets: Floats) -> float:
    """Return the greatest utilisation of any check, with those of strength over their targets."""
    aimed = (
        over_targets(tower.problem, tower.member_checks, targets[tower.groups]).max()
        for tower in exact.verdict.towers
    )
    return float(max(exact.max_utilisation, *aimed))


def group_utilisations(exact: Exact, targets: Floats) -> Floats:
    """Return each group's utilisation over its target, or more if it lets the legs collapse."""
    by_group, linked_to = np.zeros(len(targets)), exact.verdict.problem.limits.sections.linked_to
    for tower in exact.verdict.towers:
        by_member = _member_utilisations(tower, targets[tower.groups])
        np.maximum.at(by_group, linked_to[tower.member_groups], by_member)
    return by_group


def _member_utilisations(tower: Assessment, targets: Floats) -> Floats:
    """Return each member's utilisation, raised for the continuous ones that cause a collapse."""
    problem = tower.problem
    utilisation = over_targets(problem, tower.member_checks, targets)
    collapses = [
        case.continuous
        for case in tower.response.stability
        if case.continuous.reached < case.pinned.reached
    ]
    if not collapses:
        return utilisation
    beams = beam_columns(problem, tower.design)
    if not beams:
        return utilisation
    for state in collapses:
        assert state.mode is not None
        end_travel = np.linalg.norm(state.mode, axis=1)[problem.structure.ends[beams.members]]
        travel = end_travel.max(axis=1)
        strain = -state.forces[beams.members] * beams.lengths**2 / beams.rigidities[:, 0]
        if travel.max() > 0.5:  # the nodes move, so members far from them are not to blame
            strain *= travel >= 0.3
        culprits = beams.members[strain >= CULPRITS * strain.max()]
        needed = AGAINST_COLLAPSE / max(state.reached, 0.5)
        utilisation[culprits] = np.maximum(utilisation[culprits], needed)
    return utilisation
