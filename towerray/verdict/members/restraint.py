"""Decides, for one design, whether the legs are stiff enough to restrain the ends of bracing."""

from dataclasses import replace

import numpy as np

from towerray.model import Design, Detail, Flags, Problem


def claims_restraint(problem: Problem) -> bool:
    """Tell whether any member counts on an end that is held against rotation."""
    return any(detail.restrained_ends for detail in problem.sizing.details)


def unrestrained(detail: Detail) -> Detail:
    """Return the detail with no end held against rotation."""
    return replace(detail, restrained_ends=0)


class Restraints:
    """The ends at which bracing counts on a leg to hold it against rotation.

    A leg does so if its I/L is at least the sum of I/L over all the braces at that node. Of two
    pieces of a leg, the stiffer counts. A support restrains whatever meets it.
    """

    def __init__(self, problem: Problem) -> None:
        structure, sizing = problem.structure, problem.sizing
        self._structure, self._inertias = structure, sizing.catalog.area * sizing.catalog.radius**2
        self._is_leg = np.array(structure.group_roles, object)[structure.member_group] == "leg"
        on_leg = np.isin(np.arange(len(structure.origin)), structure.ends[self._is_leg])
        on_leg &= ~structure.is_supported
        claims = np.array([detail.restrained_ends > 0 for detail in sizing.details])
        members, sides = np.nonzero(claims[sizing.member_detail, None] & on_leg[structure.ends])
        self._nodes, self._groups = structure.ends[members, sides], structure.member_group[members]

    def lost(self, design: Design) -> Flags:
        """Return, for each group, whether a leg is too weak at any end that it should restrain."""
        structure, is_leg = self._structure, self._is_leg
        inertia = self._inertias[design.sections][structure.member_group]
        stiffness = inertia / structure.lengths(design.values)
        of_leg, of_braces = np.zeros((2, len(structure.origin)))
        np.maximum.at(of_leg, structure.ends[is_leg], stiffness[is_leg, None])
        np.add.at(of_braces, structure.ends[~is_leg], stiffness[~is_leg, None])
        is_weak = of_leg[self._nodes] < of_braces[self._nodes] * (1 - 1e-9)
        return np.bincount(self._groups, is_weak, len(design.sections)) > 0
