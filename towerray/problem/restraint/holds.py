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
from towerray.model import AXES, Floats, Indices, Problem
from towerray.model.structure import HeldJoints

NAMED_IN_A_NOTE = 3  # it stands on the first page of the report


def with_held_joints(problem: Problem) -> Problem:
    """Find the joints that are flat or nearly so, hold them, and add the notes and warnings."""
    points = problem.structure.coordinates(problem.structure.variables.start)
    leans, axes = freedom(problem, points)
    # A joint that is flat in every design is flat at the start too.
    if leans[:, 0].min() <= 2 * FLAT:
        problem = problem.with_structure(held=find_held_joints(problem))
    is_near = (leans[:, 0] > FLAT) & (leans[:, 0] < NEARLY_FLAT)
    if np.isfinite(problem.sizing.catalog.radius).all():  # else nothing could check the bending
        kinked = find_kinked_joints(problem)
        if kinked:
            problem = _with_kinks(problem, kinked, points)
            is_near[kinked.nodes] = False
    notes, warnings = list(problem.notes), list(problem.warnings)
    if is_near.any():
        warnings.append(
            f"{named_nodes(problem, np.flatnonzero(is_near))}: nearly planar or collinear, so "
            "small errors in the coordinates change the forces greatly; if flat is meant, make it "
            f"so to {FLAT} rad"
        )
    held = problem.structure.held
    if held:
        notes += _notes(problem, held, axes[held.nodes, :, 0])
        warnings += _warnings(problem, held, points)
    return replace(problem, notes=tuple(notes), warnings=tuple(warnings))


def _with_kinks(problem: Problem, held: KinkedJoints, points: Floats) -> Problem:
    """The moments come from the model with continuous legs, so `stability` cannot stay off."""
    structure, units = problem.structure, problem.units
    pairs, distances = offsets(problem, held, points)
    worst_first = pairs[np.argsort(-distances.round(9), kind="stable")]
    group = structure.group_names[structure.member_group[worst_first[0, 1]]]
    offset = f"{distances.max() / units.metres:.2g} {units.length} (group {group!r})"
    if structure.variables.names:
        offset += " at the start"
    warning = (
        f"{named_nodes(problem, dict.fromkeys(worst_first[:, 0].tolist()))}: the bars through them "
        f"are not straight, by up to {offset}, and a pinned truss would be a mechanism, or nearly "
        "so. Each is taken as one continuous bar that carries the side force of its kink by "
        "bending, and is checked for axial force with bending. Any splice there must carry that "
        "moment. If straight bars are meant, exact coordinates give a lighter design"
    )
    factor = problem.limits.least_buckling_factor
    if factor is None:
        warning += ". That check needs `stability`, so it is on, with `min_factor: 1`"
    problem = replace(problem, warnings=(*problem.warnings, warning)).with_structure(held=held)
    return problem.with_limits(least_buckling_factor=factor or 1.0, neglected_second_order=0.0)


def _notes(problem: Problem, held: HeldJoints, directions: Floats) -> Iterator[str]:
    """Yield a note on the planar joints, and one on the collinear ones."""
    kinds = np.array([kind_of(problem, held, joint) for joint in range(len(held.nodes))])
    buckling = {
        "planar": "buckling out of the plane is checked only over each member's own length",
        "collinear": "the members on either side buckle as one",
    }
    if problem.sizing.rules.for_angles:
        buckling["planar"] = (
            "a bar that runs through it buckles out of the plane over its whole run"
        )
    effect = "changes no force and is no brace"
    if isinstance(held, KinkedJoints):
        effect = "is no brace"
    for kind, consequence in buckling.items():
        joints = np.flatnonzero(kinds == kind)
        if joints.size:
            count = f"1 {kind} joint is" if len(joints) == 1 else f"{len(joints)} {kind} joints are"
            places = _places(problem, held, joints, directions)
            yield f"{count} held: {places}. A hold {effect}: {consequence}."


def _places(problem: Problem, held: HeldJoints, joints: Indices, directions: Floats) -> str:
    """Name the first few joints, each with the way in which it is held."""
    named = []
    for joint in joints[:NAMED_IN_A_NOTE]:
        node = problem.structure.node_names[held.nodes[joint]]
        if held.freedoms[joint] > 1:
            named.append(f"{node!r} across its line")
        else:
            named.append(f"{node!r} {way(problem, directions[joint])}".removesuffix(","))
    if len(joints) > len(named):
        named.append(f"and {len(joints) - len(named)} more, which the report and --json list")
    return "; ".join(named)


def _warnings(problem: Problem, held: HeldJoints, points: Floats) -> Iterator[str]:
    upward = problem.structure.dimensions - 1
    axes = freedom(problem, points)[1][held.nodes, upward]
    sinks = np.linalg.norm(axes * (np.arange(3) < held.freedoms[:, None]), axis=1) > FLAT
    hanging = held.nodes[sinks & ~held.is_surrounded]
    if problem.loading.self_weight and hanging.size:
        yield (
            f"{named_nodes(problem, hanging)}: nothing can take the moment of the self weight, "
            f"which acts down {AXES[upward]}, so only its force is passed on; "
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
