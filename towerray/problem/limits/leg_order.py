"""The order of the legs: in the body, none is heavier than the one that it stands on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from towerray.mechanics.continuity import through_pairs
from towerray.mechanics.joints import sample_shapes
from towerray.model import Design, Floats, Indices, Problem
from towerray.model.limits import Finding, Judgement, Limit, SectionLimit, SectionOrder
from towerray.problem.limits.written import WrittenLimits

UPRIGHT = np.sin(np.radians(45))  # a flatter member with the role of a leg is a chord


@dataclass(frozen=True, eq=False)
class LegOrder(SectionLimit):
    """A leg that is heavier than the one below has the ratio of their areas; any other has 0."""

    check = "leg order"

    stacked: Indices  # (pairs, 2): a group of legs, and the one that stands on it
    masses: Floats  # kg/m, for each row of the catalog

    def orders(self) -> tuple[SectionOrder, ...]:
        """Return the stacked legs, ordered by their mass per metre."""
        return (SectionOrder(self.stacked, self.masses),)

    def judge(
        self, problem: Problem, design: Design, response: object = None
    ) -> Iterator[Judgement]:
        """Name the leg that is heaviest against the one below it."""
        lower, upper = problem.sizing.catalog.area[design.sections[self.stacked]].T
        utilisation = np.where(upper > lower, upper / lower, 0)
        subject = "all legs"
        if utilisation.any():
            below, above = self.stacked[utilisation.argmax()]
            names = problem.structure.group_names
            subject = f"group {names[above]} above group {names[below]}"
        yield utilisation, Finding(self.check, float(utilisation.max()), subject=subject)


def complete(
    limits: Sequence[Limit], problem: Problem, written: WrittenLimits
) -> Iterator[LegOrder]:
    """Yield the limit if the rule set asks for it, and one leg stands on another."""
    if not problem.sizing.rules.good_practice.leg_order:
        return
    stacked = _stacked_legs(problem)
    if len(stacked):
        yield LegOrder(stacked, problem.sizing.material.density * problem.sizing.catalog.area)


def _stacked_legs(problem: Problem) -> Indices:
    """Pair the groups that run on into each other in the body, which ends at the lowest chord."""
    structure = problem.structure
    values = (structure.variables.lower + structure.variables.upper) / 2
    heights = structure.coordinates(values)[:, structure.dimensions - 1]
    end_heights = heights[structure.ends]
    is_leg = np.array([role == "leg" for role in structure.group_roles])[structure.member_group]
    is_upright = np.ptp(end_heights, axis=1) > UPRIGHT * structure.lengths(values)
    body_top = end_heights[is_leg & ~is_upright].min(initial=np.inf)
    in_body = heights < body_top - 1e-9 * np.ptp(heights)
    joints = through_pairs(structure.ends, sample_shapes(problem), in_body, is_leg & is_upright)
    pairs = joints[:, 1:]
    upward = np.take_along_axis(pairs, end_heights[pairs].sum(axis=2).argsort(axis=1), 1)
    groups = structure.member_group[upward]
    return np.unique(groups[groups[:, 0] != groups[:, 1]], axis=0)
