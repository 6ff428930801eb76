"""The distances that a line's voltage, sag and swing ask of a tower."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from towerray.codes.loads.assumptions import OURS
from towerray.codes.loads.cables import Cable, LineSection
from towerray.codes.loads.load_code import LoadCode
from towerray.codes.loads.statics import Statics
from towerray.codes.loads.tensions import overriding, sag_doubt
from towerray.codes.loads.uses import uses
from towerray.model.loading import Assumption
from towerray.model.quantities import LENGTH

ARM_STEEL = 0.2  # m: the leg width for which an assumed string leaves room under its own arm
STEEPEST = math.radians(70)  # no string is lengthened for a swing beyond this


class SwingGap(NamedTuple):
    """The room that a conductor needs at one swing of its string."""

    swing: float  # radians, to either side
    distance: float  # from the middle of the bundle to the steel's surface


@dataclass(frozen=True)
class LineGeometry:
    """What a tower must offer a line, in metres and radians.

    Distances between cables are measured square to the line, so at an angle α their part along the
    arms must be 1/cos(α/2) times as long. `horizontal_spacing` already is, at the greatest α.
    """

    string_length: float  # from an attachment down to the conductor; 0 for strain strings
    drop: float  # down to what swings towards the steel: the conductor, or its jumper
    clearances: tuple[SwingGap, ...]
    jumper_shifts: tuple[float, ...]  # towards +x, at each end of the range of angles
    phase_spacing: float  # in any direction
    horizontal_spacing: float  # along x, between two attachments at one level
    vertical_spacing: float  # between two arms, one above the other, before the lower one's depth
    earth_wire_distance: float | None  # from its attachment to a conductor
    shielding_angle: float | None
    sag: float  # the greatest, in the longer span
    is_sag_known: bool  # if not, `sag` and what follows from it are only lower bounds
    ground_clearance: float
    attachment_height: float  # the least, above level ground
    assumptions: tuple[Assumption, ...]


def swing_angle(code: LoadCode, state_name: str) -> float:
    """tan φ = (n·pw·ae + 2·n·H·sin(α/2) + Wi/2) / (V + Gi/2), the greatest in the range of use.

    Wi and Gi are the wind on the string and its weight. φ is 90° if the cable lifts the string.
    """
    cable = code.cables["conductor"]
    state, count = cable.states[state_name], cable.entry.bundle
    on_string = cable.string_area * code.string_pressure(state.loading.weather, cable.height)
    angles = []
    for use in uses(code.line, code.units.metres):
        across = state.loading.wind * use.wind_span + 2 * state.tension * math.sin(use.skew)
        down = count * Statics(code, use).weight([state, state]) + cable.string_weight / 2
        angles.append(math.atan2(count * across + on_string / 2, down))
    return min(max(angles), math.pi / 2)


def electrical_geometry(code: LoadCode) -> LineGeometry:
    """Return the distances that a line needs under its code, and list what they assume."""
    line, assumed, cable = code.line, code.assumed, code.cables["conductor"]
    count, radius = cable.entry.bundle, 0.0
    if count > 1:
        radius = code.figure("bundle_spacing") / 2 / math.sin(math.pi / count)
    clearances = _clearances(code, radius + cable.diameter / 2)
    drop = cable.string_length
    if cable.entry.string_length is None:
        clear = max((d + ARM_STEEL) / math.cos(min(swing, STEEPEST)) for swing, d in clearances)
        usual = math.ceil(20 * max(cable.string_length, clear)) / 20
        reason = f"1.2·Del + 0.4 m, or what keeps the swung conductor clear of its arm; {OURS}"
        drop = assumed.value("conductor.string_length", None, usual, LENGTH, reason)
    string = swing = 0.0
    if line.support == "suspension":
        string, swing = drop, swing_angle(code, "swing")

    sag, is_known = _conductor_sag(code), line.is_sag_known
    gap, reason = code.phase_gap(cable, sag, string, swing)
    spacing = _at_least(code, "phase_spacing", gap + 2 * radius, reason)
    ground = _at_least(code, "ground_clearance", *code.ground_gap())
    earth_distance = shielding = None
    if "earth_wire" in code.cables:
        wire = code.cables["earth_wire"]
        least = spacing - radius
        if not line.overrides("phase_spacing"):  # the slacker of the two cables decides
            greater = max(sag, _greatest_sag(code, wire))
            least = max(least, code.earth_wire_gap(greater, string, swing) + radius)
        earth_distance = least + _approach(code, wire, cable)
        shielding = math.radians(_shielding_angle(code))
    return LineGeometry(
        string_length=string,
        drop=drop,
        clearances=clearances,
        jumper_shifts=_jumper_shifts(code, drop),
        phase_spacing=spacing,
        horizontal_spacing=spacing / math.cos(line.skew),
        vertical_spacing=max(spacing, drop + max(distance for _, distance in clearances)),
        earth_wire_distance=earth_distance,
        shielding_angle=shielding,
        sag=sag,
        is_sag_known=is_known,
        ground_clearance=ground,
        attachment_height=ground + max(sag + string, drop) + radius,  # a jumper may hang lowest
        assumptions=assumed.made,
    )


def _clearances(code: LoadCode, radius: float) -> tuple[SwingGap, ...]:
    """Return the code's gaps to the steel, and beside them those that the file gives."""
    metres, line = code.units.metres, code.line
    own = tuple(
        SwingGap(math.radians(pair.swing), pair.distance * metres + radius)
        for pair in line.clearance or ()
    )
    if own and line.overrides("clearance"):
        return own
    gaps = code.swing_gaps()
    if line.support == "suspension":
        pairs = [(_radians(code, swing), gap) for swing, gap in gaps.items()]
    else:
        pairs = [(math.radians(code.figure("jumper_swing")), max(gaps.values()))]
    if max(swing for swing, _ in pairs) >= math.pi / 2:
        code.warnings.append(
            "line.support: at the least weight span the conductor lifts its suspension string; "
            "use a strain support, or add counterweights to `string_weight`"
        )
    text = ", ".join(f"{gap / metres:.3g} at {math.degrees(swing):.0f}°" for swing, gap in pairs)
    reason = "to the steel, at the swings that the least weight span allows"
    code.assumed.note("clearance", text, code.units.length, reason)
    of_code = [SwingGap(swing, gap + radius) for swing, gap in pairs]
    added = [pair for pair in own if not any(_covers(other, pair) for other in of_code)]
    return (*of_code, *added)


def _radians(code: LoadCode, swing: str | float) -> float:
    """Return the angle of a swing that a code states in degrees, or by its weather."""
    if isinstance(swing, str):
        return swing_angle(code, swing)
    return math.radians(swing)


def _shielding_angle(code: LoadCode) -> float:
    """Return the file's angle or else the code's, in degrees from the vertical."""
    if code.line.shielding_angle is not None:
        return code.line.shielding_angle
    degrees, reason = code.shielding_angle()
    return code.assumed.note("shielding_angle", degrees, "°", reason)


def _jumper_shifts(code: LoadCode, string: float) -> tuple[float, ...]:
    """How far strain strings carry the jumper towards the inside of the angle: L·sin(α/2)."""
    line = code.line
    if line.support == "suspension":
        return (0.0,)
    return tuple(sorted({string * math.sin(line.skew_at(angle)) for angle in line.deviation}))


def _covers(one: SwingGap, other: SwingGap) -> bool:
    return one.swing >= other.swing and one.distance >= other.distance


def _in_span(sag: float, section: LineSection, span: float) -> float:
    """The sag in a span, from that over its section's ruling span."""
    return sag * (span / section.ruling_span) ** 2


def _greatest_sag(code: LoadCode, cable: Cable) -> float:
    """Return the greatest sag in either span; if the elasticity is unknown, at given tensions."""
    sags = []
    for section, span in zip(cable.sections, code.spans, strict=True):
        for state in section.states.values():
            if cable.is_elastic and state.loading.weather.is_for_sag:
                sags.append(_in_span(state.sag, section, span))
            elif not cable.is_elastic and state.source == "given":
                sags.append(_in_span(state.vertical_sag, section, span))
    return max(sags)


def _conductor_sag(code: LoadCode) -> float:
    """The greater of the calculated sag and the typed one, unless the file overrides."""
    cable = code.cables["conductor"]
    calculated = _greatest_sag(code, cable)
    if not cable.entry.sag:
        return calculated
    typed = cable.entry.sag * code.units.metres
    if code.line.overrides("sag"):
        return typed
    doubt = sag_doubt(typed, calculated, cable.is_elastic, code.units)
    if doubt:
        code.doubts["line", "conductor", "sag"] = doubt
    return max(typed, calculated)


def _approach(code: LoadCode, wire: Cable, conductor: Cable) -> float:
    """The most by which the earth wire sags more than the conductor, bare or under ice."""
    closer = [0.0]
    for above, below, span in zip(wire.sections, conductor.sections, code.spans, strict=True):
        for name in above.states.keys() & below.states.keys():
            states = (above.states[name], below.states[name])
            weather = states[0].loading.weather
            is_real = weather.weights == 1 and all(state.source != "bound" for state in states)
            if is_real and (weather.ice or not states[0].loading.wind):
                lower = states[0].vertical_sag - states[1].vertical_sag
                closer.append(_in_span(lower, above, span))
    return max(closer)


def _at_least(
    code: LoadCode, key: Literal["phase_spacing", "ground_clearance"], least: float, reason: str
) -> float:
    """The greater of the file's distance and the code's, unless the file overrides."""
    value = code.assumed.value(key, getattr(code.line, key), least, LENGTH, reason)
    if code.line.overrides(key):
        return value
    if value < 0.99 * least:
        metres, unit = code.units.metres, code.units.length
        code.warnings.append(
            f"line.{key}: {value / metres:g} {unit} is less than the code's {least / metres:.3g} "
            f"{unit}, which is checked instead ({reason}); {overriding(key)}"
        )
    return max(value, least)
