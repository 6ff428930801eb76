"""The fast analysis: one factorisation for all hypotheses, which are solved in bundles of eight.

A *quantity* is a member's force or, counting on from the last member, a displacement at
`members + 3 * node + axis`. A *parameter* is a geometry variable or, counting on, a group's area.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from towerray.kernel_vectors import LANES, aligned_zeros
from towerray.mechanics import truss_kernels
from towerray.mechanics.layout import influence_of_parameters, lay_out, unsigned
from towerray.model import Floats, Indices, Problem


def bundled(by_hypothesis: Floats) -> Floats:
    """From (hypotheses, n) to (bundles, n, LANES). Spare lanes are zero."""
    hypotheses, count = by_hypothesis.shape
    bundles = aligned_zeros((-(-hypotheses // LANES), count, LANES))
    index = np.arange(hypotheses)
    bundles[index // LANES, :, index % LANES] = by_hypothesis
    return bundles


def unbundled(bundles: Floats, hypotheses: int) -> Floats:
    return np.array(bundles.transpose(0, 2, 1).reshape(-1, bundles.shape[1])[:hypotheses])


class Analyst(Protocol):
    """Where a chain gets its analyses: an `Engine`, or actors that share out the hypotheses."""

    def analyse(self, values: Floats, areas: Floats) -> Floats | None:
        """The `bundled` quantities, valid until the next call; None for a mechanism."""

    def differentiate(
        self, values: Floats, areas: Floats, quantities: Indices, hypotheses: Indices
    ) -> Floats:
        """(parameters, rows): the derivative of `quantities[row]` in `hypotheses[row]`."""


class Engine:
    """An `Analyst` in this process. With a share of the hypotheses, it numbers them from zero."""

    def __init__(self, problem: Problem, hypotheses: Sequence[int] | None = None) -> None:
        loads = problem.loads if hypotheses is None else problem.loads[list(hypotheses)]
        nodes, members = len(problem.node_names), len(problem.ends)
        self._pattern, self._frame = lay_out(problem)
        self._influence = influence_of_parameters(problem)
        bundled_loads = bundled(loads.reshape(len(loads), -1))
        self._work = truss_kernels.Workspace(
            points=np.zeros(3 * nodes),
            directions=aligned_zeros((members, 4)),
            lengths=np.zeros(members),
            stiffness=np.zeros(members),
            node_stiffness=np.zeros(nodes),
            node_weight=np.zeros(nodes),
            blocks=aligned_zeros((len(self._pattern.block_node) + 1, 3, 4)),
            loads=bundled_loads,
            occupied=bundled(np.ones((len(loads), 1))).reshape(-1, LANES),
            response=aligned_zeros((len(bundled_loads), members + 3 * nodes, LANES)),
            rates=aligned_zeros((members + 3 * nodes, LANES)),
        )
        self._factorised_for = b""

    def analyse(self, values: Floats, areas: Floats) -> Floats | None:
        design = values.tobytes() + areas.tobytes()
        if design != self._factorised_for:
            self._factorised_for = b""
            if not truss_kernels.analyse(self._pattern, self._frame, self._work, values, areas):
                return None
            self._factorised_for = design
        return self._work.response

    def differentiate(
        self, values: Floats, areas: Floats, quantities: Indices, hypotheses: Indices
    ) -> Floats:
        if self.analyse(values, areas) is None:
            raise ValueError("a mechanism has no sensitivities")
        out = np.empty((len(values) + len(areas), len(quantities)))
        bundle_of_row, lanes = np.divmod(hypotheses, LANES)
        for bundle in np.flatnonzero(np.bincount(bundle_of_row)).tolist():
            rows = np.flatnonzero(bundle_of_row == bundle)
            picks = unsigned(LANES * quantities[rows] + lanes[rows])
            truss_kernels.differentiate(
                self._pattern,
                self._frame,
                self._influence,
                self._work,
                areas,
                bundle,
                picks,
                unsigned(rows),
                out,
            )
        return out
