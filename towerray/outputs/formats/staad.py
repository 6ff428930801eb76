"""The design as a STAAD input file: a pin-jointed truss with every load on its joints."""

import re
from collections.abc import Iterator
from itertools import count

import numpy as np

from towerray.files.staad import WIDTH, comment, continued, numbers_for, span
from towerray.files.words import role_in
from towerray.mechanics.joints import KinkedJoints
from towerray.mechanics.slack import tension_only
from towerray.model import Floats, Problem
from towerray.outputs.formats.flattening import flattened
from towerray.outputs.formats.staad_loads import (
    analyses,
    has_slack_ties,
    has_weight_on_joints,
    y_up,
)
from towerray.outputs.formats.staad_sections import length_parameters, materials, properties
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
    return "".join(f"{continued(line)}\n" for line in _records(check))


def _records(check: Check) -> Iterator[str]:
    problem, design, units = check.basic_tower.problem, check.basic_tower.design, check.units
    structure = problem.structure
    joints = numbers_for(structure.node_names)
    lists = [span(structure.member_group == group) for group in range(len(structure.group_names))]
    given = structure.coordinates(design.values)
    points = flattened(problem, given)
    is_tension = tension_only(problem)

    yield f"STAAD {'PLANE' if structure.dimensions == 2 else 'SPACE'}"
    yield f"INPUT WIDTH {WIDTH}"
    if has_slack_ties(check):
        is_tension = np.zeros_like(is_tension)  # each load case names its slack members instead
        yield f"SET NL {len(problem.loading.loads)}"
    yield from comment(_preface(check))
    yield from comment(_about_held_joints(problem, joints, points - given))
    yield f"UNIT {LENGTHS[units.length]} {FORCES[units.force]}"

    yield "JOINT COORDINATES"
    yield from _coordinates(problem, joints, points)
    yield "MEMBER INCIDENCES"
    for member, (start, end) in enumerate(structure.ends, 1):
        yield f"{member} {joints[start]} {joints[end]}"
    yield from ("START GROUP DEFINITION", "MEMBER")
    for name, members in zip(_group_names(problem), lists, strict=True):
        yield f"{name} {members}"
    yield "END GROUP DEFINITION"

    yield from properties(check, lists)
    yield from materials(check, lists)
    if not is_tension.all():
        yield from ("MEMBER TRUSS", span(~is_tension))
    yield "SUPPORTS"
    yield from _supports(problem, joints)
    if is_tension.any():
        yield from ("MEMBER TENSION", span(is_tension))

    yield from analyses(check, joints, points, is_linear=not is_tension.any())
    yield from ("PRINT MEMBER FORCES", "PRINT SUPPORT REACTIONS")
    yield from length_parameters(problem, design)
    yield from _node_key(problem, joints)
    yield "FINISH"


def _preface(check: Check) -> Iterator[str]:
    problem = check.basic_tower.problem
    verdict = "passes" if check.feasible else "FAILS"
    code = problem.sizing.rules.code
    yield f"{problem.name}, written by towerray. It {verdict} the rule set {code}."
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
    """The joints, all to the same decimals: 1e-17 for 0 would take a joint off its plane."""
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
    if problem.structure.dimensions == 2:
        order, moments = [0, 1], "MZ"
    else:
        order, moments = [0, 2, 1], "MX MY MZ"
    for joint, held in zip(joints, problem.structure.fixed[:, order], strict=True):
        free = [f"F{axis}" for axis, is_held in zip("XYZ", held, strict=False) if not is_held]
        if not free:
            yield f"{joint} PINNED"
        elif held.any():
            yield f"{joint} FIXED BUT {' '.join(free)} {moments}"
