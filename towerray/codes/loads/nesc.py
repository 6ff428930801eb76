"""Rules 250B, C and D of the National Electrical Safety Code, for grade B."""

import math
from collections.abc import Iterator
from functools import cached_property

from towerray.codes.loads.actions import Action, Case, every
from towerray.codes.loads.assumptions import OURS, RECALLED, Figure
from towerray.codes.loads.cables import Cable, Weather
from towerray.codes.loads.schema import LineEntry
from towerray.codes.loads.tree import TreeCode
from towerray.mechanics.wind import AIR_DENSITY
from towerray.model.units import INCH, METRES, NEWTONS

FOOT, MPH = METRES["ft"], 0.44704
PSF = NEWTONS["lbf"] / FOOT**2
EXTREMES_ABOVE = 60 * FOOT  # the height from which rules 250C and D apply
DISTRICTS = {  # ice in inches, wind in psf, °F, and the constant in lb/ft
    "heavy": (0.5, 4, 0, 0.3),
    "medium": (0.25, 4, 15, 0.2),
    "light": (0, 9, 30, 0.05),
}


def celsius(fahrenheit: float) -> float:
    return (fahrenheit - 32) / 1.8


def velocity_pressure(speed: float) -> float:
    """0.00256·V² psf, with V in mph; in and out in SI."""
    return 0.00256 * (speed / MPH) ** 2 * PSF


def exposure(height: float, size: float) -> float:
    """kz·GRF in open country, at an effective height; both lengths are in metres.

    `size` is 0.8 times a wire's span, or 0.56 times a tower's effective height.
    """
    z = max(height / FOOT, 33)
    kz, turbulence = 2.01 * (z / 900) ** (2 / 9.5), 0.346 * (33 / z) ** (1 / 7)
    return kz * (1 + 2.7 * turbulence / math.sqrt(1 + size / FOOT / 220)) / 1.43**2


class Nesc(TreeCode):
    title = "NESC"
    has_uniform_body_wind = True

    @classmethod
    def figures(cls, line: LineEntry) -> dict[str, Figure]:
        grade = "under 250B, for grade B"
        return super().figures(line) | {
            "vertical_factor": Figure(1.5, "", grade, 1),
            "wind_factor": Figure(2.5, "", grade, 1),
            "tension_factor": Figure(1.65, "", f"{grade}; {RECALLED}", 1),
            "lattice_drag": Figure(3.2, "", f"on the members of one face; {RECALLED}", 1),
            "exposure_factor": Figure(
                1, "", f"on kz·GRF of 250C, whose formulas were {RECALLED}", 0.1
            ),
            "ice_density": Figure(913.05, "kg/m3", "57 lb/ft³", 100, 1000),
            "wind_with_ice": Figure(40, "mph", f"under 250D; read it from the map; {OURS}", 1),
            "swing_pressure": Figure(6, "psf", f"rule 235E; {RECALLED}"),
        }

    @cached_property
    def district(self) -> str:
        return self.line.district or self.assumed.note("district", "heavy", "", "the most iced")

    def list_weathers(self) -> dict[str, Weather]:
        ice, pressure, fahrenheit, constant = DISTRICTS[self.district]
        gust, icy = (self.line.wind_speed or 0) * self.units.metres, celsius(15)
        weathers = {
            "district": Weather(
                celsius(fahrenheit),
                ice=ice * INCH,
                limit=0.6,
                pressure=pressure * PSF,
                constant=constant * NEWTONS["lbf"] / FOOT,
            ),
            "wind": Weather(celsius(60), gust, limit=0.8),
            "swing": Weather(celsius(60), pressure=self.figure("swing_pressure") * PSF),
            "district_sag": Weather(0, ice=ice * INCH, is_for_sag=True),
        }
        if self.line.ice is None and self.top > EXTREMES_ABOVE:
            self.doubts["line", "ice"] = (
                "this key is missing, and rule 250D applies to a tower that may be over 60 ft "
                "high; give the thickness from its map, such as `ice: 0.75 in`, or `ice: 0`"
            )
        if self.ice:
            on_ice = velocity_pressure(self.figure("wind_with_ice") * MPH)
            weathers["ice"] = Weather(icy, ice=self.ice, limit=0.8)
            weathers["ice_wind"] = weathers["ice"]._replace(pressure=on_ice)
        return weathers | self.shared_weathers(icy)

    def cable_pressure(self, cable: Cable, weather: Weather, height: float) -> float:
        return self._pressure(weather, height, 0.8 * self.gust_span)

    def string_pressure(self, weather: Weather, height: float) -> float:
        return self._pressure(weather, height, 0.56 * height)

    def body_wind(self, weather: Weather) -> tuple[float, float]:
        pressure = self.string_pressure(weather, 0.67 * self.top)
        speed = weather.speed or math.sqrt(pressure / velocity_pressure(1))
        return speed, self.figure("lattice_drag") * pressure / (AIR_DENSITY / 2 * speed**2)

    def swing_gaps(self) -> dict[str, float]:
        """Rule 235E in wind. It is a least value for safety, so still air keeps Del as well."""
        swung = (11 + 0.2 * max(self.gaps.highest_kv - 50, 0)) * INCH
        return {"everyday": max(self.figure("Del"), swung), "swing": swung}

    def ground_gap(self) -> tuple[float, str]:
        gap = 18.5 * FOOT + 0.4 * INCH * max(self.gaps.highest_kv / math.sqrt(3) - 22, 0)
        return gap, f"18.5 ft + 0.4 in for each kV to earth over 22; rule 232, {RECALLED}"

    def phase_gap(self, cable: Cable, sag: float, string: float, swing: float) -> tuple[float, str]:
        """The diagonal of the rectangle that rule 235 keeps free, with the greatest sag."""
        kv = self.gaps.highest_kv
        across = (0.3 * kv + 8 * math.sqrt(sag / FOOT)) * INCH + string * math.sin(swing)
        down = (16 + 0.4 * max(kv - 8.7, 0)) * INCH
        reason = f"the diagonal of the horizontal and vertical gaps of rule 235, {RECALLED}"
        return math.hypot(across, down), reason

    def climatic_cases(self) -> Iterator[Case]:
        vertical, wind, tension = (
            self.figure(f"{n}_factor") for n in ("vertical", "wind", "tension")
        )
        origin = f"250B {self.district}: {vertical:g}·vertical, {wind:g}·wind, {tension:g}·tension"
        action = Action("district", tension=tension, vertical=vertical)
        for label, direction in self.directions.items():
            yield Case(
                f"250B{label}", origin, every(action), direction, wind=wind, self_weight=vertical
            )
        for label, direction in self.directions.items():
            yield Case(f"250C{label}", "250C: extreme wind", every(Action("wind")), direction)
        for label, direction in self.directions.items() if self.ice else ():
            yield Case(f"250D{label}", "250D: ice and wind", every(Action("ice_wind")), direction)

    def _pressure(self, weather: Weather, height: float, size: float) -> float:
        if weather.pressure is not None or not weather.speed:
            return weather.pressure or 0.0
        factor = self.figure("exposure_factor") * exposure(height, size)
        return factor * velocity_pressure(weather.speed)
