"""Compiles a `line` on its structure: load cases, wind on the body, and electrical limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from towerray.codes.loads.actions import Attachment
from towerray.codes.loads.cables import Cable, Section
from towerray.codes.loads.codes import load_code
from towerray.codes.loads.electrical import electrical_geometry
from towerray.codes.loads.iec60826 import Iec60826
from towerray.codes.loads.itc_lat07 import ItcLat07
from towerray.codes.loads.load_case import LoadCase
from towerray.codes.loads.load_code import LoadCode
from towerray.codes.loads.schema import BodyWindEntry, LineEntry
from towerray.codes.loads.statics import line_load_cases
from towerray.codes.loads.uses import described_range
from towerray.files.faults import Faults, shown
from towerray.mechanics.wind import mean_pressure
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

    body_wind: BodyWindEntry | None  # the file's, or the one that follows from the line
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
        """The wind with the gust factor, the drag and the least pressure of the line's code."""
        if isinstance(self.code, ItcLat07) and self.body_wind:
            terrain, density = self.body_wind.terrain, self.body_wind.air_density_factor
            mean = mean_pressure(terrain, density, self.code.mean_speed)
            return replace(wind, least_coefficient=self.code.body_pressure / mean)
        if not (self.code and self.code.has_uniform_body_wind):
            return wind
        one = np.array([0, 0, 1.0])
        return replace(wind, gust=one, gust_growth=0.0, drag=one)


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
        return CompiledLine(wind)
    line, reach = _with_keys_from_elsewhere(line, wind, truss, faults), _greatest_heights(structure)
    reach *= units.metres
    heights = {
        key: float(max(reach[structure.rows[node]] for node in cable.at or ()))
        for key, cable in line.cables.items()
    } | {"top": float(reach.max())}
    if not (code := load_code(line, units, heights, faults)):
        return CompiledLine(wind)
    if wind and isinstance(code, ItcLat07):
        code.body_speed = wind.speed
    cases = line_load_cases(code, _attachments(code, structure, reach), parts["safety_factors"])
    if not (wind and isinstance(code, ItcLat07)):
        wind, cases = _wind_of_line(code, wind, cases, faults)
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
        {key: _described(cable, code) for key, cable in code.cables.items()},
        tuple(assumed),
        (*([] if parts["self_weight"] else ["self weight"]), *limits.not_checked),
        heights,
        described_range(line),
    )
    return CompiledLine(wind, code, cases, limits.clearances, limits.spacings, record)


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
    changes: dict[str, Any] = {}
    drops = [c.drop for c in truss.clearances or () if c.node in (line.conductor.at or ())]
    if any(drops) and line.conductor.string_length is None:
        changes["conductor"] = line.conductor.model_copy(update={"string_length": max(drops)})
    if wind and line.code == "iec60826":
        changes["terrain"] = line.terrain or wind.terrain
        changes["figures"] = {"air_density_factor": wind.air_density_factor} | (line.figures or {})
        if wind.terrain not in ("B", changes["terrain"]):
            faults.add(("body_wind", "terrain"), "this differs from `line.terrain`; keep one")
    return line.model_copy(update=changes)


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


def _wind_of_line(
    code: LoadCode,
    given: BodyWindEntry | None,
    cases: dict[str, LoadCase],
    faults: Faults,
) -> tuple[BodyWindEntry, dict[str, LoadCase]]:
    """The `body_wind` that carries the line's winds, and its cases with the winds to suit it."""
    if given and not given.hypotheses:
        faults.warnings.append(
            "body_wind: its `speed` is not used, since `line.wind_speed` gives the wind on the "
            "body; remove this key"
        )
    elif given and code.has_uniform_body_wind:
        cause = f"this is the wind of IEC 60826, which cannot be mixed with that of {code.title}"
        faults.add(("body_wind",), f"{cause}; remove it, and write such loads as forces")
    terrain = code.terrain if isinstance(code, Iec60826) else "B"
    # The line's winds already hold its air density.
    density = given.air_density_factor if given else 1.0
    entry = (given or BodyWindEntry.model_validate({"speed": 1})).model_copy(
        update={"terrain": terrain}
    )
    return entry, {
        name: replace(
            case, winds=tuple(w._replace(multiple=w.multiple / density) for w in case.winds)
        )
        for name, case in cases.items()
    }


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


def _described_section(section: Section, code: LoadCode) -> dict[str, Any]:
    units = code.units
    states = section.states
    if isinstance(code, ItcLat07):  # which needs no bound but that for stringing
        states = {n: s for n, s in states.items() if s.source != "bound" or n == "stringing"}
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
            for name, state in states.items()
        ],
    }
