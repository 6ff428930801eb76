"""The loads of IEC 60826:2003. Its clearances are those of EN 50341-1, since it gives none."""

import math
from collections.abc import Iterator
from functools import cached_property

from pydantic import Field

from towerray.codes.loads.actions import Action, StatedCase, every
from towerray.codes.loads.air_gaps import air_gaps, gap_above_ground, gap_between_phases
from towerray.codes.loads.assumptions import OURS, RECALLED, CodeFigure, temperature
from towerray.codes.loads.body_wind import (
    LOWEST,
    BodyWindEntry,
    Terrain,
    WindCurves,
    terrain_curves,
)
from towerray.codes.loads.cables import Cable, Weather
from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.loads.load_case import wind_directions
from towerray.codes.loads.tree import TreeCode, WindyLine
from towerray.files.faults import Faults

CABLE_GUSTS = {  # Gc = a·ln(z) + b
    "A": (0.2914, 1.0468),
    "B": (0.3733, 0.9762),
    "C": (0.4936, 0.9124),
    "D": (0.6153, 0.8144),
}
STRING_DRAG = 1.2
LIMIT = 0.7  # of a cable's strength, under any climatic load


class IecLine(WindyLine):
    """A line under IEC 60826, whose `wind_speed` is the 10-minute mean in terrain B."""

    limit_states = (*LineEntry.limit_states, "wind_ice", "cold")

    terrain: Terrain | None = Field(None, description="From A, open water, to D, suburbs; B")


class Iec60826(TreeCode):
    """Limit loads, with a strength factor Φ that is applied to the loads as 1/Φ."""

    name = "iec60826"
    other_names = ("iec", "iec60826:2003")
    title = "IEC 60826"
    keys = IecLine
    has_terrain_curves = True
    line: IecLine

    @classmethod
    def figures(cls, line: LineEntry) -> dict[str, CodeFigure]:
        """Add the strength factors, and the weather that goes with the full wind and ice."""
        site, mixed = f"depends on the site; {OURS}", f"6.4, {RECALLED}"
        european = f"EN 50341-1, {RECALLED}"
        intact, failed = 0.8, 0.9
        if line.support == "suspension":
            intact, failed = 0.9, 1.0
        failed = (line.figures or {}).get("strength_factor", failed)
        phi = f"on the strength of a {line.support} tower; the defaults of CSA C22.3 No. 60826"
        return super().figures(line) | {
            "strength_factor": CodeFigure(intact, "", f"Φ with the line intact, {phi}", 0.1, 1),
            "failure_strength_factor": CodeFigure(
                failed, "", f"Φ with broken cables, {phi}", 0.1, 1
            ),
            "air_density_factor": CodeFigure(1, "", "τ, at 15 °C and sea level", 0.1, 2),
            "wind_temperature": temperature(0, f"with the full wind; {site}"),
            "cold_temperature": temperature(-20, f"the lowest; {site}"),
            "ice_temperature": temperature(-5, f"with ice; 6.3, {RECALLED}"),
            "ice_density": CodeFigure(900, "kg/m3", "glaze, in Table 8", 100, 1000),
            "ice_drag": CodeFigure(1, "", "of a cable under glaze, in Table 8", 0.5, 3),
            "cold_wind": CodeFigure(0.6, "", f"of the speed, in the cold; 6.2, {RECALLED}", most=1),
            "wind_with_full_ice": CodeFigure(0.45, "", f"of the speed; {mixed}", most=1),
            "wind_with_yearly_ice": CodeFigure(0.75, "", f"of the speed; {mixed}", most=1),
            "yearly_ice": CodeFigure(0.4, "", f"of the ice's weight; {mixed}", most=1),
            "swing_pressure": CodeFigure(
                0.4, "", f"of the full, for a 3-year wind; {OURS}", most=1
            ),
            "swing_gap": CodeFigure(0.75, "", f"of Del, in that wind; {european}"),
            "gale_gap": CodeFigure(
                air_gaps(line.voltage_kv).in_a_gale, "m", f"to the steel in full wind; {european}"
            ),
        }

    @classmethod
    def with_site_of(cls, line: LineEntry, wind: BodyWindEntry, faults: Faults) -> LineEntry:
        """Take the terrain and the air's density from `body_wind`, unless the line has its own."""
        assert isinstance(line, IecLine)
        terrain = line.terrain or wind.terrain
        if wind.terrain not in ("B", terrain):
            faults.add(("body_wind", "terrain"), "this differs from `line.terrain`; keep one")
        figures = {"air_density_factor": wind.air_density_factor} | (line.figures or {})
        return line.model_copy(update={"terrain": terrain, "figures": figures})

    @cached_property
    def terrain(self) -> Terrain:
        """The line's terrain, which by default is open country."""
        if self.line.terrain:
            return self.line.terrain
        self.assumed.note("terrain", "B", "", "open country")
        return "B"

    def strength_share(self, case: StatedCase) -> float:
        """Return 1/Φ, by 7.2 and 7.3.3."""
        if case.is_failure:
            return 1 / self.figure("failure_strength_factor")
        return 1 / self.figure("strength_factor")

    def list_weathers(self) -> dict[str, Weather]:
        """Return wind, wind in the cold, ice, and the two mixtures of ice and wind."""
        figure, speed = self.figure, (self.line.wind_speed or 0) * self.units.metres
        windy, icy = figure("wind_temperature"), 0.0
        if self.ice:
            icy = figure("ice_temperature")
        weathers = {
            "wind": Weather(windy, speed, limit=LIMIT),
            "cold": Weather(figure("cold_temperature"), figure("cold_wind") * speed, limit=LIMIT),
            "swing": Weather(windy, math.sqrt(figure("swing_pressure")) * speed),
        }
        if self.ice:
            weathers["ice"] = iced = Weather(icy, ice=self.ice, limit=LIMIT)
            weathers["ice_wind"] = iced._replace(speed=figure("wind_with_full_ice") * speed)
            weathers["wind_ice"] = iced._replace(
                speed=figure("wind_with_yearly_ice") * speed, share=figure("yearly_ice")
            )
        return weathers | self.shared_weathers(icy)

    def cable_pressure(self, cable: Cable, weather: Weather, height: float) -> float:
        """Return q0·Cx·Gc·GL, with the span factor GL for the mean span, and 1 up to 200 m."""
        slope, base = CABLE_GUSTS[self.terrain]
        span = min(max(self.gust_span, 200), 800)
        span_factor = 4e-10 * span**3 - 5e-7 * span**2 - 1e-4 * span + 1.0403
        drag = self.figure("ice_drag") if weather.ice else 1
        gust = slope * math.log(max(height, LOWEST)) + base
        return self._site.mean_pressure(weather.speed) * drag * gust * span_factor

    def string_pressure(self, weather: Weather, height: float) -> float:
        """Return q0·1.2·Gt."""
        site = self._site
        return site.mean_pressure(weather.speed) * STRING_DRAG * float(site.gust.at(height))

    def wind_curves(self) -> WindCurves:
        """Return the curves of the terrain, in the air that hand-written load cases have."""
        return terrain_curves(self.terrain, self._written_air_factor)

    def body_wind(self, weather: Weather) -> tuple[float, float]:
        """Return the weather's speed, and the line's air density over that of the curves."""
        return weather.speed, self.figure("air_density_factor") / self._written_air_factor

    def ground_gap(self) -> tuple[float, str]:
        """Return the height of European practice."""
        return gap_above_ground(self.figure("Del"))

    def phase_gap(self, cable: Cable, sag: float, string: float, swing: float) -> tuple[float, str]:
        """Return the distance of European practice."""
        return gap_between_phases(self.line, cable, sag + string, self.figure("Dpp"))

    def swing_gaps(self) -> dict[str | float, float]:
        """Return Del in still air, a share of it in a 3-year wind, and less in the full wind."""
        gap = self.figure("Del")
        swung = self.figure("swing_gap") * gap
        return {"everyday": gap, "swing": swung, "wind": self.figure("gale_gap")}

    def climatic_cases(self) -> Iterator[StatedCase]:
        """Yield the cases of 6.2, 6.3 and 6.4."""
        line, square_on = self.line, wind_directions()
        for label, direction in self.directions.items():
            yield StatedCase(f"wind{label}", "6.2: wind", every(Action("wind")), direction)
        # Where the tension cancels out, the cold lies between the two full winds.
        cold = {}
        is_unbalanced = line.support == "terminal" or len(set(self.ruling_spans)) > 1
        if is_unbalanced or any(line.heights or ()):
            cold = square_on
        elif line.skew:
            cold = {"+x": 0.0}
        for label, direction in cold.items():
            yield StatedCase(f"cold{label}", "6.2: cold and wind", every(Action("cold")), direction)
        if not self.ice:
            return
        yield StatedCase("ice", "6.3: ice", every(Action("ice")))
        for state in ("ice_wind", "wind_ice"):
            for label, direction in self.directions.items():
                name = state.replace("_", "-") + label
                yield StatedCase(name, "6.4: ice and wind", every(Action(state)), direction)

    @cached_property
    def _site(self) -> WindCurves:
        return terrain_curves(self.terrain, self.figure("air_density_factor"))

    @property
    def _written_air_factor(self) -> float:
        if self.given_wind:
            return self.given_wind.air_density_factor
        return 1.0
