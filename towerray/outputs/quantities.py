"""Figures of a checked design in its file's units, which tables, drawings and exports share."""

from towerray.mechanics import reference
from towerray.model import Floats
from towerray.verdict.check import Check
from towerray.verdict.governing import GoverningCheck, graded, section_name


def node_points(check: Check) -> Floats:
    """Return the nodes' coordinates, as (nodes, 3)."""
    problem = check.basic_tower.problem
    return problem.structure.coordinates(check.basic_tower.design.values) / problem.units.metres


def nodal_loads(check: Check) -> Floats:
    """Return every load on the design, before the safety factors, as (load cases, nodes, 3)."""
    problem = check.basic_tower.problem
    return reference.nodal_loads(problem, check.basic_tower.design) / problem.units.newtons


def member_checks(check: Check) -> list[GoverningCheck]:
    """Return the worst check of every member."""
    members = range(len(check.basic_tower.problem.structure.ends))
    return [check.named(check.basic_tower.member_finding(member)) for member in members]


def member_utilisations(check: Check) -> dict[str, Floats]:
    """Return each member's utilisation, for each check that is made on every member."""
    names = check.basic_tower.member_checks
    return {name: used for name, used in check.basic_tower.by_check.items() if name in names}


def graded_sections(check: Check) -> dict[str, str]:
    """Return the section and grade of each group of the tower shown, for people to read."""
    drawn = set(check.basic_tower.problem.structure.group_names)
    return {
        group: graded(section_name(check.basic_tower.problem, label), check.grades[group])
        for group, label in check.design["sections"].items()
        if group in drawn
    }
