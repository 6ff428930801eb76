"""Sizes the head of a tower from the distances that its line needs. Lengths are in metres.

The proportions are only a start that keeps every clearance, with a little to spare.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any

from towerray.codes.loads.electrical import ARM_STEEL, LineGeometry
from towerray.towers.outlines.schema import Arrangement

SPARE = 1.02  # on each distance that the line needs
EARTH_WIRE_SPARE = 1.06  # more, as the two cables are strung for the wind at their own heights
LEG_STEEL = 0.25  # the widest leg for which there is room
ARM_SLOPE = 0.38  # an arm's depth over its overhang
LEAST_DEPTH, LEAST_WIDTH = 0.8, 0.9
TAPER = 0.13  # the most that a leg leans under the lowest arm
INNER_SHIELDING = math.radians(55)  # within the 60° that is checked
STEEPEST_SHIELDING = math.radians(10)  # under this, the earth wires go right over the phases

Point = tuple[float, float]  # x, and z above the lowest attachment
Module = dict[str, Any]


@dataclass(frozen=True)
class Brief:
    """What a head is drawn for: the line's distances, and the choices of its outline."""

    needs: LineGeometry
    arrangement: Arrangement
    circuits: int
    earth_wires: int
    least_skew: float  # between a span and the y axis, in radians
    greatest_skew: float
    is_strain: bool

    @property
    def pull_in(self) -> float:
        """How far strain strings carry a jumper towards the inside of the angle, which is +x."""
        return self.needs.jumper_shifts[-1]

    @property
    def swung(self) -> list[tuple[float, float, float]]:
        """For each swing: how far the conductor is aside and below its node, and its clearance."""
        drop = self.needs.drop
        return [
            (drop * math.sin(swing), drop * math.cos(swing), SPARE * gap + LEG_STEEL)
            for swing, gap in self.needs.clearances
        ]

    def overhang(self, taper: float = 0.0) -> float:
        """Return the distance from the steel to an attachment, if the leg leans by `taper`."""
        return max(x + taper * z + gap * math.hypot(1, taper) for x, z, gap in self.swung)


@dataclass
class Head:
    """The modules above the body, whose top is `width` wide and `depth` under the lowest phase."""

    width: float
    depth: float = 0.0
    modules: list[Module] = field(default_factory=list)
    tips: list[Point] = field(default_factory=list)

    @property
    def top(self) -> float:
        """The height of its top above the lowest attachment."""
        return float(sum(module["height"] for module in self.modules) - self.depth)


def draw_head(brief: Brief) -> Head:
    """Return a head that keeps every clearance of the line."""
    if brief.arrangement == "horizontal":
        return _waist_head(brief)
    return _head_with_arms(brief)


def _head_with_arms(brief: Brief) -> Head:
    """Arms one above the other. A single circuit's odd arms are on the inside of the angle."""
    needs, is_delta = brief.needs, brief.arrangement == "delta"
    is_danube = brief.arrangement == "danube"
    share = 0.5 if brief.is_strain else 0.36
    head = Head(max(share * brief.overhang() + 0.02 * needs.attachment_height, LEAST_WIDTH))
    arms = _arms(brief)
    reaches = _reaches(brief, head.width, list(arms.values()))
    for i, ((name, side), reach) in enumerate(zip(arms.items(), reaches, strict=True)):
        longer = reach
        if side == "both":
            longer += brief.pull_in
        depth = max(ARM_SLOPE * (longer - head.width / 2), LEAST_DEPTH)
        arm: Module = {"type": "arm", "name": name, "height": depth, "arm": reach}
        if side != "both":
            arm["sides"] = side
        elif longer > reach:
            arm["left_arm"] = longer
        if is_danube and name == "low-arm":
            inner = _inner_reach(brief, head.width)
            arm["inner_phase"] = round((inner - head.width / 2) / (reach - head.width / 2), 3)
            head.tips.append((inner, head.top))
        if (is_delta and name == "mid-arm") or (is_danube and name == "top-arm"):
            arm["min_arm"] = longer  # or the triangle would flatten
        head.tips.append((longer, head.top))
        head.modules.append(arm)
        if i + 1 < len(arms):
            pitch = max(
                _pitch(brief, depth / (tip - head.width / 2), tip - reaches[i + 1])
                for tip in (reach, longer)
            )
            height = max(pitch - depth, 0.6 * head.width)
            panels = max(round(height / head.width), 1)
            cage = {"type": "x", "name": f"cage{i + 1}", "height": height, "panels": panels}
            head.modules.append(cage)
    head.modules[-1]["width"] = 0.85 * head.width
    longest = max(x for x, _ in head.tips)
    _add_peak(brief, head, 0.8 * longest)
    return head


def _arms(brief: Brief) -> dict[str, str]:
    """Return the sides that each arm module has an arm on, from the lowest up."""
    if brief.arrangement == "danube":
        return dict.fromkeys(("low-arm", "top-arm"), "both")
    if brief.circuits == 2:
        return dict.fromkeys(("low-arm", "mid-arm", "top-arm"), "both")
    if brief.arrangement == "delta":
        return {"low-arm": "both", "top-arm": "right"}
    return dict.fromkeys(("low-arm", "mid-arm", "top-arm"), "right")


def _reaches(brief: Brief, width: float, sides: list[str]) -> list[float]:
    """Return each arm's distance from the axis to its tip. Only the lowest stands over a taper."""
    spacing, reaches = brief.needs.horizontal_spacing, []
    if brief.arrangement == "danube":  # each circuit is a triangle, with its apex on the top arm
        inner = _inner_reach(brief, width)
        return [inner + SPARE * spacing, inner + SPARE * spacing / 2]
    for side, taper in zip(sides, (TAPER, 0, 0), strict=False):
        reach = width / 2 + brief.overhang(taper)
        if side == "both":
            reach = max(reach, SPARE * spacing / 2)
        reaches.append(reach)
    if len(sides) == 3:  # the middle phase stands out, as a conductor may jump when it sheds ice
        share = 0.6 if brief.arrangement == "delta" else 0.1
        reaches[1] = reaches[0] + share * spacing
    return reaches


def _inner_reach(brief: Brief, width: float) -> float:
    """Return the distance from the axis to the inner phase of a Danube head's lower arm."""
    clear = width / 2 + brief.overhang(TAPER) + brief.pull_in
    return max(clear, SPARE * brief.needs.horizontal_spacing / 2)


def _pitch(brief: Brief, slope: float, step: float) -> float:
    """Between two arms, if the ties of the lower have this `slope` and it is `step` longer."""
    over_ties = max(
        z + (gap - LEG_STEEL + ARM_STEEL) * math.hypot(1, slope) + slope * max(x + step, 0)
        for x, z, gap in brief.swung
    )
    return max(over_ties, SPARE * brief.needs.phase_spacing)


def _waist_head(brief: Brief) -> Head:
    """A fork and a bridge. The window grows until the middle phase is clear of both limbs."""
    across = 2.2 * (brief.overhang() + brief.pull_in)
    height = 1.5 * max(z + gap for _, z, gap in brief.swung)
    waist_share = 0.24 if brief.is_strain else 0.19
    while True:
        waist = max(waist_share * across, 1.3 * LEAST_WIDTH)
        along, knee = max(waist / 2, LEAST_WIDTH), 0.88 * across
        limb = min(max(along, height / 8), across / 5)  # as `add_fork` has it
        inner = knee / 2 - limb
        crotch = min(waist / (waist + 2 * inner), 0.5) * height / 2 - height
        window = [(across / 2 - limb, 0.0), (inner, -height / 2), (0.0, crotch)]
        if all(
            _distance((x + brief.pull_in, -z), *side) >= gap
            for x, z, gap in brief.swung
            for side in pairwise(window)
        ):
            break
        across, height = 1.01 * across, 1.005 * height
    reach = max(across / 2 + brief.overhang(), SPARE * brief.needs.horizontal_spacing)
    longer = reach + brief.pull_in
    fork = {
        "type": "fork",
        "name": "fork",
        "height": height,
        "width": [across, along],
        "knee": knee,
    }
    depth = max(ARM_SLOPE * (longer - across / 2), LEAST_DEPTH)
    bridge = {"type": "bridge", "name": "bridge", "height": depth, "arm": reach}
    if brief.pull_in:
        bridge["left_arm"] = longer
    head = Head(waist, height, [fork, bridge], [(0.0, 0.0), (longer, 0.0)])
    _add_peak(brief, head, across / 2 + 0.25 * (longer - across / 2))
    return head


def _distance(point: Point, start: Point, end: Point) -> float:
    """From a point to the straight line between two others."""
    here, run = complex(*point) - complex(*start), complex(*end) - complex(*start)
    return abs(here - run * min(max((here / run).real, 0), 1))


def _add_peak(brief: Brief, head: Head, twin_reach: float) -> None:
    """Raise the earth wires until they shield every phase and are far enough from each."""
    needs = brief.needs
    if not brief.earth_wires:
        return
    angle = needs.shielding_angle or 0
    distance = EARTH_WIRE_SPARE * (needs.earth_wire_distance or 0)
    reach = 0.0
    if brief.earth_wires == 2:
        reach = twin_reach
    if angle < STEEPEST_SHIELDING:
        reach = SPARE * max(x for x, _ in head.tips)
    least_height = 0.3 * reach if reach else 1.3 * head.width
    top = head.top + max(least_height, 1.5 * LEAST_DEPTH)
    skews = (brief.least_skew, brief.greatest_skew)
    for x, z in head.tips:
        # The arm on the inside of an angle is the shorter one.
        for tip, skew in product((x, max(x - brief.pull_in, 0)), skews):
            aside = (tip - reach) * math.cos(skew)
            shielded = SPARE * abs(aside) / math.tan(angle if aside > 0 else INNER_SHIELDING)
            apart = math.sqrt(max(distance**2 - aside**2, 0))
            top = max(top, z - needs.string_length + max(shielded, apart))
    height = top - head.top
    panels = min(max(round(math.hypot(height, reach / 2) / 1.8), 2), 5)
    peak: Module = {"type": "peak", "name": "earth", "height": height}
    if reach:
        peak |= {"type": "twin-peak", "arm": reach}
    head.modules.append(peak | {"panels": panels})
