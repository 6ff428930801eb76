"""Brings a `truss`, a `tower` or a family to one form: nodes and members."""

from typing import Any, NamedTuple

import numpy as np

from towerray.codes.loads.schema import LineEntry
from towerray.files.faults import Faults, listed
from towerray.files.reader import read_data
from towerray.model import Problem
from towerray.model.family import Variant
from towerray.model.units import Units
from towerray.problem.loading.load_cases import attached_to, loaded_nodes
from towerray.problem.schema import TrussEntry
from towerray.problem.structure.node_form import Form
from towerray.problem.structure.symmetry import written_out
from towerray.towers.family import usual_variants
from towerray.towers.form import Context, expand_tower
from towerray.towers.lattice import Lattice
from towerray.towers.schema import TowerEntry


class OneOf(NamedTuple):
    """A variant, and the family that it belongs to."""

    family: Problem
    variant: Variant


def node_by_node(parts: dict[str, Any], units: Units, faults: Faults, one: OneOf | None) -> Form:
    """A tower also tells the `line` in `parts` where its cables are attached."""
    if "truss" not in parts or "tower" not in parts:
        return Form()
    if bool(parts["truss"]) == bool(parts["tower"]):
        message = "give exactly one of `truss` (nodes and members) and `tower` (modules)"
        if not parts["tower"] and "line" not in parts:  # the line's own fault has been named
            return Form()
        message += "" if parts["tower"] else ", or a `line` to draw a tower for"
        faults.add(("tower",) if parts["tower"] else (), message)
        return Form()
    if truss := parts["truss"]:
        return Form(written_out(truss, faults))
    rules = parts.get("rules")
    context = Context(
        units.metres,
        loaded_nodes(parts),
        needs_crossings=bool(rules and rules.crossing_rule),
        needs_faces=bool(parts.get("body_wind") or parts.get("line")),
        has_clearances=bool(parts.get("line")),
    )
    if not (expansion := expand_tower(parts["tower"], context, faults, one and one.variant)):
        return Form()
    if parts.get("line"):
        parts["line"] = attached_to(parts["line"], expansion.lattice)
    if "line" in parts:
        _check_moving_attachments(parts["tower"], parts["line"], expansion.lattice, faults)
    if one:
        _mark_hangers(expansion.truss["groups"], one.family)
    truss = TrussEntry.model_validate(read_data(expansion.truss, faults))
    form = Form(truss, expansion.keys, expansion.family, expansion.copies)
    if not parts["tower"].is_family:
        return form
    tower, lattice = parts["tower"], expansion.lattice
    basic = usual_variants(tower)[0]
    lift = lattice.start_point(lattice.corners(1)[0])[2] - tower.modules[0].height
    return form._replace(
        ground=lift - basic.body - basic.legs[0],
        clears_ground=not one or one.variant == basic,
        family_heights=one.family.loading.line.heights if one else None,
    )


def _check_moving_attachments(
    tower: TowerEntry, line: LineEntry | None, lattice: Lattice, faults: Faults
) -> None:
    """Shorter and lower is always lighter, so an attachment may move only if the line bounds it."""
    keys = [
        ("tower", "modules", i, key)
        for i, module in enumerate(tower.modules)
        for key in ("min_arm", "min_elevation")
        if getattr(module, key)
    ]
    moving = [
        node
        for node in (*lattice.arm_tips, *lattice.apexes)
        if any(name for terms in lattice.point(node) for name in terms)
    ]
    if not (keys and moving):
        return
    if not (line and line.is_sag_known):
        need = "a `line` whose conductor has a `name` or a `sag`"
    elif bare := [n for n in moving if all(n not in (c.at or ()) for c in line.cables.values())]:
        need = f"a cable of the `line` at {listed(bare)}"
    else:
        return
    cause = "no check would stop the search from moving the attachments"
    faults.add(keys[0], f"{cause}; add {need}, or remove the bounds on arms and elevations")


def _mark_hangers(groups: dict[str, dict[str, Any]], family: Problem) -> None:
    """A variant takes its hangers from the family, so that a group is checked alike in all."""
    firsts = np.searchsorted(
        family.structure.member_group, np.arange(len(family.structure.group_names))
    )
    for name, row in zip(
        family.structure.group_names, family.sizing.member_detail[firsts], strict=True
    ):
        detail = family.sizing.details[row]
        is_open = detail.role == "bracing" and not detail.tension_only
        if name in groups and is_open and "hanger" in family.sizing.rules.group_options:
            groups[name]["hanger"] = detail.hanger
