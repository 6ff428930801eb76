"""Keeps the arrays of `hold_kernels` in step with the design that an `Engine` analyses."""

import numpy as np
from scipy import sparse

from towerray.mechanics.fast import hold_kernels
from towerray.mechanics.fast.hold_kernels import Holds, JointArrays
from towerray.mechanics.fast.layout import Unsigned, place_of, unsigned
from towerray.mechanics.fast.truss_kernels import place_nodes
from towerray.mechanics.holding import load_directions
from towerray.mechanics.joints import most_lean, neighbours_of
from towerray.model import Floats, Problem
from towerray.model.structure import HeldJoints

STRICTER = 0.999  # than the confirmation, so that rounding never makes the two disagree

_NO_ROWS, _NONE = np.zeros((0, 0)), unsigned([])
NO_HOLDS = Holds(unsigned(_NO_ROWS), _NONE, _NO_ROWS, 0.0, _NO_ROWS, _NONE, _NONE, _NO_ROWS)


class JointHolder:
    """Places the springs of the held joints in each design, and adds them to the analysis.

    `blocks` gives the matrix block of each pair of a spring's nodes, as `lay_out` returns it.
    """

    def __init__(self, problem: Problem, held: HeldJoints, blocks: Unsigned) -> None:
        self._problem, self._placement = problem, place_of(problem)
        nodes, beside = held.spring_nodes, neighbours_of(problem)[held.nodes]
        self._joints = JointArrays(
            unsigned(beside.indptr),
            unsigned(beside.indices),
            unsigned(held.freedoms),
            unsigned(held.ranks),
            blocks,
            np.zeros((3, 3, 3)),
        )
        moved = _joints_moved(problem, beside, nodes)
        width = 9 + nodes.shape[1]
        self._holds = Holds(
            unsigned(nodes),
            unsigned(1 + (held.masters >= 0).sum(axis=1)),
            (~problem.structure.fixed).astype(float),
            held.stiffness,
            np.zeros((len(nodes), width)),
            unsigned(moved.indptr),
            unsigned(moved.indices),
            np.zeros((moved.nnz, width)),
        )
        _, loaded, loads = load_directions(problem, held)
        self._loads = unsigned(loaded), loads / (STRICTER * held.load_slopes[loaded, None])
        self._most_lean = STRICTER * most_lean(held)
        self._points = np.zeros(problem.structure.fixed.size)
        self._jacobian: Floats | None = None
        self._placed_for: bytes | None = None

    def start_matrix(self, expanded: Floats, blocks: Floats) -> bool:
        """Set `blocks` to the stiffness of the springs, for these free and derived variables.

        Returns False if a held joint is not flat in this geometry, or is loaded out of its plane.
        """
        if expanded.tobytes() != self._placed_for:
            self._placed_for = None
            place_nodes(self._placement, expanded, self._points)
            arguments = self._joints, self._holds, self._points, self._most_lean, *self._loads
            if not hold_kernels.place_springs(*arguments):
                return False
            self._placed_for = expanded.tobytes()
        hold_kernels.start_matrix(self._joints, self._holds, blocks)
        return True

    def add_reactions(self, response: Floats) -> None:
        """Add the springs' forces to the reactions. Call `truss_kernels.add_reactions` first."""
        for bundle in response:
            hold_kernels.add_spring_reactions(
                self._holds, bundle[len(self._problem.structure.ends) :]
            )

    def differentiate(self, values: Floats) -> Holds:
        """Return the springs with their derivatives to each free variable.

        The last call of `start_matrix` must have succeeded, for the same design.
        """
        variables = self._problem.structure.variables
        if not len(self._holds.derivatives):
            return self._holds
        if self._jacobian is None or variables.derived_names:
            self._jacobian = (
                self._problem.structure.placement @ variables.jacobian(values)
            ).T.copy()
        spare = np.empty(self._holds.derivatives.shape[1])
        hold_kernels.differentiate_springs(
            self._joints, self._holds, self._points, self._jacobian, spare
        )
        return self._holds


def _joints_moved(
    problem: Problem, beside: sparse.csr_array, nodes: np.ndarray
) -> sparse.csr_array:
    """Return a (variables, joints) matrix that is nonzero where a variable can change a spring."""
    rows = np.repeat(np.arange(len(nodes)), nodes.shape[1])
    joined = sparse.csr_array((np.ones(nodes.size), (rows, nodes.ravel())), shape=beside.shape)
    dependence = sparse.csr_array(problem.structure.variables.dependence(), dtype=float)
    by_coordinate = sparse.kron(beside + joined, np.ones((1, 3)))
    return sparse.csr_array((by_coordinate @ abs(problem.structure.placement) @ dependence).T)
