"""Decides, for one design, whether the legs are stiff enough to restrain the ends of bracing."""

from dataclasses import replace

import numpy as np

from towerray.model import Design, Detail, Flags, Problem


def claims_restraint(problem: Problem) -> bool:
    return any(detail.restrained_ends for detail in problem.sizing.details)


def unrestrained(detail: Detail) -> Detail:
    return replace(detail, restrained_ends=0)


class Restraints:
    """The ends at which bracing counts on a leg to hold it against rotation.

    A leg does so if its I/L is at least the sum of I/L over all the braces at that node. Of two
    pieces of a leg, the stiffer counts. A support restrains whatever meets it.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        roles = np.array(problem.structure.group_roles, object)[problem.structure.member_group]
        self._is_leg = roles == "leg"
        on_leg = np.isin(
            np.arange(len(problem.structure.origin)), problem.structure.ends[self._is_leg]
        )
        on_leg &= ~problem.structure.fixed[:, : problem.structure.dimensions].any(axis=1)
        claims = np.array([detail.restrained_ends > 0 for detail in problem.sizing.details])
        members, sides = np.nonzero(
            claims[problem.sizing.member_detail, None] & on_leg[problem.structure.ends]
        )
        self._nodes, self._groups = (
            problem.structure.ends[members, sides],
            problem.structure.member_group[members],
        )

    def lost(self, design: Design) -> Flags:
        """Return, for each group, whether a leg is too weak at any end that it should restrain."""
        problem, is_leg = self._problem, self._is_leg
        inertia = (problem.sizing.catalog.area * problem.sizing.catalog.radius**2)[design.sections]
        stiffness = inertia[problem.structure.member_group] / problem.structure.lengths(
            design.values
        )
        of_leg, of_braces = np.zeros((2, len(problem.structure.origin)))
        np.maximum.at(of_leg, problem.structure.ends[is_leg], stiffness[is_leg, None])
        np.add.at(of_braces, problem.structure.ends[~is_leg], stiffness[~is_leg, None])
        is_weak = of_leg[self._nodes] < of_braces[self._nodes] * (1 - 1e-9)
        return np.bincount(self._groups, is_weak, len(design.sections)) > 0
