"""What each round of trials in an iteration may move (sections 5.1, 5.4 and 5.5)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from towerray.search.martinez.parameters import MartinezParameters

NO_GROUP, ONE_GROUP, EVERY_GROUP = range(3)


class Round(NamedTuple):
    """What one round may move. `groups` is NO_GROUP, ONE_GROUP or EVERY_GROUP."""

    geometry: bool
    groups: int
    box: int  # steps in the catalog's grid


def rounds(
    parameters: MartinezParameters, has_geometry: bool, frozen: bool, random: np.random.Generator
) -> Iterator[Round]:
    """Yield the rounds of one iteration. Ask for the next only when a round has failed.

    The first rounds move everything. Later ones move geometry, sections or both, in a box that
    grows with each failure. They run out when a stop rule holds.
    """
    failed = moved_sections = geometry_alone = one_group_alone = 0
    while True:
        geometry, sections = has_geometry, True
        if has_geometry and failed >= parameters.joint_rounds:  # compatibilisation
            geometry, sections = ((True, False), (False, True), (True, True))[random.integers(3)]
        if not sections:
            groups = NO_GROUP
        elif moved_sections >= parameters.smoothing_rounds:
            groups = ONE_GROUP
        else:
            groups = EVERY_GROUP
        yield Round(geometry, groups, 1 + failed * parameters.box_growth)

        failed += 1
        moved_sections += sections
        geometry_alone += not sections
        one_group_alone += groups == ONE_GROUP and not geometry
        finest = geometry_alone if has_geometry else one_group_alone
        if frozen:
            if finest and one_group_alone:
                return
        elif finest >= parameters.stall_rounds:
            return
