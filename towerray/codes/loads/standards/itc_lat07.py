"""The loads and clearances of ITC-LAT 07 (Real Decreto 223/2008)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from towerray.codes.loads.actions import SIGNS, Action, Attachment, StatedCase, at_node, every
from towerray.codes.loads.air_gaps import gap_above_ground, gap_between_phases, pressure_at_120_kmh
from towerray.codes.loads.assumptions import RECALLED, CodeFigure, temperature
from towerray.codes.loads.body_wind import WindCurves, terrain_curves
from towerray.codes.loads.cables import Cable, CableState, Weather
from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.loads.load_case import wind_directions
from towerray.codes.loads.load_code import LeastSteel, LoadCode
from towerray.codes.loads.work import work_cases
from towerray.files.faults import Faults
from towerray.model.quantities import SPEED, measured

ICE = {"A": 0.0, "B": 1.8, "C": 3.6}  # N/m, times the root of the diameter in mm
TEMPERATURES = {"A": (-5, -5), "B": (-10, -15), "C": (-15, -20)}  # with wind, and with ice
STRING_PRESSURE = 700.0  # not compared with the text of the regulation
BODY_PRESSURE = 1700.0  # on the members of one face; likewise
BASIC_WIND, ICED_KMH = 120 / 3.6, 60.0
GUST = 1.39  # over the 10-minute mean: √Gt of IEC 60826, at 10 m in open country
UNBALANCE = {  # shares of the tension: up to 66 kV, and above
    "suspension": (0.08, 0.15),
    "strain": (0.15, 0.25),
    "anchor": (0.5, 0.5),
}


class ItcLine(LineEntry):
    """A line under ITC-LAT 07. Its `wind_speed`, a 10-minute mean, can only raise the wind."""

    zone: Literal["A", "B", "C"] | None = Field(None, description="Needed. A has no ice")
    wind_kmh: Annotated[float, measured(SPEED, bare="km/h")] | None = Field(
        None, ge=120, le=1000, description="120, or 140 if special"
    )
    reinforced: bool = Field(False, description="Reinforced safety, at a crossing")
    tested: bool = Field(False, description="The tower is tested at full scale")

    @property
    def loaded_states(self) -> list[str]:
        """The weathers of the load cases. In the last, cables are unbalanced or broken."""
        if self.zone == "A":
            return ["wind"]
        if self.is_special:
            return ["wind", "ice", "ice_wind"]
        return ["wind", "ice"]

    @model_validator(mode="after")
    def _suits_the_regulation(self) -> Self:
        if not self.zone:
            raise ValueError("`zone` is missing; give A, B or C, or choose another `code`")
        if self.ice:
            raise ValueError("under itc-lat07 the `zone` gives the ice; remove `ice`")
        if self.is_special and (self.wind_kmh or 140) < 140:
            raise ValueError("the special category needs `wind_kmh` of at least 140; raise it")
        return self


class ItcLat07(LoadCode):
    """Working loads in four hypotheses, with one safety factor on the whole of each."""

    name = "itc-lat07"
    other_names = ("itc-lat", "rlat")
    title = "ITC-LAT 07"
    keys = ItcLine
    least_steel = LeastSteel(275e6, "ITC-LAT 07, 3.5.2", "S275")
    light_weight = 0.9
    ice_weight = 7500.0
    limits_reason = "shares of the strength, before creep, and without dampers; ITC-LAT 07, 3.2"
    line: ItcLine

    @classmethod
    def figures(cls, line: LineEntry) -> dict[str, CodeFigure]:
        """Add the conductor's greatest temperature."""
        hot = temperature(85 if line.is_special else 50, "for the greatest sag; ITC-LAT 07, 3.2.3")
        return super().figures(line) | {"hot_temperature": hot}

    @classmethod
    def needed_tensions(cls, line: LineEntry) -> dict[str, str]:
        """Return the state of each load case."""
        assert isinstance(line, ItcLine)
        subject = f"zone {line.zone} at {line.voltage_kv:g} kV"
        return {state: f"{subject} needs `{state}`; add it" for state in line.loaded_states}

    def check_given_wind(self, faults: Faults) -> None:
        """Accept any `body_wind`, which gives this code its speed and its terrain."""

    def shows_state(self, name: str, state: CableState) -> bool:
        """Leave out the bounds on tensions, of which only that for stringing is used."""
        return state.source != "bound" or name == "stringing"

    @cached_property
    def full_kmh(self) -> float:
        """The speed of the full wind, which is a gust, in km/h."""
        line = self.line
        least = line.wind_kmh or (140.0 if line.is_special else 120.0)
        if not line.wind_speed:
            return least
        gust = max(least, 3.6 * GUST * line.wind_speed * self.units.metres)
        reason = f"{GUST:g} times `wind_speed` as a 10-minute mean, and no less than the code's"
        return self.assumed.note("wind_kmh", gust, "km/h", reason)

    def list_weathers(self) -> dict[str, Weather]:
        """Return the zone's weathers. An `ice` of 1 stands for the zone's, which is a weight."""
        windy, icy = TEMPERATURES[str(self.line.zone)]
        loads = {
            "wind": Weather(windy, self.full_kmh / 3.6, limit=0.4),
            "ice": Weather(icy, ice=1, limit=0.4),
            "ice_wind": Weather(icy, ICED_KMH / 3.6, ice=1, limit=0.4),
        }
        weathers = {name: loads[name] for name in self.line.loaded_states} | {
            "everyday": Weather(15, limit=0.15),
            "swing": Weather(windy, BASIC_WIND / math.sqrt(2)),
            "hot": Weather(self.figure("hot_temperature"), is_for_sag=True),
            "wind_sag": Weather(15, BASIC_WIND, is_for_sag=True),
        }
        if self.line.support != "suspension":
            weathers["stringing"] = Weather(self.figure("stringing_temperature"))
        if "ice" in weathers:
            weathers["ice_sag"] = Weather(0, ice=1, is_for_sag=True)
        return weathers

    def ice_load(self, cable: Cable, weather: Weather) -> float:
        """Return 1.8·√d N/m in zone B and 3.6·√d in zone C, with d in mm."""
        return weather.ice * ICE[str(self.line.zone)] * math.sqrt(1e3 * cable.diameter)

    def cable_pressure(self, cable: Cable, weather: Weather, height: float) -> float:
        """Return 500 or 600 Pa, times (V/120 km/h)², at any height."""
        return pressure_at_120_kmh(cable) * (weather.speed / BASIC_WIND) ** 2

    def string_pressure(self, weather: Weather, height: float) -> float:
        """Return 700·(V/120 km/h)² Pa, at any height."""
        return STRING_PRESSURE * (weather.speed / BASIC_WIND) ** 2

    def swing_gaps(self) -> dict[str | float, float]:
        """Return Del, and 0.2 m at least, under half the pressure of 120 km/h."""
        return {"swing": max(self.figure("Del"), 0.2)}

    def ground_gap(self) -> tuple[float, str]:
        """Return the height of 5.5."""
        return gap_above_ground(self.figure("Del"))

    def phase_gap(self, cable: Cable, sag: float, string: float, swing: float) -> tuple[float, str]:
        """Return the distance of 5.4.1."""
        return gap_between_phases(self.line, cable, sag + string, self.figure("Dpp"))

    def shielding_angle(self) -> tuple[float, str]:
        """Hold a given tower, of which only the regulation's data are known, to its advice."""
        if self.line.is_sag_known or self.line.wind_speed:
            return super().shielding_angle()
        return 35.0, f"the most that ITC-LAT 07, 2.1.7 advises; {RECALLED}"

    @cached_property
    def mean_speed(self) -> float:
        """The 10-minute mean on the body in the full wind, in m/s."""
        if self.given_wind:
            return self.given_wind.speed * self.units.metres
        reason = f"on the body: the 10-minute mean whose gusts, {GUST:g} times it, are `wind_kmh`"
        mean = self.full_kmh / 3.6 / GUST
        if not self.line.wind_speed:
            self.assumed.value("wind_speed", None, mean, SPEED, reason)
        return mean

    def wind_curves(self) -> WindCurves:
        """Return the terrain's curves, over a floor of 1700·(V/120 km/h)² Pa, by 3.1.2.3."""
        curves = terrain_curves("B")
        if self.given_wind:
            curves = self.given_wind.curves()
        least = BODY_PRESSURE * (self.full_kmh / 3.6 / BASIC_WIND) ** 2
        return replace(curves, least_coefficient=least / curves.mean_pressure(self.mean_speed))

    def body_wind(self, weather: Weather) -> tuple[float, float]:
        """Return the 10-minute mean that goes with the weather's gusts."""
        return self.mean_speed * (weather.speed / (self.full_kmh / 3.6)), 1.0

    def safety_factor(self, case: StatedCase) -> float:
        """Return 1.5 for the normal hypotheses and 1.2 for the abnormal, or less if tested."""
        line = self.line
        normal, abnormal = 1.5, 1.2
        if line.tested:
            normal, abnormal = 1.45, 1.15
        if case.is_work:  # which holds its own factors
            return 1.0
        if case.is_failure:
            return abnormal
        if line.reinforced and not line.is_special:
            return 1.25 * normal
        return normal

    def title_of(self, case: StatedCase) -> str:
        """Credit the loads of stringing to the standard that they are taken from."""
        if case.is_work:
            return "IEC 60826"
        return self.title

    def cases(self, attachments: Sequence[Attachment]) -> Iterator[StatedCase]:
        """Yield the four hypotheses: wind, ice, unbalanced tension and a broken cable."""
        line, states = self.line, self.line.loaded_states
        directions = wind_directions(line.oblique or ())
        for label, direction in directions.items():
            yield StatedCase(f"wind{label}", "1: wind", every(Action("wind")), direction)
        if "ice" in states:
            yield StatedCase("ice", "2: ice", every(Action("ice")))
        if "ice_wind" in states:
            action = every(Action("ice_wind"))
            for label, direction in directions.items():
                yield StatedCase(f"ice-wind{label}", "2: ice and wind", action, direction)
        for case in self._abnormal(attachments, Action(states[-1])):
            yield case._replace(is_failure=True)
        # The regulation has no stringing loads, but a tower that ends a section meets them.
        if line.support != "suspension":
            yield from work_cases(line, attachments, self.figure)

    def _abnormal(self, attachments: Sequence[Attachment], intact: Action) -> Iterator[StatedCase]:
        line, signs = self.line, {"": 1}
        if line.support != "terminal":
            signs = SIGNS
            share, above_66_kv = UNBALANCE[line.support]
            if line.voltage_kv > 66:
                share = above_66_kv
            uneven = intact._replace(imbalance=share)
            for way, sign in signs.items():
                yield StatedCase(
                    f"unbalance{way}", "3: unbalanced tension", every(uneven), sign=sign
                )
        for at in attachments:
            action = at_node(at.node, self._broken(at.cable, intact), every(intact))
            for way, sign in signs.items():
                name = f"broken-{at.node}{way}"
                yield StatedCase(name, "4: broken cable", action, sign=sign, broken=at.node)

    def _broken(self, cable: Cable, intact: Action) -> Action:
        support, count = self.line.support, cable.entry.bundle
        if support == "terminal":
            return intact._replace(is_slack=True)
        lost = 1.0  # tensions of one sub-conductor
        if support == "anchor":
            lost = max(1, count / 2)
        elif support == "suspension" and not cable.is_earth_wire:
            lost = {1: 0.5, 2: 0.5, 3: 0.75}.get(count, 1)
        return intact._replace(kept=1 - lost / count)
