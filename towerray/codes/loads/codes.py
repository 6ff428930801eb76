"""Chooses a line's load code, and finds from the line's data alone what a tower must offer it."""

from collections.abc import Mapping

from towerray.codes.loads.electrical import LineGeometry, electrical_geometry
from towerray.codes.loads.iec60826 import Iec60826
from towerray.codes.loads.itc_lat07 import ItcLat07, needed_states
from towerray.codes.loads.load_code import LoadCode
from towerray.codes.loads.nesc import Nesc
from towerray.codes.loads.schema import LineEntry
from towerray.files.faults import Faults
from towerray.model.units import Units

LOAD_CODES: dict[str, type[LoadCode]] = {"itc-lat07": ItcLat07, "iec60826": Iec60826, "nesc": Nesc}
FIRST_GUESS = 30.0  # m, for the height of every cable


def load_code(
    line: LineEntry, units: Units, heights: Mapping[str, float], faults: Faults
) -> LoadCode | None:
    """Return the line under its code, or None after adding to `faults` what it lacks."""
    kind, faults_before = LOAD_CODES[line.code_name], len(faults.found)
    for key, cable in line.cables.items():
        for state in needed_states(line) if kind is ItcLat07 and not cable.is_elastic else ():
            if not getattr(cable.tension, state, None):
                message = f"zone {line.zone} at {line.voltage_kv:g} kV needs `{state}`; add it"
                faults.add(("line", key, "tension"), message)
        if kind is not ItcLat07 and not cable.is_elastic and not getattr(cable.tension, "wind", 0):
            faults.add(("line", key, "tension"), "`wind` is missing; add it, or name the cable")
    if len(faults.found) > faults_before:
        return None
    code = kind(line, units, heights)
    for key, cable in line.cables.items():
        for part in ("tension", "limits"):
            for state, given in getattr(cable, part) or ():
                if given and state not in code.weathers:
                    cause = f"this line has no state `{state}`, so its figure is not used"
                    code.warnings.append(f"line.{key}.{part}: {cause}")
    return code


def line_geometry(
    line: LineEntry, units: Units, faults: Faults, top: float | None = None
) -> LineGeometry:
    """Return what an outline needs, in SI, from the line's data alone. Raises `InputError`.

    The wind, and with it the swing and the sag, grows with the height. Here every cable is taken
    at `top` metres, so the result is enough for any tower whose bounds keep it below that. By
    default `top` is 1.3 times the height of three arms, one above the other, and a peak. To hold a
    tower to this very string, write the result's `drop` as its conductor's `string_length`.
    """

    def at_height(height: float) -> LineGeometry:
        code = load_code(line, units, dict.fromkeys([*line.cables, "top"], height), faults)
        if not code:
            raise faults.error()
        return electrical_geometry(code)

    if top is None:
        guess = at_height(FIRST_GUESS)
        top = 1.3 * (guess.attachment_height + 4 * guess.vertical_spacing)
    return at_height(top)
