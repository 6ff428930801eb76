"""A loading tree for codes of limit loads: uneven ice, broken cables, cascade and work."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Self

from pydantic import model_validator

from towerray.codes.loads.actions import (
    SIGNS,
    Action,
    Attachment,
    StatedCase,
    at_node,
    every,
    on_side,
    sides_of,
)
from towerray.codes.loads.assumptions import OURS, CodeFigure, temperature
from towerray.codes.loads.cables import Weather
from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.loads.load_case import wind_directions
from towerray.codes.loads.load_code import LoadCode
from towerray.codes.loads.work import work_cases
from towerray.model.quantities import LENGTH

OBLIQUE = (45.0, 90.0)


class WindyLine(LineEntry):
    """A line whose code takes the wind from `wind_speed`."""

    @model_validator(mode="after")
    def _has_a_wind(self) -> Self:
        if not self.wind_speed:
            remedy = "add it, such as `wind_speed: 40 m/s`"
            raise ValueError(f"{self.code} needs `wind_speed`; {remedy}")
        return self


class TreeCode(LoadCode):
    """A code of limit loads, in which each case holds its own load factors."""

    @classmethod
    def figures(cls, line: LineEntry) -> dict[str, CodeFigure]:
        """Add the temperatures and the spans that this tree needs."""
        return super().figures(line) | {
            "everyday_temperature": temperature(15, f"for sagging and broken cables; {OURS}"),
            "hot_temperature": temperature(80, f"of the conductor, for the greatest sag; {OURS}"),
            "relieving_spans": CodeFigure(
                3, "", f"that share the slack of a swung string; {OURS}", 1
            ),
        }

    @abstractmethod
    def climatic_cases(self) -> Iterator[StatedCase]:
        """Yield the cases of wind, ice and cold on the intact line."""

    @cached_property
    def ice(self) -> float:
        """The radial thickness of the full ice, in metres."""
        return self.assumed.value("ice", self.line.ice, 0.0, LENGTH, "none is given")

    @cached_property
    def directions(self) -> dict[str, float]:
        """The wind's directions in degrees, by the end of a case's name."""
        if self.line.oblique is not None:
            return wind_directions(self.line.oblique)
        reason = f"diagonal wind governs the legs, and wind along the line the sides; {OURS}"
        self.assumed.note("oblique", "45, 90", "°", reason)
        return wind_directions(OBLIQUE)

    def relieving_spans(self) -> float:
        """Return the figure of that name."""
        return self.figure("relieving_spans")

    def shared_weathers(self, icing: float) -> dict[str, Weather]:
        """Return the weathers that this tree needs. `icing` is the temperature with ice, in °C."""
        everyday = self.figure("everyday_temperature")
        weathers = {
            "everyday": Weather(everyday, limit=0.2),
            "stringing": Weather(min(self.figure("stringing_temperature"), everyday)),
            "overload": Weather(everyday, weights=2),
            "hot": Weather(self.figure("hot_temperature"), is_for_sag=True),
        }
        if self.ice:
            weathers["more_ice"] = Weather(icing, ice=self.ice, share=0.7)
            weathers["less_ice"] = Weather(icing, ice=self.ice, share=0.28)
            weathers["ice_sag"] = Weather(0, ice=self.ice, is_for_sag=True)
        return weathers

    def cases(self, attachments: Sequence[Attachment]) -> Iterator[StatedCase]:
        """Yield the climatic cases, and then those of uneven ice, failures and work."""
        yield from self.climatic_cases()
        if self.ice:
            yield from self._uneven_ice(sides_of(attachments))
        for case in self._failures([at.node for at in attachments]):
            yield case._replace(is_failure=True)
        yield from work_cases(self.line, attachments, self.figure)

    def _uneven_ice(self, sides: dict[str, int]) -> Iterator[StatedCase]:
        """IEC 60826, Table 6, with the cables on one side of the tower as its one circuit."""
        more, uneven = Action("more_ice"), Action("more_ice", "less_ice")
        for label, side in sides.items():
            yield StatedCase(
                f"ice-shed{label}", "uneven ice", on_side(side, Action("less_ice"), more)
            )
        if self.line.support == "terminal":
            return
        for way, sign in SIGNS.items():
            yield StatedCase(f"unbalance{way}", "uneven ice", every(uneven), sign=sign)
            for label, side in sides.items():
                action = on_side(side, uneven, more)
                yield StatedCase(f"twist{label}{way}", "uneven ice", action, sign=sign)

    def _failures(self, nodes: list[str]) -> Iterator[StatedCase]:
        line, intact = self.line, every(Action("everyday"))
        if line.support == "terminal":
            for node in nodes:
                action = at_node(node, Action("everyday", is_slack=True), intact)
                yield StatedCase(f"broken-{node}", "broken cable", action, broken=node)
            return
        broken = Action("everyday", is_one_sided=True)
        for node in nodes:
            for way, sign in SIGNS.items():
                action = at_node(node, broken, intact)
                yield StatedCase(
                    f"broken-{node}{way}", "broken cable", action, sign=sign, broken=node
                )
        # A tower that holds one whole span while it is strung has met more than a cascade.
        if line.support == "suspension" or line.back_stays or self.figure("one_sided_tension") < 1:
            cascade = Action("overload", "everyday")
            if line.support == "anchor":
                cascade = broken
            for way, sign in SIGNS.items():
                yield StatedCase(f"cascade{way}", "cascade", every(cascade), sign=sign)
