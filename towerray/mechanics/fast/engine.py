"""The fast analysis: one factorisation for all load cases, which are solved in bundles of eight.

A *quantity* is a member's force or, counting on from the last member, a displacement at
`members + 3 * node + axis`. If the problem limits its feet, a fixed direction holds its reaction.
If it checks stability, a force is the greater of its first and second order, though its derivatives
are of the first, and a last quantity is μ, one over the buckling factor.
A *parameter* is a free geometry variable or, counting on, a group's area; under wind or ice on
the steel the groups' widths follow.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from towerray.mechanics.fast import truss_kernels
from towerray.mechanics.fast.buckling_kernels import MemberArrays
from towerray.mechanics.fast.exposure_kernels import NO_EXPOSURES, ExposedLoads, channel_pressures
from towerray.mechanics.fast.hold_engine import NO_HOLDS, JointHolder
from towerray.mechanics.fast.jit.kernels import with_fixed_types
from towerray.mechanics.fast.jit.vectors import LANES, aligned_empty, aligned_zeros
from towerray.mechanics.fast.layout import (
    BlockPattern,
    Unsigned,
    influence_of_parameters,
    lay_out,
    span_jacobian,
    unsigned,
)
from towerray.mechanics.fast.stability_engine import NO_MODES, StabilityAnalysis
from towerray.mechanics.response import Response
from towerray.model import Flags, Floats, Indices, Problem
from towerray.model.structure import Structure


def bundled(by_load_case: Floats) -> Floats:
    """Pack (load cases, n) into (bundles, n, LANES), so that a vector holds eight load cases.

    Spare lanes are zero.
    """
    load_cases, count = by_load_case.shape
    bundles = aligned_zeros((-(-load_cases // LANES), count, LANES))
    index = np.arange(load_cases)
    bundles[index // LANES, :, index % LANES] = by_load_case
    return bundles


def unbundled(bundles: Floats, load_cases: int) -> Floats:
    """Undo `bundled`."""
    return np.array(bundles.transpose(0, 2, 1).reshape(-1, bundles.shape[1])[:load_cases])


class Solver(Protocol):
    """Where a chain gets its analyses: an `Engine`, or actors that share out the load cases."""

    def analyse(self, values: Floats, areas: Floats, widths: Floats | None = None) -> Floats | None:
        """Return the quantities in SI, as (bundles, quantities, LANES), or None for a mechanism.

        `areas` and `widths` are those of the groups' sections. Only wind and ice need widths.
        """

    def differentiate(
        self,
        values: Floats,
        areas: Floats,
        quantities: Indices,
        load_cases: Indices,
        widths: Floats | None = None,
        parameters: Indices | None = None,
    ) -> Floats:
        """Return the derivative of `quantities[row]` in `load_cases[row]`, as (parameters, rows).

        Each of `parameters`, by default all, costs one substitution for each bundle.
        """


class Engine:
    """A `Solver` in this process, which keeps the factorisation of the design analysed last.

    Given a share of the load cases, it numbers them from zero. It lets tension-only members push;
    `slack_engine.solver_for` gives a solver that does not.
    """

    def __init__(self, problem: Problem, load_cases: Sequence[int] | None = None) -> None:
        share = problem
        if load_cases is not None:
            share = problem.with_load_cases(list(load_cases))
        structure, loading = problem.structure, share.loading
        loads, self._variables = loading.loads, structure.variables
        nodes, members = len(structure.node_names), len(structure.ends)
        self._pattern, self._truss, spring_blocks = lay_out(problem)
        self._holder = None
        if structure.held:
            self._holder = JointHolder(problem, structure.held, spring_blocks)
        self._influence = influence_of_parameters(problem)
        bundled_loads = bundled(loads.reshape(len(loads), -1))
        self._work = truss_kernels.Workspace(
            points=np.zeros(3 * nodes),
            directions=aligned_zeros((members, 4)),
            lengths=np.zeros(members),
            stiffness=np.zeros(members),
            slack=unsigned([]),
            node_stiffness=np.zeros(nodes),
            node_weight=np.zeros(nodes),
            blocks=aligned_zeros((len(self._pattern.block_node) + 1, 3, 4)),
            loads=bundled_loads,
            occupied=bundled(loading.self_weight_multiples[:, None]).reshape(-1, LANES),
            response=aligned_zeros((len(bundled_loads), members + 3 * nodes, LANES)),
            derivatives=aligned_zeros((members + 3 * nodes + 1, LANES)),
        )
        is_measured = structure.fixed & problem.limits.need_reactions(problem)
        self._supports = _supports(structure, is_measured)
        self._reactions = members + np.flatnonzero(is_measured)
        self._exposed = None
        if loading.is_exposed:
            pressures = bundled(channel_pressures(share))
            self._exposed = ExposedLoads(share, bundled_loads, pressures)
        work = self._work
        self._members = MemberArrays(
            self._truss.ends, work.directions, work.lengths, work.stiffness
        )
        self._stability = None
        if problem.limits.least_buckling_factor:
            factors = bundled(loading.safety_factors[:, None])[:, 0]
            self._stability = StabilityAnalysis(
                self._pattern,
                work.blocks,
                self._members,
                factors,
                problem.limits.least_buckling_factor,
                problem.limits.neglected_second_order,
            )
        self._every_parameter = np.arange(parameter_count(problem))
        self._response = self._work.response
        self._span_jacobian = span_jacobian(problem)
        self._factorised_for = b""
        self._analyse = with_fixed_types(truss_kernels.analyse)

    def analyse(self, values: Floats, areas: Floats, widths: Floats | None = None) -> Floats | None:
        """Solve all load cases, as `Solver.analyse`, unless this design was solved last."""
        values, areas = np.ascontiguousarray(values, float), np.ascontiguousarray(areas, float)
        design = values.tobytes() + areas.tobytes()
        if self._exposed:
            if widths is None:
                raise ValueError("wind and ice on the steel need the widths of the sections")
            design += widths.tobytes()
        if design != self._factorised_for:
            self._factorised_for = b""
            self._work = self._work._replace(response=aligned_empty(self._work.response.shape))
            expanded = self._variables.expand(values)
            if self._exposed and widths is not None:
                self._exposed.apply(expanded, widths)
            if self._holder and not self._holder.start_matrix(expanded, self._work.blocks):
                return None
            if not self._analyse(self._pattern, self._truss, self._work, expanded, areas):
                return None
            if len(self._reactions):
                truss_kernels.add_reactions(self._pattern, self._truss, self._work, self._supports)
                if self._holder:
                    self._holder.add_reactions(self._work.response)
            self._response = self._work.response
            if self._stability:
                self._response = self._stability.extend(self._work.response)
            self._factorised_for = design
        return self._response

    def differentiate(
        self,
        values: Floats,
        areas: Floats,
        quantities: Indices,
        load_cases: Indices,
        widths: Floats | None = None,
        parameters: Indices | None = None,
    ) -> Floats:
        """Solve K·du = df - dK·u on the analysis's own factor, as `Solver.differentiate`."""
        if self.analyse(values, areas, widths) is None:
            raise ValueError("a mechanism has no sensitivities")
        response = self._work.response
        if self._variables.derived_names:
            self._follow_derived_variables(values)
        holds = NO_HOLDS
        if self._holder:
            holds = self._holder.differentiate(values)
        if parameters is None:
            parameters = self._every_parameter
        parameters = np.array(parameters, np.int64)
        exposed = NO_EXPOSURES
        if self._exposed and widths is not None:
            exposed = self._exposed.derivatives(values, widths, parameters)
        out = np.empty((len(parameters), len(quantities)))
        reactions = response[:, self._reactions]
        response[:, self._reactions] = 0  # the kernel reads these as displacements
        bundle_of_row, lanes = np.divmod(load_cases, LANES)
        for bundle in np.flatnonzero(np.bincount(bundle_of_row)).tolist():
            rows = np.flatnonzero(bundle_of_row == bundle)
            picks = unsigned(LANES * quantities[rows] + lanes[rows])
            truss_kernels.differentiate(
                self._pattern,
                self._truss,
                self._influence,
                self._work,
                self._supports,
                exposed,
                holds,
                self._stability.modes[bundle] if self._stability else NO_MODES,
                areas,
                bundle,
                parameters,
                picks,
                unsigned(rows),
                out,
            )
        response[:, self._reactions] = reactions
        return out

    def leave_slack(self, members: Unsigned) -> None:
        """Give these members no stiffness in the analyses that follow."""
        self._work, self._factorised_for = self._work._replace(slack=members), b""

    def first_order(self) -> tuple[BlockPattern, Floats, MemberArrays, Floats]:
        """Return the pattern, the factor, the members and the response of the last analysis."""
        return self._pattern, self._work.blocks, self._members, self._work.response

    def _follow_derived_variables(self, values: Floats) -> None:
        """Update how the spans follow each variable, which with derived ones is not constant."""
        influence, count = self._influence, len(values)
        derivatives = (self._span_jacobian @ self._variables.jacobian(values)).reshape(-1, 3, count)
        variable = np.repeat(np.arange(count), np.diff(influence.start[: count + 1]))
        influence.derivatives[: len(variable), :3] = derivatives[
            influence.member[: len(variable)], :, variable
        ]


def quantity_count(problem: Problem) -> int:
    """Return the number of quantities in each load case."""
    count = len(problem.structure.ends) + problem.structure.fixed.size
    if problem.limits.least_buckling_factor:
        count += 1
    return count


def parameter_count(problem: Problem) -> int:
    """Return the number of free variables, areas and widths that the quantities follow."""
    groups = len(problem.structure.group_names)
    count = len(problem.structure.variables.names) + groups
    if problem.loading.is_exposed:
        count += groups
    return count


def as_response(problem: Problem, bundles: Floats) -> Response:
    """Unpack an analysis of all load cases. Reactions are zero unless the problem limits them."""
    fixed, loads = problem.structure.fixed, problem.loading.loads
    forces, moves = np.split(unbundled(bundles, len(loads)), [len(problem.structure.ends)], axis=1)
    moves = moves[:, : fixed.size].reshape(loads.shape)
    return Response(forces, moves * ~fixed, moves * fixed)


def _supports(structure: Structure, is_measured: Flags) -> truss_kernels.SupportArrays:
    """`is_measured` has the directions of each node whose reaction is wanted."""
    is_held = np.asarray(is_measured[:, : structure.dimensions].any(axis=1))
    nodes = np.flatnonzero(is_held)
    members = np.flatnonzero(is_held[structure.ends].any(axis=1))
    slots = np.where(is_held, np.cumsum(is_held) - 1, len(nodes))[structure.ends[members]]
    unbalanced = aligned_zeros((3 * (len(nodes) + 1), LANES))
    return truss_kernels.SupportArrays(
        unsigned(nodes), unsigned(members), unsigned(slots), unbalanced
    )
