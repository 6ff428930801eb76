"""The design as a STAAD input file: a pin-jointed truss with every load on its joints."""

import re
from collections.abc import Iterator
from itertools import count

import numpy as np

from towerray.importers.imported import role_in
from towerray.mechanics.joints import KinkedJoints
from towerray.mechanics.slack import tension_only
from towerray.model import Floats, Problem
from towerray.outputs.formats.flattening import flattened
from towerray.outputs.formats.staad_lengths import length_parameters
from towerray.outputs.formats.staad_loads import analyses, has_slack_ties, has_weight_on_joints
from towerray.outputs.formats.staad_sections import materials, properties
from towerray.outputs.formats.staad_text import WIDTH, comment, continued, numbers_for, span, y_up
from towerray.verdict.check import Check

LONGEST_WORD = 24
DIGITS = 12  # of the greatest coordinate
LENGTHS = {"m": "METER", "cm": "CM", "mm": "MMS", "in": "INCHES", "ft": "FEET"}
FORCES = {
    "N": "NEWTON",
    "daN": "DNS",
    "kN": "KNS",
    "kgf": "KG",
    "tf": "MTON",
    "lbf": "POUND",
    "kip": "KIP",
}


def staad_model(check: Check) -> str:
    """The text of the file, in which STAAD's own rules give the forces of this design."""
    problem, units, design = check.problem, check.problem.units, check.assessment.design
    joints = numbers_for(problem.structure.node_names)
    lists = [
        span(problem.structure.member_group == group)
        for group in range(len(problem.structure.group_names))
    ]
    is_tension = tension_only(problem) & (not has_slack_ties(check))
    given = problem.structure.coordinates(design.values)
    points = flattened(problem, given)
    lines = [
        f"STAAD {'PLANE' if problem.structure.dimensions == 2 else 'SPACE'}",
        f"INPUT WIDTH {WIDTH}",
        *([f"SET NL {len(problem.loading.loads)}"] if has_slack_ties(check) else []),
        *comment(_preface(check)),
        *comment(_about_held_joints(problem, joints, points - given)),
        f"UNIT {LENGTHS[units.length]} {FORCES[units.force]}",
        "JOINT COORDINATES",
        *_coordinates(problem, joints, points),
        "MEMBER INCIDENCES",
        *(
            f"{m} {joints[start]} {joints[end]}"
            for m, (start, end) in enumerate(problem.structure.ends, 1)
        ),
        "START GROUP DEFINITION",
        "MEMBER",
        *(f"{name} {members}" for name, members in zip(_group_names(problem), lists, strict=True)),
        "END GROUP DEFINITION",
        *properties(check, lists),
        *materials(check, lists),
        *(["MEMBER TRUSS", span(~is_tension)] if not is_tension.all() else []),
        "SUPPORTS",
        *_supports(problem, joints),
        *(["MEMBER TENSION", span(is_tension)] if is_tension.any() else []),
        *analyses(check, joints, points, is_linear=not is_tension.any()),
        "PRINT MEMBER FORCES",
        "PRINT SUPPORT REACTIONS",
        *length_parameters(problem, design),
        *_node_key(problem, joints),
        "FINISH",
    ]
    return "".join(f"{continued(line)}\n" for line in lines)


def _preface(check: Check) -> Iterator[str]:
    problem = check.problem
    verdict = "passes" if check.feasible else "FAILS"
    yield f"{problem.name}, written by towerray. It {verdict} the rule set {problem.sizing.rules.code}."
    yield from (f"Unresolved: {entry}" for entry in check.unresolved)
    if problem.structure.dimensions == 3:
        yield "Y is up: X is x of the problem, Y is z, and Z is minus y."
    if problem.loading.is_exposed:
        yield "The joint loads include the wind and ice on the steel of this design."
    if has_weight_on_joints(check):
        yield "The joint loads include the self weight. Do not add SELFWEIGHT."
    if has_slack_ties(check):
        yield (
            "These members take tension only. Those that are slack in a load case are INACTIVE "
            "in it, which holds for these loads and sections alone."
        )
        yield span(tension_only(problem))


def _about_held_joints(problem: Problem, joints: list[int], moves: Floats) -> Iterator[str]:
    if not problem.structure.held:
        return
    yield (
        "These joints are planar or collinear, so STAAD may warn of instability there. No "
        "load acts in their free directions: that share has been moved to their neighbours."
    )
    yield " ".join(str(joints[node]) for node in problem.structure.held.nodes)
    furthest = np.linalg.norm(moves, axis=1).max()
    if furthest > 1e-9:
        yield f"To make them exactly flat, joints were moved by up to {furthest * 1000:.2g} mm."
    if isinstance(problem.structure.held, KinkedJoints):
        yield "That straightens bars which are kinked, so this model lacks their bending."


def _coordinates(problem: Problem, joints: list[int], points: Floats) -> Iterator[str]:
    """All have the same decimals, or 1e-17 in place of 0 would take a joint off its plane."""
    points = y_up(problem, points) / problem.units.metres
    decimals = DIGITS - int(np.ceil(np.log10(abs(points).max())))
    for joint, (x, y, z) in zip(joints, points.round(decimals) + 0.0, strict=True):
        yield f"{joint} {x:.13g} {y:.13g} {z:.13g}"


def _node_key(problem: Problem, joints: list[int]) -> Iterator[str]:
    names = zip(joints, problem.structure.node_names, strict=True)
    return comment(f"Joint {joint} is {name}" for joint, name in names if name != str(joint))


def _group_names(problem: Problem) -> list[str]:
    """Distinct names that STAAD takes, each of which tells its group's role."""
    names: dict[str, None] = {}
    numbers = count(2)
    for group, role in zip(
        problem.structure.group_names, problem.structure.group_roles, strict=True
    ):
        stem = re.sub("[^A-Z0-9]+", "_", group.upper()).strip("_")[: LONGEST_WORD - 1]
        if role and role_in(stem) != role:
            words = (word for word in stem.split("_") if not role_in(word))
            stem = "_".join([role.upper(), *words])
        name = f"_{stem or 'GROUP'}"[:LONGEST_WORD]
        while name in names:
            name = f"_{(role or 'group').upper()}_{next(numbers)}"
        names[name] = None
    return list(names)


def _supports(problem: Problem, joints: list[int]) -> Iterator[str]:
    order, moments = (
        ([0, 1], "MZ") if problem.structure.dimensions == 2 else ([0, 2, 1], "MX MY MZ")
    )
    for joint, held in zip(joints, problem.structure.fixed[:, order], strict=True):
        free = [f"F{axis}" for axis, is_held in zip("XYZ", held, strict=False) if not is_held]
        if held.any():
            yield f"{joint} FIXED BUT {' '.join(free)} {moments}" if free else f"{joint} PINNED"
