"""Rules 250B, C and D of the National Electrical Safety Code, for grade B."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Literal

from pydantic import Field

from towerray.codes.loads.actions import Action, StatedCase, every
from towerray.codes.loads.assumptions import OURS, RECALLED, CodeFigure
from towerray.codes.loads.body_wind import AIR_DENSITY, WindCurves
from towerray.codes.loads.cables import Cable, Weather
from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.loads.load_code import LoadCode, UsualRange
from towerray.codes.loads.tree import TreeCode, WindyLine
from towerray.model.loading import Curve
from towerray.model.quantities import SPEED
from towerray.model.units import INCH, METRES, NEWTONS

FOOT, MPH = METRES["ft"], 0.44704
PSF = NEWTONS["lbf"] / FOOT**2
EXTREMES_ABOVE = 60 * FOOT  # the height from which rules 250C and D apply
DISTRICTS = {  # ice in inches, wind in psf, °F, and the constant in lb/ft
    "heavy": (0.5, 4, 0, 0.3),
    "medium": (0.25, 4, 15, 0.2),
    "light": (0, 9, 30, 0.05),
}
USUAL_GUST = UsualRange(
    SPEED,
    37.5,  # the maps start at 85 mph
    90,
    ("m/s", "mph", "km/h"),
    " for a 3-second gust, which is about 1.43 times the 10-minute mean",
)


def celsius(fahrenheit: float) -> float:
    """Convert a temperature from °F."""
    return (fahrenheit - 32) / 1.8


def velocity_pressure(speed: float) -> float:
    """Return 0.00256·V² psf, with V in mph. It takes m/s, and gives pascals."""
    return 0.00256 * (speed / MPH) ** 2 * PSF


def exposure(height: float, size: float) -> float:
    """Return kz·GRF in open country, at an effective height; both lengths are in metres.

    `size` is 0.8 times a wire's span, or 0.56 times a tower's effective height.
    """
    z = max(height / FOOT, 33)
    kz, turbulence = 2.01 * (z / 900) ** (2 / 9.5), 0.346 * (33 / z) ** (1 / 7)
    return kz * (1 + 2.7 * turbulence / math.sqrt(1 + size / FOOT / 220)) / 1.43**2


class NescLine(WindyLine):
    """A line under the NESC, whose `wind_speed` is the 3-second gust."""

    tension_states = (*LineEntry.tension_states, "district")
    limit_states = (*LineEntry.limit_states, "district")

    district: Literal["heavy", "medium", "light"] | None = Field(
        None, description="Of rule 250B; heavy"
    )


class Nesc(TreeCode):
    """The district's loads with separate factors, and extreme wind and ice without any."""

    name = "nesc"
    title = "NESC"
    keys = NescLine
    usual_ranges = {**LoadCode.usual_ranges, "wind_speed": USUAL_GUST}
    line: NescLine

    @classmethod
    def figures(cls, line: LineEntry) -> dict[str, CodeFigure]:
        """Add the load factors of grade B, and the figures that are read from maps."""
        grade = "under 250B, for grade B"
        return super().figures(line) | {
            "vertical_factor": CodeFigure(1.5, "", grade, 1),
            "wind_factor": CodeFigure(2.5, "", grade, 1),
            "tension_factor": CodeFigure(1.65, "", f"{grade}; {RECALLED}", 1),
            "lattice_drag": CodeFigure(3.2, "", f"on the members of one face; {RECALLED}", 1),
            "exposure_factor": CodeFigure(
                1, "", f"on kz·GRF of 250C, whose formulas were {RECALLED}", 0.1
            ),
            "ice_density": CodeFigure(913.05, "kg/m3", "57 lb/ft³", 100, 1000),
            "wind_with_ice": CodeFigure(40, "mph", f"under 250D; read it from the map; {OURS}", 1),
            "swing_pressure": CodeFigure(6, "psf", f"rule 235E; {RECALLED}"),
        }

    @cached_property
    def district(self) -> str:
        """The loading district of rule 250B."""
        return self.line.district or self.assumed.note("district", "heavy", "", "the most iced")

    def list_weathers(self) -> dict[str, Weather]:
        """Return the weathers of rules 250B, C and D, and the swing of rule 235E."""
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
        """Return the rule's own pressure, or that of the gust times kz·GRF of a wire."""
        return self._pressure(weather, height, 0.8 * self.gust_span)

    def string_pressure(self, weather: Weather, height: float) -> float:
        """Return the rule's own pressure, or that of the gust times kz·GRF of a structure."""
        return self._pressure(weather, height, 0.56 * height)

    def wind_curves(self) -> WindCurves:
        """Return a uniform wind: the gust factor and the drag are in `body_wind`'s multiple."""
        return WindCurves(gust=Curve.constant(1), drag=Curve.constant(1))

    def body_wind(self, weather: Weather) -> tuple[float, float]:
        """Return a speed and a multiple that give the drag times the pressure at ⅔ of the top."""
        pressure = self.string_pressure(weather, 0.67 * self.top)
        speed = weather.speed or math.sqrt(pressure / velocity_pressure(1))
        return speed, self.figure("lattice_drag") * pressure / (AIR_DENSITY / 2 * speed**2)

    def swing_gaps(self) -> dict[str | float, float]:
        """Rule 235E in wind. It is a least value for safety, so still air keeps Del as well."""
        swung = (11 + 0.2 * max(self.gaps.highest_kv - 50, 0)) * INCH
        return {"everyday": max(self.figure("Del"), swung), "swing": swung}

    def ground_gap(self) -> tuple[float, str]:
        """Return the height of rule 232."""
        gap = 18.5 * FOOT + 0.4 * INCH * max(self.gaps.highest_kv / math.sqrt(3) - 22, 0)
        return gap, f"18.5 ft + 0.4 in for each kV to earth over 22; rule 232, {RECALLED}"

    def phase_gap(self, cable: Cable, sag: float, string: float, swing: float) -> tuple[float, str]:
        """The diagonal of the rectangle that rule 235 keeps free, with the greatest sag."""
        kv = self.gaps.highest_kv
        across = (0.3 * kv + 8 * math.sqrt(sag / FOOT)) * INCH + string * math.sin(swing)
        down = (16 + 0.4 * max(kv - 8.7, 0)) * INCH
        reason = f"the diagonal of the horizontal and vertical gaps of rule 235, {RECALLED}"
        return math.hypot(across, down), reason

    def climatic_cases(self) -> Iterator[StatedCase]:
        """Yield each rule in each direction of the wind."""
        vertical, wind, tension = (
            self.figure(f"{n}_factor") for n in ("vertical", "wind", "tension")
        )
        origin = f"250B {self.district}: {vertical:g}·vertical, {wind:g}·wind, {tension:g}·tension"
        action = Action("district", tension=tension, vertical=vertical)
        for label, direction in self.directions.items():
            yield StatedCase(
                f"250B{label}", origin, every(action), direction, wind=wind, self_weight=vertical
            )
        for label, direction in self.directions.items():
            yield StatedCase(f"250C{label}", "250C: extreme wind", every(Action("wind")), direction)
        if not self.ice:
            return
        for label, direction in self.directions.items():
            yield StatedCase(
                f"250D{label}", "250D: ice and wind", every(Action("ice_wind")), direction
            )

    def _pressure(self, weather: Weather, height: float, size: float) -> float:
        if weather.pressure is not None or not weather.speed:
            return weather.pressure or 0.0
        factor = self.figure("exposure_factor") * exposure(height, size)
        return factor * velocity_pressure(weather.speed)
