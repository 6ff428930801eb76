"""Settles the tension-only members within a Newton step of the second-order analysis."""

from collections.abc import Sequence

import numpy as np

from towerray.mechanics.assembly import Solve
from towerray.mechanics.beam_columns import BeamColumns
from towerray.mechanics.slack import least_pulls, settle, tension_only
from towerray.model import Floats, Indices, Problem


class Slackener:
    """Finds the slack of the ties in one step.

    Call `linearise` with a tangent that has every tie taut, and then ask for the `changes`.
    """

    runaway: Floats | None = None  # the motion in which the structure last gave way, if it did

    def __init__(
        self, ties: Indices, freedoms: Sequence[Indices], beams: BeamColumns | None, size: int
    ) -> None:
        """`freedoms` has those of the members, and then those of the beam-columns."""
        self._ties, self._freedoms, self._beams, self._size = ties, freedoms, beams, size
        self._pulls = least_pulls(len(ties))
        self._solve: Solve | None = None
        self.begin()

    @classmethod
    def of(
        cls, problem: Problem, freedoms: Sequence[Indices], beams: BeamColumns | None, size: int
    ) -> "Slackener | None":
        """Return None if the problem has no ties."""
        ties = np.flatnonzero(tension_only(problem))
        if not ties.size:
            return None
        return cls(ties, freedoms, beams, size)

    def begin(self) -> None:
        """Forget the last load case."""
        self._is_idle, self.runaway = np.zeros(len(self._ties), bool), None

    def linearise(self, solve: Solve, axial: Floats, directions: Floats, bowing: Floats) -> None:
        """Work out what a unit of each tie's slack does, unless the tangent is the same."""
        if solve is self._solve:
            return
        ties, columns = self._ties, np.arange(len(self._ties))
        self._solve, self._roots = solve, axial[ties] ** 0.5
        gradients = np.hstack([-directions, directions])
        loads = np.zeros((self._size, len(ties)))
        loads[self._freedoms[0][ties], columns[:, None]] = gradients[ties]
        beams = self._beams
        if beams:
            _, own, beam = np.intersect1d(ties, beams.members, return_indices=True)
            loads[self._freedoms[1][beam], own[:, None]] += bowing[beam]
        self._moves = -solve(loads * self._roots)
        stretch = np.einsum("mf,mft->mt", gradients, self._moves[self._freedoms[0]])
        if beams:
            stretch[beams.members] += np.einsum(
                "ef,eft->et", bowing, self._moves[self._freedoms[1]]
            )
        self._forces = axial[:, None] * stretch
        self._forces[ties, columns] += self._roots
        self._coupling = self._forces[ties] / self._roots[:, None]

    def changes(self, forces: Floats, slacks: Floats) -> tuple[Floats, Floats, Floats] | None:
        """Return how the movements, forces and slacks change, or None if nothing stops them."""
        ties, roots = self._ties, self._roots
        least = self._pulls * abs(forces).max() / roots
        start = slacks[ties] * roots
        found = settle(self._coupling, forces[ties] / roots, least, start, self._is_idle)
        self.runaway = None
        if found.runaway is not None:
            self.runaway = self._moves @ found.runaway
            return None
        self._is_idle = found.is_idle  # or Newton's steps could each rest on other ties
        change, slacker = found.slacks - start, np.zeros(len(slacks))
        slacker[ties] = found.slacks / roots - slacks[ties]
        return self._moves @ change, self._forces @ change, slacker

    def without_pushes(self, forces: Floats, slacks: Floats) -> Floats:
        """Return the forces with exactly none in a slack tie, and no rounding below zero in any."""
        forces = np.where(slacks > 0, 0, forces)
        forces[self._ties] = np.maximum(forces[self._ties], 0)
        return forces
