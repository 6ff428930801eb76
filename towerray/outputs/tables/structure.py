"""The tables of what a design is made of: nodes, members, sections, modules and variables."""

import math
import re

import numpy as np

from towerray.model import AXES, Floats
from towerray.model.table import Column, Table, column_of, prose_column
from towerray.outputs.quantities import member_utilisations, node_points
from towerray.outputs.tables.checks import section_column
from towerray.outputs.tables.materials import member_stitches
from towerray.problem.designs import group_materials
from towerray.towers.schema import level_tag
from towerray.verdict.check import Check
from towerray.verdict.explanation.working import number_text, working_units
from towerray.verdict.key_figures import bounds_reached
from towerray.verdict.response import as_lists
from towerray.verdict.tables import member_table

FIRST_CORNER = re.compile(r"L(\d+|_[^.]+)\.0")
ARM_TIP = re.compile(r"([^.]+)\.(?:left|right)(?:\.ahead)?")


def nodes(check: Check) -> Table:
    """Return each node's coordinates, and the axes along which it is fixed."""
    structure, points = check.basic_tower.problem.structure, node_points(check)
    axes = list(enumerate(AXES[: structure.dimensions]))
    held = ["".join(axis for i, axis in axes if fixed[i]) or None for fixed in structure.fixed]
    columns = [
        Column("node", structure.node_names),
        *(Column(axis, points[:, i].tolist(), check.units.length, axis) for i, axis in axes),
        Column("fixed", held),
    ]
    return Table("nodes", columns)


def members(check: Check) -> Table:
    """Return the members with their numbers, stitches and utilisation in every check."""
    tower = check.basic_tower
    table = member_table(tower, check.grades).without("demand", "capacity")
    details, spacings = [], check.verdict.stitch_spacings[tower.groups]
    stitches = member_stitches(tower.problem, tower.design, spacings)
    if stitches.any():
        details.append(Column("stitches", stitches.tolist()))
    for name, used in member_utilisations(check).items():
        details.append(Column(f"utilisation: {name}", used.tolist()))
    numbers = Column("member", range(1, len(table) + 1))
    return table.adding(*details, after="analysis").adding(numbers).led_by("member")


def sections(check: Check) -> Table:
    """Return each group's section and steel, with the figures that the rule set is given.

    They are in the units of the worked calculations. What the catalog does not give is empty.
    """
    problem, design = check.verdict.problem, check.verdict.design
    structure, catalog, chosen = problem.structure, problem.sizing.catalog, design.sections
    first_members = np.searchsorted(structure.member_group, np.arange(len(chosen)))
    longest = np.maximum.reduceat(structure.lengths(design.values), first_members)
    steels = list(group_materials(problem, design).values())
    thickness = catalog.thickness[chosen]
    yields = [steel.yield_at(t) for steel, t in zip(steels, thickness, strict=True)]
    strengths = [steel.tensile_strength or math.nan for steel in steels]

    def figures(key: str, kind: str, values: Floats, title: str | None = None) -> Column:
        unit, size = working_units(problem.units)[kind]
        return Column(key, as_lists(values / size), unit, title, format=number_text)

    columns = [
        Column("mark", range(1, len(chosen) + 1)),
        Column("group", structure.group_names),
        Column("role", structure.group_roles),
        section_column(problem, [catalog.labels[section] for section in chosen]),
        Column("grade", [check.grades[name] for name in structure.group_names]),
        figures("L", "length", longest),
        figures("A", "area", catalog.area[chosen]),
        figures("t", "length", thickness, title="t"),
        figures("least_radius", "length", catalog.radius[chosen]),
        figures("parallel_radius", "length", catalog.parallel_radius[chosen]),
        figures("fy", "stress", np.array(yields, float), title="fy"),
        figures("fu", "stress", np.array(strengths, float), title="fu"),
    ]
    return Table("sections", columns)


def held_joints(check: Check) -> Table:
    """Return the joints that no member resists in some direction, and the nodes that carry them."""
    joints = check.held_joints
    columns = [
        column_of(joints, "node"),
        column_of(joints, "kind"),
        Column("held_along", [" and ".join(map(_vector, joint["directions"])) for joint in joints]),
        prose_column("carried_by", [", ".join(joint["carried_by"]) for joint in joints]),
    ]
    return Table("held joints", columns)


def _vector(parts: list[float]) -> str:
    return f"({', '.join(f'{part:z.3f}' for part in parts)})"


def variables(check: Check) -> Table:
    """Return each geometry variable with its start and bounds, in the file's own numbers."""
    bounds, values = check.basic_tower.problem.structure.variables, check.basic_tower.design.values
    reached = bounds_reached(bounds, values)
    columns = [
        Column("variable", bounds.names),
        Column("start", bounds.start.tolist()),
        Column("value", values.tolist()),
        Column("min", bounds.lower.tolist()),
        Column("max", bounds.upper.tolist()),
        Column("at_a_bound", [reached.get(name, "") for name in bounds.names]),
    ]
    return Table("variables", columns)


def modules(check: Check, start: Check | None = None) -> Table:
    """Return a tower's modules from the top down, beside the widths of the search's `start`.

    They are measured on the nodes, which a tower names by level. Any other truss has no rows.
    """
    levels = _levels(check)
    if len(levels) < 2:
        return Table("modules", [])
    structure, unit = check.basic_tower.problem.structure, check.units.length
    points, arms = node_points(check), _arm_lengths(check)
    by_tag = {level_tag(module): module for module in structure.group_modules} | {"0": "base"}
    names = [by_tag.get(tag, f"L{tag}") for tag in levels]
    tops = [float(level[0, 2]) for level in levels.values()]
    apex = points[:, 2].argmax()
    if points[apex, 2] > tops[-1] + 1e-9:  # a peak has no level at its top
        member = (structure.ends == apex).any(axis=1).argmax()
        names.append(structure.group_modules[structure.member_group[member]])
        tops.append(float(points[apex, 2]))
        if "peak" in arms:
            arms[names[-1]] = arms["peak"]
    columns = [
        Column("module", names),
        Column("top_at", tops, unit),
        Column("height", [None, *np.diff(tops).tolist()], unit),
        *_width_columns("width", levels, len(tops), unit),
    ]
    # A chosen layout has other levels than its start.
    if start and not check.verdict.problem.layout:
        columns += _width_columns("start", _levels(start), len(tops), unit)
    columns.append(Column("arm", [arms.get(name) for name in names], unit))
    return Table("modules", columns).taking(reversed(range(len(tops))))


def _width_columns(key: str, levels: dict[str, Floats], rows: int, unit: str) -> list[Column]:
    if not levels:
        return []
    columns = []
    for axis, name in enumerate("xy"):
        widths: list[float | None] = [None] * rows
        for row, corners in enumerate(levels.values()):
            widths[row] = float(np.ptp(corners[:, axis]))
        columns.append(Column(f"{key}_{name}", widths, unit))
    return columns


def _arm_lengths(check: Check) -> dict[str, float]:
    """Return how far each arm reaches from the tower's axis, on its longer side."""
    arms: dict[str, float] = {}
    names = check.basic_tower.problem.structure.node_names
    for name, (across, _, _) in zip(names, node_points(check).tolist(), strict=True):
        tip = ARM_TIP.fullmatch(name)
        if tip:
            arms[tip[1]] = max(abs(across), arms.get(tip[1], 0.0))
    return arms


def _levels(check: Check) -> dict[str, Floats]:
    """Return the four corners of each level by its tag, from the ground up."""
    if check.basic_tower.problem.structure.dimensions < 3:
        return {}
    points = dict(
        zip(check.basic_tower.problem.structure.node_names, node_points(check), strict=True)
    )
    levels = {}
    for first in filter(None, map(FIRST_CORNER.fullmatch, points)):
        corners = [f"L{first[1]}.{corner}" for corner in range(4)]
        if all(name in points for name in corners):
            levels[first[1]] = np.array([points[name] for name in corners])
    return dict(sorted(levels.items(), key=lambda level: level[1][0, 2]))
