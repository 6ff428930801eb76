"""Compiles a `line` on its structure: load cases, wind on the body, and electrical limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from towerray.codes.loads.actions import Attachment
from towerray.codes.loads.body_wind import BodyWindEntry, WindCurves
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
from towerray.model.limits import Clearance, ShapeLimits, Spacing
from towerray.model.loading import Assumption, BodyWind, LineRecord
from towerray.model.quantities import AREA, LINE_LOAD, STRESS
from towerray.model.units import Units
from towerray.problem.limits.electrical import ElectricalLimits
from towerray.problem.schema import TrussEntry
from towerray.problem.structure.geometry import WrittenStructure
from towerray.problem.structure.node_form import Form

CENTRAL = 0.1  # an attachment this near the axis, over the longest arm, is on neither side


@dataclass(frozen=True, eq=False)
class CompiledLine:
    """What a line adds to a problem. Without one, only `body_wind` is set."""

    body_wind: WindCurves | None  # those of the line's code, or else of the key `body_wind`
    code: LoadCode | None = None
    cases: dict[str, LoadCase] = field(default_factory=dict)
    clearances: tuple[Clearance, ...] = ()
    spacings: tuple[Spacing, ...] = ()
    record: LineRecord = field(default_factory=LineRecord)

    def added_to(self, limits: ShapeLimits) -> ShapeLimits:
        return replace(
            limits, clearances=limits.clearances + self.clearances, spacings=self.spacings
        )

    def with_curves(self, wind: BodyWind) -> BodyWind:
        return wind


def compile_line(
    parts: Mapping[str, Any],
    defaults: Mapping[str, Any],
    form: Form,
    structure: WrittenStructure,
    units: Units,
    faults: Faults,
) -> CompiledLine:
    line, wind, truss = parts["line"], parts["body_wind"], form.truss
    assert truss
    structure = form.first_tower(structure)
    if not line or not _is_attached(line, structure, faults):
        return CompiledLine(wind and wind.curves())
    line, reach = _with_keys_from_elsewhere(line, wind, truss, faults), _greatest_heights(structure)
    reach *= units.metres
    heights = {
        key: float(max(reach[structure.rows[node]] for node in cable.at or ()))
        for key, cable in line.cables.items()
    } | {"top": float(reach.max())}
    code = load_code(line, units, heights, faults, wind)
    if not code:
        return CompiledLine(wind and wind.curves())
    cases = line_load_cases(code, _attachments(code, structure, reach), parts["safety_factors"])
    code.check_given_wind(faults)
    # The variants of a family share one head, so all have the strings and swings of the tallest.
    tallest = form.family_heights and load_code(line, units, form.family_heights, faults) or code
    limits = ElectricalLimits(tallest, electrical_geometry(tallest), form, structure, faults)
    faults.warnings += dict.fromkeys([*code.warnings, *tallest.warnings])
    for key, doubt in (code.doubts | tallest.doubts).items():
        faults.doubt(key, doubt)
    made = {a.key: a for a in (*tallest.assumed.made, *code.assumed.made)}.values()
    assumed = [Assumption(**dict(entry)) for entry in parts["assumed"] or ()]
    assumed += [
        Assumption(key, "true", "", "a load code counts the tower's weight") for key in defaults
    ]
    assumed += [a for a in made if limits.clearances or a.key != "line.clearance"]
    record = LineRecord(
        code.name,
        {key: _described(cable, code) for key, cable in code.cables.items()},
        tuple(assumed),
        (*([] if parts["self_weight"] else ["self weight"]), *limits.not_checked),
        heights,
        described_range(line),
    )
    return CompiledLine(code.wind_curves(), code, cases, limits.clearances, limits.spacings, record)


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
    if line.circuits and (count := len(line.conductor.at or ())) != 3 * line.circuits:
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
    """The line with the string length of the file's `clearance`, and the site of `body_wind`."""
    drops = [c.drop for c in truss.clearances or () if c.node in (line.conductor.at or ())]
    if any(drops) and line.conductor.string_length is None:
        conductor = line.conductor.model_copy(update={"string_length": max(drops)})
        line = line.model_copy(update={"conductor": conductor})
    if wind:
        line = code_of(line).with_site_of(line, wind, faults)
    return line


def _greatest_heights(structure: WrittenStructure) -> Floats:
    """A bound on each node's height above the lowest support, so that wind loads need not move."""
    lower, upper = structure.variables.expanded_bounds()
    rises = structure.placement[2::3]
    middle = structure.origin[:, 2] + rises @ (lower + upper) / 2
    play = abs(rises) @ (upper - lower) / 2
    feet = (middle - play)[structure.fixed[:, 2]]
    return middle + play - (feet.min() if len(feet) else 0)


def _attachments(code: LoadCode, structure: WrittenStructure, heights: Floats) -> list[Attachment]:
    """The earth wires come first."""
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
