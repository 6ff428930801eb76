"""What a load code must supply, and what all share: the line in SI, and its cables' states."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, NamedTuple

from towerray.codes.loads.actions import Attachment, StatedCase
from towerray.codes.loads.air_gaps import NOT_IN_THE_REGULATION, air_gaps
from towerray.codes.loads.assumptions import OURS, RECALLED, Assumptions, CodeFigure
from towerray.codes.loads.body_wind import BodyWindEntry, WindCurves
from towerray.codes.loads.cable_schema import CableEntry
from towerray.codes.loads.cables import (
    STRING_AREA,
    STRING_WEIGHT,
    Cable,
    CableLoad,
    CableState,
    Weather,
    cable_from,
)
from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.loads.sag import ruling_span
from towerray.codes.loads.tensions import broken_limits, strung_section, tension_doubts
from towerray.codes.loads.work import work_figures
from towerray.files.faults import Faults, Key
from towerray.model.quantities import AREA, FORCE, LENGTH, SPEED, Kind
from towerray.model.units import GRAVITY, Units

EARTH_WIRE_HEAT = 50.0  # °C; it carries no load current


class UsualRange(NamedTuple):
    """The values that a figure has on real lines. Outside them it is likely a typing slip."""

    kind: Kind
    least: float  # in the first of the `units`
    most: float
    units: tuple[str, ...]  # those that its author may have meant, the commonest first
    if_low: str = ""  # added to the message about a value under the least


class LeastSteel(NamedTuple):
    """The weakest steel that a load code allows in a tower."""

    yield_stress: float  # Pa
    clause: str
    grade: str  # one that is just strong enough


USUAL_MEAN_WIND = UsualRange(SPEED, 5, 65, ("m/s", "km/h", "mph"))
USUAL_ICE = UsualRange(LENGTH, 1, 150, ("mm", "in", "m"))


class LoadCode(ABC):
    """A line under one load code. Figures are SI until a load case is written out.

    A code is a subclass with a `name`, in a module of `standards`. It supplies the abstract
    methods, and may replace any other that is public.
    """

    name: ClassVar[str]  # in `line.code`
    other_names: ClassVar[tuple[str, ...]] = ()  # that a file may write there
    title: ClassVar[str]  # in the origins of its load cases
    keys: ClassVar[type[LineEntry]] = LineEntry  # the common ones, or a subclass with its own
    usual_ranges: ClassVar[Mapping[str, UsualRange]] = {  # of its keys
        "wind_speed": USUAL_MEAN_WIND,
        "ice": USUAL_ICE,
    }
    least_steel: ClassVar[LeastSteel | None] = None
    light_weight: ClassVar[float] = 1.0  # the factor on the self weight against uplift
    limits_reason = f"shares of the strength, before creep; {RECALLED}, and the everyday one ours"
    has_terrain_curves: ClassVar[bool] = False  # so that it can be mixed with the key `body_wind`

    def __init__(
        self,
        line: LineEntry,
        units: Units,
        heights: Mapping[str, float],
        given_wind: BodyWindEntry | None = None,
    ) -> None:
        """`heights` has that of each cable's highest attachment, and of the `top` of the tower.

        `given_wind` is the file's `body_wind`.
        """
        self.line, self.units, self.top = line, units, heights["top"]
        self.given_wind = given_wind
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
        self._warn_of_unused_states()

    # Reading the file

    @classmethod
    def figures(cls, line: LineEntry) -> dict[str, CodeFigure]:
        """Return the table of the figures that `line.figures` may change."""
        gaps = air_gaps(line.voltage_kv)
        source = "ITC-LAT 07, 5.2"
        if gaps.highest_kv > 420 or gaps.highest_kv in NOT_IN_THE_REGULATION:
            source = f"EN 50341-1, {RECALLED}"
        source = f"at a highest voltage of {gaps.highest_kv:g} kV; {source}"
        return work_figures(line) | {
            "Del": CodeFigure(gaps.to_earth, "m", f"air gap to earth {source}", 0.01),
            "Dpp": CodeFigure(gaps.between_phases, "m", f"air gap between phases {source}", 0.01),
            "bundle_spacing": CodeFigure(0.45, "m", f"between sub-conductors; {OURS}"),
            "jumper_swing": CodeFigure(
                20, "°", f"of the loop under strain strings; {OURS}", most=90
            ),
        }

    @classmethod
    def needed_tensions(cls, line: LineEntry) -> dict[str, str]:
        """Return the states whose tension a cable of unknown elasticity must be given.

        Each comes with the message for a file that lacks it.
        """
        return {"wind": "`wind` is missing; add it, or name the cable"}

    @classmethod
    def with_site_of(cls, line: LineEntry, wind: BodyWindEntry, faults: Faults) -> LineEntry:
        """Return the line with whatever the file's `body_wind` says of its site."""
        return line

    def check_given_wind(self, faults: Faults) -> None:
        """Report a `body_wind` in the file that has no effect, or does not suit this code."""
        if not self.given_wind:
            return
        if not self.given_wind.hypotheses:
            faults.warnings.append(
                "body_wind: its `speed` is not used, since `line.wind_speed` gives the wind on the "
                "body; remove this key"
            )
        elif not self.has_terrain_curves:
            cause = (
                f"this is the wind of IEC 60826, which cannot be mixed with that of {self.title}"
            )
            faults.add(("body_wind",), f"{cause}; remove it, and write such loads as forces")

    # Weather

    @abstractmethod
    def list_weathers(self) -> dict[str, Weather]:
        """Return every weather that the loads, the sag or the swing need.

        Among them are `everyday`, `swing` for the spacing of phases, one with a `limit`, and one
        that `is_for_sag`.
        """

    @abstractmethod
    def cable_pressure(self, cable: Cable, weather: Weather, height: float) -> float:
        """Return the wind's force on each m² of a cable that is square to it, in pascals."""

    def pressure_for_tension(self, cable: Cable, weather: Weather) -> float:
        """Return the pressure that tightens a cable over its whole section, in pascals."""
        return self.cable_pressure(cable, weather, cable.height)

    @abstractmethod
    def string_pressure(self, weather: Weather, height: float) -> float:
        """Return the wind's force on each m² of an insulator string, in pascals."""

    @abstractmethod
    def wind_curves(self) -> WindCurves:
        """Return how the wind on the steel follows its height and its solidity."""

    def body_wind(self, weather: Weather) -> tuple[float, float]:
        """Return the speed on the steel in m/s, and the multiple of the force that it gives."""
        return weather.speed, 1.0

    @property
    def ice_weight(self) -> float:
        """The unit weight of ice, in N/m³. By default it is from the figure `ice_density`."""
        return self.figure("ice_density") * GRAVITY

    def ice_load(self, cable: Cable, weather: Weather) -> float:
        """Return the weight of a sleeve of ice in N/m: γ·π·t·(d + t)."""
        if not weather.ice:
            return 0.0
        section = math.pi * weather.ice * (cable.diameter + weather.ice)
        return weather.share * self.ice_weight * section

    def shows_state(self, name: str, state: CableState) -> bool:
        """Whether a result lists this state of a cable."""
        return True

    # Load cases

    @abstractmethod
    def cases(self, attachments: Sequence[Attachment]) -> Iterator[StatedCase]:
        """Yield the cases of the loading tree."""

    def safety_factor(self, case: StatedCase) -> float:
        """Return the factor on all the loads of a case."""
        return self.strength_share(case)

    def strength_share(self, case: StatedCase) -> float:
        """Return 1/Φ, where the code lowers the tower's strength by Φ."""
        return 1.0

    def title_of(self, case: StatedCase) -> str:
        """Return the title of the standard that a case comes from."""
        return self.title

    def relieving_spans(self) -> float:
        """Return how many spans share the slack of a swung string. With more it relieves less."""
        return math.inf

    # Clearances, in metres

    @abstractmethod
    def swing_gaps(self) -> dict[str | float, float]:
        """Return the least distance from a live part to the steel, at each swing of its string.

        A swing is the name of the weather that causes it, or an angle in degrees.
        """

    @abstractmethod
    def ground_gap(self) -> tuple[float, str]:
        """Return the least height of a conductor above the ground, and where it comes from."""

    @abstractmethod
    def phase_gap(self, cable: Cable, sag: float, string: float, swing: float) -> tuple[float, str]:
        """Return the least distance between phases, and where it comes from.

        `string` is the length of a suspension string, and `swing` its angle in radians.
        """

    def earth_wire_gap(self, sag: float, string: float, swing: float) -> float:
        """Return the least distance from the earth wire to a conductor, at the greater sag."""
        return max(self.phase_gap(cable, sag, string, swing)[0] for cable in self.cables.values())

    def shielding_angle(self) -> tuple[float, str]:
        """Return the greatest angle from the vertical in degrees, and where it comes from."""
        reason = f"usual at this voltage; {OURS}"
        if self.line.voltage_kv > 245:
            return 20.0, reason
        return 30.0, reason

    def _ruling_spans(self) -> list[float]:
        """Return one for each span. A tower that ends the cables has a section on each side."""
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
            for name, tension in (entry.tension or {}).items()
            if name in loadings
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

    def _warn_of_unused_states(self) -> None:
        for key, cable in self.line.cables.items():
            for part, states in (("tension", cable.tension), ("limits", cable.limits)):
                for state in states or ():
                    if state not in self.weathers:
                        cause = f"this line has no state `{state}`, so its figure is not used"
                        self.warnings.append(f"line.{key}.{part}: {cause}")

    def _limits(self, cable: Cable, is_strung_by_them: bool) -> dict[str, float]:
        """Return the greatest tension in newtons, in each weather that has one."""
        own, limits, assumed = cable.entry.limits or {}, {}, []
        for name, weather in self.weathers.items():
            share = own.get(name, weather.limit)
            if share and cable.strength:
                limits[name] = share * cable.strength
            if share and name not in own:
                assumed.append(f"{name} {share:g}")
        if is_strung_by_them and assumed:
            self.assumed.note(f"{cable.key}.limits", ", ".join(assumed), "", self.limits_reason)
        return limits

    def _loading(self, cable: Cable, weather: Weather) -> CableLoad:
        ice = self.ice_load(cable, weather)
        diameter, temperature, creep = cable.diameter, weather.temperature, 0.0
        if ice:
            diameter = math.sqrt(diameter**2 + 4 * ice / (math.pi * self.ice_weight))
        if weather.is_for_sag and cable.is_elastic:
            creep = cable.creep(self.assumed)
            if cable.is_earth_wire:
                temperature = min(temperature, EARTH_WIRE_HEAT)
        wind = diameter * self.pressure_for_tension(cable, weather)
        vertical = weather.weights * cable.weight + ice
        return CableLoad(weather, temperature + creep, vertical, diameter, wind, creep)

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
        discs = usual
        if self.line.support != "suspension":
            discs *= len(self.spans)
        if entry.bundle > 1:
            discs *= 2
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
