"""What every load code has in common: the line in SI, and its cables' states."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from towerray.codes.loads.actions import Attachment, Case
from towerray.codes.loads.assumptions import OURS, RECALLED, Assumptions, Figure
from towerray.codes.loads.cables import (
    STRING_AREA,
    STRING_WEIGHT,
    Cable,
    Loading,
    Weather,
    cable_from,
)
from towerray.codes.loads.sag import ruling_span
from towerray.codes.loads.schema import CableEntry, LineEntry
from towerray.codes.loads.tensions import strung_section
from towerray.codes.loads.typed import broken_limits, tension_doubts
from towerray.codes.loads.voltages import NOT_IN_THE_REGULATION, air_gaps
from towerray.codes.loads.work import work_figures
from towerray.files.faults import Key
from towerray.model.quantities import AREA, FORCE, LENGTH
from towerray.model.units import GRAVITY, Units

EARTH_WIRE_HEAT = 50.0  # °C; it carries no load current


class LoadCode(ABC):
    """A line under one load code. Figures are SI until a load case is written out."""

    title: ClassVar[str]
    light_weight: ClassVar[float] = 1.0  # the factor on the self weight against uplift
    limits_reason = f"shares of the strength, before creep; {RECALLED}, and the everyday one ours"
    has_uniform_body_wind: ClassVar[bool] = False  # no gust factor, and the drag is in the pressure

    def __init__(self, line: LineEntry, units: Units, heights: Mapping[str, float]) -> None:
        """`heights` has that of each cable's highest attachment, and of the `top` of the tower."""
        self.line, self.units, self.top = line, units, heights["top"]
        self.assumed = Assumptions(units, self.figures(line), line.figures or {})
        self.figure, self.warnings = self.assumed.figure, list[str]()
        self.doubts: dict[Key, str] = {}  # what must be settled before a tower can pass
        self.spans = [span * units.metres for span in line.spans]
        # A shorter span feels more of each gust.
        mean_wind_span = 2 * line.wind_spans[0] * units.metres / len(self.spans)
        self.gust_span = min(sum(self.spans) / len(self.spans), mean_wind_span)
        self.gaps = air_gaps(line.voltage_kv)
        self.ruling_spans = self._ruling_spans()
        self.weathers = self.list_weathers()
        self.cables = {
            key: self._strung(key, entry, heights[key]) for key, entry in line.cables.items()
        }

    @classmethod
    def figures(cls, line: LineEntry) -> dict[str, Figure]:
        """The table that `line.figures` may change."""
        gaps = air_gaps(line.voltage_kv)
        is_read = gaps.highest_kv <= 420 and gaps.highest_kv not in NOT_IN_THE_REGULATION
        source = "ITC-LAT 07, 5.2" if is_read else f"EN 50341-1, {RECALLED}"
        source = f"at a highest voltage of {gaps.highest_kv:g} kV; {source}"
        return work_figures(line) | {
            "Del": Figure(gaps.to_earth, "m", f"air gap to earth {source}", 0.01),
            "Dpp": Figure(gaps.between_phases, "m", f"air gap between phases {source}", 0.01),
            "bundle_spacing": Figure(0.45, "m", f"between sub-conductors; {OURS}"),
            "jumper_swing": Figure(20, "°", f"of the loop under strain strings; {OURS}", most=90),
        }

    @abstractmethod
    def list_weathers(self) -> dict[str, Weather]:
        """Every weather that the loads, the sag or the swing need; `everyday` is among them."""

    @abstractmethod
    def cable_pressure(self, cable: Cable, weather: Weather, height: float) -> float:
        """The wind's force on each m² of a cable that is square to it."""

    @abstractmethod
    def string_pressure(self, weather: Weather, height: float) -> float: ...

    @abstractmethod
    def swing_gaps(self) -> dict[str, float]:
        """The least distance from a live part to the steel, in each weather that swings it."""

    @abstractmethod
    def body_wind(self, weather: Weather) -> tuple[float, float]:
        """The speed on the body, and the multiple of the force that `body_wind` gives for it."""

    @abstractmethod
    def cases(self, attachments: Sequence[Attachment]) -> Iterator[Case]:
        """The loading tree."""

    def safety_factor(self, case: Case) -> float:
        """The factor on all the loads of a case."""
        return self.strength_share(case)

    def strength_share(self, case: Case) -> float:
        """1/Φ, where the code lowers the tower's strength by Φ."""
        return 1.0

    def title_of(self, case: Case) -> str:
        return self.title

    @property
    def ice_weight(self) -> float:
        """In N/m³."""
        return self.figure("ice_density") * GRAVITY

    def ice_load(self, cable: Cable, weather: Weather) -> float:
        """The weight of a sleeve of ice: γ·π·t·(d + t) for each metre."""
        section = math.pi * weather.ice * (cable.diameter + weather.ice)
        return section and weather.share * self.ice_weight * section

    def ground_gap(self) -> tuple[float, str]:
        """The least height of a conductor above the ground, and where it comes from."""
        return max(5.3 + self.figure("Del"), 6), "5.3 m + Del, and 6 m at least; ITC-LAT 07, 5.5"

    def phase_gap(self, cable: Cable, sag: float, string: float, swing: float) -> tuple[float, str]:
        """The least distance between phases, and where it comes from.

        K follows from the angle by which 120 km/h blows out the bare cable.
        """
        angle = math.degrees(math.atan(spanish_pressure(cable) * cable.diameter / cable.weight))
        k = 0.6 if angle < 40 else 0.65 if angle <= 65 else 0.7
        k -= 0.05 * (self.line.voltage_kv <= 30)
        share = 0.85 if self.line.is_special else 0.75
        gap = k * math.sqrt(sag + string) + share * self.figure("Dpp")
        return gap, f"{k:g}·√(sag + string) + {share:g}·Dpp, in metres; ITC-LAT 07, 5.4.1"

    def _ruling_spans(self) -> list[float]:
        """One for each span. A tower that ends the cables has a section on each side."""
        line = self.line
        if line.ruling_span:
            given = [span * self.units.metres for span in line.ruling_span]
            return (2 * given)[: len(self.spans)]
        if line.support in ("suspension", "terminal"):
            reason = "√(Σa³/Σa) of the spans beside the tower"
            one = self.assumed.value("ruling_span", None, ruling_span(self.spans), LENGTH, reason)
            return [one] * len(self.spans)
        both = ", ".join(f"{span:g}" for span in line.spans)
        self.assumed.note("ruling_span", both, self.units.length, "each span is its own section")
        return self.spans

    def _strung(self, key: str, entry: CableEntry, height: float) -> Cable:
        cable = cable_from(key, entry, height, self.units, self.assumed)
        self._fit_strings(cable)
        loadings = {name: self._loading(cable, at) for name, at in self.weathers.items()}
        given = {
            name: tension * self.units.newtons
            for name, tension in entry.tension or ()
            if tension and name in loadings
        }
        limits = self._limits(cable, is_strung_by_them=not given)
        is_trusted = self.line.overrides("tension")
        sections = {
            ruling: strung_section(cable, ruling, loadings, given, limits, is_trusted)
            for ruling in set(self.ruling_spans)
        }
        cable.sections = [sections[ruling] for ruling in self.ruling_spans]
        if given:
            self.warnings += broken_limits(cable, limits)
        if not is_trusted:
            for state, doubt in tension_doubts(cable, loadings, given, limits, self.units):
                self.doubts["line", key, "tension", state] = doubt
        return cable

    def _limits(self, cable: Cable, is_strung_by_them: bool) -> dict[str, float]:
        own, limits = dict(cable.entry.limits or ()), {}
        usual = {name: weather.limit for name, weather in self.weathers.items()}
        for name, share in usual.items() if cable.strength else ():
            if share := own.get(name) or share:
                limits[name] = share * (cable.strength or 0)
        if is_strung_by_them and (
            left := [f"{n} {share:g}" for n, share in usual.items() if share and not own.get(n)]
        ):
            self.assumed.note(f"{cable.key}.limits", ", ".join(left), "", self.limits_reason)
        return limits

    def _loading(self, cable: Cable, weather: Weather) -> Loading:
        ice = self.ice_load(cable, weather)
        diameter, temperature, creep = cable.diameter, weather.temperature, 0.0
        if ice:
            diameter = math.sqrt(diameter**2 + 4 * ice / (math.pi * self.ice_weight))
        if weather.is_for_sag and cable.is_elastic:
            creep = cable.creep(self.assumed)
            if cable.is_earth_wire:
                temperature = min(temperature, EARTH_WIRE_HEAT)
        wind = diameter * self.cable_pressure(cable, weather, cable.height)
        vertical = weather.weights * cable.weight + ice
        return Loading(weather, temperature + creep, vertical, diameter, wind, creep)

    def _fit_strings(self, cable: Cable) -> None:
        entry, units = cable.entry, self.units
        if cable.is_earth_wire:
            cable.string_length = (entry.string_length or 0) * units.metres
            cable.string_weight = (entry.string_weight or 0) * units.newtons
            cable.string_area = (entry.string_area or 0) * units.metres**2
            return
        cable.string_length = usual = 1.2 * self.figure("Del") + 0.4
        if entry.string_length is not None:
            cable.string_length = entry.string_length * units.metres
        sets = 1 if self.line.support == "suspension" else len(self.spans)
        discs = usual * sets * (2 if entry.bundle > 1 else 1)
        reason = f"for each metre of 1.2·Del + 0.4 m, and twice for a bundle; {OURS}"
        cable.string_weight = self.assumed.value(
            "conductor.string_weight",
            entry.string_weight,
            STRING_WEIGHT * discs,
            FORCE,
            f"{STRING_WEIGHT:g} N {reason}",
        )
        cable.string_area = self.assumed.value(
            "conductor.string_area",
            entry.string_area,
            STRING_AREA * discs,
            AREA,
            f"{STRING_AREA:g} m² {reason}",
        )


def spanish_pressure(cable: Cable) -> float:
    """That of ITC-LAT 07 at 120 km/h, in pascals, which is higher on a cable of up to 16 mm."""
    return 600.0 if cable.diameter <= 0.016 * (1 + 1e-9) else 500.0
