"""Brings a `truss`, a `tower` or a family to one form: nodes and members."""

from dataclasses import replace
from typing import Any, NamedTuple

from towerray.codes.loads.line_schema import CABLES, LineEntry
from towerray.files.expressions import linear_text
from towerray.files.faults import Faults, listed
from towerray.files.fields import Entry
from towerray.files.reader import read_data
from towerray.model import Problem
from towerray.model.family import Variant
from towerray.problem.schema import (
    DerivedEntry,
    FaceEntry,
    GroupEntry,
    LimitEntry,
    NodeClearance,
    TrussEntry,
    VariableEntry,
)
from towerray.problem.specification import Specification
from towerray.problem.structure.node_form import Form
from towerray.problem.structure.symmetry import written_out
from towerray.towers.family import usual_variants
from towerray.towers.form import Context, ExpandedTower, expand_tower
from towerray.towers.lattice import Lattice
from towerray.towers.schema import TowerEntry


class OneOf(NamedTuple):
    """A variant, and the family that it belongs to."""

    family: Problem
    variant: Variant


def expand_structure(
    specification: Specification, faults: Faults, variant: OneOf | None = None
) -> tuple[Specification, Form]:
    """Return the specification with its `truss` and its cables' nodes, and that structure.

    A `truss` that was written out before is taken as it is.
    """
    file = specification.file
    if specification.truss:
        faults.notes += specification.truss_notes
        faults.warnings += specification.truss_warnings
        return specification, Form(specification.truss)
    if not _has_one_structure(specification, faults):
        return specification, Form()
    notes_before, warnings_before = len(faults.notes), len(faults.warnings)
    if file.truss:
        form = Form(written_out(file.truss, faults))
    else:
        specification, form = _expanded(specification, faults, variant)
    if form.family:
        return specification, form
    specification = replace(
        specification,
        truss=form.truss,
        truss_notes=tuple(faults.notes[notes_before:]),
        truss_warnings=tuple(faults.warnings[warnings_before:]),
    )
    return specification, form


def _has_one_structure(specification: Specification, faults: Faults) -> bool:
    file = specification.file
    message = "give exactly one of `truss` (nodes and members) and `tower` (modules)"
    if specification.faulty_keys & {"truss", "tower"}:
        return False
    if file.truss and file.tower:
        faults.add(("tower",), message)
        return False
    if file.truss or file.tower:
        return True
    if "line" not in specification.faulty_keys:
        faults.add((), f"{message}, or a `line` to draw a tower for")
    return False


def _expanded(
    specification: Specification, faults: Faults, one: OneOf | None
) -> tuple[Specification, Form]:
    file, tower = specification.file, specification.tower
    context = Context(
        specification.units.metres,
        file.loaded_nodes,
        needs_crossings=bool(file.rules and file.rules.crossing_rule),
        needs_faces=bool(file.body_wind or file.line),
        has_clearances=bool(file.line),
    )
    expanded = expand_tower(tower, context, faults, one and one.variant)
    if expanded is None:
        return specification, Form()
    lattice = expanded.lattice
    if file.line:
        specification = specification.with_entries(line=_attached_to(file.line, lattice))
    if "line" not in specification.faulty_keys:
        _check_moving_attachments(tower, specification.file.line, lattice, faults)
    if one:
        _mark_hangers(expanded.groups, one.family)
    truss = _as_truss(expanded, tower, context, faults)
    form = Form(truss, expanded.keys, expanded.family, expanded.copies, lattice.places)
    if not tower.is_family:
        return specification, form
    basic = usual_variants(tower)[0]
    lift = lattice.start_point(lattice.corners(1)[0])[2] - tower.modules[0].height
    form = form._replace(ground=lift - basic.body - basic.legs[0])
    if one:
        heights = one.family.loading.line.heights
        form = form._replace(clears_ground=one.variant == basic, family_heights=heights)
    return specification, form


def _as_truss(
    expanded: ExpandedTower, tower: TowerEntry, context: Context, faults: Faults
) -> TrussEntry:
    """Write a tower in the `truss:` form. The nodes and members need no validation."""
    lattice = expanded.lattice

    def entries(kind: type[Entry], given: dict[str, Any]) -> dict[str, Any]:
        return {name: kind.model_validate(keys) for name, keys in read_data(given, faults).items()}

    groups = {
        name: GroupEntry.model_construct(members=list(map(list, lattice.members[name])), **options)
        for name, options in expanded.groups.items()
    }
    crossings, faces = [], []
    if context.needs_crossings and tower.bolted_crossings:
        crossings = [list(map(list, pair)) for pair in lattice.crossings]
    if context.needs_faces:
        faces = [FaceEntry.model_construct(**face._asdict()) for face in lattice.faces]
    clearances = list(map(NodeClearance.model_validate, read_data(expanded.clearances, faults)))
    return TrussEntry.model_construct(
        variables=entries(VariableEntry, expanded.variables),
        derived=entries(DerivedEntry, lattice.derived) or None,
        limits=entries(LimitEntry, expanded.limits) or None,
        nodes={
            node: [str(linear_text(terms)) for terms in lattice.point(node)]
            for node in lattice.nodes
        },
        supports=dict.fromkeys(expanded.feet, "xyz"),
        groups=groups,
        crossings=crossings or None,
        clearances=clearances or None,
        faces=faces or None,
    )


def _attached_to(line: LineEntry, lattice: Lattice) -> LineEntry:
    """The line with each cable at the tower's usual nodes, unless it names its own."""
    for key, usual in zip(CABLES, (lattice.arm_tips, lattice.apexes), strict=True):
        cable = getattr(line, key)
        if cable and not cable.at and usual:
            line = line.model_copy(update={key: cable.model_copy(update={"at": usual})})
    return line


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
    need = "a `line` whose conductor has a `name` or a `sag`"
    if line and line.is_sag_known:
        carried = {node for cable in line.cables.values() for node in cable.at or ()}
        bare = [node for node in moving if node not in carried]
        if not bare:
            return
        need = f"a cable of the `line` at {listed(bare)}"
    cause = "no check would stop the search from moving the attachments"
    faults.add(keys[0], f"{cause}; add {need}, or remove the bounds on arms and elevations")


def _mark_hangers(groups: dict[str, dict[str, Any]], family: Problem) -> None:
    """A variant takes its hangers from the family, so that a group is checked alike in all."""
    details = family.sizing.group_details(family.structure)
    for name, detail in zip(family.structure.group_names, details, strict=True):
        is_open = detail.role == "bracing" and not detail.tension_only
        if name in groups and is_open and "hanger" in family.sizing.rules.group_options:
            groups[name]["hanger"] = detail.hanger
