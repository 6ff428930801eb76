"""The analysis that confirms a design: SciPy's sparse LU, which reaches no kernel."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from towerray.errors import InputError, MechanismError
from towerray.mechanics.hinges import bending_advice
from towerray.mechanics.holding import (
    HoldSprings,
    hold_springs,
    mechanism,
    node_list,
    placed_springs,
    way,
)
from towerray.mechanics.ice import ice_loads
from towerray.mechanics.joints import FLAT, KINKED, freedom, sample_shapes
from towerray.mechanics.response import Response
from towerray.mechanics.slack import least_pulls, settle, tension_only
from towerray.mechanics.wind import wind_loads
from towerray.model import Design, Flags, Floats, Indices, Problem
from towerray.model.units import GRAVITY

# Both are relative to the summed stiffness of the members that meet at a node.
LEAST_PIVOT = 1e-11
LEAST_MODE_STIFFNESS = 1e-15
LEAST_RELATIVE_LENGTH = 1e-9


def solve(problem: Problem, design: Design, load_cases: Sequence[int] | None = None) -> Response:
    """Analyse a design under all load cases, or under those listed.

    This solves Bᵀ·diag(EA/L)·B·u = f, where B turns displacements into elongations. The springs of
    the held joints follow the members, as further rows of B. Every group must have a section.
    A load case in which members go slack is solved again without them.

    Raises MechanismError for a mechanism or a load that needs a tension-only member to push, and
    InputError for a member of no length.
    """
    structure = problem.structure
    rows, springs = elongation, stiffness = _members(problem, design)
    if structure.held:
        holds = hold_springs(problem, structure.held, structure.coordinates(design.values))
        rows, springs = _with_holds(elongation, stiffness, holds)
    cases = problem.loading.places(load_cases)
    loads = nodal_loads(problem, design)[cases]
    loads = loads.reshape(len(loads), structure.fixed.size).T.copy()

    displace = _solver(problem, design, rows, springs)
    displacements = displace(loads)
    forces = springs[:, None] * (rows @ displacements)
    slack = idle = None
    ties = np.flatnonzero(tension_only(problem))
    if ties.size:
        slack, idle = _slack_members(problem, cases, elongation, stiffness, displace, forces)
        for column in np.flatnonzero(slack.any(axis=1)):
            taut = springs.copy()
            taut[np.flatnonzero(slack[column])] = 0
            displacements[:, [column]] = _solver(problem, design, rows, taut)(loads[:, [column]])
            forces[:, column] = taut * (rows @ displacements[:, column])
        forces[ties] = np.where(forces[ties] > 0, forces[ties], 0)  # only rounding is below
    reactions = rows.T @ forces - loads
    reactions[~structure.fixed.ravel()] = 0
    shape = (-1, *structure.fixed.shape)
    return Response(
        forces[: len(stiffness)].T.copy(),
        displacements.T.reshape(shape),
        reactions.T.reshape(shape),
        slack=slack,
        idle=idle,
    )


def is_mechanism(problem: Problem, design: Design) -> bool:
    """Whether the truss can move freely in spite of its holds, whatever the loads."""
    try:
        rows, springs = _members(problem, design)
        held = problem.structure.held
        if held:
            points = problem.structure.coordinates(design.values)
            holds = placed_springs(held, points, freedom(problem, points)[1][held.nodes])
            rows, springs = _with_holds(rows, springs, holds)
        _solver(problem, design, rows, springs)
    except InputError as error:
        return isinstance(error, MechanismError)
    return False


def _members(problem: Problem, design: Design) -> tuple[sparse.csc_array, Floats]:
    """Return B, and each member's EA/L."""
    lengths = _checked_lengths(problem, design)
    areas = problem.sizing.catalog.area[design.sections][problem.structure.member_group]
    elongation = _elongation_matrix(
        problem, problem.structure.spans(design.values) / lengths[:, None]
    )
    return elongation, problem.sizing.material.modulus * areas / lengths


def _with_holds(
    elongation: sparse.csc_array, stiffness: Floats, holds: HoldSprings
) -> tuple[sparse.csc_array, Floats]:
    rows = sparse.vstack([elongation, holds.matrix(elongation.shape[1] // 3)], format="csc")
    return rows, np.append(stiffness, np.full(len(holds.directions), holds.stiffness))


def _solver(
    problem: Problem, design: Design, rows: sparse.csc_array, springs: Floats
) -> Callable[[Floats], Floats]:
    """Return a function from loads to displacements, both of shape (3 * nodes, columns)."""
    free = np.flatnonzero(~problem.structure.fixed.ravel())
    if not free.size:
        return np.zeros_like
    sums = _summed_at_nodes(problem, springs[: len(problem.structure.ends)])
    scales = np.where(sums > 0, sums, 1) ** -0.5
    scale = scales[free // 3]
    root = sparse.diags_array(springs**0.5) @ rows[:, free] @ sparse.diags_array(scale)
    factor = _factorise_or_name_mechanism(problem, design, root, free, scales)

    def displace(loads: Floats) -> Floats:
        displacements = np.zeros_like(loads)
        for _ in range(2):  # the second pass removes the rounding that slender towers amplify
            unbalanced = loads - rows.T @ (springs[:, None] * (rows @ displacements))
            displacements[free] += scale[:, None] * factor.solve(scale[:, None] * unbalanced[free])
        return displacements

    return displace


def _slack_members(
    problem: Problem,
    load_cases: list[int],
    elongation: sparse.csc_array,
    stiffness: Floats,
    displace: Callable[[Floats], Floats],
    forces: Floats,
) -> tuple[Flags, Flags]:
    """Return `Response.slack` and `Response.idle`, from the forces with every member taut."""
    ties = np.flatnonzero(tension_only(problem))
    roots, pulls = stiffness[ties] ** 0.5, least_pulls(len(ties))
    stretch = sparse.diags_array(roots) @ elongation[ties]
    moves = displace(stretch.T.toarray())
    coupling = np.eye(len(ties)) - stretch @ moves
    slack, idle = np.zeros((2, len(load_cases), len(stiffness)), bool)
    for row, taut in enumerate(forces[: len(stiffness)].T):
        found = settle(coupling, taut[ties] / roots, pulls * abs(taut).max() / roots, 0 * roots)
        if found.runaway is not None:
            tie = ties[(found.runaway / roots).round(12).argmax()]
            motion = -(moves @ found.runaway).reshape(-1, 3)
            raise _runaway(problem, load_cases[row], tie, motion)
        slack[row, ties], idle[row, ties] = found.slacks > 0, found.is_idle
    return slack, idle


def _moving(motion: Floats) -> Indices:
    """Return the nodes that take part in a motion, the furthest first."""
    travel = np.linalg.norm(motion, axis=1)
    return np.argsort(-travel)[: (travel > 1e-3 * travel.max()).sum()]


def _runaway(problem: Problem, load_case: int, tie: int, motion: Floats) -> MechanismError:
    structure = problem.structure
    first, second = (structure.node_names[node] for node in structure.ends[tie])
    leader = max(structure.ends[tie], key=lambda node: np.linalg.norm(motion[node]))
    name = problem.loading.load_case_names[load_case]
    group = structure.group_names[structure.member_group[tie]]
    message = (
        f"the structure is a mechanism under load case {name!r}: "
        f"the member from {first!r} to {second!r} would have to push, but its group "
        f"{group!r} is `tension_only`, so node "
        f"{structure.node_names[leader]!r} moves {way(problem, motion[leader])} unchecked; "
        "add a member that pulls the other way, or a strut, or remove `tension_only` from the group"
    )
    nodes = np.array([leader, *(node for node in _moving(motion) if node != leader)])
    return mechanism(problem, message, nodes, motion[nodes])


def _checked_lengths(problem: Problem, design: Design) -> Floats:
    structure = problem.structure
    lengths = structure.lengths(design.values)
    if lengths.min() <= LEAST_RELATIVE_LENGTH * lengths.max():
        first, second = (structure.node_names[node] for node in structure.ends[lengths.argmin()])
        raise InputError(
            f"nodes {first!r} and {second!r} coincide, so the member between them has no length; "
            "move one of them, or change the variables that place them"
        )
    return lengths


def _summed_at_nodes(problem: Problem, by_member: Floats) -> Floats:
    sums = np.bincount(
        problem.structure.ends.ravel(), np.repeat(by_member, 2), len(problem.structure.node_names)
    )
    return np.asarray(sums, float)


def _elongation_matrix(problem: Problem, directions: Floats) -> sparse.csc_array:
    """Return B, of shape (members, 3 * nodes): a member's elongation is d·(u₂ - u₁)."""
    members = len(directions)
    columns = (3 * problem.structure.ends[:, :, None] + np.arange(3)).ravel()
    entries = np.hstack([-directions, directions]).ravel()
    rows = np.repeat(np.arange(members), 6)
    return sparse.csc_array(
        (entries, (rows, columns)), shape=(members, problem.structure.fixed.size)
    )


def nodal_loads(problem: Problem, design: Design, self_weight: bool = True) -> Floats:
    """Sum the given loads, the wind and ice on the steel, and its weight.

    The result is (load cases, nodes, 3), in newtons, before the safety factors.
    """
    points = problem.structure.coordinates(design.values)
    widths = problem.sizing.catalog.breadth[design.sections]
    loads = (
        problem.loading.loads
        + wind_loads(problem, points, widths)
        + ice_loads(problem, points, widths)
    )
    if problem.loading.self_weight and self_weight:
        nodal_masses = _summed_at_nodes(problem, problem.member_masses(design) / 2)
        weights = np.outer(problem.loading.self_weight_multiples, GRAVITY * nodal_masses)
        loads[:, :, problem.structure.dimensions - 1] -= weights
    return loads


def _factorise(matrix: sparse.csc_array) -> SuperLU:
    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def _softest_mode(factor: SuperLU) -> Floats:
    """Estimate the unit eigenvector of the least eigenvalue, by inverse iteration."""
    mode = np.random.default_rng(0).normal(size=factor.shape[0])
    for _ in range(3):
        mode = factor.solve(mode)
        mode /= np.linalg.norm(mode)
    return mode


def _factorise_or_name_mechanism(
    problem: Problem, design: Design, root: sparse.csc_array, free: np.ndarray, scales: Floats
) -> SuperLU:
    """Factorise rootᵀ·root, the stiffness matrix scaled by each node's summed EA/L.

    If it is singular or nearly so, raise a MechanismError that names the node that moves most.
    """
    matrix = sparse.csc_array(root.T @ root)
    try:
        factor = _factorise(matrix)
    except RuntimeError:  # a pivot of exactly zero
        pass
    else:
        # A long lever can lift a rounding error past the pivot test, so test the mode as well.
        if factor.U.diagonal().min() > LEAST_PIVOT:
            strains = root @ _softest_mode(factor)
            if strains @ strains > LEAST_MODE_STIFFNESS:
                return factor
    motion = np.zeros(problem.structure.fixed.size)
    shift = sparse.eye_array(free.size, format="csc") * LEAST_PIVOT / 100
    motion[free] = _softest_mode(_factorise(matrix + shift))
    raise _loose(problem, design, motion.reshape(-1, 3), scales)


def _loose(problem: Problem, design: Design, motion: Floats, scales: Floats) -> MechanismError:
    """Describe a mode of the scaled matrix. Times each node's scale, it is the true motion."""
    structure = problem.structure
    true_motion = motion * scales[:, None]
    if structure.held:  # these only follow their master nodes
        motion[structure.held.nodes] *= 1e-6
    leader, *others = nodes = _moving(motion)
    company = ""
    if others:
        company = f" (with {node_list(problem, others)})"
    remedy = "add a member or a support in that direction"
    shapes = structure.coordinates(design.values), sample_shapes(problem)[0]
    lean_here, lean_elsewhere = (freedom(problem, points)[0][leader, 0] for points in shapes)
    if lean_here <= FLAT < lean_elsewhere:
        remedy += ", or write its coordinates so that it stays flat: it is flat in this design only"
    message = (
        f"the structure is a mechanism: node {structure.node_names[leader]!r} can move "
        f"{way(problem, motion[leader])} without straining any member{company}; {remedy}"
    )
    message += bending_advice(problem, shapes[0], true_motion)
    if FLAT < lean_here <= KINKED and np.isnan(problem.sizing.catalog.radius).any():
        message += ". With `radii` in the catalog, a bar that is so nearly straight may bend there"
    return mechanism(problem, message, nodes, true_motion[nodes])
