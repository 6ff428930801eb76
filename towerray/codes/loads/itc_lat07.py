"""The hypotheses of ITC-LAT 07 (Real Decreto 223/2008)."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from towerray.codes.loads.actions import SIGNS, Action, Attachment, Case, at_node, every
from towerray.codes.loads.assumptions import Figure, temperature
from towerray.codes.loads.cables import Cable, Weather
from towerray.codes.loads.load_case import wind_directions
from towerray.codes.loads.load_code import LoadCode, spanish_pressure
from towerray.codes.loads.schema import LineEntry
from towerray.codes.loads.work import work_cases
from towerray.model.quantities import SPEED

ICE = {"A": 0.0, "B": 1.8, "C": 3.6}  # N/m, times the root of the diameter in mm
TEMPERATURES = {"A": (-5, -5), "B": (-10, -15), "C": (-15, -20)}  # with wind, and with ice
STRING_PRESSURE = 700.0  # not compared with the text of the regulation
BODY_PRESSURE = 1700.0  # on the members of one face; likewise
BASIC_WIND, ICED_KMH = 120 / 3.6, 60.0
GUST = 1.39  # over the 10-minute mean: √Gt of IEC 60826, at 10 m in open country
LEAST_YIELD = 275e6  # Pa, by 3.5.2
UNBALANCE = {
    "suspension": (0.08, 0.15),
    "strain": (0.15, 0.25),
    "anchor": (0.5, 0.5),
}  # to, over 66 kV


def needed_states(line: LineEntry) -> list[str]:
    """The last is the one in which cables are unbalanced or broken."""
    if line.zone == "A":
        return ["wind"]
    return ["wind", "ice", "ice_wind"] if line.is_special else ["wind", "ice"]


class ItcLat07(LoadCode):
    title = "ITC-LAT 07"
    light_weight = 0.9
    ice_weight = 7500.0
    limits_reason = "shares of the strength, before creep, and without dampers; ITC-LAT 07, 3.2"
    body_speed: float | None = None  # in the file's units, if `body_wind` gives it

    @classmethod
    def figures(cls, line: LineEntry) -> dict[str, Figure]:
        hot = temperature(85 if line.is_special else 50, "for the greatest sag; ITC-LAT 07, 3.2.3")
        return super().figures(line) | {"hot_temperature": hot}

    @cached_property
    def full_kmh(self) -> float:
        line = self.line
        least = line.wind_kmh or (140.0 if line.is_special else 120.0)
        if not line.wind_speed:
            return least
        gust = max(least, 3.6 * GUST * line.wind_speed * self.units.metres)
        reason = f"{GUST:g} times `wind_speed` as a 10-minute mean, and no less than the code's"
        return self.assumed.note("wind_kmh", gust, "km/h", reason)

    def list_weathers(self) -> dict[str, Weather]:
        """An `ice` of 1 stands for that of the zone, which is given by weight."""
        windy, icy = TEMPERATURES[str(self.line.zone)]
        loads = {
            "wind": Weather(windy, self.full_kmh / 3.6, limit=0.4),
            "ice": Weather(icy, ice=1, limit=0.4),
            "ice_wind": Weather(icy, ICED_KMH / 3.6, ice=1, limit=0.4),
        }
        weathers = {name: loads[name] for name in needed_states(self.line)} | {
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
        return weather.ice * ICE[str(self.line.zone)] * math.sqrt(1e3 * cable.diameter)

    def cable_pressure(self, cable: Cable, weather: Weather, height: float) -> float:
        return spanish_pressure(cable) * (weather.speed / BASIC_WIND) ** 2

    def string_pressure(self, weather: Weather, height: float) -> float:
        return STRING_PRESSURE * (weather.speed / BASIC_WIND) ** 2

    def swing_gaps(self) -> dict[str, float]:
        return {"swing": max(self.figure("Del"), 0.2)}

    @cached_property
    def mean_speed(self) -> float:
        """The 10-minute mean on the body in the full wind, in m/s."""
        if self.body_speed:
            return self.body_speed * self.units.metres
        reason = f"on the body: the 10-minute mean whose gusts, {GUST:g} times it, are `wind_kmh`"
        mean = self.full_kmh / 3.6 / GUST
        if not self.line.wind_speed:
            self.assumed.value("wind_speed", None, mean, SPEED, reason)
        return mean

    @property
    def body_pressure(self) -> float:
        """The least in the full wind, in pascals: 1700·(V/120 km/h)², by 3.1.2.3."""
        return BODY_PRESSURE * (self.full_kmh / 3.6 / BASIC_WIND) ** 2

    def body_wind(self, weather: Weather) -> tuple[float, float]:
        return self.mean_speed * (weather.speed / (self.full_kmh / 3.6)), 1.0

    def safety_factor(self, case: Case) -> float:
        line = self.line
        normal, abnormal = (1.45, 1.15) if line.tested else (1.5, 1.2)
        if case.is_work:  # which holds its own factors
            return 1.0
        if case.is_failure:
            return abnormal
        return 1.25 * normal if line.reinforced and not line.is_special else normal

    def title_of(self, case: Case) -> str:
        return "IEC 60826" if case.is_work else self.title

    def cases(self, attachments: Sequence[Attachment]) -> Iterator[Case]:
        line, states = self.line, needed_states(self.line)
        directions = wind_directions(line.oblique or ())
        for label, direction in directions.items():
            yield Case(f"wind{label}", "1: wind", every(Action("wind")), direction)
        if "ice" in states:
            yield Case("ice", "2: ice", every(Action("ice")))
        if "ice_wind" in states:
            action = every(Action("ice_wind"))
            for label, direction in directions.items():
                yield Case(f"ice-wind{label}", "2: ice and wind", action, direction)
        for case in self._abnormal(attachments, Action(states[-1])):
            yield case._replace(is_failure=True)
        # The regulation has no stringing loads, but a tower that ends a section meets them.
        if line.support != "suspension":
            yield from work_cases(line, attachments, self.figure)

    def _abnormal(self, attachments: Sequence[Attachment], intact: Action) -> Iterator[Case]:
        line, signs = self.line, {"": 1}
        if line.support != "terminal":
            signs = SIGNS
            uneven = intact._replace(imbalance=UNBALANCE[line.support][line.voltage_kv > 66])
            for way, sign in signs.items():
                yield Case(f"unbalance{way}", "3: unbalanced tension", every(uneven), sign=sign)
        for at in attachments:
            action = at_node(at.node, self._broken(at.cable, intact), every(intact))
            for way, sign in signs.items():
                name = f"broken-{at.node}{way}"
                yield Case(name, "4: broken cable", action, sign=sign, broken=at.node)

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
