"""Reads a design as a whole tower: its own shape, strings and bolts under the problem's loads."""

import json
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from towerray.codes.members.bolted import BoltedAngles
from towerray.files.faults import Faults, listed, shown
from towerray.files.validation import valid_parts
from towerray.model import Design, Problem
from towerray.model.members import EndBolts
from towerray.problem.compiler import compile_problem
from towerray.problem.designs import STRING_LENGTH, BuiltParts, DesignBolts, string_length
from towerray.problem.layouts.carried import carried_over
from towerray.problem.layouts.choices import chosen_from, read_layout
from towerray.problem.layouts.recovery import recovered_tower
from towerray.problem.source import Source, source_of
from towerray.towers.elevations import start_elevations
from towerray.towers.outlines.schema import AssumedEntry
from towerray.towers.schema import TowerEntry
from towerray.verdict.members.bolt_schedule import group_details

OF_ANY_TOWER = ("fabrication.", "line.")  # of the keys that a drawing assumes


def built_from(problem: Problem, content: dict[str, Any], faults: Faults) -> tuple[Problem, Design]:
    """Return the design in a file's `content`, and the problem with that design's tower.

    What the problem file states holds. The design replaces what was drawn or assumed for it.
    """
    parts, given = valid_parts(BuiltParts, content, faults, problem.units), problem
    faults.raise_any()
    if problem.drawn_for and not (parts["tower"] or parts["truss"]):
        parts["tower"] = recovered_tower(problem, content, faults)
    if problem.drawn_for and (parts["tower"] or parts["truss"]):
        layout = content.get("layout") and read_layout(content["layout"]).as_dict()
        problem = replace(_on_own_structure(problem, parts), layout=layout)
        content = content | {"layout": None}
    problem, design = chosen_from(problem, content, faults)
    if given.drawn_for:
        _require_fit(given, problem, design, faults)
    else:
        problem = _with_string(problem, parts["string_length"])
    design = replace(design, kept_bolts=_kept_bolts(problem, design, parts["bolts"], faults))
    return replace(problem, warnings=(*faults.warnings, *problem.warnings)), design


def _on_own_structure(drawn: Problem, built: Mapping[str, Any]) -> Problem:
    """Compile a bare line on a design's `tower` or `truss`, in place of the one that was drawn."""
    source, typed = source_of(drawn), drawn.drawn_for
    line, changes = source.parts["line"], {key: built[key] for key in ("tower", "truss")}
    assumed = {e.key: e for e in source.parts["assumed"] if e.key.startswith(OF_ANY_TOWER)}
    cables: dict[str, dict[str, Any]] = {key: {} for key in line.cables}
    if built["tower"]:
        changes["fabrication"] = _fabrication(source, built["tower"])
        cables = {key: {"at": cable.at} for key, cable in typed.cables.items()}
    if built["string_length"] is not None and typed.conductor.string_length is None:
        cables["conductor"]["string_length"] = built["string_length"]
        assumed[STRING_LENGTH] = _own_string(drawn, built["string_length"])
    changes["line"] = line.model_copy(
        update={key: cable.model_copy(update=cables[key]) for key, cable in line.cables.items()}
    )
    return source.changed(changes | {"assumed": list(assumed.values())})


def _fabrication(source: Source, tower: TowerEntry) -> Any:
    """The file's limits, whose links name the drawn groups, for the groups of `tower`."""
    drawn, fabrication = source.tower, source.parts["fabrication"]
    if not (fabrication and fabrication.same_section):
        return fabrication
    ours, theirs = (_tops(each) for each in (tower, drawn))
    shared = [label for label in ours if label in theirs]
    here, there = ([0, *(tops[label] for label in shared)] for tops in (ours, theirs))
    origins = {}
    for module, (label, top) in zip(tower.modules, ours.items(), strict=True):
        middle = np.interp(top - module.height / 2, here, there)
        origins[label] = list(theirs)[np.searchsorted(list(theirs.values()), middle)]
    return carried_over(source, tower, origins)["fabrication"]


def _tops(tower: TowerEntry) -> dict[str, float]:
    elevations = enumerate(start_elevations(tower))
    return {tower.label(level): top for level, top in elevations if level}


def _require_fit(drawn: Problem, built: Problem, design: Design, faults: Faults) -> None:
    """Refuse a base that the file's `outline` forbids."""
    base, values = source_of(drawn).tower.base, design.values.tolist()
    width = dict(zip(built.structure.variables.names, values, strict=True)).get("w0")
    if width and not min(base.min_width or [0]) <= width <= max(base.max_width or [np.inf]):
        cause = f"{width:g} is not between the outline's `min_base_width` and `max_base_width`"
        faults.stop(("variables", "w0"), f"{cause}; change them, or search for another design")


def _kept_bolts(
    problem: Problem, design: Design, given: Mapping[str, DesignBolts], faults: Faults
) -> tuple[EndBolts | None, ...]:
    """Each group's bolts, unless the problem states its own or the section has been changed."""
    rules = problem.sizing.rules
    if not (given and isinstance(rules, BoltedAngles)):
        return ()
    for group in given.keys() - {*problem.structure.group_names, *problem.left_out}:
        faults.unknown(("bolts", group), "group", group, problem.structure.group_names)
    kept: list[EndBolts | None] = []
    changed = []
    rows = zip(problem.structure.group_names, group_details(problem), design.sections, strict=True)
    for group, detail, row in rows:
        own = given.get(group)
        if own and own.section not in (None, problem.sizing.catalog.labels[row]):
            changed.append(group)
            own = None
        if not own or detail.bolts or detail.single_bolt_ends == 2:
            kept.append(None)
            continue
        if own.size not in rules.known_sizes:
            cause = f"{rules.code} has no bolt of size {shown(own.size)}"
            faults.add(("bolts", group), f"{cause}; correct it, or remove `bolts` to choose again")
        if own.number % 2 and not detail.eccentric_ends:
            faults.add(("bolts", group), "both legs of this angle are bolted; give an even number")
        kept.append(EndBolts(own.number, own.size))
    faults.raise_any()
    if changed:
        faults.warnings.append(
            f"the design's bolts of {listed(changed)} are for another section, so they are chosen "
            "again; to keep them, change their `section` too"
        )
    return tuple(kept)


def _own_string(problem: Problem, length: float) -> AssumedEntry:
    unit = problem.units.length
    return AssumedEntry(key=STRING_LENGTH, value=length, unit=unit, reason="that of the design")


def _with_string(problem: Problem, length: float | None) -> Problem:
    """Hang the design's strings where the file leaves their length to be assumed."""
    if length is None or string_length(problem) in (None, length):
        return problem
    document = deepcopy(dict(problem.document))
    conductor = document["line"]["conductor"]
    if "string_length" in conductor:
        return problem
    conductor["string_length"] = length
    document["assumed"] = [*document.get("assumed", ()), _own_string(problem, length).model_dump()]
    changed = _recompiled(problem, document)
    if not problem.tower:
        return changed
    of_line = {key: document[key] for key in ("line", "assumed")}
    return replace(changed, tower=json.dumps(json.loads(problem.tower) | of_line))


def _recompiled(problem: Problem, document: Mapping[str, Any]) -> Problem:
    """Compile a problem's edited document, and keep what a document does not say."""
    changed = compile_problem(document)
    return replace(
        changed,
        tower=changed.tower or problem.tower,
        layout=problem.layout,
        left_out=problem.left_out,
        notes=problem.notes,
        warnings=tuple(dict.fromkeys([*problem.warnings, *changed.warnings])),
    )
