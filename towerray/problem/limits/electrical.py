"""Turns the distances that a line needs into limits on the shape of its structure."""

import math
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from towerray.codes.loads.electrical import LineGeometry
from towerray.codes.loads.load_code import LoadCode
from towerray.files.faults import Faults
from towerray.model import Floats
from towerray.problem.limits.clearances import Clearance
from towerray.problem.limits.spacings import Spacing, worst_of_each_check
from towerray.problem.schema import TrussEntry
from towerray.problem.structure.geometry import WrittenStructure
from towerray.problem.structure.node_form import Form

INNER_SHIELDING = math.radians(60)  # of a phase between two earth wires
PHASES, GROUND = "phase spacing", "ground clearance"
EARTH_WIRE, SHIELDING = "earth wire distance", "shielding angle"


class ElectricalLimits:
    """The `spacings` and `clearances` of a line on one structure, and what is `not_checked`.

    Cables are taken as parallel, and the ground as at the mean of the supports. In a family, it is
    at the feet of the basic tower, and the other variants need not clear it. Distances are taken
    at the greatest deviation, where they are least, and shielding angles at the least.
    """

    def __init__(
        self,
        code: LoadCode,
        needs: LineGeometry,
        form: Form,
        structure: WrittenStructure,
        faults: Faults,
    ) -> None:
        self._code, self._needs, self._structure, self._faults = code, needs, structure, faults
        assert form.truss
        line, self._form = code.line, form
        self._phases = line.conductor.at or []
        self._wires = []
        if line.earth_wire and line.earth_wire.at:
            self._wires = line.earth_wire.at
        self._start = structure.variables.expand(structure.variables.start)
        self.not_checked: list[str] = []
        self.spacings = tuple(self._spacings())
        self.clearances = tuple(self._clearances(form.truss))
        fixed = [spacing for spacing in self.spacings if not spacing.moves]
        self._warn_of(fixed, "no variable of the search can mend that, so change the tower")

    def _spacings(self) -> Iterator[Spacing]:
        yield from self._between_phases()
        yield from self._above_ground()
        if not self._needs.is_sag_known:
            self.not_checked.append(
                "distances between phases, to the earth wire and to the ground, at the greatest sag"
            )
        if self._wires:
            yield from self._to_earth_wires()
            yield from self._shielding()
        else:
            self.not_checked.append("shielding from lightning")

    def _between_phases(self) -> Iterator[Spacing]:
        for one, other in combinations(self._phases, 2):
            terms = self._seen(one) - self._seen(other)
            if abs(terms).max() > 1e-9:  # or else they are two ends of one phase's strings
                yield Spacing(
                    PHASES, f"{one} and {other}", terms, self._needs.phase_spacing, "distance"
                )

    def _above_ground(self) -> Iterator[Spacing]:
        needs, structure = self._needs, self._structure
        feet = [node for node, row in structure.rows.items() if structure.fixed[row, 2]]
        ground = np.mean([self._seen(node) for node in feet], axis=0) if feet else 0
        if not self._form.clears_ground:
            self.not_checked.append("ground clearance, which is asked of the basic tower only")
            return
        if self._form.ground is not None:
            ground = np.zeros_like(ground)
            ground[1, 0] = self._form.ground * self._code.units.metres
        for node in self._phases:
            terms = self._seen(node, needs.attachment_height - needs.ground_clearance) - ground
            terms[0] = 0
            yield Spacing(GROUND, f"conductor at {node}", terms, needs.ground_clearance, "height")

    def _to_earth_wires(self) -> Iterator[Spacing]:
        needs = self._needs
        for node in self._phases:
            for wire in self._wires:
                terms = self._seen(wire) - self._seen(node, needs.string_length)
                least = needs.earth_wire_distance or 0
                yield Spacing(EARTH_WIRE, f"{node} and {wire}", terms, least, "distance")

    def _shielding(self) -> Iterator[Spacing]:
        """Each phase lies inside the angle of the outer wire on its side, and well under one."""
        start, line = np.append(1, self._start), self._code.line
        widening = math.cos(line.skew_at(line.deviation[0])) / math.cos(line.skew)
        x = {node: self._seen(node)[0] @ start for node in (*self._phases, *self._wires)}
        left, right = min(self._wires, key=x.__getitem__), max(self._wires, key=x.__getitem__)
        for node in self._phases:
            outer = (left, -1)
            if 2 * x[node] >= x[left] + x[right]:
                outer = (right, 1)
            rows = [(*outer, self._needs.shielding_angle or 0)]
            if x[left] < x[node] < x[right]:
                wire = min(self._wires, key=lambda wire: abs(x[wire] - x[node]))
                rows.append((wire, 1 if x[node] >= x[wire] else -1, INNER_SHIELDING))
            elif left != right and (self._seen(node) - self._seen(outer[0]))[0, 1:].any():
                rows.append((outer[0], -outer[1], INNER_SHIELDING))  # it may move between them
            for wire, side, angle in rows:
                terms = self._seen(node, self._needs.string_length) - self._seen(wire)
                terms = terms * [[side * widening], [-1]] + 0.0
                yield Spacing(SHIELDING, f"{node} under {wire}", terms, angle, "angle")

    def _clearances(self, truss: TrussEntry) -> Iterator[Clearance]:
        """Yield the line's clearances, but not where it lets the file's own override them."""
        needs, structure, line = self._needs, self._structure, self._code.line
        replaced = set()
        if line.overrides("clearance") and not line.clearance:
            replaced = {entry.node for entry in truss.clearances or ()}
        for node in self._phases:
            row, counts = structure.rows[node], np.ones(len(structure.ends), bool)
            if not needs.drop:  # the conductor is then at the very tip of its own arm
                arm = structure.member_group[(structure.ends == row).any(axis=1)]
                counts = ~np.isin(structure.member_group, arm)
            if node in replaced or not counts.any():
                continue
            members = np.flatnonzero(counts)
            for (swing, gap), shift in product(needs.clearances, needs.jumper_shifts):
                yield Clearance(row, gap, needs.drop, swing, members, True, True, shift)

    def _seen(self, node: str, drop: float = 0.0) -> Floats:
        """Return the `terms` of a point `drop` below a node, seen along the spans."""
        structure, row = self._structure, self._structure.rows[node]
        moves = structure.placement[[3 * row, 3 * row + 2]].toarray()
        terms = np.hstack([structure.origin[row, ::2, None], moves]) * self._code.units.metres
        terms[0] *= math.cos(self._code.line.skew)
        terms[1, 0] -= drop
        return terms

    def _warn_of(self, spacings: list[Spacing], outcome: str) -> None:
        """Name the worst of each kind that fails in the start design."""
        units = self._code.units
        for worst, utilisation, found in worst_of_each_check(spacings, self._start):
            size, unit, bound = units.metres, f" {units.length}", "at least"
            if worst.measure == "angle":
                size, unit, bound = math.pi / 180, "°", "at most"
            if utilisation.max() > 1 + 1e-9:
                self._faults.warnings.append(
                    f"line: the {worst.check} ({worst.subject}) is {found / size:.3g}{unit}, "
                    f"where {bound} {worst.limit / size:.3g}{unit} is needed; {outcome}"
                )
