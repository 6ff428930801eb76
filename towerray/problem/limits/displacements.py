"""Limits on the size of displacements, before the safety factors: `displacement_limits`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from towerray.mechanics.response import Response
from towerray.model import Design, Floats, Indices, Problem
from towerray.model.limits import Finding, Judgement, Quantity, ResponseLimit
from towerray.problem.limits.written import WrittenLimits


@dataclass(frozen=True, eq=False)
class Displacements(ResponseLimit):
    """A displacement u has the utilisation |u|/limit."""

    check = "displacement"
    title = "limits on displacements"
    quantity = Quantity.DISPLACEMENT

    places: Indices
    limits: Floats  # for each place: the tightest, in metres

    @classmethod
    def of(cls, problem: Problem) -> "Displacements":
        """Return a problem's limits on displacements, which have no places if it has none."""
        for limit in problem.limits.of(cls):
            return limit
        return cls(np.zeros(0, np.int64), np.zeros(0))

    def scales(self, problem: Problem) -> tuple[Floats, Floats]:
        """Return ±1/limit, in every load case alike."""
        return 1 / self.limits, -1 / self.limits

    def utilisations(self, problem: Problem, response: Response) -> Floats:
        """Return |u|/limit, as (load cases, places)."""
        return abs(self.values(response)) / self.limits

    def judge(self, problem: Problem, design: Design, response: Response) -> Iterator[Judgement]:
        """Name the node, the axis and the load case that come nearest to their limit."""
        utilisation = self.utilisations(problem, response)
        load_case, place = map(int, np.unravel_index(utilisation.argmax(), utilisation.shape))
        node, axis = divmod(int(self.places[place]), 3)
        worst = Finding(
            self.check,
            float(utilisation.max()),
            node=node,
            axis=axis,
            load_case=load_case,
            demand=float(response.displacements[load_case, node, axis]),
            capacity=float(self.limits[place]),
            measure="length",
        )
        yield utilisation.max(axis=0), worst


def read(written: WrittenLimits) -> Iterator[Displacements]:
    """Yield one limit, with the tightest of the file's figures for each component."""
    structure, faults = written.structure, written.faults
    tightest = np.full((len(structure.rows), 3), np.inf)
    for index, entry in enumerate(written.file.displacement_limits):
        key = ("displacement_limits", index)
        nodes = entry.nodes or structure.rows
        rows = [structure.row(node, (*key, "nodes"), faults) for node in nodes]
        cells = np.ix_(rows, structure.axes(entry.directions, (*key, "directions"), faults))
        tightest[cells] = np.minimum(tightest[cells], entry.max)
    places = np.flatnonzero(np.isfinite(tightest))
    if len(places):
        yield Displacements(places, tightest.ravel()[places] * written.units.metres)
