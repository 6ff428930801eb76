"""Reads a design as a whole tower: its own shape, strings and bolts under the problem's loads."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from towerray.codes.sections.group_schema import FabricationEntry
from towerray.files.faults import Faults, listed
from towerray.files.validation import valid_parts
from towerray.model import Design, Problem
from towerray.model.members import EndBolts
from towerray.problem.choices import chosen_from
from towerray.problem.compiler import compile_specification
from towerray.problem.designs import STRING_LENGTH, BuiltParts, DesignBolts, string_length
from towerray.problem.groups import bolt_faults
from towerray.problem.layouts.carried import carried_over
from towerray.problem.layouts.layout import read_layout
from towerray.problem.migrations import recovered_tower
from towerray.problem.specification import Specification, specification_of
from towerray.towers.elevations import start_elevations
from towerray.towers.outlines.schema import AssumedEntry
from towerray.towers.schema import TowerEntry

OF_ANY_TOWER = ("fabrication.", "line.")  # of the keys that a drawing assumes


def built_from(problem: Problem, content: dict[str, Any], faults: Faults) -> tuple[Problem, Design]:
    """Return the design in a file's `content`, and the problem with that design's tower.

    What the problem file states holds. The design replaces what was drawn or assumed for it.
    """
    parts = BuiltParts.model_construct(**valid_parts(BuiltParts, content, faults, problem.units))
    faults.raise_any()
    if problem.specification.is_drawn:
        problem, design = _built_for_line(problem, parts, content, faults)
    else:
        problem, design = chosen_from(problem, content, faults)
        problem = _with_string(problem, parts.string_length)
    design = replace(design, kept_bolts=_kept_bolts(problem, design, parts.bolts, faults))
    return replace(problem, warnings=(*faults.warnings, *problem.warnings)), design


def _built_for_line(
    drawn: Problem, parts: BuiltParts, content: dict[str, Any], faults: Faults
) -> tuple[Problem, Design]:
    """Read a design for a bare line. Its own structure replaces the one that was drawn."""
    if not (parts.tower or parts.truss):
        parts = parts.model_copy(update={"tower": recovered_tower(drawn, content, faults)})
    problem = drawn
    if parts.tower or parts.truss:
        specification = _on_own_structure(specification_of(drawn), parts)
        if content.get("layout"):  # the tower has these panels already
            specification = replace(specification, layout=read_layout(content["layout"]).as_dict())
        problem = compile_specification(specification)
        content = content | {"layout": None}
    problem, design = chosen_from(problem, content, faults)
    _require_fit(drawn, problem, design, faults)
    return problem, design


def _on_own_structure(drawn: Specification, built: BuiltParts) -> Specification:
    """Put a bare line on a design's `tower` or `truss`, with the design's strings."""
    line, typed = drawn.file.line, drawn.typed_line
    assert line and typed
    assumed = {e.key: e for e in drawn.file.assumed or () if e.key.startswith(OF_ANY_TOWER)}
    cables: dict[str, dict[str, Any]] = {key: {} for key in line.cables}
    fabrication = drawn.file.fabrication
    if built.tower:
        fabrication = _fabrication(drawn, built.tower)
        cables = {key: {"at": cable.at} for key, cable in typed.cables.items()}
    if built.string_length is not None and typed.conductor.string_length is None:
        cables["conductor"]["string_length"] = built.string_length
        assumed[STRING_LENGTH] = _own_string(drawn, built.string_length)
    line = line.model_copy(
        update={key: cable.model_copy(update=cables[key]) for key, cable in line.cables.items()}
    )
    return drawn.with_structure(built.tower, built.truss).with_entries(
        line=line, fabrication=fabrication, assumed=list(assumed.values())
    )


def _fabrication(drawn: Specification, tower: TowerEntry) -> FabricationEntry | None:
    """The file's limits, whose links name the drawn groups, for the groups of `tower`."""
    fabrication = drawn.file.fabrication
    if not (fabrication and fabrication.same_section):
        return fabrication
    ours, theirs = _tops(tower), _tops(drawn.tower)
    shared = [label for label in ours if label in theirs]
    here, there = ([0, *(tops[label] for label in shared)] for tops in (ours, theirs))
    origins = {}
    for module, (label, top) in zip(tower.modules, ours.items(), strict=True):
        middle = np.interp(top - module.height / 2, here, there)
        origins[label] = list(theirs)[np.searchsorted(list(theirs.values()), middle)]
    return carried_over(drawn, tower, origins).file.fabrication


def _tops(tower: TowerEntry) -> dict[str, float]:
    elevations = enumerate(start_elevations(tower))
    return {tower.label(level): top for level, top in elevations if level}


def _require_fit(drawn: Problem, built: Problem, design: Design, faults: Faults) -> None:
    """Refuse a tower that lacks the extensions of the file's `outline`, or has a forbidden base."""
    if drawn.family and not (built.family and {*drawn.family.variants} <= {*built.family.variants}):
        cause = "this design lacks some of the outline's extensions, which would go unchecked"
        faults.stop(("tower",), f"{cause}; remove them, or search for another design")
    base, values = specification_of(drawn).tower.base, design.values.tolist()
    named = dict(zip(built.structure.variables.names, values, strict=True))
    for name in sorted(named.keys() & {"w0", "wx0", "wy0"}):
        if not min(base.min_width or [0]) <= named[name] <= max(base.max_width or [np.inf]):
            bounds = "the outline's `min_base_width` and `max_base_width`"
            remedy = "change them, or search for another design"
            faults.stop(("variables", name), f"{named[name]:g} is not between {bounds}; {remedy}")


def _kept_bolts(
    problem: Problem, design: Design, given: Mapping[str, DesignBolts], faults: Faults
) -> tuple[EndBolts | None, ...]:
    """Each group's bolts, unless the problem states its own or the section has been changed."""
    rules = problem.sizing.rules
    if not (given and rules.bolt_table):
        return ()
    for group in given.keys() - {*problem.structure.group_names, *problem.left_out}:
        faults.unknown(("bolts", group), "group", group, problem.structure.group_names)
    kept: list[EndBolts | None] = []
    changed = []
    details = problem.sizing.group_details(problem.structure)
    rows = zip(problem.structure.group_names, details, design.sections, strict=True)
    for group, detail, row in rows:
        own = given.get(group)
        if own and own.section not in (None, problem.sizing.catalog.labels[row]):
            changed.append(group)
            own = None
        if not own or detail.bolts or detail.single_bolt_ends == 2:
            kept.append(None)
            continue
        bolts = EndBolts(own.number, own.size)
        for message in bolt_faults(rules, detail, bolts):
            faults.add(("bolts", group), message)
        kept.append(bolts)
    faults.raise_any()
    if changed:
        faults.warnings.append(
            f"the design's bolts of {listed(changed)} are for another section, so they are chosen "
            "again; to keep them, change their `section` too"
        )
    return tuple(kept)


def _own_string(specification: Specification, length: float) -> AssumedEntry:
    unit = specification.units.length
    return AssumedEntry(key=STRING_LENGTH, value=length, unit=unit, reason="that of the design")


def _with_string(problem: Problem, length: float | None) -> Problem:
    """Hang the design's strings where the file leaves their length to be assumed."""
    if length is None or string_length(problem) in (None, length):
        return problem
    specification = specification_of(problem)
    line = specification.file.line
    if line is None or line.conductor.string_length is not None:
        return problem
    conductor = line.conductor.model_copy(update={"string_length": length})
    specification = specification.with_entries(
        line=line.model_copy(update={"conductor": conductor}),
        assumed=[*(specification.file.assumed or ()), _own_string(specification, length)],
    )
    return compile_specification(specification)
