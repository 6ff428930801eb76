"""The longest lengths over which the members are checked for buckling."""

import numpy as np

from towerray.model import CheckKind, Design, Floats, Problem
from towerray.problem.restraint.auxiliary import auxiliary_lengths

# Whether a check is of buckling about the weak axis, and about one parallel to a leg
_AXES = {
    CheckKind.PLAIN: (True, True),
    CheckKind.TO_CROSSING: (True, True),
    CheckKind.WHOLE_LENGTH: (False, True),
    CheckKind.OUT_OF_PLANE: (False, True),
}


def longest_lengths(problem: Problem, design: Design) -> Floats:
    """Return each member's longest length about either axis, as (members, 2), in metres."""
    sizing, own = problem.sizing, problem.structure.lengths(design.values)
    members, details = sizing.checked_bars()
    bars = np.concatenate([own, auxiliary_lengths(problem, design.values)])
    shares = np.array([(detail.weak_length, detail.parallel_length) for detail in sizing.details])
    shares *= [_AXES.get(detail.check_kind, (False, False)) for detail in sizing.details]
    longest = np.zeros((len(own), 2))
    np.maximum.at(longest, members, bars[:, None] * shares[details])
    return longest
