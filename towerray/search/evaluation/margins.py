"""What the full analysis asks beyond the search's own, fed back as margins.

The search leaves out the model with continuous legs, which costs a thousand of its own analyses,
and of many load cases or variants it takes only a few. A margin is the force, in newtons, that it
adds to a member class to make up for that. Those few also need a factor on each limited quantity.
"""

import numpy as np

from towerray.mechanics.beam_columns import beam_columns
from towerray.model import Floats, Indices
from towerray.search.evaluation.capacity import MemberClasses
from towerray.verdict.assessment import TOLERANCE, Assessment
from towerray.verdict.family.verdict import FamilyAssessment
from towerray.verdict.members.bending import equivalent_forces
from towerray.verdict.targets import over_targets

RESERVE = 2e-4  # of a class's force, since the difference changes a little with the design
FAMILY_RESERVE = 2e-3  # the same, where the exact analysis is only a screening
AGAINST_COLLAPSE = 1.02
CULPRITS = 0.7  # of the greatest share of its Euler load that any continuous member carries

Exact = Assessment | FamilyAssessment


def force_margins(classes: MemberClasses, exact: Exact, own: Floats) -> Floats:
    """Return (2, member classes): how far the exact tension and compression exceed `own`."""
    sized, reserve = (
        (exact, RESERVE) if isinstance(exact, Assessment) else (exact.own, FAMILY_RESERVE)
    )
    forces = equivalent_forces(sized.problem, sized.envelope, sized.member_checks)
    forces = np.maximum(forces * [[1], [-1]], 0)
    needed = np.maximum.reduceat(forces[:, classes.bars], classes.member_start[:-1], axis=1)
    if sized is exact and sized.problem.limits.neglected_second_order:
        # Most forces are then of first order, on which the two analyses agree in every design.
        needed[needed <= own * (1 + TOLERANCE)] = 0
    return np.maximum(needed * (1 + reserve) - own, 0)


def limit_factors(exact: Exact, own: dict[str, float]) -> dict[str, float]:
    """Return how many times its `own` utilisation the exact analysis uses each limit, or 1."""
    factors = {}
    for check, utilisation in own.items():
        needed = max(np.max(part.by_check.get(check, 0.0)) for _, part in _towers(exact))
        factors[check] = max(float(needed) * (1 + FAMILY_RESERVE) / max(utilisation, 1e-3), 1.0)
    return factors


def over_all_targets(exact: Exact, targets: Floats) -> float:
    """Return the greatest utilisation of any check, with those of strength over their targets."""
    aimed = (
        over_targets(part.problem, part.member_checks, targets[groups]).max()
        for groups, part in _towers(exact)
    )
    return float(max(exact.max_utilisation, *aimed))


def group_utilisations(exact: Exact, targets: Floats) -> Floats:
    """Return each group's utilisation over its target, or more if it lets the legs collapse."""
    by_group, linked_to = np.zeros(len(targets)), exact.problem.limits.sections.linked_to
    for groups, part in _towers(exact):
        leaders = linked_to[groups[part.problem.structure.member_group]]
        np.maximum.at(by_group, leaders, _member_utilisations(part, targets[groups]))
    return by_group


def _towers(exact: Exact) -> list[tuple[Indices, Assessment]]:
    """Return the assessment of each tower, with its groups' places among those of the problem."""
    if isinstance(exact, Assessment):
        return [(np.arange(len(exact.problem.structure.group_names)), exact)]
    return [(tower.groups, part) for tower, part in exact.verdicts]


def _member_utilisations(exact: Assessment, targets: Floats) -> Floats:
    problem, design = exact.problem, exact.design
    utilisation = over_targets(problem, exact.member_checks, targets)
    for case in exact.response.stability:
        state = case.continuous
        if state.reached < case.pinned.reached and (beams := beam_columns(problem, design)):
            assert state.mode is not None
            travel = np.linalg.norm(state.mode, axis=1)[problem.structure.ends[beams.members]].max(
                axis=1
            )
            strain = -state.forces[beams.members] * beams.lengths**2 / beams.rigidities[:, 0]
            strain *= travel >= 0.3 * (travel.max() > 0.5)
            culprits = beams.members[strain >= CULPRITS * strain.max()]
            utilisation[culprits] = np.maximum(
                utilisation[culprits], AGAINST_COLLAPSE / max(state.reached, 0.5)
            )
    return utilisation
