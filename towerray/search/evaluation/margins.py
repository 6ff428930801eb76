"""What the full analysis asks of the members beyond the search's own, fed back as margins.

The search leaves out the model with continuous legs, which costs a thousand of its own analyses.
A margin is the force, in newtons, that it adds to a member class to make up for that.
"""

import numpy as np

from towerray.mechanics.beam_columns import beam_columns
from towerray.model import Floats
from towerray.rules.assessment import Assessment
from towerray.search.evaluation.capacity import MemberClasses

RESERVE = 2e-4  # of a class's force, since the difference changes a little with the design
AGAINST_COLLAPSE = 1.02
CULPRITS = 0.7  # of the greatest share of its Euler load that any continuous member carries


def force_margins(classes: MemberClasses, exact: Assessment, own: Floats) -> Floats:
    """Return (2, member classes): how far the exact tension and compression exceed `own`."""
    forces = np.maximum(exact.envelope.forces * [[1], [-1]], 0)
    needed = np.maximum.reduceat(forces[:, classes.bars], classes.member_start[:-1], axis=1)
    return np.maximum(needed * (1 + RESERVE) - own, 0)


def group_utilisations(exact: Assessment) -> Floats:
    """Return each group's exact utilisation, or more if it lets the continuous legs collapse."""
    problem, design = exact.problem, exact.design
    utilisation = exact.member_utilisation.copy()
    for case in exact.response.stability:
        state = case.continuous
        if state.reached < case.pinned.reached and (beams := beam_columns(problem, design)):
            assert state.mode is not None
            travel = np.linalg.norm(state.mode, axis=1)[problem.ends[beams.members]].max(axis=1)
            strain = -state.forces[beams.members] * beams.lengths**2 / beams.rigidities[:, 0]
            strain *= travel >= 0.3 * (travel.max() > 0.5)
            culprits = beams.members[strain >= CULPRITS * strain.max()]
            utilisation[culprits] = np.maximum(
                utilisation[culprits], AGAINST_COLLAPSE / max(state.reached, 0.5)
            )
    by_group = np.zeros(len(problem.group_names))
    np.maximum.at(by_group, problem.section_limits.linked_to[problem.member_group], utilisation)
    return by_group
