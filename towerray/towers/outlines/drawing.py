"""Completes a file that has only a `line`: its tower, its string, and limits for the workshop.

Each value that the file leaves open is recorded under `assumed`, which stays with the problem.
"""

import math
from typing import Any, NamedTuple, TypeVar

from towerray.codes.loads.assumptions import OURS
from towerray.codes.loads.electrical import ARM_STEEL, LineGeometry
from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.loads.registry import line_geometry
from towerray.codes.sections.catalog_schema import CatalogEntry
from towerray.codes.sections.catalogs import build_catalog, chosen_sections
from towerray.codes.sections.group_schema import FabricationEntry
from towerray.files.faults import Faults
from towerray.files.reader import read_data
from towerray.model import Catalog
from towerray.model.units import Units
from towerray.towers.lattice import rounded
from towerray.towers.outlines.heads import STEEPEST_SHIELDING, Brief, Head, draw_head
from towerray.towers.outlines.schema import Arrangement, AssumedEntry, OutlineEntry
from towerray.towers.outlines.stack import (
    RISE,
    Ruler,
    body_height,
    stacked,
    start_sections,
    usual_base,
)
from towerray.towers.schema import TowerEntry

EXTRA_HIGH_KV = 245
WIDEST_SWING = math.radians(80)  # beyond this, no string of a sensible length clears its arm
WEIGHTED_SWING = math.radians(60)  # that a counterweight is proposed for
HEAVIEST_STRING = 1e6  # N
DEEPEST_CUT = 0.45  # of the body, by a negative extension
TALLEST = 200.0  # m
LEAST_SIZES = {"min_thickness": ("thickness", 0.004), "min_width": ("short_width", 0.04)}
MOST_PROFILES = 14

Value = TypeVar("Value")


class DrawnTower(NamedTuple):
    """The entries of a file that drawing its tower adds or completes."""

    line: LineEntry
    tower: TowerEntry
    fabrication: FabricationEntry | None
    assumed: list[AssumedEntry]


def draw_tower(
    line: LineEntry,
    outline: OutlineEntry | None,
    catalog: CatalogEntry | None,
    fabrication: FabricationEntry | None,
    units: Units,
    faults: Faults,
) -> DrawnTower:
    """Draw a tower for a line. `catalog` is None if its entry is faulty."""
    outline = outline or OutlineEntry.model_validate({})
    drafter = _Drafter(line, outline, _sections_on_offer(catalog, units.metres), units, faults)
    return drafter.draw(fabrication)


def _sections_on_offer(entry: CatalogEntry | None, metres: float) -> Catalog | None:
    faults = Faults("catalog")  # compiling the problem finds the same faults, and reports them
    entry = entry and chosen_sections(entry, (), metres, faults)
    if entry is None:
        return None
    return build_catalog(entry, (), metres, faults)


def _widest_swing(needs: LineGeometry) -> float:
    return max(swing for swing, _ in needs.clearances)


class _Drafter:
    def __init__(
        self,
        line: LineEntry,
        outline: OutlineEntry,
        catalog: Catalog | None,
        units: Units,
        faults: Faults,
    ) -> None:
        self._line, self._given, self._catalog = line, outline, catalog
        self._units, self._faults, self._ruler = units, faults, Ruler(units.metres)
        self._assumed: list[AssumedEntry] = []

    def draw(self, fabrication: FabricationEntry | None) -> DrawnTower:
        """Draw the tower, and record each value that the file left open."""
        self._check_line()
        self._choose()
        brief, head = self._head()
        tower = TowerEntry.model_validate(read_data(self._tower(brief, head), self._faults))
        fabrication = self._fabrication(fabrication)
        return DrawnTower(self._line, tower, fabrication, self._assumed)

    def _assume(
        self, key: str, given: Value | None, usual: Value, why: str, unit: str = ""
    ) -> Value:
        if given is not None:
            return given
        entry = {"key": key, "value": usual, "unit": unit, "reason": why}
        self._assumed.append(AssumedEntry.model_validate(entry))
        return usual

    def _check_line(self) -> None:
        line = self._line
        if not line.is_sag_known:
            remedy = "`name` it, or give its `area`, `E` and `expansion`, or its `sag`"
            self._faults.stop(
                ("line", "conductor"), f"no tower can be drawn without the sag; {remedy}"
            )
        if (line.circuits or 1) > 2:
            remedy = "describe a `tower` with an arm for each phase"
            self._faults.stop(("line", "circuits"), f"only one or two circuits are drawn; {remedy}")

    def _choose(self) -> None:
        """Settle the circuits, the arrangement of the phases and the number of earth wires."""
        line, given = self._line, self._given
        circuits = self._assume("line.circuits", line.circuits, 1, "the least that a line has")
        self._line = line.model_copy(update={"circuits": circuits})
        is_extra_high = line.voltage_kv > EXTRA_HIGH_KV
        usual: Arrangement = "delta"
        reason = f"usual for one circuit up to {EXTRA_HIGH_KV} kV"
        if circuits == 2:
            usual, reason = "vertical", "usual for two circuits"
        elif given.earth_wires == 1:
            reason = "usual for one circuit under one earth wire"
        elif is_extra_high:
            usual, reason = "horizontal", f"usual for one circuit over {EXTRA_HIGH_KV} kV"
        self._arrangement = self._assume("outline.arrangement", given.arrangement, usual, reason)
        is_flat = self._arrangement == "horizontal"
        is_steep = line.shielding_angle is not None and (
            math.radians(line.shielding_angle) < STEEPEST_SHIELDING
        )
        wires, reason = 1, f"usual up to {EXTRA_HIGH_KV} kV"
        if not line.earth_wire:
            wires, reason = 0, "the line has no `earth_wire`"
        elif is_flat or is_extra_high or is_steep:
            wires, reason = 2, "one would have to be very high to shield these phases"
        self._wires = self._assume("outline.earth_wires", given.earth_wires, wires, reason)

        key = ("outline", "earth_wires")
        if is_flat and circuits == 2:
            remedy = "choose vertical, delta or danube for two circuits"
            self._faults.stop(("outline", "arrangement"), f"a bridge carries one circuit; {remedy}")
        if self._arrangement == "danube" and circuits != 2:
            remedy = "give the line `circuits: 2`, or choose another arrangement"
            self._faults.stop(("outline", "arrangement"), f"this head has six phases; {remedy}")
        if self._wires and not line.earth_wire:
            self._faults.stop(key, "the line has no `earth_wire`; add it, or remove this key")
        if line.earth_wire and not self._wires:
            self._faults.stop(key, "the line has an `earth_wire`; remove it, or give 1 or 2 here")
        if self._wires == 1 and (is_flat or is_steep):
            cause = "a horizontal head" if is_flat else "so small a `shielding_angle`"
            self._faults.stop(key, f"{cause} needs two earth wires; give 2, or remove this key")

    def _head(self) -> tuple[Brief, Head]:
        """Draw the head for the wind at its greatest height, which a first drawing tells."""
        line, metres, top = self._line, self._units.metres, None
        for _ in range(3):
            needs = line_geometry(line, self._units, self._faults, top)
            self._check_swing(needs, top)
            string = line.conductor.string_length
            if string is None:
                string = self._ruler.up(max(needs.drop, self._least_string(needs)))
            else:
                least = self._least_string(needs, ARM_STEEL / 4)
                if top and string * metres < least:
                    cause = "the swung conductor is too near its own arm"
                    remedy = f"give at least {self._ruler.up(least):g}, or remove this key"
                    self._faults.stop(("line", "conductor", "string_length"), f"{cause}; {remedy}")
            conductor = line.conductor.model_copy(update={"string_length": string})
            self._line = line.model_copy(update={"conductor": conductor})
            brief = Brief(
                line_geometry(self._line, self._units, self._faults, top),
                self._arrangement,
                line.circuits or 1,
                self._wires,
                line.skew_at(line.deviation[0]),
                line.skew,
                line.support != "suspension",
            )
            head = draw_head(brief)
            top = (1 + RISE[1]) * (body_height(brief, head) + head.depth + head.top)
            top += self._given.extension_range[1] * metres  # all variants have the tallest's string
            if top > TALLEST:
                cause = f"a sag of {brief.needs.sag:.3g} m asks for a tower of over {TALLEST:g} m"
                remedy = "check the units of the spans, the cable, the ice and the wind"
                self._faults.stop(("line",), f"{cause}, with these clearances; {remedy}")
        reason = f"1.2·Del + 0.4 m, or what keeps the swung conductor clear of its arm; {OURS}"
        key = "line.conductor.string_length"
        self._assume(key, line.conductor.string_length, string, reason, self._units.length)
        return brief, head

    def _check_swing(self, needs: LineGeometry, top: float | None) -> None:
        """Refuse strings that swing up to their own arm, and say what weight would hold them."""
        if _widest_swing(needs) <= WIDEST_SWING:
            return
        weight = f"{self._holding_weight(top):.3g} {self._units.force}"
        cause = (
            f"the strings swing by {math.degrees(_widest_swing(needs)):.0f}°, up to their own arm"
        )
        remedy = (
            f"use a strain support, or add counterweights: a `conductor.string_weight` of {weight} "
            f"holds them to {math.degrees(WEIGHTED_SWING):.0f}°"
        )
        self._faults.stop(("line", "support"), f"{cause}; {remedy}")

    def _holding_weight(self, top: float | None) -> float:
        """Return the weight, in the file's unit, of a string that swings by `WEIGHTED_SWING`."""
        from scipy.optimize import brentq

        def excess(weight: float) -> float:
            conductor = self._line.conductor.model_copy(update={"string_weight": weight})
            line = self._line.model_copy(update={"conductor": conductor})
            needs = line_geometry(line, self._units, self._faults, top)
            return _widest_swing(needs) - WEIGHTED_SWING

        heaviest = HEAVIEST_STRING / self._units.newtons
        if excess(heaviest) > 0:  # such as a swing that the file states
            cause = "no counterweight keeps the strings clear of their own arm"
            self._faults.stop(("line", "support"), f"{cause}; use a strain support, or less swing")
        return float(brentq(excess, 0, heaviest, rtol=1e-4))

    def _least_string(self, needs: LineGeometry, steel: float = ARM_STEEL) -> float:
        """Return the string's length that keeps a conductor clear of a level arm in any swing."""
        return max((gap + steel) / math.cos(swing) for swing, gap in needs.clearances)

    def _base_width(self, brief: Brief, head: Head) -> float:
        given, ruler, unit = self._given, self._ruler, self._units.length
        base = min(ruler.up(usual_base(brief, head)), given.max_base_width or math.inf)
        base = max(base, given.min_base_width or 0)
        reason = "the start: the height over 6.5, or over 4.5 with strain strings"
        base = self._assume("outline.base_width", given.base_width, base, reason, unit)
        least = ruler.up(head.width)
        if base < least:
            key = "base_width" if given.base_width else "max_base_width"
            self._faults.stop(("outline", key), f"the head is wider; give at least {least:g}")
        if not (given.min_base_width or 0) <= base <= (given.max_base_width or math.inf):
            cause = f"a base of {base:g} is not between `min_base_width` and `max_base_width`"
            self._faults.stop(("outline",), f"{cause}; correct one")
        return base

    def _tower(self, brief: Brief, head: Head) -> dict[str, Any]:
        given, ruler = self._given, self._ruler
        base = self._base_width(brief, head)
        reason = "the search may move the arms and the peak, as far as the clearances allow"
        attachments = self._assume("outline.attachments", given.attachments, "free", reason)
        cut = given.extension_range[0] * ruler.metres
        if cut > DEEPEST_CUT * body_height(brief, head):
            cause = f"the extensions take {given.extension_range[0]:g} from the body"
            most = DEEPEST_CUT * body_height(brief, head) / ruler.metres
            self._faults.stop(
                ("outline",), f"{cause}; take at most {most:.3g}, body and leg together"
            )
        tower = stacked(brief, head, base * ruler.metres, ruler, attachments == "free", cut)
        tower["plan"] = self._assume(
            "outline.plan", given.plan, "square", "four like faces are simpler to make"
        )
        tower |= given.model_dump(include={"body_extensions", "leg_extensions"}, exclude_none=True)
        widths = {
            "width": base,
            "min_width": given.min_base_width,
            "max_width": given.max_base_width,
        }
        tower["base"] = {key: width for key, width in widths.items() if width}
        layout = self._assume("outline.layout", given.layout, "free", "the search picks the panels")
        height = rounded(sum(module["height"] for module in tower["modules"]))
        self._record_shape(tower, brief, height)
        if self._catalog:
            starts = start_sections(self._catalog, height * ruler.metres, brief.is_strain)
            if starts:
                reason = "only where the search starts, by a rule of thumb"
                self._assume("tower.groups", None, ", ".join(starts.values()), reason)
                tower["groups"] = {pattern: {"section": name} for pattern, name in starts.items()}
        return {"layout": layout} | tower

    def _record_shape(self, tower: dict[str, Any], brief: Brief, height: float) -> None:
        """List what was chosen for the tower that no key of the `outline` can change."""
        ruler, unit = self._ruler, self._units.length
        reason = (
            "the start's height: the ground clearance, a sag of "
            f"{brief.needs.sag / ruler.metres:.3g} {unit}, the string, and a head that keeps "
            "every clearance"
        )
        self._assume("tower.modules", None, height, reason, unit)
        if brief.pull_in:
            reason = "longer on the outside of the angle, where the strings draw the jumper inwards"
            self._assume("tower.modules.left_arm", None, ruler.up(brief.pull_in), reason, unit)
        for key, value, reason in (
            (
                "bends",
                ", ".join(tower["bends"]),
                "each bend of the legs needs a splice and a frame",
            ),
            ("never_widen", "true", "no level is wider than the one below, as is usual"),
            ("height_bounds", "0.6 to 1.4", f"times each module's start; {OURS}"),
            ("width_bounds", "0.6 to 1.8", "times each start; narrower needs a mast's foundation"),
        ):
            self._assume(f"tower.{key}", None, value, reason)
        least, reason = tower["width_bounds"]["least"], f"so that the bolts can be reached; {OURS}"
        self._assume("tower.width_bounds.least", None, least, reason, unit)

    def _fabrication(self, own: FabricationEntry | None) -> FabricationEntry | None:
        """The file's limits, and for the others the usual ones that its catalog can meet."""
        metres, catalog = self._units.metres, self._catalog
        if not catalog:
            return own
        entry = {}
        if own:
            entry = own.model_dump(exclude_none=True)
        reason = f"few enough for a workshop to stock; {OURS}"
        given = entry.get("max_profiles")
        entry["max_profiles"] = self._assume(
            "fabrication.max_profiles", given, MOST_PROFILES, reason
        )
        for key, (column, least) in LEAST_SIZES.items():
            sizes = getattr(catalog, column)
            if (sizes > 0).all() and (sizes >= least).any():
                usual = float(f"{least / metres:.4g}")
                reason = f"usual for galvanized angles; {OURS}"
                entry[key] = self._assume(
                    f"fabrication.{key}", entry.get(key), usual, reason, self._units.length
                )
        return FabricationEntry.model_validate(entry)
