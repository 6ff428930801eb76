"""Holds a problem's planar and collinear joints, and says what that means for the result."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from towerray.errors import MechanismError
from towerray.mechanics.holding import hold_springs, kind_of, named_nodes, way
from towerray.mechanics.joints import (
    FLAT,
    NEARLY_FLAT,
    KinkedJoints,
    find_held_joints,
    freedom,
    sample_shapes,
)
from towerray.mechanics.kinks import find_kinked_joints, offsets
from towerray.model import Floats, Problem
from towerray.model.structure import HeldJoints

NAMED_IN_A_NOTE = 3  # it stands on the first page of the report


def with_held_joints(problem: Problem) -> Problem:
    points = problem.structure.coordinates(problem.structure.variables.start)
    leans, axes = freedom(problem, points)
    # A joint that is flat in every design is flat at the start too.
    if leans[:, 0].min() <= 2 * FLAT:
        problem = problem.with_structure(held=find_held_joints(problem))
    is_near = (leans[:, 0] > FLAT) & (leans[:, 0] < NEARLY_FLAT)
    # Without radii nothing could check the bending.
    if np.isfinite(problem.sizing.catalog.radius).all() and (kinked := find_kinked_joints(problem)):
        problem = _with_kinks(problem, kinked, points)
        is_near[kinked.nodes] = False
    if (near := np.flatnonzero(is_near)).size:
        warning = (
            f"{named_nodes(problem, near)}: nearly planar or collinear, so small errors in the "
            f"coordinates change the forces greatly; if flat is meant, make it so to {FLAT} rad"
        )
        problem = replace(problem, warnings=(*problem.warnings, warning))
    if not (held := problem.structure.held):
        return problem
    return replace(
        problem,
        notes=(*problem.notes, *_notes(problem, held, axes[held.nodes, :, 0])),
        warnings=(*problem.warnings, *_warnings(problem, held, points)),
    )


def _with_kinks(problem: Problem, held: KinkedJoints, points: Floats) -> Problem:
    """The moments come from the model with continuous legs, so `stability` cannot stay off."""
    pairs, distances = offsets(problem, held, points)
    worst_first = pairs[np.argsort(-distances.round(9), kind="stable")]
    group = problem.structure.group_names[problem.structure.member_group[worst_first[0, 1]]]
    warning = (
        f"{named_nodes(problem, dict.fromkeys(worst_first[:, 0].tolist()))}: the bars through them "
        f"are not straight, by up to {distances.max() / problem.units.metres:.2g} "
        f"{problem.units.length} (group {group!r}){' at the start' * bool(problem.structure.variables.names)}"
        ", and a pinned truss would be a mechanism, or nearly so. "
        "Each is taken as one continuous bar that "
        "carries the side force of its kink by bending, and is checked for axial force with "
        "bending. Any splice there must carry that moment. If straight bars are meant, exact "
        "coordinates give a lighter design"
    )
    if problem.limits.least_buckling_factor is None:
        warning += ". That check needs `stability`, so it is on, with `min_factor: 1`"
    return (
        replace(problem, warnings=(*problem.warnings, warning))
        .with_structure(held=held)
        .with_limits(
            least_buckling_factor=problem.limits.least_buckling_factor or 1.0,
            neglected_second_order=0.0,
        )
    )


def _notes(problem: Problem, held: HeldJoints, directions: Floats) -> Iterator[str]:
    kinds = np.array([kind_of(problem, held, joint) for joint in range(len(held.nodes))])
    out_of_plane = (
        "a bar that runs through it buckles out of the plane over its whole run"
        if problem.sizing.rules.for_angles
        else "buckling out of the plane is checked only over each member's own length"
    )
    for kind, buckling in (
        ("planar", out_of_plane),
        ("collinear", "the members on either side buckle as one"),
    ):
        if not (joints := np.flatnonzero(kinds == kind)).size:
            continue
        named = [
            f"{problem.structure.node_names[held.nodes[joint]]!r} "
            + ("across its line" if held.freedoms[joint] > 1 else way(problem, directions[joint]))
            for joint in joints[:NAMED_IN_A_NOTE]
        ]
        if len(joints) > len(named):
            named.append(f"and {len(joints) - len(named)} more, which the report and --json list")
        count = f"1 {kind} joint is" if len(joints) == 1 else f"{len(joints)} {kind} joints are"
        places = "; ".join(name.removesuffix(",") for name in named)
        effect = "" if isinstance(held, KinkedJoints) else "changes no force and "
        yield f"{count} held: {places}. A hold {effect}is no brace: {buckling}."


def _warnings(problem: Problem, held: HeldJoints, points: Floats) -> Iterator[str]:
    axes = freedom(problem, points)[1][held.nodes, problem.structure.dimensions - 1]
    sinks = np.linalg.norm(axes * (np.arange(3) < held.freedoms[:, None]), axis=1) > FLAT
    if problem.loading.self_weight and (hanging := held.nodes[sinks & ~held.is_surrounded]).size:
        yield (
            f"{named_nodes(problem, hanging)}: nothing can take the moment of the self weight, "
            f"which acts down {'xyz'[problem.structure.dimensions - 1]}, so only its force is passed on; "
            "check that this axis is up, or add a member"
        )
    if problem.limits.least_buckling_factor and np.isnan(problem.sizing.catalog.radius).any():
        yield (
            f"{named_nodes(problem, held.nodes)}: `stability` cannot tell whether a bar buckles "
            "through a held joint, as the catalog has no radii of gyration; add `radii`"
        )
    try:
        for shape in sample_shapes(problem):
            hold_springs(problem, held, shape)
    except MechanismError as error:
        if isinstance(held, KinkedJoints):
            yield f"the search must reject some designs, such as one in which {error}"
            return
        yield (
            "in most designs a load on a held joint leaves its plane, and the search must reject "
            "them; add a member there, or write the coordinates so that the plane stays"
        )
