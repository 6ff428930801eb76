"""The loads of IEC 60826:2003. Its clearances are those of EN 50341-1, since it gives none."""

import math
from collections.abc import Iterator
from functools import cached_property

from towerray.codes.loads.actions import Action, Case, every
from towerray.codes.loads.assumptions import OURS, RECALLED, Figure, temperature
from towerray.codes.loads.cables import Cable, Weather
from towerray.codes.loads.load_case import wind_directions
from towerray.codes.loads.schema import LineEntry
from towerray.codes.loads.tree import TreeCode
from towerray.codes.loads.voltages import air_gaps
from towerray.mechanics.wind import LOWEST, gust_factor, mean_pressure

CABLE_GUSTS = {  # Gc = a·ln(z) + b
    "A": (0.2914, 1.0468),
    "B": (0.3733, 0.9762),
    "C": (0.4936, 0.9124),
    "D": (0.6153, 0.8144),
}
STRING_DRAG = 1.2
LIMIT = 0.7  # of a cable's strength, under any climatic load


class Iec60826(TreeCode):
    title = "IEC 60826"

    @classmethod
    def figures(cls, line: LineEntry) -> dict[str, Figure]:
        site, mixed = f"depends on the site; {OURS}", f"6.4, {RECALLED}"
        european = f"EN 50341-1, {RECALLED}"
        intact, failed = (0.9, 1.0) if line.support == "suspension" else (0.8, 0.9)
        failed = (line.figures or {}).get("strength_factor", failed)
        phi = f"on the strength of a {line.support} tower; the defaults of CSA C22.3 No. 60826"
        return super().figures(line) | {
            "strength_factor": Figure(intact, "", f"Φ with the line intact, {phi}", 0.1, 1),
            "failure_strength_factor": Figure(failed, "", f"Φ with broken cables, {phi}", 0.1, 1),
            "air_density_factor": Figure(1, "", "τ, at 15 °C and sea level", 0.1, 2),
            "wind_temperature": temperature(0, f"with the full wind; {site}"),
            "cold_temperature": temperature(-20, f"the lowest; {site}"),
            "ice_temperature": temperature(-5, f"with ice; 6.3, {RECALLED}"),
            "ice_density": Figure(900, "kg/m3", "glaze, in Table 8", 100, 1000),
            "ice_drag": Figure(1, "", "of a cable under glaze, in Table 8", 0.5, 3),
            "cold_wind": Figure(0.6, "", f"of the speed, in the cold; 6.2, {RECALLED}", most=1),
            "wind_with_full_ice": Figure(0.45, "", f"of the speed; {mixed}", most=1),
            "wind_with_yearly_ice": Figure(0.75, "", f"of the speed; {mixed}", most=1),
            "yearly_ice": Figure(0.4, "", f"of the ice's weight; {mixed}", most=1),
            "swing_pressure": Figure(0.4, "", f"of the full, for a 3-year wind; {OURS}", most=1),
            "swing_gap": Figure(0.75, "", f"of Del, in that wind; {european}"),
            "gale_gap": Figure(
                air_gaps(line.voltage_kv).in_a_gale, "m", f"to the steel in full wind; {european}"
            ),
        }

    @cached_property
    def terrain(self) -> str:
        return self.line.terrain or self.assumed.note("terrain", "B", "", "open country")

    def strength_share(self, case: Case) -> float:
        return 1 / self.figure("failure_strength_factor" if case.is_failure else "strength_factor")

    def list_weathers(self) -> dict[str, Weather]:
        figure, speed = self.figure, (self.line.wind_speed or 0) * self.units.metres
        windy, icy = figure("wind_temperature"), figure("ice_temperature") if self.ice else 0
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
        """q0·Cx·Gc·GL, with the span factor GL for the mean span, and 1 up to 200 m."""
        slope, base = CABLE_GUSTS[self.terrain]
        span = min(max(self.gust_span, 200), 800)
        span_factor = 4e-10 * span**3 - 5e-7 * span**2 - 1e-4 * span + 1.0403
        drag = self.figure("ice_drag") if weather.ice else 1
        gust = slope * math.log(max(height, LOWEST)) + base
        return self._mean_pressure(weather) * drag * gust * span_factor

    def string_pressure(self, weather: Weather, height: float) -> float:
        """q0·1.2·Gt."""
        return self._mean_pressure(weather) * STRING_DRAG * gust_factor(self.terrain, height)

    def body_wind(self, weather: Weather) -> tuple[float, float]:
        return weather.speed, self.figure("air_density_factor")

    def swing_gaps(self) -> dict[str, float]:
        gap = self.figure("Del")
        swung = self.figure("swing_gap") * gap
        return {"everyday": gap, "swing": swung, "wind": self.figure("gale_gap")}

    def climatic_cases(self) -> Iterator[Case]:
        line, square_on = self.line, wind_directions()
        for label, direction in self.directions.items():
            yield Case(f"wind{label}", "6.2: wind", every(Action("wind")), direction)
        # Where the tension cancels out, the cold lies between the two full winds.
        cold = {"+x": 0.0} if line.skew else {}
        is_unbalanced = line.support == "terminal" or len(set(self.ruling_spans)) > 1
        if is_unbalanced or any(line.heights or ()):
            cold = square_on
        for label, direction in cold.items():
            yield Case(f"cold{label}", "6.2: cold and wind", every(Action("cold")), direction)
        if not self.ice:
            return
        yield Case("ice", "6.3: ice", every(Action("ice")))
        for state in ("ice_wind", "wind_ice"):
            for label, direction in self.directions.items():
                name = state.replace("_", "-") + label
                yield Case(name, "6.4: ice and wind", every(Action(state)), direction)

    def _mean_pressure(self, weather: Weather) -> float:
        return mean_pressure(self.terrain, self.figure("air_density_factor"), weather.speed)
