"""One cable of a line, and its load, tension and sag in each weather. All is SI."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from towerray.codes.loads.assumptions import OURS, Assumptions
from towerray.codes.loads.cable_schema import CableEntry
from towerray.codes.loads.cable_table import listed_cable
from towerray.codes.loads.sag import STEEL_EXPANSION, Span
from towerray.model.quantities import AREA, FORCE, LENGTH, LINE_LOAD, STRESS
from towerray.model.units import Units

CREEP = 15.0  # °C
STRING_WEIGHT, STRING_AREA = 400.0, 0.15  # for each metre of a string of cap-and-pin discs


class Weather(NamedTuple):
    """The temperature, wind and ice of one state of a line."""

    temperature: float  # °C
    speed: float = 0.0  # of the wind, as its load code measures it
    ice: float = 0.0  # radial thickness
    share: float = 1.0  # of that ice's weight
    limit: float | None = None  # on the tension, as a share of the cable's strength
    is_for_sag: bool = False  # and so after creep
    pressure: float | None = None  # where the code gives it in place of a speed
    constant: float = 0.0  # N/m, added to the resultant for the tension alone
    weights: float = 1.0  # how many times the cable's own weight acts


class CableLoad(NamedTuple):
    """The load on each metre of one sub-conductor."""

    weather: Weather
    temperature: float  # with any allowance for creep
    vertical: float
    diameter: float  # with the ice
    wind: float
    creep: float = 0.0  # that allowance, in °C

    @property
    def load(self) -> float:
        """The resultant in N/m, with the code's constant."""
        return math.hypot(self.vertical, self.wind) + self.weather.constant


class CableState(NamedTuple):
    """A cable's load, tension and sag in one weather."""

    loading: CableLoad
    tension: float  # horizontal, of one sub-conductor
    sag: float  # over the ruling span
    source: str  # `given`, `change of state`, or `bound` if it is scaled from those given

    @property
    def vertical_sag(self) -> float:
        """The part of the sag that is straight down, as the wind blows the cable aside."""
        return self.sag * self.loading.vertical / self.loading.load


class LineSection(NamedTuple):
    """A cable between two dead ends, whose tension follows one ruling span."""

    ruling_span: float
    span: Span | None  # None if the cable's elasticity is unknown
    states: dict[str, CableState]
    stretch: float = 0.0  # the lasting strain after its heaviest load


@dataclass
class Cable:
    """A conductor or an earth wire. Its sag needs all of `area`, `modulus` and `expansion`."""

    key: str
    entry: CableEntry
    diameter: float
    weight: float
    area: float | None
    modulus: float | None
    expansion: float | None
    strength: float | None
    height: float  # at which its tension feels the wind
    string_length: float = 0.0
    string_weight: float = 0.0
    string_area: float = 0.0
    sections: list[LineSection] = field(default_factory=list)  # one for each span

    @property
    def is_earth_wire(self) -> bool:
        """Whether this is the earth wire, and not the conductor."""
        return self.key == "earth_wire"

    @property
    def is_elastic(self) -> bool:
        """Whether enough is known of it for a change of state."""
        return self.entry.is_elastic

    @property
    def longest(self) -> LineSection:
        """The section with the longest ruling span."""
        return max(self.sections, key=lambda section: section.ruling_span)

    @property
    def states(self) -> dict[str, CableState]:
        """The states of the section with the longest ruling span."""
        return self.longest.states

    def span_of(self, length: float) -> Span | None:
        """Return this cable over a span in metres, or None if its elasticity is unknown."""
        if not (self.area and self.modulus and self.expansion):
            return None
        return Span(length, self.area * self.modulus, self.expansion)

    def creep(self, assumed: Assumptions) -> float:
        """The rise in temperature that stands for the cable's creep, which steel hardly has."""
        if self.entry.creep is not None:
            return self.entry.creep
        usual = 0.0
        if (self.expansion or 0) > STEEL_EXPANSION:
            usual = CREEP
        reason = f"added to the temperature for the greatest sag; none for steel; {OURS}"
        return assumed.note(f"{self.key}.creep", usual, "°C", reason)


def cable_from(
    key: str, entry: CableEntry, height: float, units: Units, assumed: Assumptions
) -> Cable:
    """The file's figures in SI, and for the rest those of the built-in cable that it names."""
    figures = {"expansion": entry.expansion}
    kinds = {"diameter": LENGTH, "weight": LINE_LOAD, "area": AREA, "E": STRESS, "strength": FORCE}
    for name, kind in kinds.items():
        given = getattr(entry, name)
        figures[name] = given and given * kind.size_in(units)
    if entry.name:
        row = listed_cable(entry.name)
        assumed.note(key, row.names[0], "", f"built-in figures; source: {row.source}")
        figures = {name: figure or getattr(row, name) for name, figure in figures.items()}
    assert figures["diameter"] and figures["weight"]
    return Cable(
        key,
        entry,
        diameter=figures["diameter"],
        weight=figures["weight"],
        area=figures["area"],
        modulus=figures["E"],
        expansion=figures["expansion"],
        strength=figures["strength"],
        height=height,
    )


def unequal_pulls(
    span: Span,
    heavy: CableState,
    light: CableState | None,
    string: float,
    spans: float,
    weight: float,
) -> tuple[float, float]:
    """Return the tensions on the two sides of a suspension string, of which `light` may be broken.

    A string of length `string` swings towards the heavy side by d = string·ΔH/√(ΔH² + V²), with V
    the `weight` on it. That slackens so many `spans` on that side, and tightens as many on the
    other.
    """

    def pull(state: CableState | None, shift: float) -> float:
        if not state:
            return 0.0
        load, temperature = state.loading.load, state.loading.temperature
        slack = span.slack(load, temperature, state.tension) + shift / (spans * span.length)
        return span.tension(load, temperature, slack)

    down, low, high = max(weight, 0), 0.0, string
    for _ in range(40):
        shift = (low + high) / 2
        excess = pull(heavy, shift) - pull(light, -shift)
        if shift * math.hypot(excess, down) < string * excess:
            low = shift
        else:
            high = shift
    return pull(heavy, low), pull(light, -low)
