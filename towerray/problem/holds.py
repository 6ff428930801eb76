"""Holds a problem's planar and collinear joints, and says what that means for the result."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from towerray.errors import MechanismError
from towerray.mechanics.holding import hold_springs, kind_of, named_nodes, way
from towerray.mechanics.joints import FLAT, NEARLY_FLAT, find_held_joints, freedom, sample_shapes
from towerray.model import Detail, Floats, Indices, Problem
from towerray.model.features import HeldJoints
from towerray.reading.faults import MOST_LISTED

STEADY = 1e-6  # a ratio of lengths that varies by less than this is the same in every design


def with_held_joints(problem: Problem) -> Problem:
    points = problem.coordinates(problem.variables.start)
    leans, axes = freedom(problem, points)
    is_near = (leans[:, 0] > FLAT) & (leans[:, 0] < NEARLY_FLAT)
    if (near := np.flatnonzero(is_near)).size:
        warning = (
            f"{named_nodes(problem, near)}: nearly planar or collinear, so small errors in the "
            f"coordinates change the forces greatly; if flat is meant, make it so to {FLAT} rad"
        )
        problem = replace(problem, warnings=(*problem.warnings, warning))
    # A joint that is flat in every design is flat at the start too.
    if leans[:, 0].min() > 2 * FLAT or not (held := find_held_joints(problem)):
        return problem
    runs, unsteady = _unbraced_runs(problem, held)
    return replace(
        _lengthened(problem, runs),
        held=held,
        notes=(*problem.notes, *_notes(problem, held, axes[held.nodes, :, 0])),
        warnings=(*problem.warnings, *_warnings(problem, held, points, unsteady)),
    )


def _unbraced_runs(problem: Problem, held: HeldJoints) -> tuple[Floats, Indices]:
    """For each member, the straight run through collinear joints as a multiple of its length.

    Also the joints where that multiple changes with the design. It is then the start design's.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    ends, count = problem.ends, len(problem.ends)
    is_splice = np.zeros(len(problem.node_names), bool)
    is_splice[held.nodes[held.freedoms == problem.dimensions - 1]] = True
    is_splice &= np.bincount(ends.ravel(), minlength=len(is_splice)) == 2
    member, end = np.nonzero(is_splice[ends])
    meets = csr_array((np.ones(len(member)), (member, ends[member, end])), (count, len(is_splice)))
    run = connected_components(meets @ meets.T, directed=False)[1]

    def multiples(points: Floats) -> Floats:
        lengths = np.linalg.norm(points[ends[:, 1]] - points[ends[:, 0]], axis=1)
        return np.bincount(run, lengths)[run] / np.maximum(lengths, 1e-100)

    start = multiples(problem.coordinates(problem.variables.start))
    varies = np.ptp([start, *map(multiples, sample_shapes(problem))], axis=0) > STEADY * start
    return start, np.unique(ends[member, end][varies[member]])


def _lengthened(problem: Problem, runs: Floats) -> Problem:
    """A hold is no brace: a member that is cut by one still buckles over its whole length."""
    index: dict[Detail, int] = {}

    def renumbered(details: Indices, members: Indices) -> Indices:
        pairs = zip(details.tolist(), runs[members].round(9).tolist(), strict=True)
        changed = (replace(problem.details[detail], unbraced_run=run) for detail, run in pairs)
        return np.array([index.setdefault(detail, len(index)) for detail in changed], np.int64)

    member_detail = renumbered(problem.member_detail, np.arange(len(runs)))
    auxiliary = problem.auxiliary
    auxiliary = replace(auxiliary, detail=renumbered(auxiliary.detail, auxiliary.member))
    return replace(problem, details=tuple(index), member_detail=member_detail, auxiliary=auxiliary)


def _notes(problem: Problem, held: HeldJoints, directions: Floats) -> Iterator[str]:
    kinds = np.array([kind_of(problem, held, joint) for joint in range(len(held.nodes))])
    for kind, buckling in (
        ("planar", "buckling out of the plane is checked only over each member's own length"),
        ("collinear", "the members on either side buckle as one"),
    ):
        if not (joints := np.flatnonzero(kinds == kind)).size:
            continue
        named = [
            f"{problem.node_names[held.nodes[joint]]!r} "
            + ("across its line" if held.freedoms[joint] > 1 else way(problem, directions[joint]))
            for joint in joints[:MOST_LISTED]
        ]
        if len(joints) > len(named):
            named.append(f"and {len(joints) - len(named)} more, which --json lists")
        count = f"1 {kind} joint is" if len(joints) == 1 else f"{len(joints)} {kind} joints are"
        places = "; ".join(name.removesuffix(",") for name in named)
        yield f"{count} held: {places}. A hold changes no force and is no brace: {buckling}."


def _warnings(
    problem: Problem, held: HeldJoints, points: Floats, unsteady: Indices
) -> Iterator[str]:
    if unsteady.size:
        yield (
            f"{named_nodes(problem, unsteady)}: the variables move this collinear joint along its "
            "line, and buckling lengths keep the proportions of the start; use one whole member"
        )
    axes = freedom(problem, points)[1][held.nodes, problem.dimensions - 1]
    sinks = np.linalg.norm(axes * (np.arange(3) < held.freedoms[:, None]), axis=1) > FLAT
    if problem.self_weight and (hanging := held.nodes[sinks & ~held.is_surrounded]).size:
        yield (
            f"{named_nodes(problem, hanging)}: nothing can take the moment of the self weight, "
            f"which acts down {'xyz'[problem.dimensions - 1]}, so only its force is passed on; "
            "check that this axis is up, or add a member"
        )
    try:
        for shape in sample_shapes(problem):
            hold_springs(problem, held, shape)
    except MechanismError:
        yield (
            "in most designs a load on a held joint leaves its plane, and the search must reject "
            "them; add a member there, or write the coordinates so that the plane stays"
        )
