"""Compiles a `line` on its structure: load cases, wind on the body, and electrical limits."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from towerray.codes.loads.actions import Attachment
from towerray.codes.loads.body_wind import BodyWindEntry
from towerray.codes.loads.cables import Cable, LineSection
from towerray.codes.loads.electrical import electrical_geometry
from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.loads.load_case import LoadCase
from towerray.codes.loads.load_code import LoadCode
from towerray.codes.loads.registry import code_of, load_code
from towerray.codes.loads.statics import line_load_cases
from towerray.codes.loads.uses import described_range
from towerray.files.faults import Faults, shown
from towerray.model import Floats
from towerray.model.loading import Assumption, LineRecord
from towerray.model.quantities import AREA, LINE_LOAD, STRESS
from towerray.problem.limits.clearances import Clearance
from towerray.problem.limits.electrical import ElectricalLimits
from towerray.problem.limits.spacings import Spacing
from towerray.problem.schema import TrussEntry
from towerray.problem.specification import Specification
from towerray.problem.structure.geometry import WrittenStructure
from towerray.problem.structure.node_form import Form

CENTRAL = 0.1  # an attachment this near the axis, over the longest arm, is on neither side


@dataclass(frozen=True, eq=False)
class LineLoads:
    """What a line adds to a problem. It is empty without one."""

    code: LoadCode | None = None
    cases: dict[str, LoadCase] = field(default_factory=dict)
    clearances: tuple[Clearance, ...] = ()
    spacings: tuple[Spacing, ...] = ()
    record: LineRecord = field(default_factory=LineRecord)


def compile_line(
    specification: Specification, form: Form, structure: WrittenStructure, faults: Faults
) -> LineLoads:
    """Put the file's line under its load code, at the heights that this structure gives it."""
    file, units = specification.file, specification.units
    assert form.truss
    structure = form.first_tower(structure)
    if not file.line or not _is_attached(file.line, structure, faults):
        return LineLoads()
    line = _with_keys_from_elsewhere(file.line, file.body_wind, form.truss, faults)
    reach = _greatest_heights(structure) * units.metres
    heights = {
        key: float(max(reach[structure.rows[node]] for node in cable.at or ()))
        for key, cable in line.cables.items()
    } | {"top": float(reach.max())}
    code = load_code(line, units, heights, faults, file.body_wind)
    if not code:
        return LineLoads()
    cases = line_load_cases(code, _attachments(code, structure, reach), file.safety_factors)
    code.check_given_wind(faults)
    # The variants of a family share one head, so all have the strings and swings of the tallest.
    tallest = code
    if form.family_heights:
        tallest = type(code)(line, units, form.family_heights, file.body_wind)
    limits = ElectricalLimits(tallest, electrical_geometry(tallest), form, structure, faults)
    faults.warnings += dict.fromkeys([*code.warnings, *tallest.warnings])
    for key, doubt in (code.doubts | tallest.doubts).items():
        faults.doubt(key, doubt)

    made = {each.key: each for each in (*tallest.assumed.made, *code.assumed.made)}
    if not limits.clearances:
        made.pop("line.clearance", None)
    not_checked = list(limits.not_checked)
    if not specification.self_weight:
        not_checked.insert(0, "self weight")
    record = LineRecord(
        code=code.name,
        cables={key: _described(cable, code) for key, cable in code.cables.items()},
        assumptions=(*_assumed_by_the_file(specification), *made.values()),
        not_checked=tuple(not_checked),
        heights=heights,
        range_of_use=described_range(line),
    )
    return LineLoads(code, cases, limits.clearances, limits.spacings, record)


def _assumed_by_the_file(specification: Specification) -> list[Assumption]:
    assumed = [Assumption(**dict(entry)) for entry in specification.file.assumed or ()]
    if specification.assumes_self_weight:
        reason = "a load code counts the tower's weight"
        assumed.append(Assumption("self_weight", "true", "", reason))
    return assumed


def _is_attached(line: LineEntry, structure: WrittenStructure, faults: Faults) -> bool:
    faults_before, taken = len(faults.found), set()
    if structure.dimensions == 2:
        faults.add(("line",), "a line loads a space truss; give each node three coordinates")
    for key, cable in line.cables.items():
        if not cable.at:
            faults.add(("line", key), "`at` is missing; list the nodes that carry this cable")
        for node in cable.at or ():
            structure.row(node, ("line", key, "at"), faults)
            if node in taken:
                faults.add(("line", key, "at"), f"{shown(node)} already has a cable; keep one")
            taken.add(node)
    is_sound = len(faults.found) == faults_before
    count = len(line.conductor.at or ())
    if line.circuits and count != 3 * line.circuits:
        message = (
            f"{line.circuits} means {3 * line.circuits} phases, but the loads are those of the "
            f"{count} that the tower carries; change its arms, or `conductor.at`, or remove this"
        )
        if count < 3 * line.circuits:
            faults.doubt(("line", "circuits"), message)
        else:
            faults.warnings.append(f"line.circuits: {message}")
    return is_sound


def _with_keys_from_elsewhere(
    line: LineEntry, wind: BodyWindEntry | None, truss: TrussEntry, faults: Faults
) -> LineEntry:
    """Return the line with the string length of `clearance`, and the site of `body_wind`."""
    drops = [c.drop for c in truss.clearances or () if c.node in (line.conductor.at or ())]
    if any(drops) and line.conductor.string_length is None:
        conductor = line.conductor.model_copy(update={"string_length": max(drops)})
        line = line.model_copy(update={"conductor": conductor})
    if wind:
        line = code_of(line).with_site_of(line, wind, faults)
    return line


def _greatest_heights(structure: WrittenStructure) -> Floats:
    """Return a bound on each node's height above the feet, so that wind loads need not move."""
    lower, upper = structure.variables.expanded_bounds()
    rises = structure.placement[2::3]
    middle = structure.origin[:, 2] + rises @ (lower + upper) / 2
    play = abs(rises) @ (upper - lower) / 2
    feet = (middle - play)[structure.fixed[:, 2]]
    if not len(feet):
        return middle + play
    return middle + play - feet.min()


def _attachments(code: LoadCode, structure: WrittenStructure, heights: Floats) -> list[Attachment]:
    """Return the nodes that carry a cable, those of the earth wires first."""
    cables = {node: c for c in reversed(code.cables.values()) for node in c.entry.at or ()}
    rows, x = [structure.rows[node] for node in cables], structure.start_points()[:, 0]
    offsets = x[rows] - x[structure.fixed.any(axis=1)].mean()
    sides = np.sign(offsets) * (abs(offsets) > CENTRAL * abs(offsets).max() + 1e-9)
    return [
        Attachment(node, cable, float(heights[row]), int(side))
        for (node, cable), row, side in zip(cables.items(), rows, sides, strict=True)
    ]


def _described(cable: Cable, code: LoadCode) -> dict[str, Any]:
    """What `check --json` has under `cables`."""
    units = code.units
    per_length = LINE_LOAD.size_in(units)
    return {
        "name": cable.entry.name,
        "at": list(cable.entry.at or ()),
        "bundle": cable.entry.bundle,
        "diameter": cable.diameter / units.metres,
        "weight": cable.weight / per_length,
        "area": cable.area and cable.area / AREA.size_in(units),
        "E": cable.modulus and cable.modulus / STRESS.size_in(units),
        "expansion": cable.expansion,
        "strength": cable.strength and cable.strength / units.newtons,
        **_described_section(cable.longest, code),
        "sections": [_described_section(section, code) for section in cable.sections],
    }


def _described_section(section: LineSection, code: LoadCode) -> dict[str, Any]:
    units = code.units
    return {
        "ruling_span": section.ruling_span / units.metres,
        "stretch": section.stretch,
        "states": [
            {
                "name": name,
                "temperature": float(state.loading.temperature),
                "load": state.loading.load / LINE_LOAD.size_in(units),
                "tension": state.tension / units.newtons,
                "sag": state.sag / units.metres,
                "source": state.source,
            }
            for name, state in section.states.items()
            if code.shows_state(name, state)
        ],
    }
