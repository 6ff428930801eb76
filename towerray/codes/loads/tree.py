"""The loading tree that IEC 60826 and the NESC share, once each has listed its climatic cases."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property

from towerray.codes.loads.actions import (
    SIGNS,
    Action,
    Attachment,
    Case,
    at_node,
    every,
    on_side,
    sides_of,
)
from towerray.codes.loads.assumptions import OURS, Figure, temperature
from towerray.codes.loads.cables import Weather
from towerray.codes.loads.load_case import wind_directions
from towerray.codes.loads.load_code import LoadCode
from towerray.codes.loads.schema import LineEntry
from towerray.codes.loads.work import work_cases
from towerray.model.quantities import LENGTH

OBLIQUE = (45.0, 90.0)


class TreeCode(LoadCode):
    """A code of limit loads, in which each case holds its own load factors."""

    @classmethod
    def figures(cls, line: LineEntry) -> dict[str, Figure]:
        return super().figures(line) | {
            "everyday_temperature": temperature(15, f"for sagging and broken cables; {OURS}"),
            "hot_temperature": temperature(80, f"of the conductor, for the greatest sag; {OURS}"),
            "relieving_spans": Figure(3, "", f"that share the slack of a swung string; {OURS}", 1),
        }

    @abstractmethod
    def climatic_cases(self) -> Iterator[Case]: ...

    @cached_property
    def ice(self) -> float:
        return self.assumed.value("ice", self.line.ice, 0.0, LENGTH, "none is given")

    @cached_property
    def directions(self) -> dict[str, float]:
        if self.line.oblique is None:
            reason = f"diagonal wind governs the legs, and wind along the line the sides; {OURS}"
            self.assumed.note("oblique", "45, 90", "°", reason)
        return wind_directions(OBLIQUE if self.line.oblique is None else self.line.oblique)

    def shared_weathers(self, icing: float) -> dict[str, Weather]:
        """`icing` is the temperature with ice."""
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

    def cases(self, attachments: Sequence[Attachment]) -> Iterator[Case]:
        yield from self.climatic_cases()
        if self.ice:
            yield from self._uneven_ice(sides_of(attachments))
        for case in self._failures([at.node for at in attachments]):
            yield case._replace(is_failure=True)
        yield from work_cases(self.line, attachments, self.figure)

    def _uneven_ice(self, sides: dict[str, int]) -> Iterator[Case]:
        """IEC 60826, Table 6, with the cables on one side of the tower as its one circuit."""
        more, uneven = Action("more_ice"), Action("more_ice", "less_ice")
        for label, side in sides.items():
            yield Case(f"ice-shed{label}", "uneven ice", on_side(side, Action("less_ice"), more))
        for way, sign in SIGNS.items() if self.line.support != "terminal" else ():
            yield Case(f"unbalance{way}", "uneven ice", every(uneven), sign=sign)
            for label, side in sides.items():
                action = on_side(side, uneven, more)
                yield Case(f"twist{label}{way}", "uneven ice", action, sign=sign)

    def _failures(self, nodes: list[str]) -> Iterator[Case]:
        line, intact = self.line, every(Action("everyday"))
        if line.support == "terminal":
            for node in nodes:
                action = at_node(node, Action("everyday", is_slack=True), intact)
                yield Case(f"broken-{node}", "broken cable", action, broken=node)
            return
        broken = Action("everyday", is_one_sided=True)
        for node in nodes:
            for way, sign in SIGNS.items():
                action = at_node(node, broken, intact)
                yield Case(f"broken-{node}{way}", "broken cable", action, sign=sign, broken=node)
        # A tower that holds one whole span while it is strung has met more than a cascade.
        if line.support == "suspension" or line.back_stays or self.figure("one_sided_tension") < 1:
            cascade = broken if line.support == "anchor" else Action("overload", "everyday")
            for way, sign in SIGNS.items():
                yield Case(f"cascade{way}", "cascade", every(cascade), sign=sign)
